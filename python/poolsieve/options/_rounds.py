"""The options of later rounds."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from poolsieve.options._kinds import COUNT, PATHS, SWITCH, Kind
from poolsieve.options._option import Group, option, option_group

_SIZES = "pool sizes, such as 20,5,1"


def _parse_sizes(text: str) -> list[int]:
    words = re.split(r"[\s,;:>-]+", text.strip())
    if not all(word.isdecimal() for word in words):
        raise TypeError(_SIZES)
    return list(map(int, words))


def _sizes(value: Any) -> tuple[int, ...]:
    if not isinstance(value, Iterable):
        raise TypeError(_SIZES)
    return tuple(map(COUNT.check, _parse_sizes(value) if isinstance(value, str) else value))


@option_group
class RoundRules(Group, heading="Later rounds", section="rounds"):
    max_rounds: int | None = option(
        COUNT,
        "Maximum number of rounds",
        "The number of rounds, the first included. In the last, each sample is tested alone.",
        default=3,
    )
    scheme: Sequence[int] | None = option(
        Kind(_sizes, str, "SIZES", False, _parse_sizes, lambda sizes: ",".join(map(str, sizes))),
        "Fixed pool sizes",
        "Your lab's fixed procedure, as the pool size of each round, such as 20,5,1.",
    )
    follow_up: bool | None = option(
        SWITCH,
        "Follow up weak pools",
        "If no sample explains a weak pool, test its members again in a few small pools.",
        default=True,
    )


@option_group
class NextRound(Group, heading="Later rounds"):
    last: bool | None = option(
        SWITCH, "Last round", "Make this the last round: test each sample alone.", flags=("--last",)
    )
    share_plate: Sequence[Path] | None = option(
        PATHS,
        "Share a plate",
        "The design of another run. This round takes the free wells of its last plate. "
        "Also give any other round that is on that plate.",
        metavar="DESIGN",
    )
