"""Events in a filtered signal."""

import numpy as np

from elder.dsp.intervals import runs
from elder.dsp.types import Floats, Indices, Intervals


def upward_crossings(y: Floats) -> Floats:
    """Where y rises through zero, between samples."""
    before = np.flatnonzero((y[:-1] < 0) & (y[1:] >= 0))
    return before + y[before] / (y[before] - y[before + 1])


def to_samples(positions: np.ndarray, from_hz: float, to_hz: float, n: int) -> Indices:
    """Positions at one rate as distinct sample numbers of a signal of `n` samples at another."""
    return np.unique(np.rint(positions * (to_hz / from_hz)).astype(np.int64).clip(0, max(n - 1, 0)))


def argmax_within(y: Floats, spans: Intervals) -> Indices:
    """The first maximum of each span. Spans are in order, and neither overlap nor are empty."""
    sizes = spans[:, 1] - spans[:, 0]
    if len(spans) == 0:
        return np.empty(0, np.int64)
    firsts = np.cumsum(sizes) - sizes
    at = np.arange(sizes.sum()) + np.repeat(spans[:, 0] - firsts, sizes)
    tops = np.flatnonzero(y[at] == np.repeat(np.maximum.reduceat(y[at], firsts), sizes))
    return at[tops[np.searchsorted(tops, firsts)]]


def lobe_maxima(y: Floats) -> Indices:
    """The maximum of each positive lobe that both starts and ends inside the signal."""
    lobes = runs(y > 0)
    return argmax_within(y, lobes[(lobes[:, 0] > 0) & (lobes[:, 1] < len(y))])


def spaced_from_left(positions: Indices, min_step: float) -> Indices:
    """Keep each position that lies at least `min_step` after the last one kept."""
    kept: list[int] = []
    for position in positions.tolist():
        if not kept or position - kept[-1] >= min_step:
            kept.append(position)
    return np.array(kept, np.int64)


def trains(peaks: Indices, opening: float, margin: float, longest: float = np.inf) -> Intervals:
    """First peak to last. Two closer than `opening` start one, which lasts while intervals keep to mean + margin."""
    at, found, first = peaks.tolist(), [], 0
    for i in range(1, len(at) + 1):
        n_intervals = i - 1 - first
        limit = min(longest, margin + (at[i - 1] - at[first]) / n_intervals) if n_intervals else opening - 1e-9
        if i == len(at) or at[i] - at[i - 1] > limit:
            found += [(at[first], at[i - 1])] if n_intervals else []
            first = i
    return np.array(found, np.int64).reshape(-1, 2)
