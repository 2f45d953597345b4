# @package _global_
# What the protocol and the ablations share. These sizes suit a laptop; scale=paper has those of Brand 2024.
reuse: true
data:
  held_out_share: 0.25
  batch_size: 64
  windows_per_epoch: 6400
  validation_windows: 1024
objective:
  daily_life: null
trainer:
  max_epochs: 30
optimizer:
  learning_rate: 1e-3
pretrain:
  max_epochs: 5
  data:
    batch_size: 64
    windows_per_epoch: 6400
    validation_windows: 512
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      seed: 0,42,100
      data.fold: 0,1,2,3,4
