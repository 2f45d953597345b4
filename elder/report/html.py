"""What the HTML pages share. Templates escape every value, and the pages have no script and fetch nothing."""

from dataclasses import dataclass
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from jinja2 import Environment, FileSystemLoader, StrictUndefined


@cache
def _environment() -> Environment:
    loader = FileSystemLoader(Path(__file__).with_name("templates"))
    environment = Environment(
        loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters.update(number=number, glue=lambda text: text.replace("0 s", "0\xa0s"))
    return environment


def render(template: str, **values: Any) -> str:
    return _environment().get_template(template).render(version=version("elder"), **values)


def number(value: Any, decimals: int = 0, scale: float = 1) -> str:
    return "–" if pd.isna(value) else f"{value * scale:z,.{decimals}f}"


@dataclass(frozen=True)
class Histogram:
    title: str
    note: str
    counts: list[int]
    ticks: list[str]  # one for each bar's left edge; most are empty
    ranges: list[str]

    @classmethod
    def of(cls, title: str, values: pd.Series, edges: Any, decimals: int = 0, tick_every: int = 1) -> "Histogram":
        """The end bars take in what lies beyond them."""
        known = values.dropna().to_numpy(float)
        counts = np.bincount((np.searchsorted(edges, known) - 1).clip(0, len(edges) - 1), minlength=len(edges))
        labels = [f"{edge:,g}" for edge in np.round(edges, 6)]
        ranges = [f"{low} to {high}" for low, high in zip(labels[:-1], labels[1:], strict=True)]  # noqa: RUF007
        ranges = [f"up to {labels[1]}", *ranges[1:], f"over {labels[-1]}"]
        ticks = [label if at % tick_every == 0 else "" for at, label in enumerate(labels)]
        note = f"Median {number(np.median(known), decimals)}, of {len(known):,}" if len(known) else "No values"
        return cls(title, note, counts.tolist(), ticks, ranges)
