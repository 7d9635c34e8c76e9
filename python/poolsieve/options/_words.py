"""A lab's own words for its results and its controls."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from poolsieve.options._kinds import NAMES
from poolsieve.options._option import Group, option, option_group


def _word(meaning: str, label: str, help: str) -> Any:
    return option(NAMES, label, help, flags=(f"--{meaning}-word",), metavar="WORD")


def _control(kind: str, example: str) -> Any:
    return option(
        NAMES,
        f"Names of {kind} controls",
        f"A name that your lab gives to its {kind} controls. A * stands for any text: {example}.",
        flags=(f"--{kind}-control-name",),
    )


@option_group
class LabWords(Group, heading="Your lab's words", section="results"):
    positive_words: Sequence[str] | None = _word(
        "positive", "Words for positive", "A word that your lab writes for a positive result."
    )
    negative_words: Sequence[str] | None = _word(
        "negative", "Words for negative", "A word or a number that your lab writes for a negative."
    )
    untested_words: Sequence[str] | None = _word(
        "untested", "Words for no result", "A word that your lab writes for a test with no result."
    )
    positive_control_names: Sequence[str] | None = _control("positive", "QC-HIGH*")
    negative_control_names: Sequence[str] | None = _control("negative", "QC-BLANK*")
