"""Changes of sampling rate."""

import numpy as np
import soxr
from scipy import signal

from elder.dsp.types import Floats


def resample(values: Floats, from_hz: float, to_hz: float) -> Floats:
    """Anti-aliased resampling along the first axis, with no delay, to round(n × ratio) samples."""
    n_out = round(len(values) * to_hz / from_hz)
    if from_hz == to_hz or n_out == 0:
        return values[:n_out]
    # soxr assumes zeros beyond the ends, which would ring against gravity: hold the edge values instead.
    padded = np.empty((len(values) + round(4 * from_hz), *values.shape[1:]), np.float32, order="F")
    np.subtract(values, values[0], out=padded[: len(values)])
    padded[len(values) :] = padded[len(values) - 1]
    return soxr.resample(padded, from_hz, to_hz, quality="HQ")[:n_out] + values[0].astype(np.float32)


def fourier_resample(x: Floats, from_hz: float, to_hz: float) -> Floats:
    """As the published methods do it. It treats the signal as periodic, so it rings at the edges."""
    n_out = round(len(x) * to_hz / from_hz)
    return x[:n_out] if from_hz == to_hz or n_out == 0 else signal.resample(x, n_out)
