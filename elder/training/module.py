"""The Lightning module that optimises any objective."""

import math
from collections import defaultdict
from dataclasses import dataclass
from typing import Any

import lightning
import numpy as np
import torch
from torch import Tensor

from elder.training.objectives import Objective


@dataclass(frozen=True)
class OptimizerConfig:
    learning_rate: float
    weight_decay: float = 0.0
    amsgrad: bool = False
    warmup_share: float = 0.05  # of all steps
    cosine: bool = True


class Learner(lightning.LightningModule):
    """Keeps the weights of the best epoch, and puts them back when fitting ends."""

    def __init__(self, objective: Objective, optimizer: OptimizerConfig, seed: int, total_steps: int) -> None:
        super().__init__()
        self.objective, self.settings, self.seed, self.total_steps = objective, optimizer, seed, total_steps
        self.best: dict[str, Any] = {}
        self._epoch_figures: dict[str, list[Tensor]] = defaultdict(list)

    def _reseed(self, stream: int) -> None:
        """Randomness depends only on the epoch, so a resumed run repeats an unbroken one."""
        torch.manual_seed(int(np.random.SeedSequence([self.seed, stream, self.global_rank]).generate_state(1)[0]))

    def on_train_epoch_start(self) -> None:
        self._reseed(1 + self.current_epoch)

    def on_validation_epoch_start(self) -> None:
        self._reseed(0)

    def training_step(self, batch: tuple[Tensor, Tensor]) -> Tensor:
        figures = self.objective(*batch)
        for name, value in figures.items():  # Lightning's own averaging would cost a fifth of a small network's step
            self._epoch_figures[name].append(value.detach())
        return figures["loss"]

    def on_train_epoch_end(self) -> None:
        for name, values in self._epoch_figures.items():
            self.log(f"train/{name}", torch.stack(values).mean(), prog_bar=name == "loss", sync_dist=True)
        self._epoch_figures.clear()

    def validation_step(self, batch: tuple[Tensor, Tensor]) -> None:
        for name, value in self.objective(*batch).items():
            self.log(f"val/{name}", value, prog_bar=name == "loss", batch_size=len(batch[0]), sync_dist=True)

    def on_validation_end(self) -> None:
        figures = {k[4:]: float(v) for k, v in self.trainer.callback_metrics.items() if k.startswith("val/")}
        if figures["loss"] < self.best.get("figures", {}).get("loss", math.inf):
            weights = {name: tensor.cpu().clone() for name, tensor in self.objective.state_dict().items()}
            self.best = {"epoch": self.current_epoch, "figures": figures, "weights": weights}

    def on_save_checkpoint(self, checkpoint: dict[str, Any]) -> None:
        checkpoint["best"] = self.best

    def on_load_checkpoint(self, checkpoint: dict[str, Any]) -> None:
        self.best = checkpoint["best"]

    def on_fit_end(self) -> None:
        if self.best:
            self.objective.load_state_dict(self.best["weights"])

    def configure_optimizers(self) -> Any:
        settings = self.settings
        optimizer = torch.optim.AdamW(
            [parameter for parameter in self.parameters() if parameter.requires_grad],
            settings.learning_rate,
            weight_decay=settings.weight_decay,
            amsgrad=settings.amsgrad,
            foreach=True,
        )

        def factor(step: int) -> float:
            warmup = min(1.0, (step + 1) / max(1.0, settings.warmup_share * self.total_steps))
            return warmup * ((1 + math.cos(math.pi * step / self.total_steps)) / 2 if settings.cosine else 1)

        schedule = torch.optim.lr_scheduler.LambdaLR(optimizer, factor)
        return {"optimizer": optimizer, "lr_scheduler": {"scheduler": schedule, "interval": "step"}}
