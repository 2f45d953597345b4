# @package _global_
# The U-Net of Brand 2022.
defaults:
  - override /objective: unet

name: baseline_unet
data:
  held_out_share: 0.25
  batch_size: 16
optimizer: {learning_rate: 1e-3, weight_decay: 0.0}
