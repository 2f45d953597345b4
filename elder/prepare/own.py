"""A user's own recordings and tables, as items of a corpus."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from elder.errors import ElderError
from elder.inputs import folder_names, stem
from elder.io import open_recording
from elder.io.participants import Wearer, match_name
from elder.io.source import ReadOptions
from elder.pipeline import Pipeline
from elder.prepare.derived import derive_references
from elder.prepare.label_tables import LabelTable, interval_references, step_references
from elder.prepare.references import References
from elder.prepare.writing import Item
from elder.recording import Recording


@dataclass(frozen=True)
class Companions:
    """Back or foot recordings from which labels are derived."""

    files: Sequence[Path]
    pipeline: Pipeline
    clock_offset_s: float
    warn: Callable[[str], None]

    def file_for(self, wrist: Path, n_wrists: int) -> Path:
        """The one of the same name, but for words that say where a sensor was worn."""
        alike = [
            file for file in self.files if _wearer_part(file) == _wearer_part(wrist) or n_wrists == len(self.files) == 1
        ]
        if len(alike) != 1 or alike[0].resolve() == wrist.resolve():
            raise ElderError(
                f"{wrist}: --labels-from needs exactly one other file of its name, and has {len(alike)}. "
                "Name them like p01_wrist and p01_back, or prepare one pair at a time."
            )
        return alike[0]


def _wearer_part(file: Path) -> str:
    return re.sub(r"[ _.-]*(wrist|lower|back|lumbar|foot|left|right)", "", stem(file).casefold()).strip(" _.-")


@dataclass(frozen=True, kw_only=True)
class OwnStudy:
    options: ReadOptions
    timezone: str | None
    wearers: dict[str, Wearer]
    intervals: LabelTable | None
    meanings: dict[str, int]
    steps: LabelTable | None
    companions: Companions | None = None

    def items(self, files: Sequence[Path], use: str | None, position: str) -> list[Item]:
        items, tables, matched = [], [table for table in (self.intervals, self.steps) if table], set()
        for file, name in zip(files, folder_names(files), strict=True):
            spellings = (name, file.name, stem(file))
            wearer = self.wearers.get(match_name(self.wearers, *spellings) or "", Wearer())
            keys = {(table.path, table.key_for(*spellings)) for table in tables}
            matched |= keys
            usual = "train" if self.companions or any(key for _, key in keys) else "pretrain"
            companion = self.companions.file_for(file, len(files)) if self.companions else None
            load = partial(self._load, file, wearer, spellings, companion)
            items.append(Item(name, wearer.person or name, (wearer.use or use or usual).lower(), position, load))
        for table in tables:
            if unmatched := [key for key in table.rows["recording"].unique() if (table.path, key) not in matched]:
                raise ElderError(
                    f"{table.path}: no recording is named {', '.join(map(repr, unmatched[:5]))}. "
                    "Give those files too, or remove their rows."
                )
        return items

    def _load(
        self, file: Path, wearer: Wearer, spellings: tuple[str, ...], companion: Path | None
    ) -> tuple[Recording, References]:
        recording = open_recording(file, self.options, wearer.timezone or self.timezone, wearer.participant)
        references = References()
        if self.companions and companion:
            other = open_recording(companion, self.options, wearer.timezone or self.timezone, wearer.participant)
            own = self.companions
            references = derive_references(recording, other, own.pipeline, own.clock_offset_s, own.warn)
        if self.steps and (key := self.steps.key_for(*spellings)):
            references = step_references(self.steps, key, recording)
        if self.intervals and (key := self.intervals.key_for(*spellings)):
            labelled = interval_references(self.intervals, key, self.meanings, recording)
            references = replace(labelled, contacts=references.contacts)
        return recording, references
