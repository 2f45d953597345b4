"""Validation of methods and pipelines against a labelled corpus (Kirk 2024, Megaritis 2025)."""

from elder.evaluation.study import Evaluation, evaluate

__all__ = ["Evaluation", "evaluate"]
