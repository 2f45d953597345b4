"""Prints the accuracy figures of the model card, from the wrist recordings marked test.

python scripts/measure_accuracy.py
"""

import numpy as np
from common import DATA
from sklearn.metrics import precision_recall_fscore_support

import elder
from elder.corpus import GAIT, NOT_GAIT, UNKNOWN, read_corpus, window_labels
from elder.gait import Neural


def window_figures(dataset: str) -> str:
    truth, decided = [], []
    for entry in read_corpus(DATA, ["test"], [dataset]):
        for segment in entry.segments():
            probability = Neural().detect_and_score(segment.signal)[1]
            size = round(10 * entry.sampling_rate_hz)
            gait = segment.gait[: len(probability) * size].reshape(-1, size)
            labels = window_labels((gait == GAIT).mean(axis=1), (gait == NOT_GAIT).mean(axis=1))
            truth += list(labels[labels != UNKNOWN])
            decided += list(probability[labels != UNKNOWN] >= 0.5)
    precision, recall, f1, n = precision_recall_fscore_support(truth, decided, labels=[1, 0], zero_division=np.nan)
    return f"windows {n}, F1 {f1[0]:.2f}, precision {precision[0]:.2f}, recall {recall[0]:.2f}, spec. {recall[1]:.2f}"


def main() -> None:
    for dataset in ("weda_fall", "oxwalk_p30", "smartfallmm"):
        print(f"{dataset}: {window_figures(dataset)}")
    [entry] = read_corpus(DATA, ["test"], ["oxwalk_p30"])
    for contacts in ("shin-wide", "shin"):
        result = elder.analyze(elder.read(entry.path, sampling_rate_hz=entry.sampling_rate_hz), contacts=contacts)
        print(f"oxwalk_p30, {contacts}: {len(result.contacts)} of {entry.facts['ref_steps']} steps")


if __name__ == "__main__":
    main()
