# @package _global_
# No pretraining at all.

init: null
