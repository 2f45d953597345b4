"""A corpus at 30 Hz in flat files that are memory-mapped, so that it need not fit in memory."""

import hashlib
import json
import shutil
import tempfile
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from elder.corpus import GAIT, NOT_GAIT, Entry
from elder.dsp.resample import resample
from elder.dsp.types import Floats, Indices
from elder.errors import ElderError
from elder.nn.inputs import RATE_HZ

_LAYOUT = 2  # part of a cache's name, so a change of layout rebuilds it
_MIN_SEGMENT_S = 2
_SECOND = np.dtype([("movement_g", "f2"), ("gait", "u1"), ("other", "u1")])


class Cache:
    """Whole seconds of every segment, end to end. `segments` says where each lies and whose it is."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.segments = pd.read_parquet(folder / "segments.parquet")
        self.acc_mg = np.memmap(folder / "acc.int16", np.int16, "r").reshape(-1, 3).view(np.ndarray)
        self.gait = np.memmap(folder / "gait.int8", np.int8, "r").view(np.ndarray)
        self.seconds = np.memmap(folder / "seconds.bin", _SECOND, "r").view(np.ndarray)
        self._starts = self.segments["first_second"].to_numpy() * RATE_HZ
        self._lengths = self.segments["n_seconds"].to_numpy() * RATE_HZ

    def __reduce__(self) -> tuple[type, tuple[Path]]:
        return Cache, (self.folder,)  # workers map the files again instead of receiving a copy

    def crop(self, centres: Indices, n: int) -> tuple[Floats, Indices]:
        """Windows (batch, 3, n) in g, and their labels. They stay in their segment, mirrored if it is too short."""
        segment = np.searchsorted(self._starts, centres, side="right") - 1
        start, size = self._starts[segment, None], self._lengths[segment, None]
        spare = size - n
        at = np.where(spare < 0, spare // 2, np.clip(centres[:, None] - start - n // 2, 0, spare)) + np.arange(n)
        short = spare[:, 0] < 0
        last = size[short] - 1
        at[short] = last - np.abs(at[short] % (2 * last) - last)
        at += start
        acc_g = np.ascontiguousarray(self.acc_mg.take(at, axis=0).transpose(0, 2, 1), np.float32) / 1000
        return acc_g, self.gait.take(at)


def open_cache(entries: Sequence[Entry], cache_dir: Path) -> Cache:
    """The cache of these recordings, built first if any of them is new or changed."""
    identity = [
        (entry.path.resolve(), entry.path.stat().st_size, entry.path.stat().st_mtime_ns, repr(entry))
        for entry in entries
    ]
    folder = cache_dir / hashlib.sha256(json.dumps([_LAYOUT, identity], default=str).encode()).hexdigest()[:16]
    if not folder.is_dir():
        cache_dir.mkdir(parents=True, exist_ok=True)
        scratch = Path(tempfile.mkdtemp(".partial", dir=cache_dir))
        try:
            _build(entries, scratch)
            scratch.rename(folder)
        except OSError:
            if not folder.is_dir():  # else another job of the sweep was first
                raise
        finally:
            shutil.rmtree(scratch, ignore_errors=True)
    return Cache(folder)


def _build(entries: Sequence[Entry], folder: Path) -> None:
    rows, first_second = [], 0
    with (
        (folder / "acc.int16").open("wb") as acc_file,
        (folder / "gait.int8").open("wb") as gait_file,
        (folder / "seconds.bin").open("wb") as seconds_file,
    ):
        for entry in entries:
            for segment in entry.segments():
                acc_g = resample(segment.signal.acc_g, entry.sampling_rate_hz, RATE_HZ)
                n_seconds = len(acc_g) // RATE_HZ
                if n_seconds < _MIN_SEGMENT_S:
                    continue
                acc_g = acc_g[: n_seconds * RATE_HZ]
                nearest = np.rint(np.arange(len(acc_g)) * entry.sampling_rate_hz / RATE_HZ).astype(int)
                gait = segment.gait.take(nearest, mode="clip").astype(np.int8)
                acc_file.write(np.rint(acc_g.clip(-32, 32) * 1000).astype(np.int16).tobytes())
                gait_file.write(gait.tobytes())
                seconds_file.write(_describe_seconds(acc_g, gait).tobytes())
                rows.append((entry.dataset, entry.participant, entry.path.name, first_second, n_seconds))
                first_second += n_seconds
    if not rows:
        raise ElderError(f"{entries[0].path.parent}: no segment lasts {_MIN_SEGMENT_S} s. Give longer recordings.")
    columns = ["dataset", "participant", "file", "first_second", "n_seconds"]
    pd.DataFrame(rows, columns=columns).to_parquet(folder / "segments.parquet")


def _describe_seconds(acc_g: Floats, gait: Indices) -> np.ndarray:
    seconds = np.empty(len(gait) // RATE_HZ, _SECOND)
    seconds["movement_g"] = np.sqrt(acc_g.reshape(-1, RATE_HZ, 3).var(axis=1).sum(axis=1))
    seconds["gait"] = (gait == GAIT).reshape(-1, RATE_HZ).sum(axis=1)
    seconds["other"] = (gait == NOT_GAIT).reshape(-1, RATE_HZ).sum(axis=1)
    return seconds
