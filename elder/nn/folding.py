"""Folds batch norm into the convolution before it, for inference."""

from itertools import pairwise

from torch import nn
from torch.nn.utils.fusion import fuse_conv_bn_eval

from elder.nn.resnet import Conv, ResidualBlock


def fold_batch_norm(network: nn.Module) -> None:
    """In a ResNet-V2 the other norms follow a sum, so they stay."""
    for module in list(network.modules()):
        if isinstance(module, ResidualBlock):
            pairs = [("conv1", "bn2")]
        else:
            pairs = list(pairwise(dict(module.named_children()))) if isinstance(module, nn.Sequential) else []
        for first, second in pairs:
            conv, norm = getattr(module, first), getattr(module, second)
            if isinstance(conv, Conv) and isinstance(norm, nn.BatchNorm2d):
                setattr(module, first, fuse_conv_bn_eval(conv, norm))
                setattr(module, second, nn.Identity())
