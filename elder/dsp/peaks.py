"""Events in a filtered signal."""

import numpy as np

from elder.dsp.types import Floats, Indices


def upward_crossings(y: Floats) -> Floats:
    """Where y rises through zero, between samples."""
    before = np.flatnonzero((y[:-1] < 0) & (y[1:] >= 0))
    return before + y[before] / (y[before] - y[before + 1])


def to_samples(positions: np.ndarray, from_hz: float, to_hz: float, n: int) -> Indices:
    """Positions at one rate as distinct sample numbers of a signal of `n` samples at another."""
    return np.unique(np.rint(positions * (to_hz / from_hz)).astype(np.int64).clip(0, max(n - 1, 0)))
