"""ActiGraph-like activity counts from raw acceleration (Brønd 2017)."""

from functools import cache

import numpy as np
from scipy import signal

from elder.dsp.filters import butterworth, forwards_and_backwards
from elder.dsp.types import Floats

# fmt: off
_B = [
    0.04910898, -0.12284184, 0.14355788, -0.11269399, 0.05380374, -0.02023027, 0.00637785, 0.01851254, -0.03815411,
    0.04872652, -0.05257721, 0.04784714, -0.04601483, 0.03628334, -0.01297681, -0.00462621, 0.0128354, -0.00937622,
    0.0034485, -0.00080972, -0.00019623,
]
_A = [
    1, -4.16372603, 7.57115309, -7.98046903, 5.38501191, -2.46356271, 0.89238142, 0.06360999, -1.34810513, 2.47338133,
    -2.92571736, 2.9298323, -2.78159063, 2.47767354, -1.68473849, 0.46482863, 0.46565289, -0.67311897, 0.41620323,
    -0.13832322, 0.01985172,
]
# fmt: on
_CEILING_G, _DEAD_BAND_G = 2.13, 0.068


@cache
def _anti_alias(from_hz: float, to_hz: float) -> tuple[Floats, Floats]:
    sections = signal.cheby1(8, 0.05, 0.4 * to_hz, fs=from_hz, output="sos")
    return sections, signal.sosfilt_zi(sections)


def _decimate(x: Floats, from_hz: float, to_hz: float) -> Floats:
    if from_hz > to_hz:
        x = forwards_and_backwards(x, *_anti_alias(from_hz, to_hz))
    positions = np.arange(0, len(x), from_hz / to_hz)
    return np.interp(positions, np.arange(len(x)), x)


def counts_per_second(x_g: Floats, rate_hz: float) -> Floats:
    """Needs at least 3 s. The device's filter runs both ways, squaring its gain, as Kheirkhahan's tuning assumes."""
    x_g = butterworth(_decimate(x_g, rate_hz, 30), 30, 5, 0.01, 7)
    size_g = np.abs(_decimate(signal.filtfilt(_B, _A, x_g), 30, 10)).clip(max=_CEILING_G)
    levels = np.where(size_g < _DEAD_BAND_G, 0, np.floor(size_g / (_CEILING_G / 128)))
    return np.pad(levels, (0, -len(levels) % 10)).reshape(-1, 10).sum(axis=1)
