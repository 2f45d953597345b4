"""A two-state hidden Markov model that smooths window decisions (Small 2024)."""

from collections.abc import Sequence

import numpy as np

from elder.dsp.types import Floats, Indices, Mask


def fit_hmm(labels: Sequence[Indices], probabilities: Sequence[Floats]) -> dict[str, list]:
    """From unbroken runs of windows: their true labels (-1 if unknown) and the network's gait probabilities."""
    counts = np.zeros((2, 2))
    for run in labels:
        known = (run[:-1] >= 0) & (run[1:] >= 0)
        np.add.at(counts, (run[:-1][known], run[1:][known]), 1)
    counts = np.maximum(counts, 1)  # scripted data may never show a change, which would forbid one for good
    truth, gait_p = np.concatenate(labels), np.concatenate(probabilities)
    means = [float(gait_p[truth == state].mean()) if (truth == state).any() else float(state) for state in (0, 1)]
    return {"transitions": (counts / counts.sum(1, keepdims=True)).tolist(), "emissions": [[1 - p, p] for p in means]}


def viterbi(decisions: Mask, transitions: list, emissions: list) -> Mask:
    """The likeliest states behind the network's decisions, from a uniform prior."""
    if len(decisions) == 0:
        return decisions
    moving, seeing = np.log(np.array(transitions) + 1e-16), np.log(np.array(emissions) + 1e-16).T[decisions.astype(int)]
    score, came_from = seeing[0], []
    for observed in seeing[1:]:
        options = score[:, None] + moving
        came_from.append(options.argmax(axis=0))
        score = options.max(axis=0) + observed
    states = [score.argmax()]
    for previous in reversed(came_from):
        states.append(previous[states[-1]])
    return np.array(states[::-1], bool)
