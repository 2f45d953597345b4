import numpy as np
import pytest
from scipy import signal

from elder.dsp.filters import butterworth
from elder.dsp.resample import resample
from elder.dsp.step_band import step_band


def sine(hz, rate_hz, duration_s=20):
    return np.sin(2 * np.pi * hz * np.arange(round(duration_s * rate_hz)) / rate_hz)


@pytest.mark.parametrize("rate_hz", [12.5, 25, 85.7, 100, 3200])
def test_resampling_keeps_gait_in_place_and_gravity_at_the_edges(rate_hz):
    resampled = resample(1 + 0.3 * sine(2, rate_hz), rate_hz, 30)
    np.testing.assert_allclose(resampled[30:-30], 1 + 0.3 * sine(2, 30)[30:-30], atol=2e-3)
    assert np.abs(resampled - 1).max() < 0.35


def test_resampling_does_not_alias_vibration_into_the_step_band():
    assert np.abs(resample(sine(28, 100), 100, 30)[60:-60]).max() < 1e-3  # 28 Hz would fold to 2 Hz


@pytest.mark.parametrize(("order", "low", "high"), [(4, None, 2), (1, None, 0.25), (4, 0.25, 2.5), (4, 4, None)])
def test_butterworth_equals_scipy(order, low, high):
    x = np.random.default_rng(0).normal(size=(3, 500))
    kind = "bandpass" if low and high else "highpass" if low else "lowpass"
    sections = signal.butter(order, (low, high) if low and high else low or high, kind, fs=100, output="sos")
    np.testing.assert_allclose(butterworth(x, 100, order, low, high), signal.sosfiltfilt(sections, x), atol=1e-10)


@pytest.mark.parametrize(("hz", "gain"), [(0.5, 1.2), (1, 4.3), (1.5, 3.6), (2, 2.6), (2.5, 0.9)])
def test_step_band_has_the_gain_of_the_reference(hz, gain):
    assert step_band(sine(hz, 100), 100).std() * np.sqrt(2) == pytest.approx(gain, abs=0.1)
