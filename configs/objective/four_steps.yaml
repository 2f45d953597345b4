_target_: elder.training.baselines.FourSteps
