"""The choice of methods and rules, and the named presets."""

import json
from dataclasses import dataclass, field, fields, is_dataclass, replace
from os import PathLike
from pathlib import Path
from typing import Any

import yaml

from elder.contacts import Tracker
from elder.errors import UsageError
from elder.gait import Neural
from elder.methods import STAGES, parse_position, resolve, with_parameters
from elder.outcomes.bouts import BACK_RULES, BoutRules
from elder.outcomes.days import DayRules
from elder.preprocess.axes import parse_axes
from elder.preprocess.calibration import CalibrationRules
from elder.preprocess.wear import WearRules
from elder.stages import ContactDetector, GaitDetector, SideDetector, StrideLengthModel, TurnDetector
from elder.stride_length import Weinberg

__all__ = ["BoutRules", "CalibrationRules", "DayRules", "Pipeline", "WearRules"]

CONFIG_VERSION = 1


@dataclass(frozen=True, kw_only=True)
class Pipeline:
    """Every method and rule of an analysis. The defaults are the `wrist` preset; a method may be given by name."""

    detector: GaitDetector = field(default_factory=Neural)
    contacts: ContactDetector = field(default_factory=Tracker)
    stride_length: StrideLengthModel = field(default_factory=Weinberg)
    cadence: ContactDetector | None = None  # other contacts, for cadence alone
    sides: SideDetector | None = None
    turns: TurnDetector | None = None
    position: str = "wrist"  # or lower_back, or foot; it decides what the methods' names mean
    axes: str = "auto"  # at the lower back, those that point up, right and forward, such as "-x,-y,z"
    calibration: CalibrationRules = field(default_factory=CalibrationRules)
    wear: WearRules = field(default_factory=WearRules)
    bouts: BoutRules = field(default_factory=BoutRules)
    days: DayRules = field(default_factory=DayRules)

    def __post_init__(self) -> None:
        object.__setattr__(self, "position", parse_position(self.position))
        for stage in STAGES:
            object.__setattr__(self, stage, resolve(stage, getattr(self, stage), self.position))
        if self.axes != "auto":
            parse_axes(self.axes)
            if self.position != "lower_back":
                raise UsageError("Only at the lower back do the axes matter. Choose that preset, or leave them out.")

    @classmethod
    def load(cls, file: str | PathLike[str]) -> "Pipeline":
        """From a YAML file such as `elder tune` writes (docs/methods.md)."""
        try:
            pipeline = _from_settings(yaml.safe_load(Path(file).read_bytes()))
        except OSError as error:
            raise UsageError(f"{file}: {error.strerror}. Check the path.") from error
        except yaml.YAMLError as error:
            raise UsageError(f"{file}: not valid YAML: {' '.join(str(error).split())}") from error
        except UsageError as error:
            raise UsageError(f"{file}: {error}") from None
        detector = pipeline.detector
        if (
            isinstance(detector, Neural)
            and (beside := Path(file).parent / detector.path).is_file()
            and detector.checkpoint
        ):
            return replace(pipeline, detector=replace(detector, checkpoint=beside))  # so that the pair can be moved
        return pipeline


def _from_settings(settings: Any) -> Pipeline:
    parts = [part.name for part in fields(Pipeline) if part.name != "position"]  # the preset has that
    if not isinstance(settings, dict) or set(settings) - {"format_version", "preset", *parts}:
        raise UsageError(f"a config has only the keys preset, {', '.join(parts)}. See docs/methods.md.")
    if settings.get("format_version", 1) != CONFIG_VERSION:
        raise UsageError(f"config format {settings['format_version']} is from a newer elder. Upgrade elder.")
    pipeline = build_pipeline(str(settings.get("preset", "wrist")))
    for part in (part for part in parts if part in settings):
        if part == "axes":
            pipeline = replace(pipeline, axes=settings[part])
            continue
        changes = dict(settings[part]) if isinstance(settings[part], dict) else {"method": settings[part]}
        base = (
            resolve(part, changes.pop("method"), pipeline.position)
            if part in STAGES and "method" in changes
            else getattr(pipeline, part)
        )
        pipeline = replace(pipeline, **{part: with_parameters(base, changes)})
    return pipeline


_BACK: dict[str, Any] = {"contacts": "ionescu", "stride_length": "zijlstra", "sides": "ullrich", "turns": "el-gohary"}
_BY_NAME: dict[str, dict[str, Any]] = {
    "wrist": {},
    "wrist-adult": {"stride_length": "adult"},
    "lower-back": {"position": "lower_back", "detector": "iluz", "cadence": "shin", "bouts": BACK_RULES, **_BACK},
    "lower-back-impaired": {
        "position": "lower_back",
        "detector": "ionescu",
        "cadence": "lee",
        "bouts": BACK_RULES,
        **_BACK,
    },
    "foot": {
        "position": "foot",
        "detector": "prigent",
        "contacts": "impact",
        "stride_length": "none",
        "sides": "swing",
    },
}
PRESETS = {name: Pipeline(**parts) for name, parts in _BY_NAME.items()}


def build_pipeline(
    preset: str | Pipeline = "wrist",
    detector: str | GaitDetector | None = None,
    contacts: str | ContactDetector | None = None,
    stride_length: str | StrideLengthModel | None = None,
    checkpoint: str | PathLike[str] | None = None,
) -> Pipeline:
    """A preset, with some of its methods replaced."""
    if not isinstance(preset, Pipeline) and preset not in PRESETS:
        raise UsageError(f"Unknown preset {preset!r}. Choose from {', '.join(PRESETS)}.")
    chosen: dict[str, Any] = {"detector": detector, "contacts": contacts, "stride_length": stride_length}
    pipeline = preset if isinstance(preset, Pipeline) else PRESETS[preset]
    pipeline = replace(pipeline, **{stage: method for stage, method in chosen.items() if method is not None})
    if checkpoint is None:
        return pipeline
    if not isinstance(pipeline.detector, Neural):
        raise UsageError("A checkpoint is for the neural detector only. Choose that, or leave the checkpoint out.")
    return replace(pipeline, detector=replace(pipeline.detector, checkpoint=checkpoint))


def as_json(chosen: Any) -> Any:
    """Methods, with their classes and parameters, as plain values."""

    def plain(value: Any) -> Any:
        if isinstance(value, PathLike):
            return str(value)
        if hasattr(value, "tolist"):
            return value.tolist()
        stated = {f.name: getattr(value, f.name) for f in fields(value)} if is_dataclass(value) else {}
        return {"class": type(value).__name__, **stated}

    return json.loads(json.dumps(chosen, default=plain, skipkeys=True), parse_constant=str)
