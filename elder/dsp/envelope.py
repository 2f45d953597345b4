"""Where a filtered signal is active (Paraschiv-Ionescu 2020)."""

import numpy as np
from scipy.ndimage import minimum_filter1d
from scipy.signal import hilbert

from elder.dsp import intervals
from elder.dsp.filters import convolve_centred
from elder.dsp.step_band import RATE_HZ
from elder.dsp.types import Floats, Mask

_MIN_ACTIVE_S = 3


def active_periods(y: Floats) -> Mask:
    """Of a signal at 40 Hz."""
    spans = intervals.runs(_active(y)) if len(y) > RATE_HZ else intervals.none()
    return intervals.to_mask(spans[intervals.lengths(spans) > _MIN_ACTIVE_S * RATE_HZ], len(y))


def _active(y: Floats) -> Mask:
    """Where the smoothed Hilbert envelope stays for a second above a threshold that follows signal and noise."""
    envelope = convolve_centred(np.abs(hilbert(y)), np.full(RATE_HZ, 1 / RATE_HZ))
    envelope -= envelope.mean()
    envelope /= max(envelope.max(), 1e-12)
    n = len(envelope) - RATE_HZ + 1
    lows = minimum_filter1d(envelope, RATE_HZ)[RATE_HZ // 2 :][:n]
    means = np.convolve(envelope, np.full(RATE_HZ, 1 / RATE_HZ), "valid")
    active, started = np.zeros(len(y), bool), False
    threshold = level = noise = noise_sum = 0.0
    for i, (low, mean) in enumerate(zip(lows.tolist(), means.tolist(), strict=True)):
        if low > threshold:
            active[i], started, level = True, True, 0.1 * mean
        else:
            noise = mean if mean < threshold else noise_sum / n
        noise_sum += noise
        if started:
            threshold = noise + abs(level - noise) / 2
    return active
