_target_: elder.training.objectives.Gait
daily_life:  # null leaves only the paper's rotation
  _target_: elder.training.daily_life.DailyLife
  p_slow: 0.5
  slowest: 0.55
  p_weak: 0.5
  weakest: 0.35
  p_busy_hands: 0.25
  p_splice: 0.5
  p_tremor: 0.1
  p_device: 0.3
  bridge_s: 3.0
