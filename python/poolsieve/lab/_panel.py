"""Decoding the pathogens of one plate, which share its mishaps."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from poolsieve.findings._finding import MISHAPS, TURNS, Finding

if TYPE_CHECKING:
    from poolsieve.decoding import Decoding


def with_shared_mishaps(
    names: Sequence[str], decode: Callable[[str, Sequence[Finding]], Decoding]
) -> dict[str, Decoding]:
    """Decode each pathogen, and again if another one's results show a mishap that its do not."""
    decodings = {name: decode(name, ()) for name in names}
    mishaps = {name: _mishaps(decoding) for name, decoding in decodings.items()}
    seen = {key: finding for own in mishaps.values() for key, finding in own.items()}
    for name in names:
        if others := [finding for key, finding in seen.items() if key not in mishaps[name]]:
            decodings[name] = decode(name, others)
    return decodings


def _mishaps(decoding: Decoding) -> dict[object, Finding]:
    """By what happened: a turned plate is one mishap, whichever pools show it."""
    found: dict[object, Finding] = {}
    for each in decoding.findings:
        if each.code in MISHAPS:
            pools = () if each.code in TURNS else getattr(each, "round_pools", each.pools)
            found[each.code, getattr(each, "round", 0), tuple(pools)] = each
    return found
