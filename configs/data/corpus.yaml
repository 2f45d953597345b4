root: ${oc.env:ELDER_DATA,../shared}/data
cache_dir: outputs/cache  # the corpus at 30 Hz; safe to delete
use: ???
datasets: null  # folders to take; null is all
max_recordings: null
folds: 5  # one fold of the participants validates
fold: 0
batch_size: 128
windows_per_epoch: 25600
validation_windows: 4096
workers: 0
