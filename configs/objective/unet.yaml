_target_: elder.training.baselines.DenseUNet
width: 64
