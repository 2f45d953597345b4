import re
import runpy

import numpy as np
import pandas as pd
import pytest
import yaml

import elder
from elder.evaluation.ranking import select
from elder.training.simulated import write_simulated_corpus
from tests.helpers import ROOT, bounce


class Fixed:
    def __init__(self, value):
        self.value = value

    def detect(self, signal):
        return self.value(signal) if callable(self.value) else self.value

    def step_lengths_m(self, walk, contacts, participant):
        return np.full(len(contacts) - 1, self.value)


@pytest.fixture
def corpus(tmp_path):
    """Three people, 100 s at 20 Hz: walking for 0-40 s and 60-70 s at 120 steps a minute, unknown from 90 s."""
    gait = np.repeat([1, 0, 1, 0, -1], np.array([40, 20, 10, 20, 10]) * 20)
    steps = np.r_[0:800:10, 1200:1400:10]
    rows, contacts, strides = [], [], []
    for name, length_m, cohort in [("a", 1.0, "$x|y$"), ("b", 1.2, "$x|y$"), ("c", 1.4, "=well")]:
        table = pd.DataFrame(bounce(100, 20) * 1000, columns=["acc_x", "acc_y", "acc_z"])
        table.assign(segment=0, gait=gait).to_parquet(tmp_path / name)
        rows.append({"file": name, "participant": name, "use": "test", "cohort": cohort})
        contacts.append(pd.DataFrame({"file": name, "sample": steps}))
        measures = {"stride_length_m": length_m, "speed_mps": length_m}
        strides.append(pd.DataFrame({"file": name, "start": steps[::2], "end": steps[::2] + 20, **measures}))
    pd.DataFrame(rows).assign(position="wrist", sampling_rate_hz=20).to_csv(tmp_path / "recordings.csv", index=False)
    pd.concat(contacts).to_csv(tmp_path / "contacts.csv", index=False)
    pd.concat(strides).to_csv(tmp_path / "strides.csv", index=False)
    return tmp_path


def assert_values(scores, expected, subset="all", group="all", **where):
    values = select(scores.summary, subset=subset, group=group, **where).set_index("metric")["value"]
    assert values[list(expected)].to_dict() == pytest.approx(expected, abs=1e-6)


FOUND = Fixed(np.array([[4, 40], [50, 56], [92, 100]]) * 20)


def test_sequences_by_hand(corpus):
    scores = elder.evaluate(corpus, detectors={"mine": FOUND, "none": Fixed([])})
    expected = {"recall": 36 / 50, "precision": 36 / 42, "specificity": 34 / 40, "accuracy": 70 / 90, "error": -8}
    assert_values(scores, expected, method="mine", analysis="sample")
    assert_values(scores, {"pooled_f1": 0.8, "specificity": 3 / 4}, method="mine", analysis="window")
    assert_values(scores, {"recall": 0.9, "precision": 1}, "over 30 s", method="mine", analysis="sample")
    assert_values(scores, {"recall": 0, "precision": 0}, "up to 30 s", method="mine", analysis="sample")
    assert scores.ranking["method"].tolist() == ["mine", "none"]


def test_contacts_and_their_index_by_hand(corpus):
    late_and_halved = Fixed(lambda walk: np.arange(2, len(walk), 20))
    scores = elder.evaluate(corpus, contacts=[late_and_halved])
    expected = {"recall": 0.5, "precision": 1, "timing_error_s": 0.1, "rel_timing_error": 0.2, "rel_error": -0.5}
    assert_values(scores, expected, measure="contacts")
    assert_values(scores, {"error": -60}, measure="cadence_spm")
    assert scores.ranking["index"].tolist() == pytest.approx([(0.5 + 1 + np.exp(-0.1) + np.exp(-0.2)) / 4])
    reweighted = elder.evaluate(corpus, contacts=[late_and_halved], weights={"contacts": {"recall": 2}})
    assert reweighted.ranking["index"].tolist() == [0.5]


