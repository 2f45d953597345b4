"""One training run, from a composed config to a checkpoint."""

import json
import logging
import math
from pathlib import Path
from typing import Any

import lightning
from hydra.utils import instantiate
from lightning.pytorch.callbacks import EarlyStopping
from lightning.pytorch.loggers import CSVLogger
from omegaconf import DictConfig, OmegaConf

from elder.errors import ElderError
from elder.files import sha256, shipped
from elder.nn.checkpoint import load_encoder, save_checkpoint
from elder.nn.models import Architecture
from elder.training.data import DataConfig, Windows
from elder.training.module import Learner, OptimizerConfig
from elder.training.objectives import Objective
from elder.training.simulated import write_simulated_corpus

log = logging.getLogger("elder")


def train(config: DictConfig, out: Path) -> Path:
    """Train as the config says, and write the best epoch to `out`."""
    settings: Any = OmegaConf.to_container(config, resolve=True, throw_on_missing=True)
    seed = lightning.seed_everything(config.seed, verbose=False)
    objective = instantiate(config.objective, _partial_=True, _convert_="all")(Architecture(**settings["model"]))
    init = _initialise(objective, config.init)
    data = Windows(_data_config(settings["data"], out), objective, seed)
    out.mkdir(parents=True, exist_ok=True)
    OmegaConf.save(config, out / "config.yaml", resolve=True)

    trainer = lightning.Trainer(
        **settings["trainer"],
        default_root_dir=out,
        logger=CSVLogger(out, name="", version=""),
        callbacks=[EarlyStopping("val/loss", patience=config.patience)],
        enable_checkpointing=False,
        reload_dataloaders_every_n_epochs=1,
        use_distributed_sampler=False,
        num_sanity_val_steps=0,
    )
    steps_per_epoch = math.ceil(data.config.windows_per_epoch / trainer.world_size / data.config.batch_size)
    total_steps = steps_per_epoch * config.trainer.max_epochs
    learner = Learner(objective, OptimizerConfig(**settings["optimizer"]), seed, total_steps)
    trainer.fit(learner, datamodule=data)
    if not learner.best:
        raise ElderError(f"{out}: no epoch had a finite validation loss. Lower optimizer.learning_rate.")

    path = out / ("gait.safetensors" if objective.labelled else "encoder.safetensors")
    outcome = {"best_epoch": learner.best["epoch"], "validation": learner.best["figures"], "participants": data.split}
    if trainer.is_global_zero:
        save_checkpoint(objective.network, path, {"config": _portable(settings), "init_sha256": init, **outcome})
        (out / "result.json").write_text(json.dumps(outcome, indent=2), "utf-8")
        figures = ", ".join(f"{name} {value:.3f}" for name, value in learner.best["figures"].items())
        log.info("Best epoch %d, on the validation participants: %s\nWrote %s", learner.best["epoch"], figures, path)
    return path


def _data_config(settings: dict[str, Any], out: Path) -> DataConfig:
    if settings["root"] == "simulated":
        log.info("Training on simulated data, which only shows that the run works. Set data.root for real data.")
        write_simulated_corpus(out / "corpus")
        settings = settings | {"root": str(out / "corpus"), "cache_dir": str(out / "cache")}
    return DataConfig(**settings)


def _initialise(objective: Objective, init: str | None) -> str | None:
    """Start from a pretrained encoder, if one is named. Returns its hash."""
    if init is None:
        return None
    path = shipped("checkpoints") / "encoder.safetensors" if init == "shipped" else Path(init)
    source = load_encoder(path)
    try:
        objective.encoder.load_state_dict(source.state_dict())
    except RuntimeError as error:
        raise ElderError(
            f"{path}: pretrained with another model ({source.architecture}). Choose that model, or init=null."
        ) from error
    return sha256(path)


def _portable(settings: dict[str, Any]) -> dict[str, Any]:
    """The config without local paths, since checkpoints get shared."""
    data = {key: value for key, value in settings["data"].items() if key not in ("root", "cache_dir")}
    kept = {key: value for key, value in settings.items() if key != "out"}
    return kept | {"data": data, "init": settings["init"] and Path(settings["init"]).name}
