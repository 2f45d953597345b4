"""The peak enhancement of Prigent 2023: a foot's movement, smoothed until each stride leaves one peak."""

from functools import cache

import numpy as np
from scipy import signal

from elder.dsp.filters import convolve_centred
from elder.dsp.resample import resample
from elder.dsp.step_band import RATE_HZ, wavelet
from elder.dsp.types import Floats


@cache
def _taps() -> Floats:
    """The low-pass forwards and backwards, the wavelet, and a light smoothing whose size the paper leaves open."""
    low = signal.firwin(120, 3.2, fs=RATE_HZ)
    return np.convolve(np.convolve(np.convolve(low, low), wavelet(2, 15)), signal.savgol_coeffs(11, 5))


def enhanced(movement: Floats, rate_hz: float) -> Floats:
    """At 40 Hz. `movement` is 0 at rest. The wavelet has no mean, so it does the paper's detrending too."""
    slower = resample(movement, rate_hz, RATE_HZ)
    return convolve_centred(slower, _taps()) if len(slower) else slower


def movement_of(norm_g: Floats, gyr_dps: Floats | None) -> Floats:
    return norm_g - 1 if gyr_dps is None else np.sqrt(np.einsum("ij,ij->i", gyr_dps, gyr_dps))
