"""Intervals, agreement and tests of significance."""

import warnings
from itertools import combinations
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import optimize, stats

from elder.dsp.types import Floats

TEST_COLUMNS = ["test", "first", "second", "n", "statistic", "p", "p_adjusted"]


class Estimate(NamedTuple):
    value: float
    low: float = np.nan  # of the 95% interval
    high: float = np.nan


def icc(pairs: Floats) -> Estimate:
    """ICC(2,1): two-way random effects, absolute agreement, single measures (Shrout and Fleiss 1979)."""
    n, k = pairs.shape
    if n < 3 or np.ptp(pairs) == 0:
        return Estimate(np.nan)
    rows, columns = k * pairs.mean(axis=1).var(ddof=1), n * pairs.mean(axis=0).var(ddof=1)
    residuals = pairs - pairs.mean(axis=1, keepdims=True) - pairs.mean(axis=0) + pairs.mean()
    error = (residuals**2).sum() / ((n - 1) * (k - 1))
    value = (rows - error) / (rows + (k - 1) * error + k * (columns - error) / n)
    with np.errstate(all="ignore"):
        a, b = k * value * columns, (n * (1 + (k - 1) * value) - k * value) * error
        freedom = (k - 1) * (n - 1) * (a + b) ** 2 / ((n - 1) * a**2 + b**2)
        upper, lower = stats.f.ppf(0.975, [n - 1, freedom], [freedom, n - 1])
        rest = k * columns + (k * n - k - n) * error
        low, high = (
            (rows - upper * error) / (upper * rest + n * rows),
            (lower * rows - error) / (rest + n * lower * rows),
        )
    return Estimate(float(value), float(n * low), float(n * high))


def limits_of_agreement(errors: Floats) -> tuple[float, float]:
    if len(errors) < 2:
        return np.nan, np.nan
    return errors.mean() - 1.96 * errors.std(ddof=1), errors.mean() + 1.96 * errors.std(ddof=1)


def means_with_intervals(table: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """The mean of `value` by keys, with Student's 95% interval, which unlike ±1.96 SE suits a few participants."""
    means = table.groupby(keys, sort=False)["value"].agg(value="mean", sd="std", n="count").reset_index()
    half = stats.t.ppf(0.975, means["n"] - 1) * means["sd"] / np.sqrt(means["n"])
    return means.assign(low=means["value"] - half, high=means["value"] + half)


def compare_groups(values: pd.Series, groups: pd.Series) -> pd.DataFrame:
    """Kruskal-Wallis over all groups, then Dunn's test of each pair with Bonferroni's correction."""
    from scikit_posthocs import posthoc_dunn  # slow to import

    table = pd.DataFrame({"value": values.to_numpy(float), "group": groups.to_numpy()}).dropna()
    samples = {name: group["value"] for name, group in table.groupby("group", sort=False)}
    if len(samples) < 2 or len(table) == len(samples) or table["value"].nunique() < 2:
        return pd.DataFrame(columns=TEST_COLUMNS)
    overall = stats.kruskal(*samples.values())
    rows = [("kruskal", None, None, len(table), overall.statistic, overall.pvalue, overall.pvalue)]
    dunn, pairs = posthoc_dunn(table, "value", "group"), list(combinations(samples, 2))
    for a, b in pairs:
        p = dunn.loc[a, b]
        rows.append(("dunn", a, b, len(samples[a]) + len(samples[b]), np.nan, p, min(1.0, p * len(pairs))))
    return pd.DataFrame(rows, columns=TEST_COLUMNS)


def compare_paired(table: pd.DataFrame) -> pd.DataFrame:
    """Wilcoxon's signed-rank test of each pair of columns, with the Benjamini-Hochberg correction."""
    rows = []
    for a, b in combinations(table.columns, 2):
        differences = (table[a] - table[b]).dropna().round(12).to_numpy()
        changed = differences[differences != 0]
        if len(differences) > 1:
            # With ties SciPy would enumerate all signs of a small sample, which takes seconds a pair.
            method = "exact" if len(np.unique(np.abs(changed))) == len(changed) <= 50 else "approx"
            statistic, p = stats.wilcoxon(changed, method=method) if len(changed) else (0.0, 1.0)
            rows.append(("wilcoxon", a, b, len(differences), statistic, p))
    tests = pd.DataFrame(rows, columns=TEST_COLUMNS[:-1])
    return tests.assign(p_adjusted=stats.false_discovery_control(tests["p"].to_numpy(float)) if rows else [])


def fit_exponential(x: Floats, y: Floats) -> tuple[float, float, float] | None:
    """(a, b, c) of y = a·exp(−b·x) + c, the trend of error that Kirk 2024 draws. None if the data cannot carry it."""
    if len(np.unique(x)) < 5:
        return None
    reach, start = 20 / np.abs(x).max(), (np.ptp(y), 1 / np.abs(x).mean(), y.min())
    try:
        with warnings.catch_warnings(action="ignore"):
            bounds = ([-np.inf, -reach, -np.inf], [np.inf, 20 / np.abs(x[x != 0]).min(), np.inf])
            a, b, c = optimize.curve_fit(lambda x, a, b, c: a * np.exp(-b * x) + c, x, y, start, bounds=bounds)[0]
    except RuntimeError:
        return None
    return a, b, c
