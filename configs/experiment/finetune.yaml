# @package _global_
name: finetune
init: shipped
