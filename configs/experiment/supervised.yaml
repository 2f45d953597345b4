# @package _global_
name: supervised
init: null
