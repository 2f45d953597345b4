"""Turn detectors. Each takes one gait sequence from the lower back."""

from elder.turns.el_gohary import ElGohary

__all__ = ["ElGohary"]
