"""The augmentations of Brand 2024, each drawn per window and vectorised over (batch, 3, time)."""

import math
from functools import cache

import numpy as np
import torch
from scipy.interpolate import CubicSpline
from torch import Tensor
from torch.nn import functional as F


def uniform(like: Tensor, low: float, high: float, *shape: int) -> Tensor:
    """One draw per window, shaped to broadcast against it."""
    return torch.empty(len(like), *(shape or (1, 1)), device=like.device).uniform_(low, high)


def chance(like: Tensor, probability: float) -> Tensor:
    return uniform(like, 0, 1) < probability


def sample_at(x: Tensor, positions: Tensor) -> Tensor:
    """Linear interpolation at positions (batch, 1 or channels, n)."""
    positions = positions.clamp(0, x.shape[-1] - 1)
    before = positions.long().clamp(max=x.shape[-1] - 2)
    index = before.expand(-1, x.shape[1], -1)
    return torch.lerp(x.gather(-1, index), x.gather(-1, index + 1), positions - before)


def rotation(axis: Tensor, angle: Tensor) -> Tensor:
    """Rodrigues' matrices, for axes (batch, 3) and angles (batch, 1, 1)."""
    identity = torch.eye(3, device=axis.device)
    cross = torch.linalg.cross(identity[None], F.normalize(axis, dim=1)[:, None])
    return identity + angle.sin() * cross + (1 - angle.cos()) * cross @ cross


def rotate(x: Tensor) -> Tensor:
    """A random order of the axes, then a random rotation: another device, worn another way."""
    order = F.one_hot(uniform(x, 0, 1, 3).argsort(1), 3).to(x.dtype)
    return rotation(uniform(x, -1, 1, 3), uniform(x, -math.pi, math.pi)) @ order @ x


def reverse(x: Tensor) -> Tensor:
    return x.flip(-1)


def scale(x: Tensor) -> Tensor:
    """A factor per axis from 0.5 to 1.5, at least 0.15 from 1."""
    return x * (1 + uniform(x, 0.15, 0.5, 3, 1) * uniform(x, -1, 1, 3, 1).sign())


def permute(x: Tensor, pieces: int = 4, shortest: int = 10) -> Tensor:
    """Cut into pieces and reorder them. Unlike in the reference code the order always changes, as the label says."""
    n = x.shape[-1]
    steps = torch.arange(1, pieces, device=x.device)
    cuts = uniform(x, 0, n - pieces * shortest, pieces - 1).long().sort(1).values + shortest * steps
    piece = (torch.arange(n, device=x.device)[None, :, None] >= cuts[:, None]).sum(-1)
    rank = uniform(x, 0, 1, pieces).argsort(1)
    rank = torch.where((rank.diff(dim=1) > 0).all(1, keepdim=True), rank.flip(1), rank)
    order = rank.gather(1, piece).argsort(dim=1, stable=True)
    return x.gather(-1, order[:, None].expand_as(x))


@cache
def spline_basis(knots: int, n: int) -> Tensor:
    """(knots, n): multiplying knot values by it gives their cubic spline."""
    return torch.tensor(CubicSpline(np.linspace(0, n - 1, knots), np.eye(knots))(np.arange(n)).T, dtype=torch.float32)


def time_warp(x: Tensor, sd: float = 0.2, knots: int = 6) -> Tensor:
    """Play each axis at its own smoothly varying speed, keeping the ends in place."""
    n = x.shape[-1]
    speed = (1 + sd * torch.randn(*x.shape[:2], knots, device=x.device)) @ spline_basis(knots, n).to(x.device)
    elapsed = speed.clamp(min=0.1).cumsum(-1)
    elapsed = elapsed - elapsed[..., :1]
    return sample_at(x, elapsed / elapsed[..., -1:] * (n - 1))


PRETEXT_TASKS = {"reversal": reverse, "scaling": scale, "permutation": permute, "time_warp": time_warp}


def pretext(x: Tensor) -> tuple[Tensor, Tensor]:
    """Apply each task's transform to a random half of the windows. Labels (batch, tasks) say to which."""
    applied = uniform(x, 0, 1, len(PRETEXT_TASKS)) < 0.5
    x = x.clone()
    for transform, chosen in zip(PRETEXT_TASKS.values(), applied.T, strict=True):
        x[chosen] = transform(x[chosen])
    return x, applied
