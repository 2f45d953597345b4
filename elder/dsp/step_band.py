"""The step-band filter chains of Mobilise-D (Paraschiv-Ionescu 2019, 2020), at 40 Hz.

The published chains resample by Fourier transform and pad cyclically, and every filter in them is
linear. So a whole chain is one product in the frequency domain, which is how it is applied here.
Their Savitzky-Golay steps are left out: in mobgap these do nothing, and the thresholds were tuned so.
"""

from functools import cache

import numpy as np
from scipy import fft, signal

from elder.dsp.types import Floats

RATE_HZ = 40
_GRID_HZ = np.linspace(0, RATE_HZ / 2, 8193)


def wavelet(order: int, scale: float) -> Floats:
    """PyWavelets' gaus1 or gaus2 at one scale, as centred taps. Thresholds depend on its gain."""
    reach = int(5 * scale)
    u = (np.arange(-reach, reach + 1) - 0.5) / scale
    shape = 2 * u if order == 1 else 2 / np.sqrt(3) * (1 - 2 * u**2)
    return shape * np.exp(-(u**2)) * (2 / np.pi) ** 0.25 / np.sqrt(scale)


def _centred_response(taps: Floats) -> np.ndarray:
    return signal.freqz(taps, worN=_GRID_HZ, fs=RATE_HZ)[1] * np.exp(2j * np.pi * _GRID_HZ / RATE_HZ * (len(taps) // 2))


@cache
def drift_and_noise_gain() -> Floats:
    """The drift remover and the 3 Hz low-pass, each forwards and backwards. The pass band is not scaled to 1."""
    drift = signal.freqz([1, -1], [1, -0.9748], worN=_GRID_HZ, fs=RATE_HZ)[1]
    low = signal.freqz(signal.remez(102, [0, 3, 4, 20], [1, 0], weight=[1, 575], fs=RATE_HZ), worN=_GRID_HZ, fs=RATE_HZ)
    return np.abs(drift * low[1]) ** 2


@cache
def _response(wavelets: int, blurs: tuple[float, ...]) -> np.ndarray:
    response = drift_and_noise_gain() * _centred_response(wavelet(2, 10)) ** wavelets
    for sigma in blurs:
        response = response * np.exp(-2 * (np.pi * sigma * _GRID_HZ / RATE_HZ) ** 2)
    return response


def step_band(x: Floats, rate_hz: float, wavelets: int = 1, blurs: tuple[float, ...] = ()) -> Floats:
    """The short chain by default. `blurs` are the widths of further Gaussians, in samples at 40 Hz."""
    n_out = round(len(x) * RATE_HZ / rate_hz)
    if n_out < 2:
        return np.zeros(n_out)
    spectrum = fft.rfft(x - x.mean())[: min(len(x), n_out) // 2 + 1]
    spectrum *= np.interp(np.arange(len(spectrum)) * RATE_HZ / n_out, _GRID_HZ, _response(wavelets, blurs))
    return fft.irfft(spectrum, n_out) * (n_out / len(x))


def long_chain(x: Floats, rate_hz: float) -> Floats:
    return step_band(x, rate_hz, wavelets=2, blurs=(2, 2, 3))
