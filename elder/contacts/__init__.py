"""Initial-contact detectors. Each takes one gait sequence."""

from elder.contacts.shin import Shin

__all__ = ["Shin"]
