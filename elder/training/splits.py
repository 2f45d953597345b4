"""Splits by participant, so that nobody is on two sides."""

from collections.abc import Sequence

import numpy as np

from elder.corpus import Entry
from elder.errors import ElderError


def split_participants(entries: Sequence[Entry], folds: int, fold: int, seed: int) -> dict[str, list[str]]:
    """Deal the people of each data set and cohort evenly into folds, and validate on one of them."""
    stratum = {entry.participant: f"{entry.dataset}/{entry.facts.get('cohort', '')}" for entry in entries}
    if len(stratum) < 2:
        raise ElderError(f"{entries[0].path.parent}: only one participant, so none is left to validate on. Add more.")
    shuffled = np.random.default_rng(seed).permutation(sorted(stratum)).tolist()
    people = sorted(shuffled, key=stratum.__getitem__)
    validation = people[fold::folds]
    if folds < 2 or not 0 <= fold < folds or not validation:
        raise ElderError(
            f"data.fold={fold} of data.folds={folds} is no split of {len(people)} participants. "
            "Give at least 2 folds, and count them from 0."
        )
    return {"train": sorted(set(people) - set(validation)), "validation": sorted(validation)}
