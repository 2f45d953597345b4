"""The plots of an evaluation."""

from pathlib import Path

import numpy as np
import pandas as pd

from elder.evaluation.statistics import fit_exponential, limits_of_agreement
from elder.report.figures import BLUE, GREY, ORANGE, boxes, panels

_HIGHEST_PERCENT = 150
LABELS = {
    "cadence_spm": "cadence (steps/min)",
    "stride_length_m": "stride length (m)",
    "walking_speed_mps": "speed (m/s)",
    "speed_mps": "speed (m/s)",
    "duration_s": "bout duration (s)",
}


def plot_boxes(participants: pd.DataFrame, metrics: dict[str, str], path: Path) -> None:
    """Each participant's value, by method. `metrics` maps to their titles."""
    methods = participants["method"].unique()
    with panels(len(metrics), 3, (3.6, 0.28 * len(methods) + 0.8)) as (figure, grid):
        for axes, (metric, title) in zip(grid, metrics.items(), strict=True):
            rows = participants[participants["metric"] == metric]
            boxes(axes, [(method, rows.loc[rows["method"] == method, "value"].to_numpy()) for method in methods])
            axes.set_title(title)
        figure.savefig(path)


def plot_bland_altman(bouts: pd.DataFrame, measure: str, path: Path) -> None:
    with panels(bouts["method"].nunique(), 4, (2.7, 2.2), share=True) as (figure, grid):
        for axes, (method, rows) in zip(grid, bouts.groupby("method", sort=False), strict=True):
            errors = (rows["detected"] - rows["reference"]).to_numpy()
            axes.plot((rows["detected"] + rows["reference"]) / 2, errors, ".", color=BLUE, alpha=0.5)
            axes.axhline(0, color=GREY, linewidth=0.5)
            axes.axhline(errors.mean(), color=ORANGE)
            for limit in filter(np.isfinite, limits_of_agreement(errors)):
                axes.axhline(limit, color=ORANGE, linestyle="--", linewidth=1)
            axes.set_title(str(method)[-30:])
        figure.supxlabel(f"Mean of detected and reference {LABELS[measure]}", fontsize=10)
        figure.supylabel("Detected less reference", fontsize=10)
        figure.savefig(path)


def plot_error_trend(bouts: pd.DataFrame, measure: str, against: str, path: Path) -> None:
    with panels(bouts["method"].nunique(), 4, (2.7, 2.2), share=True) as (figure, grid):
        for axes, (method, rows) in zip(grid, bouts.groupby("method", sort=False), strict=True):
            x, y = rows[against].to_numpy(), 100 * (rows["detected"] / rows["reference"] - 1).abs().to_numpy()
            axes.plot(x, y, ".", color=BLUE, alpha=0.5)
            if fit := fit_exponential(x, y):
                along = np.linspace(x.min(), x.max(), 100)
                axes.plot(along, fit[0] * np.exp(-fit[1] * along) + fit[2], color=ORANGE)
            axes.set_title(str(method)[-30:])
        if axes.get_ylim()[1] > _HIGHEST_PERCENT:
            axes.set_ylim(0, _HIGHEST_PERCENT)
            figure.suptitle(f"Errors over {_HIGHEST_PERCENT}% are in the fit, but not shown", fontsize=9)
        figure.supxlabel(f"Reference {LABELS[against]}", fontsize=10)
        figure.supylabel(f"Error in {LABELS[measure].split(' (')[0]} (%)", fontsize=10)
        figure.savefig(path)
