import os
import struct
from pathlib import Path

import numpy as np
import pandas as pd

from elder import simulate

ROOT = Path(__file__).resolve().parents[1]
SHARED = Path(os.environ.get("ELDER_DATA", ROOT.parent / "shared")).resolve()


def walk(duration_s=30, rate_hz=50, cadence_spm=105, seed=0):
    return simulate.walk(duration_s, rate_hz, np.random.default_rng(seed), cadence_spm)


def bounce(duration_s, rate_hz, step_hz=2.0, amplitude_g=0.25):
    """A pure vertical sine on gravity, whose every measure can be worked by hand."""
    time_s = np.arange(round(duration_s * rate_hz)) / rate_hz
    return np.outer(1 + amplitude_g * np.sin(2 * np.pi * step_hz * time_s), [0.6, 0.0, 0.8])


def frame(acc_g, rate_hz=50, start="2025-06-20 10:00:00"):
    time = pd.Timestamp(start) + pd.to_timedelta(np.rint(np.arange(len(acc_g)) * 1e6 / rate_hz), unit="us")
    return pd.DataFrame({"time": time, **dict(zip("xyz", np.round(acc_g, 4).T, strict=True))})


def save_walk(name, cadence_spm=105, duration_s=30):
    Path(name).parent.mkdir(exist_ok=True, parents=True)
    frame(walk(duration_s, cadence_spm=cadence_spm)).to_csv(name, index=False)


def all_samples(recording):
    return np.concatenate([signal.acc_g for signal in recording.signals()])


def stretches(recording):
    return [(round(signal.start_s, 2), round(signal.duration_s, 2)) for signal in recording.signals()]


def segments(dataset, use=None):
    """(row of recordings.csv, acceleration in g, labels), read without elder's own corpus reader."""
    folder = SHARED / "data" / dataset
    for row in pd.read_csv(folder / "recordings.csv").itertuples():
        if row.position == "wrist" and use in (None, row.use):
            for _, part in pd.read_parquet(folder / row.file).groupby("segment"):
                yield row, part[["acc_x", "acc_y", "acc_z"]].to_numpy() / 1000, part["gait"].to_numpy()


def cwa(acc_g, start="2025-06-20T10:00:00", real_hz=100.0, set_at=None):
    """An AX3 file set to 100 Hz, with 16-bit samples, written from the specification."""

    def packed(moment):
        parts = (moment.year - 2000, moment.month, moment.day, moment.hour, moment.minute, moment.second)
        return sum(part << shift for part, shift in zip(parts, (26, 22, 17, 12, 6, 0), strict=True))

    content = bytearray(b"MD\xfc\x03".ljust(1024, b"\0"))
    struct.pack_into("<BI", content, 36, 0x4A, packed(pd.Timestamp(set_at)) if set_at else 0)
    for number, first in enumerate(range(0, len(acc_g), 80)):
        counts = np.rint(acc_g[first : first + 80] * 256).astype("<i2")
        moment = (start(number) if callable(start) else pd.Timestamp(start)) + pd.Timedelta(seconds=first / real_hz)
        fraction = moment.microsecond * 32768 // 10**6
        block = bytearray(b"AX\xfc\x01".ljust(30, b"\0") + counts.tobytes().ljust(480, b"\0"))
        struct.pack_into("<H4xII", block, 4, 0x8000 | fraction, number, packed(moment))
        struct.pack_into("<BBhH", block, 24, 0x4A, 0x32, -(fraction * 100 >> 15), len(counts))
        content += block + struct.pack("<H", -sum(struct.unpack("<255H", block)) & 0xFFFF)
    return bytes(content)
