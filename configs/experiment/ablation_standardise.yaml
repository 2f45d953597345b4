# @package _global_
# Pretraining on standardised recordings or in g.
defaults:
  - /study: protocol
  - override /regime: mtl

name: ablation_standardise
model:
  head: relu
  labels: window
hydra:
  sweeper:
    params:
      pretrain.data.standardise: false,true
