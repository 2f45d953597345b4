"""Reproduces both files in checkpoints/: pretrain on the unlabelled shifts, then fine-tune on the train recordings.

python scripts/train_checkpoints.py [Hydra overrides for both runs]
"""

import shutil
import subprocess
import sys
from pathlib import Path

CHECKPOINTS = Path(__file__).resolve().parents[1] / "checkpoints"
RUNS = Path("outputs/checkpoints")


def train(name: str, *overrides: str) -> Path:
    common = [f"out={RUNS / name}", "trainer.precision=bf16-mixed", *sys.argv[1:]]
    subprocess.run([sys.executable, "-m", "elder", "train", *overrides, *common], check=True)
    return RUNS / name / f"{name}.safetensors"


def main() -> None:
    encoder = train("encoder", "experiment=pretrain_simclr", "objective.shift_s=3", "trainer.max_epochs=6")
    gait = train("gait", "experiment=finetune", f"init={encoder}", "trainer.max_epochs=10")
    for file in (encoder, gait):
        shutil.copy(file, CHECKPOINTS)


if __name__ == "__main__":
    main()
