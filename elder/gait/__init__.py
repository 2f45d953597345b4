"""Gait-sequence detectors."""

from elder.gait.neural import Neural

__all__ = ["Neural"]
