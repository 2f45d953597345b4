"""A small simulated corpus, on which `debug=smoke` runs when it is given no data."""

from pathlib import Path

import numpy as np
import pandas as pd

from elder.corpus import ACC
from elder.simulate import routine

_RATE_HZ = 30


def write_simulated_corpus(root: Path, people: int = 12, duration_s: float = 120) -> None:
    """A quarter of the people are marked pretrain, half train and a quarter test."""
    folder = root / "simulated"
    folder.mkdir(parents=True, exist_ok=True)
    rows = []
    for number in range(people):
        use = ("pretrain", "train", "train", "test")[number % 4]
        acc_g, walking = routine(duration_s, _RATE_HZ, np.random.default_rng(number), mean_rest_s=25)
        table = pd.DataFrame(np.rint(acc_g * 1000).astype(np.int16), columns=ACC)
        gait = np.full(len(table), -1) if use == "pretrain" else walking
        table.assign(segment=0, gait=gait.astype(np.int8)).to_parquet(folder / f"s{number}.parquet")
        rows.append((f"s{number}.parquet", f"simulated-{number}", use, "wrist", _RATE_HZ))
    columns = ["file", "participant", "use", "position", "sampling_rate_hz"]
    pd.DataFrame(rows, columns=columns).to_csv(folder / "recordings.csv", index=False)
