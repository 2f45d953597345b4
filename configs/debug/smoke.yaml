# @package _global_
data:
  root: simulated
  max_recordings: 24
  batch_size: 16
  windows_per_epoch: 48
  validation_windows: 32
trainer:
  max_epochs: 2
