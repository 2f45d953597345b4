# @package _global_
defaults:
  - override /data: unlabelled
  - override /objective: mtl

name: pretrain_mtl
trainer:
  max_epochs: 10
