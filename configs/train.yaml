defaults:
  - _self_
  - data: labelled
  - model: compact
  - objective: gait
  - trainer: cpu
  - experiment: ???
  - debug: null

name: run
out: outputs/${name}/${now:%Y-%m-%d_%H-%M-%S}
seed: 0
init: null  # a checkpoint whose encoder to start from; "shipped" is elder's own
patience: 5  # epochs without a better validation loss

optimizer:  # AdamW
  learning_rate: 3e-3
  weight_decay: 0.02
  amsgrad: false
  warmup_share: 0.05
  cosine: true

hydra:
  run:
    dir: ${out}
  sweep:
    dir: ${out}
  job:
    name: train
  job_logging:
    formatters:
      simple:
        format: "%(message)s"
