"""How large gravity is in a signal, which tells its unit."""

import numpy as np

from elder.dsp.types import Floats

STANDARD_MPS2 = 9.80665


def size_at_rest(acc: Floats, rate_hz: float) -> float | None:
    """The length of the mean vector over a second, in the calmer half of the seconds. None if there is no data.

    The mean comes before the length, so that movement without gravity gives about 0, whatever its size.
    """
    acc = acc[: 1 << 21].astype(np.float64)
    acc = acc[np.isfinite(acc).all(axis=1) & acc.any(axis=1)]
    if len(acc) == 0:
        return None
    second = max(1, min(len(acc), round(rate_hz)))
    seconds = acc[: len(acc) // second * second].reshape(-1, second, 3)
    spread = seconds.var(axis=1).sum(axis=1)
    return float(np.median(np.linalg.norm(seconds.mean(axis=1)[spread <= np.median(spread)], axis=1)))
