"""Which detected events and bouts are the reference's."""

import numpy as np

from elder.dsp.intervals import lengths
from elder.dsp.types import Floats, Indices, Intervals


def _nearest(sorted_values: Floats, wanted: Floats) -> Indices:
    return np.searchsorted((sorted_values[:-1] + sorted_values[1:]) / 2, wanted)


def match_events(detected: Floats, reference: Floats, tolerance: float) -> Indices:
    """Pairs (detected, reference) that are each other's nearest, within the tolerance. Both inputs are sorted."""
    if len(detected) == 0 or len(reference) == 0:
        return np.empty((0, 2), int)
    own, partner = np.arange(len(detected)), _nearest(reference, detected)
    mutual = _nearest(detected, reference)[partner] == own
    return np.column_stack([own, partner])[mutual & (np.abs(detected - reference[partner]) <= tolerance + 1e-9)]


def match_bouts(detected: Intervals, reference: Intervals, min_overlap: float = 0.8) -> Indices:
    """Pairs (detected, reference) that share that much of both their durations, which above a half is one to one."""
    if len(detected) == 0 or len(reference) == 0:
        return np.empty((0, 2), int)
    partner = (np.searchsorted(reference[:, 0], detected.mean(axis=1), side="right") - 1).clip(0)
    shared = np.minimum(detected[:, 1], reference[partner, 1]) - np.maximum(detected[:, 0], reference[partner, 0])
    enough = shared >= min_overlap * np.maximum(lengths(detected), lengths(reference[partner])) - 1e-9
    return np.column_stack([np.arange(len(detected)), partner])[enough]
