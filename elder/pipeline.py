"""The choice of methods and rules, and the named presets."""

import json
from dataclasses import dataclass, field, fields, is_dataclass, replace
from os import PathLike
from typing import Any

from elder.contacts import Shin
from elder.errors import UsageError
from elder.gait import Neural
from elder.methods import METHODS, resolve
from elder.outcomes.bouts import BoutRules
from elder.outcomes.days import DayRules
from elder.preprocess.calibration import CalibrationRules
from elder.preprocess.wear import WearRules
from elder.stages import ContactDetector, GaitDetector, StrideLengthModel
from elder.stride_length import Weinberg

__all__ = ["BoutRules", "CalibrationRules", "DayRules", "Pipeline", "WearRules"]


@dataclass(frozen=True, kw_only=True)
class Pipeline:
    """Every method and rule of an analysis. The defaults are the `wrist` preset; a method may be given by name."""

    detector: GaitDetector = field(default_factory=Neural)
    contacts: ContactDetector = field(default_factory=lambda: Shin(wide_band=True))
    stride_length: StrideLengthModel = field(default_factory=Weinberg)
    calibration: CalibrationRules = field(default_factory=CalibrationRules)
    wear: WearRules = field(default_factory=WearRules)
    bouts: BoutRules = field(default_factory=BoutRules)
    days: DayRules = field(default_factory=DayRules)

    def __post_init__(self) -> None:
        for stage in METHODS:
            object.__setattr__(self, stage, resolve(stage, getattr(self, stage)))


PRESETS = {"wrist": Pipeline()}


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


def parameters(pipeline: Pipeline) -> dict[str, Any]:
    """Everything that was chosen, as plain JSON values."""

    def plain(value: Any) -> Any:
        if isinstance(value, PathLike):
            return str(value)
        if hasattr(value, "tolist"):
            return value.tolist()
        stated = {f.name: getattr(value, f.name) for f in fields(value)} if is_dataclass(value) else {}
        return {"class": type(value).__name__, **stated}

    described = json.loads(json.dumps(pipeline, default=plain), parse_constant=str)
    del described["class"]
    return described
