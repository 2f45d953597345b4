# @package _global_
# Label efficiency: 2, 10 and 100% of the training participants.
defaults:
  - /study: protocol
  - override /regime: mtl

name: ablation_label_share
model:
  head: relu
  labels: window
hydra:
  sweeper:
    params:
      data.label_share: 0.02,0.1,1.0
      regime: mtl,supervised
