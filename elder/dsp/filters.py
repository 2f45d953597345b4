"""Zero-phase filters that also take very short input."""

from functools import cache

import numpy as np
from scipy import signal

from elder.dsp.types import Floats


@cache
def _butterworth(order: int, low_hz: float | None, high_hz: float | None, rate_hz: float) -> tuple[Floats, Floats]:
    if low_hz and high_hz:
        sections = signal.butter(order, (low_hz, high_hz), "bandpass", fs=rate_hz, output="sos")
    else:
        sections = signal.butter(
            order, low_hz or high_hz, "highpass" if low_hz else "lowpass", fs=rate_hz, output="sos"
        )
    return sections, signal.sosfilt_zi(sections)


def butterworth(x: Floats, rate_hz: float, order: int, low_hz: float | None, high_hz: float | None) -> Floats:
    """Keep what lies between `low_hz` and `high_hz`, along the last axis. None leaves that side open."""
    if high_hz and high_hz >= rate_hz / 2:
        high_hz = None  # the signal holds nothing above it
    if x.shape[-1] == 0 or not (low_hz or high_hz):
        return x
    return forwards_and_backwards(x, *_butterworth(order, low_hz, high_hz, rate_hz))


def lowpass(x: Floats, rate_hz: float, order: int, cutoff_hz: float) -> Floats:
    return butterworth(x, rate_hz, order, None, cutoff_hz)


def forwards_and_backwards(x: Floats, sections: Floats, rest_state: Floats) -> Floats:
    """SciPy's sosfiltfilt, less the solving for the state at rest, which costs more than filtering a walk."""
    first_order = min((sections[:, 2] == 0).sum(), (sections[:, 5] == 0).sum())
    pad = min(3 * (2 * len(sections) + 1 - first_order), x.shape[-1] - 1)
    y = np.concatenate([2 * x[..., :1] - x[..., pad:0:-1], x, 2 * x[..., -1:] - x[..., -2 : -pad - 2 : -1]], axis=-1)
    state = rest_state.reshape(len(sections), *[1] * (x.ndim - 1), 2)
    for _ in range(2):
        y = signal.sosfilt(sections, y, zi=state * y[..., :1])[0][..., ::-1]
    return y[..., pad : pad + x.shape[-1]]


def detrend(x: Floats) -> Floats:
    """Less its least-squares line."""
    time = np.arange(len(x)) - (len(x) - 1) / 2
    return x - x.mean() - time * (time @ x / max(time @ time, 1e-12))


def convolve_centred(x: Floats, taps: Floats) -> Floats:
    """With zeros beyond the ends, and as long as x even if the taps are longer."""
    return np.convolve(x, taps)[(len(taps) - 1) // 2 :][: len(x)]
