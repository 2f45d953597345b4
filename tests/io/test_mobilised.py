import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.io import savemat

import elder
from elder.prepare.mobilised import read_references
from tests.helpers import frame, walk

BOUT = {"Start": 1.01, "End": 3.0, "InitialContact_Event": [1.01, 1.5, np.nan, 2.0, 2.0, 3.0, 3.5]}
BOUT |= {"InitialContact_LeftRight": np.array(["Left", "Right", "", "Left", "Right", "Right", "Left"], object)}
BOUT |= {"Stride_Length": [1.1, 9, 1.3], "Stride_Speed": [1.0, 9, 0.9]}


def write_study(root, people=("1091",)):
    """Simulated, in the layout of the Technical Validation Study."""
    for seed, person in enumerate(people):
        acc_g = np.vstack([walk(20, 100, seed=seed), np.tile([1, 0, 0], (2000, 1))])
        sensor = {"Acc": acc_g, "Gyr": 30 * (acc_g - acc_g[-1]) * 5, "Fs": {"Acc": 100, "Gyr": 100}}
        standards = {"INDIP": {"Fs": 100, "ContinuousWalkingPeriod": BOUT | {"End": 20.0}}}
        trial = {"StartDateTime": "2020-07-01T10:00:00.000+02:00", "TimeZone": "Europe/Berlin", "Standards": standards}
        trial |= {"SU": {"LowerBack": sensor}, "SU_INDIP": {"RightWrist": sensor | {"Acc": -acc_g}}}
        (folder := Path(root, "PD", person, "Free-living")).mkdir(parents=True)
        savemat(folder / "data.mat", {"data": {"TimeMeasure1": {"Recording4": trial}}})
        savemat(folder / "infoForAlgo.mat", {"infoForAlgo": {"TimeMeasure1": {"Height": 170, "SensorHeight": 99.5}}})
    return folder / "data.mat"


@pytest.mark.parametrize("per_second", [1, 100])
def test_references_count_from_one_and_survive_their_known_faults(per_second):
    bout = BOUT | {"Stride_InitialContacts": per_second * np.array([[1.01, 2], [np.nan, np.nan], [1.5, 3]])}
    references = read_references({"Standards": {"INDIP": {"Fs": 100, "ContinuousWalkingPeriod": bout}}}, "INDIP")
    assert references.spans_s.tolist() == [[1.0, 3.0]]
    assert references.contacts.to_numpy().tolist() == [[1.0, "left"], [1.49, "right"], [1.99, None], [2.99, "right"]]
    assert references.strides.to_numpy().tolist() == [[1.0, 1.99, 1.1, 1.0, "left"], [1.49, 2.99, 1.3, 0.9, "right"]]


def test_the_sensor_zone_and_wearer_come_from_the_file(tmp_path):
    file = write_study(tmp_path)
    back, wrist = elder.read(file), elder.read(file, position="wrist", participant=elder.Participant(height_m=1.6))
    assert [next(own.signals()).acc_g[-1, 0] for own in (back, wrist)] == [1, -1]
    assert wrist.participant == elder.Participant(height_m=1.6, sensor_height_m=0.995, cohort="PD")
    summary = elder.analyze(back).summary
    assert summary["recording"]["timezone"] == "Europe/Berlin" and "preset is for the wrist" in summary["warnings"][-1]


def test_the_study_becomes_a_corpus_to_train_and_evaluate_on(cli):
    write_study("tvs", ["1091", "2085", "3011"])
    assert cli("prepare", "tvs", "--layout", "mobilised", "--out", "c")[0] == 0
    index = pd.read_csv("c/recordings.csv")
    assert index["position"].tolist() == ["lower_back", "wrist"] * 3 and index["participant"][0] == "mobilised-PD-1091"
    status, printed = cli("evaluate", "c", "--use", "train", "--pipeline", "lower-back-impaired", "--out", "e")
    assert status == 0, printed
    assert cli("train", "experiment=finetune", "debug=smoke", "data.root=c", "out=t")[0] == 0
    assert "laboratory" in cli("prepare", "tvs", "--layout", "mobilised", "--setting", "laboratory", "--out", "d")[1]


@pytest.mark.parametrize(("system", "first", "speed_mps"), [("indip", 504, 1.0598), ("stereophoto", 502, 0.9696)])
def test_real_references_keep_the_files_own_bout_speed(cli, shared, system, first, speed_mps):
    cli("prepare", shared / "data/mobilised_lab/HA/001", "--layout", "mobilised", "--reference", system, "--out", "c")
    strides = pd.read_csv("c/strides.csv").query("file == 'HA_001_Test5_Trial1_lower_back.parquet'")
    assert (strides["start"].min(), strides["speed_mps"].mean()) == pytest.approx((first, speed_mps), abs=1e-4)


def test_every_trial_is_inspected_and_run(cli, shared):
    file = shared / "data/mobilised_lab/MS/001/data.mat"
    assert [trial["n_samples"] for trial in json.loads(cli("inspect", file, "--json")[1])][:2] == [1450, 1115]
    assert cli("run", file.parent, "--preset", "lower-back-impaired", "--out", "o")[0] == 0
    assert pd.read_csv("o/cohort.csv")["recording"].tolist()[::2] == ["MS_001_Test5_Trial1", "MS_001_Test11_Trial1"]
    status, printed = cli("run", file, "--trial", "Test5/Trial2", "--out", "p")
    assert status == 1 and "no wrist sensor. Use --preset lower-back" in printed
    with pytest.raises(elder.ElderError, match="Test5/Trial2"):
        elder.read(file)


@given(st.floats(0, 0.99))
def test_a_cut_file_is_refused_clearly(tmp_path_factory, share):
    file = write_study(tmp_path_factory.mktemp("cut"))
    file.write_bytes(file.read_bytes()[: 10 + int(share * file.stat().st_size)])
    with pytest.raises(elder.ElderError, match=r"data\.mat: "):
        elder.read(file)


@pytest.mark.parametrize(("late_s", "offset"), [(0, []), (50, []), (50, ["--clock-offset", -50])])
def test_a_wrist_is_labelled_from_the_back(cli, shared, late_s, offset):
    """The back's own signal stands in for the wrist, and starts 5 s later."""
    signal = next(elder.read(shared / "data/mobilised_lab/HA/001/data.mat", trial="Test11/Trial1").signals())
    frame(signal.acc_g, 100, f"2025-06-02 10:00:{late_s:02}").to_csv("p1_back.csv", index=False)
    frame(signal.acc_g[500:], 100, "2025-06-02 10:00:05").to_csv("p1_wrist.csv", index=False)
    status, printed = cli("prepare", "p1_wrist.csv", "--labels-from", "p1_back.csv", *offset, "--out", "c")
    assert status == 0 and ("--clock-offset -50" in printed) == (late_s > 0 and not offset)
    assert pd.read_csv("c/recordings.csv")["labels"].item().startswith("derived")
    if not late_s or offset:
        gait = pd.read_parquet("c/p1_wrist.parquet")["gait"].to_numpy()
        assert (gait[130:612] == 1).all() and (gait[1500:2000] == 0).all()  # mobgap's first bout is 630 to 1112
        assert 130 in pd.read_csv("c/contacts.csv")["sample"].tolist()
