"""report.md: the main tables and plots of an evaluation."""

from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from elder.evaluation import plots
from elder.evaluation.ranking import select
from elder.report import markdown

_STAGES = {
    "detector": "Gait detectors",
    "contacts": "Contact detectors",
    "stride_length": "Stride length",
    "pipeline": "Pipelines",
}
_ANALYSES = {
    "sample": "by sample",
    "window": "by 10 s window",
    "reference": "with reference input",
    "matched": "in matched bouts",
    "combined": "as each recording's median",
    "recording": "per recording",
}
_MEASURES = {"gait_duration_s": "gait", "contacts": "contacts", "steps": "step totals", **plots.LABELS}
TITLES = {
    "f1": "F1",
    "pooled_f1": "Pooled F1",
    "recall": "Recall",
    "precision": "Precision",
    "specificity": "Specificity",
    "accuracy": "Accuracy",
    "timing_error_s": "Timing error (s)",
    "rel_timing_error": "Timing error (% of step)",
    "error": "Bias",
    "loa_low": "Lower limit",
    "loa_high": "Upper limit",
    "abs_error": "Absolute error",
    "abs_rel_error": "Absolute error (%)",
    "icc": "ICC",
    "no_result": "No result (%)",
    "false_steps_per_hour": "False steps an hour",
}
_AGREEMENT = ["error", "loa_low", "loa_high", "abs_error", "abs_rel_error", "icc", "no_result", "false_steps_per_hour"]
_SHOWN = {
    "gait_duration_s": ["f1", "pooled_f1", "recall", "precision", "specificity", "accuracy", "abs_rel_error", "icc"],
    "contacts": ["f1", "recall", "precision", "timing_error_s", "rel_timing_error", "abs_rel_error"],
}


def cell(rows: pd.DataFrame, decimals: int = 2) -> str:
    """One row of a summary, with its interval."""
    if rows.empty:
        return ""
    row = rows.iloc[0]
    percent = "%" in TITLES.get(row["metric"], "")
    digits = 0 if abs(row["value"]) >= 100 else 1 if percent or abs(row["value"]) >= 10 else decimals
    return markdown.estimate(row["value"], row["low"], row["high"], digits, 100 if percent else 1)


def metric_table(summary: pd.DataFrame, metrics: list[str]) -> str:
    """A row per method and a column per metric, from rows of a summary that differ in nothing else."""
    metrics = [metric for metric in metrics if metric in set(summary["metric"])]
    rows = [
        [method, int(own["n"].max()), *(cell(select(own, metric=metric)) for metric in metrics)]
        for method, own in summary.groupby("method", sort=False)
    ]
    return markdown.table(["Method", "People", *(TITLES[metric] for metric in metrics)], rows)


def breakdown(summary: pd.DataFrame, by: str) -> str:
    """A row per method and a column per value of `by`, for one metric."""
    columns = list(summary[by].unique())
    rows = [
        [method, *(cell(select(own, **{by: column})) for column in columns)]
        for method, own in summary.groupby("method", sort=False)
    ]
    return markdown.table(["Method", *columns], rows)


def write_up(
    summary: pd.DataFrame,
    participants: pd.DataFrame,
    bouts: pd.DataFrame,
    ranking: pd.DataFrame,
    tests: pd.DataFrame,
    folder: Path,
) -> None:
    parts = ["# Evaluation", "Means over participants, with 95% intervals. The CSV files beside this have everything."]
    for stage in (stage for stage in _STAGES if stage in set(summary["stage"])):
        parts.append(f"## {_STAGES[stage]}")
        if len(ranks := select(ranking, stage=stage)):
            rows = ([row["rank"], row["method"], f"{row['index']:.3f}"] for row in ranks.to_dict("records"))
            parts.append(markdown.table(["Rank", "Method", "Performance index"], rows))
        for (analysis, measure), block in select(summary, stage=stage).groupby(["analysis", "measure"], sort=False):
            where = {"stage": stage, "analysis": analysis, "measure": measure}
            parts.append(f"### {_MEASURES[measure].capitalize()} {_ANALYSES[analysis]}")
            parts += _tables(block, measure, select(tests, **where))
            own = select(bouts, **where).dropna(subset="detected") if "measure" in bouts else bouts
            parts += _plots(
                select(participants, **where, subset="all"), own, measure, folder / "_".join(where.values())
            )
    (folder / "report.md").write_text("\n\n".join(parts) + "\n", "utf-8")


def _tables(block: pd.DataFrame, measure: str, tests: pd.DataFrame) -> Iterator[str]:
    yield metric_table(select(block, subset="all", group="all"), _SHOWN.get(measure, _AGREEMENT))
    main = "f1" if measure in _SHOWN else "abs_error"
    for by, fixed, title in [("subset", "group", "kind of bout"), ("group", "subset", "data set and cohort")]:
        rows = select(block, metric=main, **{fixed: "all"})
        if len(rows := rows[rows[by] != "all"]):
            yield f"{TITLES[main]} by {title}:"
            yield breakdown(rows, by)
    if len(overall := select(tests, metric=main, test="kruskal")):
        dunn, wilcoxon = (select(tests, metric=main, test=test)["p_adjusted"] < 0.05 for test in ("dunn", "wilcoxon"))
        yield (
            f"{TITLES[main]} across methods: Kruskal-Wallis p = {overall['p'].iloc[0]:.2g}. Of {len(dunn)} pairs, "
            f"{dunn.sum()} differ by Dunn's test and {wilcoxon.sum()} by Wilcoxon's, after correction (tests.csv)."
        )


def _plots(participants: pd.DataFrame, bouts: pd.DataFrame, measure: str, stem: Path) -> Iterator[str]:
    wanted = ["f1", "recall", "precision"] if measure in _SHOWN else ["error", "abs_error"]
    if metrics := {metric: TITLES[metric] for metric in wanted if metric in set(participants["metric"])}:
        plots.plot_boxes(participants, metrics, stem.with_name(f"{stem.name}_boxes.png"))
        yield f"![Each participant's value]({stem.name}_boxes.png)"
    if len(bouts):
        plots.plot_bland_altman(bouts, measure, stem.with_name(f"{stem.name}_bland_altman.png"))
        yield f"![Bland-Altman]({stem.name}_bland_altman.png)"
        for against in ("speed_mps", "duration_s"):
            if len(known := bouts[bouts[against].notna() & (bouts["reference"] > 0)]):
                plots.plot_error_trend(known, measure, against, stem.with_name(f"{stem.name}_by_{against}.png"))
                yield f"![Error against {plots.LABELS[against]}]({stem.name}_by_{against}.png)"
