"""Markdown tables in which users' text stays text."""

import re
from collections.abc import Iterable, Sequence

import numpy as np


def escape(text: object) -> str:
    return re.sub(r"([\\`*\[\]<>|&~$]|(?<!\w)_|_(?!\w))", r"\\\1", " ".join(str(text).split()))


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [map(escape, header), ["---"] * len(header), *(map(escape, row) for row in rows)]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def estimate(value: float, low: float = np.nan, high: float = np.nan, digits: int = 2, scale: float = 1) -> str:
    """`0.83 (0.80 to 0.86)`, or as much of it as is known."""
    value, low, high = value * scale, low * scale, high * scale
    if np.isnan(value):
        return ""
    return f"{value:z.{digits}f}" + ("" if np.isnan(low) else f" ({low:z.{digits}f} to {high:z.{digits}f})")
