accelerator: cpu
devices: 1
precision: 32-true
max_epochs: 20
gradient_clip_val: 1.0
enable_progress_bar: true
enable_model_summary: false
