from dataclasses import dataclass

import numpy as np
from scipy.ndimage import minimum_filter1d
from scipy.signal import find_peaks, hilbert

from elder.dsp import intervals
from elder.dsp.filters import convolve_centred
from elder.dsp.step_band import RATE_HZ, step_band
from elder.dsp.types import Floats, Indices, Intervals, Mask
from elder.gait.common import as_sequences
from elder.recording import Signal

_MIN_ACTIVE_S = 3


@dataclass(frozen=True, kw_only=True)
class Ionescu:
    """Trains of peaks in the step band of the norm (Paraschiv-Ionescu 2019, 2020; wrist constants from Megaritis 2025).

    Heights are of the filtered signal, whose gain is about 4 at 1 Hz.
    """

    min_height_g: float = 0.31  # in the adaptive form, used only where no active period is found
    height_percentile: float | None = None  # of the peaks in active periods; setting it gives the adaptive form
    min_steps: int = 4
    step_margin_s: float = 1.5
    max_gap_s: float = 3.0

    def detect(self, signal: Signal) -> Intervals:
        if signal.duration_s < 1 or signal.is_flat:
            return intervals.none()
        y, height_g = self._filtered(signal)
        maxima, minima = (find_peaks(side, height=height_g)[0] for side in (y, -y))
        spans = intervals.intersect(self._trains(maxima), self._trains(minima))
        first, end = np.searchsorted(maxima, spans[:, 0]), np.searchsorted(maxima, spans[:, 1], side="right")
        enough = end - first >= max(self.min_steps, 2)
        first, last = first[enough], end[enough] - 1
        margin = 0.75 * (maxima[last] - maxima[first]) / (last - first)
        return as_sequences((spans[enough] + np.outer(margin, [-1, 1])) / RATE_HZ, signal, self.max_gap_s)

    def _filtered(self, signal: Signal) -> tuple[Floats, float]:
        if self.height_percentile is not None:
            y = step_band(signal.norm_g, signal.sampling_rate_hz, wavelets=2, blurs=(2, 2, 3, 2))
            spans = intervals.runs(_active(y))
            lively = y[intervals.to_mask(spans[intervals.lengths(spans) > _MIN_ACTIVE_S * RATE_HZ], len(y))]
            heights = np.concatenate([find_peaks(side, height=0)[1]["peak_heights"] for side in (lively, -lively)])
            if len(heights):
                return y, float(np.percentile(heights, self.height_percentile))
        return step_band(signal.norm_g, signal.sampling_rate_hz), self.min_height_g

    def _trains(self, peaks: Indices) -> Intervals:
        """A train goes on while the next interval is at most its mean interval so far plus the margin."""
        margin, at = self.step_margin_s * RATE_HZ, peaks.tolist()
        trains, first = [], 0
        for i in range(1, len(at) + 1):
            n_steps = i - 1 - first
            longest = margin + (at[i - 1] - at[first]) / n_steps if n_steps else margin - 1e-9
            if i == len(at) or at[i] - at[i - 1] > longest:
                trains += [(at[first], at[i - 1])] if n_steps else []
                first = i
        return np.array(trains, np.int64).reshape(-1, 2)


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
