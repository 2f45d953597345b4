"""Gait-sequence detectors."""

from elder.gait.hickey import Hickey
from elder.gait.iluz import Iluz
from elder.gait.ionescu import Ionescu
from elder.gait.keren import Keren
from elder.gait.kheirkhahan import Kheirkhahan
from elder.gait.maclean import MacLean
from elder.gait.neural import Neural

__all__ = ["Hickey", "Iluz", "Ionescu", "Keren", "Kheirkhahan", "MacLean", "Neural"]
