defaults: [cpu, _self_]

accelerator: auto
strategy: ddp
devices: auto  # every GPU, or two processes on a CPU
num_nodes: 1
