"""Old names, until their last users have moved to `rules`."""

from poolsieve.rules._targets import Labels, target_names
from poolsieve.rules._targets import find_target as _find
from poolsieve.rules._words import looks_like_control

__all__ = ["Labels", "_find", "looks_like_control", "target_names"]
