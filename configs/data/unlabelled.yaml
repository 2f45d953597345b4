defaults: [corpus, _self_]

use: [pretrain]
validation_windows: 2048
