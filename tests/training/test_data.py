from collections import Counter
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from elder.corpus import Entry, read_corpus
from elder.training import sampling
from elder.training.cache import open_cache
from elder.training.simulated import write_simulated_corpus
from elder.training.splits import hold_out, split_participants


def cache_of(tmp_path, acc_mg, segment):
    pd.DataFrame(acc_mg, columns=["acc_x", "acc_y", "acc_z"]).assign(segment=segment).to_parquet(tmp_path / "a.parquet")
    (tmp_path / "recordings.csv").write_text(
        "file,participant,use,position,sampling_rate_hz\na.parquet,p,train,wrist,30"
    )
    return open_cache(read_corpus(tmp_path), tmp_path / "cache")


def test_unlabelled_windows_are_drawn_in_proportion_to_movement(tmp_path):
    acc_mg = np.random.default_rng(0).normal(size=(9000, 3)) * np.repeat([0, 100, 300], 3000)[:, None] + 577
    centres = sampling.by_movement(cache_of(tmp_path, acc_mg, 0), ["p"]).draw(4000, np.random.default_rng(0))
    assert np.bincount(centres // 3000) / 4000 == pytest.approx([0, 0.25, 0.75], abs=0.02)


def test_no_window_crosses_a_segment(tmp_path):
    segment = np.repeat([1, 2, 3], [600, 90, 330])
    windows, _ = cache_of(tmp_path, np.outer(segment, [1000] * 3), segment).crop(np.arange(len(segment)), 300)
    assert (windows == segment[:, None, None]).all()


def test_folds_share_out_the_participants(tmp_path):
    write_simulated_corpus(tmp_path, duration_s=10)
    entries = read_corpus(tmp_path, ["train"])
    splits = [split_participants(entries, 3, fold, seed=0) for fold in range(3)]
    assert sorted(p for split in splits for p in split["validation"]) == sorted(e.participant for e in entries)
    assert all(not set(split["train"]) & set(split["validation"]) for split in splits)
    assert splits != [split_participants(entries, 3, fold, seed=1) for fold in range(3)]


def test_a_quarter_of_each_cohort_is_held_out():
    cohorts = ["pd"] * 20 + ["copd"] * 12 + ["hip"] * 8
    entries = [
        Entry(Path(), "tvs", f"{name}-{i}", "train", "wrist", 30, {"cohort": name}) for i, name in enumerate(cohorts)
    ]
    assert Counter(person.split("-")[0] for person in hold_out(entries, 0.25, 0)) == {"pd": 5, "copd": 3, "hip": 2}


def test_standardisation_is_over_the_whole_recording(tmp_path):
    acc_mg = np.repeat([[200, 0, 900], [600, 100, 700]], 300, axis=0)
    windows, _ = cache_of(tmp_path, acc_mg, np.repeat([0, 1], 300)).crop(np.array([150, 450]), 300, standardise=True)
    np.testing.assert_allclose(windows[..., 0], [[-1, -1, 1], [1, 1, -1]], atol=1e-3)
