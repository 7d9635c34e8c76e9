"""Which dyes an instrument reads, and which of them it cannot tell apart."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from poolsieve._errors import listed, quoted


def dyes_by_filter(
    dyes: Mapping[str, str], filters: Sequence[Sequence[str]], instrument: str
) -> dict[int, tuple[str, str]]:
    """The target and its dye, as `filters` spells it, by the index of the filter that reads it."""
    known = {_key(dye): (at, dye) for at, group in enumerate(filters) for dye in group}
    found: dict[int, tuple[str, str]] = {}
    for target, dye in dyes.items():
        if _key(dye) not in known:
            choices = listed((name for _, name in known.values()), len(known))
            raise ValueError(
                f"this {instrument} has no channel for {quoted(dye)}; use one of {choices}"
            )
        at, spelling = known[_key(dye)]
        if at in found:
            raise ValueError(
                f"a {instrument} reads {found[at][1]} ({found[at][0]}) and {spelling} ({target}) "
                "in one channel, and cannot tell them apart; check the dyes"
            )
        found[at] = target, spelling
    return found


def _key(dye: str) -> str:
    return "".join(filter(str.isalnum, dye)).lower()
