"""The first pass: a few statistics for every 10 s, which is all that later decisions on the whole recording need."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from elder.dsp import intervals
from elder.dsp.timeline import GRID_S
from elder.dsp.types import Floats, Intervals
from elder.recording import Signal


@dataclass(frozen=True)
class Survey:
    recorded_s: Intervals
    window_start_s: Floats
    mean_g: Floats  # (windows, 3)
    sd_g: Floats


def survey(signals: Iterable[Signal]) -> Survey:
    recorded_s, windows = [], [np.empty((0, 7))]
    for signal in signals:
        recorded_s.append((signal.start_s, signal.start_s + signal.duration_s))
        size = round(GRID_S * signal.sampling_rate_hz)
        n = len(signal) // size
        axes = [axis[: n * size].reshape(n, size) for axis in signal.acc_g.T]
        means = [axis.mean(axis=1) for axis in axes]
        deviations = (axis - mean[:, None] for axis, mean in zip(axes, means, strict=True))
        sds = [np.sqrt(np.einsum("ij,ij->i", deviation, deviation) / size) for deviation in deviations]
        windows.append(np.column_stack([signal.start_s + GRID_S * np.arange(n), *means, *sds]))
    table = np.concatenate(windows)
    return Survey(intervals.merge(np.reshape(recorded_s, (-1, 2)), 1e-5), table[:, 0], table[:, 1:4], table[:, 4:7])
