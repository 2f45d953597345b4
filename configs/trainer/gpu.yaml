defaults: [cpu, _self_]

accelerator: gpu
precision: 16-mixed
