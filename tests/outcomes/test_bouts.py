import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from elder import Participant
from elder.outcomes.aggregates import aggregate
from elder.outcomes.bouts import BoutRules, assemble_bouts
from elder.outcomes.per_second import hampel, per_second, time_weighted_mean
from elder.outcomes.strides import Steps, measure_strides, stride_table


def bouts_of(*sequences, step_m=0.6, gap_ends_s=()):
    walks = [Steps(s[0], np.ptp(s), s - s[0], np.full(len(s) - 1, step_m)) for s in sequences]
    strides = stride_table([measure_strides(walks)])
    return assemble_bouts(strides, np.concatenate(sequences), BoutRules(), Participant(), np.array(gap_ends_s))[0]


def steps(start_s, n):
    return start_s + 0.5 * np.arange(n)


def test_a_steady_walk_has_the_worked_measures():
    bout = bouts_of(steps(5, 21)).iloc[0]
    expected = {"start_s": 5, "end_s": 15, "n_strides": 19, "n_steps": 21, "cadence_spm": 120, "stride_length_m": 1.2}
    assert bout[list(expected)].to_dict() == pytest.approx(expected)
    assert bout["walking_speed_mps"] == pytest.approx(1.2)


@pytest.mark.parametrize(("break_s", "n_bouts"), [(3.0, 1), (3.1, 2)])
def test_a_break_of_over_three_seconds_ends_a_bout(break_s, n_bouts):
    assert len(bouts_of(steps(0, 11), steps(5 + break_s, 11))) == n_bouts


def test_no_bout_crosses_a_short_gap_in_the_data():
    assert len(bouts_of(steps(0, 11), steps(6, 11), gap_ends_s=[5.8])) == 2


def test_a_bout_needs_four_strides_of_some_length():
    assert [len(bouts_of(steps(0, n))) for n in (5, 6)] == [0, 1]
    assert bouts_of(steps(0, 20), step_m=0.07).empty


def test_an_implausible_length_takes_the_speed_but_not_the_bout():
    bout = bouts_of(steps(0, 20), step_m=1.5).iloc[0]
    assert bout[["stride_length_m", "walking_speed_mps"]].isna().all()
    assert bout["cadence_spm"] == pytest.approx(120)


def test_hampel_replaces_only_the_outlier():
    np.testing.assert_array_equal(hampel(np.array([1, 2, 30, 3, 2, np.nan, 2.5])), [1, 2, 2, 3, 2, np.nan, 2.5])


@pytest.mark.parametrize(("resumes_s", "missing"), [(5.1, 0), (6.1, 4)])
def test_only_short_gaps_between_seconds_are_filled(resumes_s, missing):
    contacts_s = np.r_[steps(0.1, 4), steps(resumes_s, 4)]
    assert np.isnan(per_second(contacts_s, np.ones(7), contacts_s[-1])).sum() == missing


def test_a_missing_second_does_not_spoil_later_strides():
    means = time_weighted_mean(np.array([1, np.nan, 2, 4]), np.array([0.5, 1, 2.5]), np.array([1.5, 2, 4]))
    np.testing.assert_allclose(means, [1, np.nan, (0.5 * 2 + 4) / 1.5])


@given(st.integers(0, 10**6))
def test_walks_measured_together_do_not_touch_each_other(seed):
    rng = np.random.default_rng(seed)
    times = [np.cumsum(np.r_[0, rng.choice([0.5, 0.75, 1, 4], n)]) for n in rng.integers(2, 20, 4)]
    walks = [Steps(100.0 * i, s[-1] + 0.01, s, rng.uniform(0.3, 0.8, len(s) - 1)) for i, s in enumerate(times)]
    np.testing.assert_allclose(measure_strides(walks), np.vstack([measure_strides([walk]) for walk in walks]))


def test_daily_outcomes_by_hand():
    measures = {"cadence_spm": 100.0, "stride_length_m": 1.0, "stride_duration_s": 1.2, "n_steps": 10}
    bouts = pd.DataFrame({"duration_s": [10, 30, 40, 100], "walking_speed_mps": [0.4, 0.6, 1, 1.4], **measures})
    expected = {
        "total_walking_duration_min": 3,
        "wb_all__count": 4,
        "wb_all__n_raw_initial_contacts__sum": 40,
        "wb_all__duration_s__avg": 35,  # the median
        "wb_all__duration_s__p90": 82,
        "wb_10_30__count": 1,
        "wb_10_30__walking_speed_mps__avg": 0.6,
        "wb_10__walking_speed_mps__p90": 1.32,
        "wb_30__walking_speed_mps__var": np.sqrt(0.08) / 1.2,
        "wb_60__count": 1,
    }
    outcomes = aggregate(bouts)
    assert {name: outcomes[name] for name in expected} == pytest.approx(expected)
    assert np.isnan(aggregate(bouts[:1])["wb_30__cadence_spm__avg"])
