# @package _global_
# Seconds, not hours. A sweep runs as one job unless -m is given.
data:
  root: simulated
  max_recordings: 24
  batch_size: 8
  windows_per_epoch: 16
  validation_windows: 16
  workers: 0
trainer:
  max_epochs: 2
pretrain:
  max_epochs: 1
  data: {batch_size: 8, windows_per_epoch: 16, validation_windows: 8}
hydra:
  mode: RUN
