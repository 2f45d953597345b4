"""Pretraining and fine-tuning, on Lightning and Hydra. Reached through `elder train`."""
