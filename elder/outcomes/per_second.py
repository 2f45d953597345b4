"""Mobilise-D's way from values per step to values per second, with outliers removed."""

from collections.abc import Sequence

import numpy as np

from elder.dsp.types import Floats, Indices

_HALF_WINDOW = 2
_LONGEST_FILL_S = 3
_APART_S = _LONGEST_FILL_S + 1


def _median(windows: Floats) -> Floats:
    """Ignores NaN, as nanmedian does, in a tenth of its time."""
    ordered = np.sort(windows, axis=1)
    count, rows = np.count_nonzero(ordered == ordered, axis=1), np.arange(len(ordered))
    return (ordered[rows, (count - 1) // 2] + ordered[rows, count // 2]) / 2


def hampel(values: Floats) -> Floats:
    """Replace what lies more than three robust SDs from its neighbours' median."""
    padded = np.full(len(values) + 2 * _HALF_WINDOW, np.nan)
    padded[_HALF_WINDOW:-_HALF_WINDOW] = values
    windows = padded[np.arange(len(values))[:, None] + np.arange(2 * _HALF_WINDOW + 1)]
    median = _median(windows)
    spread = 1.4826 * _median(np.abs(windows - median[:, None]))
    return np.where(np.abs(values - median) > 3 * spread, median, values)


def per_second(contacts_s: Floats, per_step: Floats, duration_s: float) -> Floats:
    """One value for each second of a sequence, from one for each step. NaN where there is none."""
    return per_second_of_all([contacts_s], [per_step], np.array([duration_s]))[:-_APART_S]


def first_seconds(durations_s: Floats) -> Indices:
    """Where each sequence starts in what `per_second_of_all` gives, and where the last one's padding ends."""
    return np.append(0, np.cumsum(np.ceil(durations_s - 1e-9).astype(int) + _APART_S))


def per_second_of_all(contacts_s: Sequence[Floats], per_step: Sequence[Floats], durations_s: Floats) -> Floats:
    """Many sequences at once: they lie on one line, with enough NaN between that no filter or fill reaches across."""
    firsts, apart = first_seconds(durations_s), np.full(_HALF_WINDOW, np.nan)
    times, steps = [apart], [apart]
    for first, own_times_s, own_steps in zip(firsts[:-1], contacts_s, per_step, strict=True):
        if len(own_steps):
            times += [first + own_times_s, apart]
            steps += [own_steps, own_steps[-1:], apart]
    values, seconds = hampel(np.concatenate(steps)), np.arange(firsts[-1])
    known = np.isfinite(values)
    times_s, total = np.concatenate(times)[known], np.append(0, np.cumsum(values[known]))
    first, end = np.searchsorted(times_s, seconds), np.searchsorted(times_s, seconds + 1, side="right")
    means = (total[end] - total[first]) / np.where(end > first, end - first, np.nan)
    means[firsts[1:, None] - np.arange(1, _APART_S + 1)] = np.nan
    return _fill_short_gaps(hampel(means))


def _fill_short_gaps(values: Floats) -> Floats:
    known = np.flatnonzero(np.isfinite(values))
    if len(known) == 0 or known[-1] - known[0] + 1 == len(known):
        return values
    inner = np.arange(known[0], known[-1])
    short = inner[np.diff(known)[np.searchsorted(known, inner, side="right") - 1] <= _LONGEST_FILL_S + 1]
    values[short] = np.interp(short, known, values[known])
    return values


def time_weighted_mean(by_second: Floats, start_s: Floats, end_s: Floats) -> Floats:
    """Over each span, of the seconds that have a value. In mobgap one missing second spoils all later strides."""
    known, edges = np.isfinite(by_second), np.arange(len(by_second) + 1)

    def integral(values: np.ndarray) -> Floats:
        running = np.append(0, np.cumsum(values))
        return np.interp(end_s, edges, running) - np.interp(start_s, edges, running)

    known_s = integral(known)
    return integral(np.where(known, by_second, 0)) / np.where(known_s > 1e-9, known_s, np.nan)
