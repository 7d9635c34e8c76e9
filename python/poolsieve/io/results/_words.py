"""Old names, until their last users have moved to `rules`."""

from poolsieve.io.tables._headings import headings
from poolsieve.rules._words import Word, control_in, word_in

__all__ = ["RESULT_HEADINGS", "Word", "control_in", "word_in"]
RESULT_HEADINGS = headings("ct", "result")
