"""Strides and their measures."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from elder.dsp.types import Floats
from elder.outcomes.per_second import first_seconds, per_second_of_all, time_weighted_mean

MEASURES = ["cadence_spm", "stride_length_m", "walking_speed_mps"]


class Steps(NamedTuple):
    """What was found in one gait sequence."""

    start_s: float
    duration_s: float
    contacts_s: Floats  # from its start
    lengths_m: Floats


def measure_strides(walks: Sequence[Steps]) -> Floats:
    """Rows of start, end and the MEASURES. A wrist cannot tell sides: a stride is two steps."""
    if not walks:
        return np.empty((0, 5))
    starts_s, durations_s, contacts_s, lengths_m = zip(*walks, strict=True)
    step_s = per_second_of_all(contacts_s, [np.diff(times_s) for times_s in contacts_s], np.array(durations_s))
    length_m = 2 * per_second_of_all(contacts_s, lengths_m, np.array(durations_s))
    spans = [np.column_stack([times_s[:-2], times_s[2:]]) for times_s in contacts_s]
    spans_s, walk = np.concatenate(spans), np.repeat(np.arange(len(walks)), [len(own) for own in spans])
    on_line_s = spans_s + first_seconds(np.array(durations_s))[walk, None]
    means = (time_weighted_mean(values, *on_line_s.T) for values in (60 / step_s, length_m, length_m / step_s / 2))
    return np.column_stack([spans_s + np.array(starts_s)[walk, None], *means])


def stride_table(rows: Sequence[Floats]) -> pd.DataFrame:
    table = pd.DataFrame(np.concatenate([np.empty((0, 5)), *rows]), columns=["start_s", "end_s", *MEASURES])
    table.insert(2, "duration_s", (table["end_s"] - table["start_s"]).round(6))
    return table
