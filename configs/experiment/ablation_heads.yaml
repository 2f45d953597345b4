# @package _global_
# Tables 3 and 4: MTL, SimCLR and no pretraining, with each head.
defaults:
  - /study: protocol
  - override /regime: mtl

name: ablation_heads
model:
  head: relu
  labels: window
hydra:
  sweeper:
    params:
      model.head: linear,relu,unet
      regime: mtl,simclr,supervised
