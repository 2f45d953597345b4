"""The encoder that is pretrained, and the gait network that is built on it."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

import torch
from torch import Tensor, nn

from elder.nn import inputs
from elder.nn.resnet import Padding, ResNet


@dataclass(frozen=True)
class Architecture:
    """All that is needed to rebuild a network. Checkpoints store it: a new field needs a default."""

    stages: tuple[tuple[int, ...], ...]
    kernel: int = 5
    padding: Padding = "zeros"
    channels: Literal["raw", "split"] = "raw"
    frame: Literal["device", "gravity"] = "device"

    def __post_init__(self) -> None:
        object.__setattr__(self, "stages", tuple(tuple(stage) for stage in self.stages))


class Encoded(NamedTuple):
    steps: Tensor  # (batch, features, time steps)
    embedding: Tensor  # (batch, embedding size)


class GaitLogits(NamedTuple):
    window: Tensor  # (batch,)
    seconds: Tensor  # (batch, 10)


class Encoder(nn.Module):
    def __init__(self, architecture: Architecture) -> None:
        super().__init__()
        self.architecture = architecture
        channels = inputs.SPLIT_CHANNELS if architecture.channels == "split" else 3
        self.trunk = ResNet(channels, architecture.stages, architecture.kernel, architecture.padding)
        self.n_features = self.embedding_size = architecture.stages[-1][0]

    def orient(self, acc_g: Tensor) -> Tensor:
        """Apart from `forward`, because SimCLR has nothing to learn from rotations that are undone."""
        with torch.autocast(acc_g.device.type, enabled=False):
            return inputs.gravity_frame(acc_g) if self.architecture.frame == "gravity" else acc_g

    def forward(self, acc_g: Tensor) -> Encoded:
        steps = self.trunk(inputs.split(acc_g) if self.architecture.channels == "split" else acc_g)
        return Encoded(steps, steps.mean(-1))


class GaitNetwork(nn.Module):
    """Gait logits for a 10 s window and for each of its seconds."""

    def __init__(self, architecture: Architecture) -> None:
        super().__init__()
        self.architecture = architecture
        self.encoder = Encoder(architecture)
        self.window = nn.Linear(self.encoder.embedding_size, 1)
        self.seconds = nn.Linear(self.encoder.embedding_size, inputs.WINDOW_S)
        self.steps = nn.Linear(self.encoder.n_features, 1, bias=False)

    def forward(self, acc_g: Tensor) -> GaitLogits:
        steps, embedding = self.encoder(self.encoder.orient(acc_g))
        local = self.steps(steps.transpose(1, 2)).transpose(1, 2)
        seconds = self.seconds(embedding) + nn.functional.adaptive_avg_pool1d(local, inputs.WINDOW_S)[:, 0]
        return GaitLogits(self.window(embedding)[:, 0].float(), seconds.float())