def test_lengths_and_pipelines_by_hand_and_written_up(corpus):
    pipeline = elder.Pipeline(
        detector=FOUND, contacts=Fixed(lambda w: np.arange(0, len(w), 10)), stride_length=Fixed(0.5)
    )
    scores = elder.evaluate(corpus, stride_lengths=[Fixed(0.5)], pipelines={"<mine>": pipeline})
    expected = {"error": -0.2, "abs_rel_error": (0.2 / 1.2 + 0.4 / 1.4) / 3, "loa_high": -0.2 + 1.96 * 0.2, "icc": 0}
    for analysis in ("reference", "matched", "combined"):
        assert_values(scores, expected, analysis=analysis, measure="walking_speed_mps")
    assert_values(scores, {"error": -0.1}, group="cohort $x|y$", analysis="matched", measure="stride_length_m")
    assert_values(scores, {"error": -0.4}, "over 1.2 m/s", analysis="matched", measure="stride_length_m")
    assert_values(scores, {"detected": 100, "reference": 100}, measure="steps")
    assert set(select(scores.bouts, analysis="matched")["duration_s"]) == {40}

    scores.save(corpus / "out")
    report = (corpus / "out/report.md").read_text("utf-8")
    assert r"\<mine\>" in report and r"\$x\|y\$" in report and "'=well" in (corpus / "out/bouts.csv").read_text()
    figures = re.findall(r"\((\w+\.png)\)", report)
    assert len(figures) > 10 and all((corpus / "out" / name).stat().st_size > 1000 for name in figures)


def test_the_example_in_the_docs(cli, tmp_path):
    example = re.search(r"```python\n(.*?)```", (ROOT / "docs/evaluation.md").read_text("utf-8"), re.DOTALL)[1]
    assert example.count("\n") < 20
    write_simulated_corpus(tmp_path / "corpus", duration_s=120)
    (tmp_path / "lively.py").write_text(example)
    scores = runpy.run_path("lively.py", run_name="__main__")["scores"]
    assert select(scores.summary, method="Lively", analysis="sample", subset="all", metric="f1")["value"].item() > 0.9
    assert cli("evaluate", "corpus", "--out", "scores", "--detector", "lively.py:Lively,hickey")[0] == 0
    assert set(pd.read_csv("scores/ranking.csv")["method"]) == {"lively.py:Lively", "hickey"}
    status, printed = cli("evaluate", "corpus", "--out", "scores", "--contacts", "shin")
    assert status == 1 and "no reference" in printed


def test_tune_finds_the_working_threshold_on_train_data_and_run_takes_it(cli, tmp_path):
    write_simulated_corpus(tmp_path / "corpus", duration_s=120)
    for number in (3, 7, 11):
        (tmp_path / f"corpus/simulated/s{number}.parquet").write_text("a test recording, which must not be opened")
    status, printed = cli(
        "tune", "corpus", "--detector", "ionescu", "--grid", "min_height_g=0.001,0.3,5", "--out", "t.yaml"
    )
    assert status == 0, printed
    assert yaml.safe_load((tmp_path / "t.yaml").read_text())["detector"] == {"method": "ionescu", "min_height_g": 0.3}
    assert cli("run", "corpus/simulated/s1.parquet", "--sampling-rate", 30, "--config", "t.yaml", "--out", "o")[0] == 0
    assert elder.Result.load("o/s1").summary["parameters"]["detector"]["min_height_g"] == 0.3


def test_ducharme_scores_what_multigait_scored_on_oxwalk(shared):
    scores = elder.evaluate(shared / "data", datasets=["oxwalk_p30"], contacts=["ducharme"])
    values = select(scores.summary, measure="contacts").set_index("metric")["value"]
    assert values[["precision", "recall"]].tolist() == pytest.approx([0.91, 0.89], abs=0.01)
