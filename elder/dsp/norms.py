"""One-dimensional views of three-axis acceleration."""

import numpy as np

from elder.dsp.filters import lowpass
from elder.dsp.types import Floats

MPS2_PER_G = 9.81  # as in the code that the wrist constants were tuned with


def dynamic_norm(acc_g: Floats, rate_hz: float, order: int = 1) -> Floats:
    """The length of what is left when gravity, all below 0.25 Hz, is taken from each axis."""
    axes = np.ascontiguousarray(acc_g.T, np.float64)
    moving = axes - lowpass(axes, rate_hz, order, 0.25)
    return np.sqrt(np.einsum("ij,ij->j", moving, moving))
