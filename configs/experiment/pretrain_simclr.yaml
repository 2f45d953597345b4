# @package _global_
defaults:
  - override /data: unlabelled
  - override /objective: simclr

name: pretrain_simclr
trainer:
  max_epochs: 10
