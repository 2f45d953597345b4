stages:  # channels, residual blocks, downsampling factor, blur order
  - [16, 0, 2, 2]
  - [32, 1, 3, 1]
  - [48, 2, 5, 1]
  - [48, 1, 1, 0]
kernel: 5
padding: zeros
channels: split  # posture and movement apart; raw is the three axes as they are
frame: gravity  # the gait network ignores how the device is turned; device keeps its axes
head: none  # or ElderNet's: linear, relu, unet
labels: both  # the window and its seconds; or window; or dense, every sample
