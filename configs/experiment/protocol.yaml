# @package _global_
# ElderNet under the paper's protocol: a 75/25 split, then five folds times three seeds.
defaults:
  - /study: protocol
  - override /regime: mtl

name: protocol
model:
  head: relu
  labels: window
