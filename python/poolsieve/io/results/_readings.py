"""Old names, until their last users have moved to `rules`."""

from poolsieve.rules._readings import Export, Reading

__all__ = ["Export", "Reading"]
