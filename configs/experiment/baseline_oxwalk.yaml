# @package _global_
# The OxWalk recipe (Small 2024). The authors start from the UK Biobank trunk: give it as init.
defaults:
  - override /model: harnet10
  - override /objective: four_steps

name: baseline_oxwalk
model:
  head: downstream
data:
  held_out_share: 0.25
  gait_share: 0.1  # the same in expectation as their class weights
  batch_size: 512
trainer:
  max_epochs: 100
optimizer: {learning_rate: 1e-4, weight_decay: 0.0, amsgrad: true, warmup_share: 0.0, cosine: false}
