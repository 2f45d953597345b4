"""The U-Net of Brand 2022, which is both a baseline and one of ElderNet's heads."""

import torch
from torch import Tensor, nn
from torch.nn import functional as F


def _conv(channels_in: int, channels: int, kernel: int) -> nn.Sequential:
    padding = nn.ReflectionPad2d((kernel // 2 - 1, kernel // 2, 0, 0))
    return nn.Sequential(padding, nn.Conv2d(channels_in, channels, (1, kernel)), nn.ReLU())


def _block(channels_in: int, channels: int, kernel: int) -> nn.Sequential:
    return nn.Sequential(
        _conv(channels_in, channels, kernel), nn.BatchNorm2d(channels), _conv(channels, channels, kernel)
    )


class UNet(nn.Module):
    """(batch, axes, time) to (batch, time). The axes share weights, and meet only at the end.

    The reference uses one batch norm in both upward levels, which mixes their statistics. Here each has its own.
    """

    def __init__(self, axes: int = 3, kernel: int = 16, width: int = 64) -> None:
        super().__init__()
        self.shape = {"axes": axes, "kernel": kernel, "width": width}
        self.down1, self.down2 = _block(1, width, kernel), _block(width, 2 * width, kernel)
        self.widen, self.bottom = _conv(2 * width, 4 * width, kernel), _conv(4 * width, 4 * width, kernel)
        self.bottom_norm = nn.BatchNorm2d(4 * width)
        self.rise2 = nn.ConvTranspose2d(4 * width, 2 * width, (1, 2), (1, 2))
        self.up2 = _block(4 * width, 2 * width, kernel)
        self.rise1 = nn.ConvTranspose2d(2 * width, width, (1, 2), (1, 2))
        self.up1 = nn.Sequential(
            nn.BatchNorm2d(2 * width), _conv(2 * width, width, kernel), _conv(width, width, kernel)
        )
        self.out = nn.Sequential(
            nn.Conv2d(width, 4 * width, (axes, 1)), nn.ReLU(), nn.Dropout2d(0.5), nn.Conv2d(4 * width, 1, 1)
        )
        self.drop = nn.Dropout2d(0.2)

    def forward(self, x: Tensor) -> Tensor:
        skip1 = self.down1(x[:, None]).contiguous(memory_format=torch.channels_last)
        skip2 = self.down2(self.drop(F.max_pool2d(skip1, (1, 2))))
        x = self.widen(self.drop(F.max_pool2d(skip2, (1, 2))))
        x = self.bottom(self.bottom_norm(self.bottom(x)))  # one convolution twice, as published
        x = self.up2(torch.cat([self.drop(self.rise2(x)), skip2], dim=1))
        x = self.up1(torch.cat([skip1, self.drop(self.rise1(x))], dim=1))
        return self.out(x)[:, 0, 0]
