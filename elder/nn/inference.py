"""Runs a gait checkpoint on windows."""

from functools import lru_cache
from pathlib import Path

import numpy as np
import torch

from elder.dsp.types import Floats
from elder.nn.checkpoint import load_gait_network
from elder.nn.inputs import WINDOW_S
from elder.nn.models import GaitNetwork

_BATCH = 64


@lru_cache(maxsize=4)
def _load(path: Path, modified_ns: int) -> GaitNetwork:
    return load_gait_network(path)


def network_at(path: Path) -> GaitNetwork:
    """Loaded once, and again if the file has changed."""
    return _load(path.absolute(), path.stat().st_mtime_ns) if path.is_file() else load_gait_network(path)


def predict(path: Path, windows_g: Floats) -> tuple[Floats, Floats]:
    """Gait probabilities of windows (k, 3, 300), and of their seconds (k, 10)."""
    network = network_at(path)
    if len(windows_g) == 0:
        return np.empty(0), np.empty((0, WINDOW_S))
    with torch.inference_mode():
        window, seconds = zip(*map(network, torch.from_numpy(windows_g).split(_BATCH)), strict=True)
        return torch.cat(window).sigmoid().numpy(), torch.cat(seconds).sigmoid().numpy()
