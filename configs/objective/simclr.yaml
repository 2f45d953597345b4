_target_: elder.training.objectives.SimCLR
temperature: 0.1
shift_s: 0.0
