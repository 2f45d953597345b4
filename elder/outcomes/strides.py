"""Strides and their measures."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from elder.dsp.types import Floats, Indices
from elder.outcomes.per_second import first_seconds, per_second_of_all, time_weighted_mean
from elder.stages import SIDE_NAMES

MEASURES = ["cadence_spm", "stride_length_m", "walking_speed_mps"]


class Steps(NamedTuple):
    """What was found in one gait sequence."""

    start_s: float
    duration_s: float
    contacts_s: Floats  # from its start
    lengths_m: Floats
    sides: Indices | None = None
    cadence_contacts_s: Floats | None = None  # if cadence has its own


def measure_strides(walks: Sequence[Steps]) -> Floats:
    """Rows of start, end, side and the MEASURES."""
    if not walks:
        return np.empty((0, 6))
    durations_s = np.array([walk.duration_s for walk in walks])
    beats_s = [walk.contacts_s if walk.cadence_contacts_s is None else walk.cadence_contacts_s for walk in walks]
    step_s = per_second_of_all(beats_s, [np.diff(times_s) for times_s in beats_s], durations_s)
    length_m = 2 * per_second_of_all([w.contacts_s for w in walks], [w.lengths_m for w in walks], durations_s)
    parts = [_strides_of(walk) for walk in walks]
    strides, owner = np.concatenate(parts), np.repeat(np.arange(len(walks)), [len(part) for part in parts])
    on_line_s = strides[:, :2] + first_seconds(durations_s)[owner, None]
    means = (time_weighted_mean(values, *on_line_s.T) for values in (60 / step_s, length_m, length_m / step_s / 2))
    strides[:, :2] += np.array([walk.start_s for walk in walks])[owner, None]
    return np.column_stack([strides, *means])


def _strides_of(walk: Steps) -> Floats:
    """From each contact to the next of its side; where sides are unknown, to the next but one."""
    if walk.sides is None or not walk.sides.all():
        return np.column_stack([walk.contacts_s[:-2], walk.contacts_s[2:], np.zeros(len(walk.contacts_s[2:]))])
    order = np.argsort(walk.sides, kind="stable")
    times_s, sides = walk.contacts_s[order], walk.sides[order]
    return np.column_stack([times_s[:-1], times_s[1:], sides[1:]])[sides[:-1] == sides[1:]]


def side_names(sides: np.ndarray) -> pd.Series:
    return pd.Series(sides).map(SIDE_NAMES).astype("string")


def stride_table(rows: Sequence[Floats]) -> pd.DataFrame:
    table = pd.DataFrame(np.concatenate([np.empty((0, 6)), *rows]), columns=["start_s", "end_s", "side", *MEASURES])
    table.insert(2, "duration_s", (table["end_s"] - table["start_s"]).round(6))
    return table.assign(side=side_names(table.pop("side").to_numpy()))
