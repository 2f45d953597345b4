# @package _global_
# No given trunk: all of the network is pretrained by MTL.
defaults:
  - /objective@pretrain.objective: mtl

init: null
