"""From the trunk's features to the embedding (Brand 2024)."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Literal

from torch import nn

from elder.nn.unet import UNet

Head = Literal["none", "linear", "relu", "unet", "downstream"]
USUAL_SIZES: dict[str, tuple[int, ...]] = {
    "none": (),
    "linear": (512, 256, 50),
    "relu": (512, 256, 50),
    "unet": (512, 128, 50),
    "downstream": (512,),  # the classifier of harnet10 and OxWalk, which ends on its ReLU
}


def build_head(kind: Head, n_features: int, sizes: Sequence[int]) -> nn.Sequential:
    head = nn.Sequential()
    if kind == "unet":  # the features as a one-channel signal
        head.add_module("unet", nn.Sequential(nn.Unflatten(1, (1, n_features)), UNet(axes=1, kernel=8)))
    for number, (size_in, size) in enumerate(pairwise([n_features, *sizes]), start=1):
        head.add_module(f"linear{number}", nn.Linear(size_in, size))
        if kind == "downstream" or (kind == "relu" and number < len(sizes)):
            head.add_module(f"relu{number}", nn.ReLU())
    for layer in head.modules():
        if isinstance(layer, nn.Linear | nn.Conv2d):
            nn.init.kaiming_normal_(layer.weight, mode="fan_out", nonlinearity="relu")
    return head
