"""The look of every plot. No pyplot, so no window, backend or global state is involved."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

BLUE, ORANGE, GREY, INK = "#1f6fb2", "#d9731a", "#8a939c", "#22303c"
_STYLE: Any = {
    "text.parse_math": False,  # labels are users' text
    "font.size": 9,
    "axes.titlesize": 10,
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": GREY,
    "text.color": INK,
    "axes.labelcolor": INK,
    "savefig.dpi": 110,
    "legend.frameon": False,
}


@contextmanager
def panels(n: int, columns: int, size: tuple[float, float], share: bool = False) -> Iterator[tuple[Figure, list[Axes]]]:
    """`n` panels of `size` inches each. Save the figure inside the block, where the style holds."""
    columns = min(n, columns)
    rows = -(-n // columns)
    with matplotlib.rc_context(_STYLE):
        figure = Figure((max(size[0] * columns, 4.5), size[1] * rows + 0.4), layout="constrained")
        axes = list(figure.subplots(rows, columns, squeeze=False, sharex=share, sharey=share).flat)
        for spare in axes[n:]:
            spare.remove()
        yield figure, axes[:n]


def boxes(axes: Axes, groups: Sequence[tuple[str, np.ndarray]]) -> None:
    """A horizontal box for each group, the first on top, with its points."""
    rng = np.random.default_rng(0)
    for place, (_, values) in enumerate(groups):
        axes.plot(values, place + rng.uniform(-0.2, 0.2, len(values)), ".", color=BLUE, alpha=0.4, markersize=4)
    lines: Any = {"medianprops": {"color": ORANGE, "linewidth": 2}, "showfliers": False, "widths": 0.6}
    axes.boxplot([values for _, values in groups], positions=range(len(groups)), orientation="horizontal", **lines)
    axes.set_yticks(range(len(groups)), [label[:40] for label, _ in groups])
    axes.set_ylim(len(groups) - 0.5, -0.5)
