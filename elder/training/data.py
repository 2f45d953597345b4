"""From a corpus to batches: the split by participant, the checks on it, and the loaders."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import lightning
import numpy as np
from torch.utils.data import DataLoader

from elder.corpus import Entry, read_corpus
from elder.errors import ElderError
from elder.training import sampling
from elder.training.cache import open_cache
from elder.training.objectives import Objective
from elder.training.splits import split_participants


@dataclass(frozen=True)
class DataConfig:
    """See configs/data/ for what each field means."""

    root: str
    cache_dir: str
    use: Sequence[str]
    datasets: Sequence[str] | None = None
    max_recordings: int | None = None
    folds: int = 5
    fold: int = 0
    batch_size: int = 128
    windows_per_epoch: int = 25_600
    validation_windows: int = 4096
    gait_share: float = 0.4
    emphasis: Mapping[str, float] = field(default_factory=dict)
    workers: int = 0


class Windows(lightning.LightningDataModule):
    """Draws fresh windows for every epoch, and the same ones for every validation."""

    def __init__(self, config: DataConfig, objective: Objective, seed: int) -> None:
        super().__init__()
        self.config, self.seed, self.labelled = config, seed, objective.labelled
        self.lengths = {"train": objective.train_length, "validation": objective.validation_length}
        entries = _choose_recordings(config)
        self.split = split_participants(entries, config.folds, config.fold, seed)
        self.cache = open_cache(entries, Path(config.cache_dir))
        self.samplers = {side: self._samplers(side) for side in self.lengths}

    def _samplers(self, side: str) -> list[tuple[sampling.Sampler, float]]:
        """Each sampler of one side of the split, with its share of the windows."""
        people, config = self.split[side], self.config
        if not self.labelled:
            samplers = [(sampling.by_movement(self.cache, people), 1.0)]
        else:
            shares = {"gait": config.gait_share, "other": 1 - config.gait_share}
            samplers = [(sampling.by_class(self.cache, people, k, config.emphasis), s) for k, s in shares.items()]
        for sampler, _ in samplers:
            if not sampler.weights.sum() > 0:
                what = {"movement": "signal", "gait": "gait (label 1)", "other": "non-gait (label 0)"}[sampler.kind]
                raise ElderError(
                    f"{config.root}: the {side} participants have no {what}. Add recordings that have it"
                    + (", or choose another data.fold." if side == "validation" else ".")
                )
        return samplers

    def batches(self, side: str, n_windows: int, *stream: int) -> sampling.Batches:
        rng = np.random.default_rng([self.seed, *stream])
        centres = np.concatenate([s.draw(round(share * n_windows), rng) for s, share in self.samplers[side]])
        return sampling.Batches(self.cache, rng.permutation(centres), self.config.batch_size, self.lengths[side])

    def train_dataloader(self) -> DataLoader:
        assert self.trainer is not None
        n_windows = self.config.windows_per_epoch // self.trainer.world_size
        batches = self.batches("train", n_windows, 1 + self.trainer.current_epoch, self.trainer.global_rank)
        return DataLoader(batches, batch_size=None, num_workers=self.config.workers)

    def val_dataloader(self) -> DataLoader:
        batches = self.batches("validation", self.config.validation_windows, 0)
        return DataLoader(batches, batch_size=None, num_workers=self.config.workers)


def _choose_recordings(config: DataConfig) -> list[Entry]:
    if "test" in config.use:
        raise ElderError("data.use: recordings marked test are never trained on. Use pretrain or train.")
    entries = read_corpus(Path(config.root), config.use, config.datasets)
    if config.max_recordings and len(entries) > config.max_recordings:
        entries = [entries[i] for i in np.linspace(0, len(entries) - 1, config.max_recordings).astype(int)]
    return entries
