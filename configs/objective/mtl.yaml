_target_: elder.training.objectives.MultiTask
