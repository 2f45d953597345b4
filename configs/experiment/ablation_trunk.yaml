# @package _global_
# With and without the given trunk, and with and without further pretraining.
defaults:
  - /study: protocol
  - override /regime: mtl

name: ablation_trunk
model:
  head: relu
  labels: window
hydra:
  sweeper:
    params:
      regime: mtl,trunk_only,mtl_from_scratch,supervised
