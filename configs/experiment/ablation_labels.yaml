# @package _global_
# A label per window or per sample.
defaults:
  - /study: protocol
  - override /regime: mtl

name: ablation_labels
model:
  head: relu
  labels: window
hydra:
  sweeper:
    params:
      model.labels: window,dense
