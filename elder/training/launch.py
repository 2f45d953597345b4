"""Hands the arguments of `elder train` to Hydra."""

import logging
import os
import sys
import warnings
from collections.abc import Sequence
from pathlib import Path

import hydra
from hydra.core.hydra_config import HydraConfig
from hydra.errors import HydraException, InstantiationException
from omegaconf import DictConfig
from omegaconf.errors import OmegaConfBaseException

from elder.errors import ElderError, UsageError
from elder.files import shipped


def _job(config: DictConfig) -> None:
    from elder.training.run import train  # after the config is composed, so that a typo is reported at once

    logging.getLogger("lightning.pytorch").setLevel(logging.WARNING)
    warnings.filterwarnings("ignore", ".*(many workers|logs directory|LeafSpec|logging interval).*")
    train(config, Path(HydraConfig.get().runtime.output_dir))


def launch(arguments: Sequence[str]) -> None:
    os.environ["HYDRA_FULL_ERROR"] = "1"  # else Hydra prints a traceback of its own and exits
    argv, sys.argv = sys.argv, [sys.argv[0], *arguments]
    try:
        hydra.main(str(shipped("configs")), "train", version_base="1.3")(_job)()
    except InstantiationException as error:
        if isinstance(error.__cause__, ElderError):
            raise error.__cause__ from None
        raise UsageError(f"{error}\nCheck that override against the configs: `elder train --cfg job`.") from error
    except (HydraException, OmegaConfBaseException) as error:
        raise UsageError(f"{error}\n`elder train experiment=NAME --cfg job` shows what can be set.") from error
    finally:
        sys.argv = argv
