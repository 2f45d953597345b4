"""Which foot made each contact. At the lower back the axes are up, right and forward."""

from elder.sides.mansour import Mansour
from elder.sides.mccamley import McCamley
from elder.sides.swing import Swing
from elder.sides.ullrich import Ullrich

__all__ = ["Mansour", "McCamley", "Swing", "Ullrich"]
