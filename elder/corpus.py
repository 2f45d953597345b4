"""Reads a corpus: folders of Parquet recordings, each folder with a recordings.csv (docs/training.md)."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from elder.dsp.types import Floats, Indices
from elder.errors import ElderError
from elder.recording import Signal

FORMAT_VERSION = 1
USES = ("pretrain", "train", "test")
GAIT, NOT_GAIT, UNKNOWN = 1, 0, -1
ACC = ["acc_x", "acc_y", "acc_z"]
GYR = ["gyr_x", "gyr_y", "gyr_z"]
_REQUIRED = ["file", "participant", "use", "position", "sampling_rate_hz"]


@dataclass(frozen=True, eq=False)
class Segment:
    signal: Signal
    gait: Indices
    first_sample: int


@dataclass(frozen=True)
class Entry:
    """One row of a recordings.csv."""

    path: Path
    dataset: str
    participant: str
    use: str
    position: str
    sampling_rate_hz: float
    facts: dict[str, Any] = field(default_factory=dict, compare=False)  # the other columns, where filled in

    def segments(self) -> Iterator[Segment]:
        try:
            table = pd.read_parquet(self.path)
        except (OSError, pa.ArrowException) as error:
            raise ElderError(f"{self.path}: not a readable Parquet file. Restore it, or remove its row.") from error
        if missing := [column for column in ["segment", *ACC] if column not in table]:
            raise ElderError(f"{self.path}: no column {', '.join(missing)}. See the layout in docs/training.md.")
        acc_g = table[ACC].to_numpy(np.float32) / 1000
        if len(acc_g) and not (np.isfinite(acc_g).all() and np.abs(acc_g).max() > 0.1):
            raise ElderError(f"{self.path}: acceleration is missing or not in milli-g. See docs/training.md.")
        gyr_dps = table[GYR].to_numpy(np.float32) if set(GYR) <= set(table) else None
        gait = table["gait"].fillna(UNKNOWN).to_numpy(np.int8) if "gait" in table else np.full(len(table), UNKNOWN)
        whole = Signal(acc_g, self.sampling_rate_hz, gyr_dps=gyr_dps)
        numbers = table["segment"].to_numpy()
        starts = np.flatnonzero(np.r_[True, numbers[1:] != numbers[:-1]][: len(table)])
        for start, end in zip(starts, [*starts[1:], len(table)], strict=False):
            yield Segment(whole[start:end], gait[start:end], int(start))


def read_corpus(
    root: Path,
    uses: Sequence[str] = USES,
    datasets: Sequence[str] | None = None,
    position: str | None = "wrist",
) -> list[Entry]:
    """The matching recordings under `root`, which is one data set or a folder of them."""
    indexes = sorted(root.glob("recordings.csv")) or sorted(root.glob("*/recordings.csv"))
    if not indexes:
        raise ElderError(f"{root}: no recordings.csv in it or its subfolders. Give a corpus (docs/training.md).")
    names = [index.absolute().parent.name for index in indexes]
    if unknown := sorted(set(datasets or ()) - set(names)):
        raise ElderError(f"{root}: no data set {', '.join(unknown)}. It has {', '.join(names)}.")
    entries = [entry for index, name in zip(indexes, names, strict=True) for entry in _read_index(index, name)]
    chosen = [
        entry
        for entry in entries
        if entry.use in uses
        and (position is None or position in entry.position)
        and (not datasets or entry.dataset in datasets)
    ]
    if not chosen:
        raise ElderError(
            f"{root}: no {position or 'sensor'} recording is marked {' or '.join(uses)}. "
            "Check the use and position columns of recordings.csv."
        )
    return chosen


def _read_index(index: Path, dataset: str) -> Iterator[Entry]:
    _check_version(index.with_name("corpus.json"))
    try:
        table = pd.read_csv(index, dtype={"file": str, "participant": str, "trial": str, "cohort": str})
    except (OSError, ValueError) as error:
        raise ElderError(f"{index}: not a readable table. See the layout in docs/training.md.") from error
    if missing := [column for column in _REQUIRED if column not in table or table[column].isna().any()]:
        raise ElderError(f"{index}: {', '.join(missing)} must be filled in on every row.")
    for row in table.to_dict("records"):
        if row["use"] not in USES:
            raise ElderError(f"{index}: use is {row['use']!r} for {row['file']}. Write one of {', '.join(USES)}.")
        if not (index.parent / row["file"]).is_file():
            raise ElderError(f"{index}: it lists {row['file']}, which is not there. Restore it, or remove its row.")
        rate_hz = pd.to_numeric(row["sampling_rate_hz"], errors="coerce")
        if not rate_hz > 0:
            raise ElderError(f"{index}: sampling_rate_hz of {row['file']} must be a positive number.")
        facts = {key: value for key, value in row.items() if key not in _REQUIRED and pd.notna(value)}
        path = index.parent / row["file"]
        yield Entry(path, dataset, row["participant"], row["use"], row["position"], float(rate_hz), facts)


def _check_version(stamp: Path) -> None:
    """A folder without a stamp, as people lay out by hand, is format 1."""
    try:
        version = json.loads(stamp.read_text("utf-8"))["format_version"] if stamp.is_file() else 1
    except (ValueError, KeyError, TypeError) as error:
        raise ElderError(f"{stamp}: damaged. Restore it, or prepare the corpus again.") from error
    if version not in range(1, FORMAT_VERSION + 1):
        raise ElderError(f"{stamp}: corpus format {version} is from a newer elder. Upgrade elder.")


def window_labels(gait_share: Floats, other_share: Floats) -> Indices:
    """Gait if half or more is gait, not gait if more than half is not, else unknown."""
    return np.select([gait_share >= 0.5 - 1e-9, other_share > 0.5 + 1e-9], [GAIT, NOT_GAIT], UNKNOWN)
