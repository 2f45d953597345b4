from dataclasses import dataclass

import numpy as np

from elder.dsp.filters import lowpass
from elder.dsp.types import Floats, Indices
from elder.recording import Participant, Signal


@dataclass(frozen=True, kw_only=True)
class Weinberg:
    """The fourth root of each step's range of acceleration (Weinberg 2002; wrist constant from Megaritis 2025)."""

    gain_m: float = 0.62
    cutoff_hz: float = 2.0

    def step_lengths_m(self, walk: Signal, contacts: Indices, participant: Participant) -> Floats:
        if len(contacts) < 2:
            return np.empty(0)
        x = lowpass(walk.norm_g, walk.sampling_rate_hz, 4, self.cutoff_hz)
        return self.gain_m * (np.maximum.reduceat(x, contacts) - np.minimum.reduceat(x, contacts))[:-1] ** 0.25
