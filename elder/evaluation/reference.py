"""What a corpus knows to be true of a segment."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from elder.corpus import GAIT, Entry, Segment
from elder.dsp import intervals
from elder.dsp.types import Floats, Indices

_LONGEST_STRIDE_S = 3


@dataclass(frozen=True)
class ReferenceBout:
    start: int  # samples of the segment
    end: int
    duration_s: float
    contacts: Indices  # from the bout's start; empty if unknown
    steps: Indices  # the contacts, or failing those the starts and middles of the strides
    measures: dict[str, float]  # cadence, stride length and speed; NaN if unknown


def reference_bouts(entry: Entry, segment: Segment, contacts: Indices, strides: pd.DataFrame) -> list[ReferenceBout]:
    """Each run of gait labels. `contacts` and `strides` count the samples of the whole file."""
    rate_hz, bouts = entry.sampling_rate_hz, []
    spans = strides[["start", "end"]].to_numpy(int)
    lengths_m, speeds_mps = strides[["stride_length_m", "speed_mps"]].to_numpy(float).T
    for start, end in intervals.runs(segment.gait == GAIT):
        first, stop = segment.first_sample + start, segment.first_sample + end
        # A bout may be labelled from its first contact up to, and not including, its last.
        inside = np.unique(contacts[(contacts >= first) & (contacts <= stop)].clip(max=stop - 1)) - first
        own = (spans[:, 0] >= first) & (spans[:, 1] <= stop)
        durations_s = (inside[2:] - inside[:-2] if len(inside) else intervals.lengths(spans[own])) / rate_hz
        cadence_spm = _mean(120 / durations_s[durations_s <= _LONGEST_STRIDE_S], entry.facts.get("ref_cadence_spm"))
        speed_mps = _mean(speeds_mps[own], entry.facts.get("ref_speed_mps"))
        length_m = _mean(lengths_m[own], speed_mps * 120 / cadence_spm)
        measures = {"cadence_spm": cadence_spm, "stride_length_m": length_m, "walking_speed_mps": speed_mps}
        steps = inside if len(inside) else _steps_of(strides[own], first, stop)
        bouts.append(ReferenceBout(int(start), int(end), (end - start) / rate_hz, inside, steps, measures))
    return bouts


def _mean(values: Floats, otherwise: float | None) -> float:
    values = values[np.isfinite(values)]
    return float(values.mean()) if len(values) else np.nan if otherwise is None else otherwise


def _steps_of(strides: pd.DataFrame, first: int, stop: int) -> Indices:
    sides = strides["side"].fillna("")
    spans = strides.loc[sides == (sides.iloc[0] if len(sides) else ""), ["start", "end"]].to_numpy(int)
    return np.unique(np.r_[spans.ravel(), spans.sum(axis=1) // 2].clip(max=stop - 1)) - first
