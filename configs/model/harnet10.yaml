stages:
  - [64, 2, 2, 2]
  - [128, 2, 2, 2]
  - [256, 2, 5, 1]
  - [512, 2, 5, 1]
  - [1024, 0, 3, 1]
kernel: 5
padding: circular
channels: raw
frame: device
head: relu
labels: window
