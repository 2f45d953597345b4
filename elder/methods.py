"""The methods by name."""

from typing import Any

from elder import contacts, gait, stride_length
from elder.errors import UsageError

METHODS: dict[str, dict[str, Any]] = {
    "detector": {"neural": gait.Neural()},
    "contacts": {"shin": contacts.Shin(), "shin-wide": contacts.Shin(wide_band=True)},
    "stride_length": {"weinberg": stride_length.Weinberg()},
}
_ENTRY_POINTS = {"detector": "detect", "contacts": "detect", "stride_length": "step_lengths_m"}


def resolve(stage: str, method: Any) -> Any:
    """The method of that name, or the object itself if it can serve the stage."""
    label = stage.replace("_", "-")
    if isinstance(method, str):
        if method not in METHODS[stage]:
            raise UsageError(f"Unknown {label} method {method!r}. Choose from {', '.join(METHODS[stage])}.")
        return METHODS[stage][method]
    if isinstance(method, type) or not callable(getattr(method, _ENTRY_POINTS[stage], None)):
        raise UsageError(f"{method!r} is no {label} method. Give a name, or an object with .{_ENTRY_POINTS[stage]}().")
    return method
