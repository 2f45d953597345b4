"""Strides and their measures."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from elder.dsp.types import Floats
from elder.outcomes.per_second import per_second, time_weighted_mean

MEASURES = ["cadence_spm", "stride_length_m", "walking_speed_mps"]


def measure_strides(contacts_s: Floats, step_lengths_m: Floats, duration_s: float) -> Floats:
    """Rows of start, end and the MEASURES for one sequence. A wrist cannot tell sides: a stride is two steps."""
    cadence_spm = 60 / per_second(contacts_s, np.diff(contacts_s), duration_s)
    length_m = 2 * per_second(contacts_s, step_lengths_m, duration_s)
    start_s, end_s = contacts_s[:-2], contacts_s[2:]
    by_second = (cadence_spm, length_m, length_m * cadence_spm / 120)
    return np.column_stack([start_s, end_s, *(time_weighted_mean(values, start_s, end_s) for values in by_second)])


def stride_table(rows: Sequence[Floats]) -> pd.DataFrame:
    table = pd.DataFrame(np.concatenate([np.empty((0, 5)), *rows]), columns=["start_s", "end_s", *MEASURES])
    table.insert(2, "duration_s", (table["end_s"] - table["start_s"]).round(6))
    return table
