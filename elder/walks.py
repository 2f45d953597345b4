"""Runs a pipeline's three stages on one signal."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from elder.dsp import intervals
from elder.dsp.timeline import GRID_S
from elder.dsp.types import Floats, Indices, Intervals
from elder.errors import ElderError
from elder.outcomes.strides import Steps, measure_strides
from elder.pipeline import Pipeline
from elder.recording import Participant, Signal
from elder.stages import ContactDetector, GaitDetector, StrideLengthModel, WindowScorer


@dataclass(frozen=True)
class Walking:
    """What one signal holds, in seconds from the recording's first sample."""

    windows: Floats  # rows of start, gait probability, gait
    sequences_s: Intervals
    contacts_s: Floats
    strides: Floats


def find_walking(
    signal: Signal, pipeline: Pipeline, participant: Participant, detected: tuple[Intervals, Floats] | None = None
) -> Walking:
    """`detected` is what `find_sequences` gave, if the caller has it already."""
    sequences, probability = detected or find_sequences(pipeline.detector, signal)
    gait = probability >= window_threshold(pipeline.detector)
    windows = np.column_stack([signal.start_s + GRID_S * np.arange(len(probability)), probability, gait])
    contacts_s, steps = [np.empty(0)], []
    for start, end in sequences:
        walk = signal[start:end]
        contacts = find_contacts(pipeline.contacts, walk)
        contacts_s.append(walk.start_s + contacts / walk.sampling_rate_hz)
        if len(contacts) >= 3:
            lengths_m = find_step_lengths(pipeline.stride_length, walk, contacts, participant)
            steps.append(Steps(walk.start_s, walk.duration_s, contacts / walk.sampling_rate_hz, lengths_m))
    sequences_s = signal.start_s + sequences / signal.sampling_rate_hz
    return Walking(windows, sequences_s, np.concatenate(contacts_s), measure_strides(steps))


def window_threshold(detector: GaitDetector) -> float:
    return getattr(detector, "threshold", 0.5) if isinstance(detector, WindowScorer) else 0.5 - 1e-9


def find_sequences(detector: GaitDetector, signal: Signal) -> tuple[Intervals, Floats]:
    """Gait sequences, and per 10 s window the detector's own probability or else the share that they cover."""
    if isinstance(detector, WindowScorer):
        return detector.detect_and_score(signal)
    found = _sample_numbers(detector.detect(signal), len(signal), detector)
    if found.size and (found.ndim != 2 or found.shape[1] != 2 or (intervals.lengths(found) < 0).any()):
        raise ElderError(f"{type(detector).__name__}.detect must return rows of (start, end), with start before end.")
    sequences = intervals.merge(found.reshape(-1, 2))
    window = GRID_S * signal.sampling_rate_hz
    edges = window * np.arange(int(len(signal) / window + 1e-9) + 1)
    return sequences[intervals.lengths(sequences) > 0], intervals.coverage(sequences, edges) / window


def find_contacts(detector: ContactDetector, walk: Signal) -> Indices:
    return np.unique(_sample_numbers(detector.detect(walk), len(walk) - 1, detector))


def find_step_lengths(model: StrideLengthModel, walk: Signal, contacts: Indices, participant: Participant) -> Floats:
    lengths_m = np.asarray(model.step_lengths_m(walk, contacts, participant), float)
    if lengths_m.shape != (len(contacts) - 1,):
        raise ElderError(f"{type(model).__name__}.step_lengths_m must return one length less than there are contacts.")
    return lengths_m * (participant.stride_factor or 1)


def _sample_numbers(returned: Any, highest: int, method: object) -> Indices:
    """A plugged-in method that returns seconds, or a mask, must not pass for one that found nothing."""
    found = np.asarray(returned)
    if found.size and (found.dtype.kind not in "iuf" or (found % 1).any() or found.min() < 0 or found.max() > highest):
        raise ElderError(
            f"{type(method).__name__}.detect must return whole sample numbers within the signal it is given."
        )
    return found.astype(np.int64)
