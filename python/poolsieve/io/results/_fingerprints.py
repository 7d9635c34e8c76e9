"""Refusing results that carry the fingerprint of another design than the one given."""

from __future__ import annotations

import os
import re
from collections.abc import Collection, Sequence
from functools import cache
from pathlib import Path

from poolsieve._errors import InputError, file_error, named
from poolsieve.design import Design
from poolsieve.io._marks import fingerprint, unmarked
from poolsieve.rules._readings import Export

_GUID = re.compile(r"[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}")
_CODE = re.compile(r"(?<![0-9a-z])(?=([0-9a-f]{4}-[0-9a-f]{4}-[0-9a-f]{4})(?![0-9a-z]))")
_INTRODUCED = re.compile(r"(?:pools|design|fingerprint)[\W_]{1,3}$")


def check_fingerprints(
    exports: Sequence[Export], design: Design, neighbours: Collection[str], *, mixed: bool
) -> None:
    """Also take the design's own fingerprint off the pools' names.

    With `mixed`, a plate may hold another design's pools beside those of this one. A shared
    plate may be named for one of the `neighbours`, which are fingerprints.
    """
    own = cache(lambda: fingerprint(design))
    for export in exports:
        marks = [(r, *unmarked(r.name)) for r in export.readings if len(r.name) > 15]
        codes = {code for _, _, code in marks if code}
        if codes and own() in codes and (mixed or len(codes) == 1):
            for reading, name, code in marks:
                if code == own():
                    reading.name = name
        elif codes and not _are_ids(export, design):
            other = min(codes - {own()})
            raise _wrong_design(export, "its pools' names", other, own(), shared=own() in codes)
        if export.shared and own() in codes:
            continue
        places = [("its name", Path(os.fspath(export.path)).name)]
        for place, text in places + [("its preamble", text) for text in export.preambles]:
            found = [code for code in _codes(text.lower()) if code not in neighbours]
            if found and own() not in text.lower():
                raise _wrong_design(export, place, found[0], own())


def _are_ids(export: Export, design: Design) -> bool:
    """A lab's own ids may end like a fingerprint."""
    marked = (reading.name for reading in export.readings if unmarked(reading.name)[1])
    return not set(design.pool_ids).isdisjoint(marked)


def _codes(text: str) -> list[str]:
    """Twelve digits may be a date or a lot, so they count only after a word such as 'design'."""
    text = _GUID.sub("", text)
    return [
        match[1]
        for match in _CODE.finditer(text)
        if not match[1].replace("-", "").isdigit()
        or _INTRODUCED.search(text[max(0, match.start() - 20) : match.start()])
    ]


def _wrong_design(
    export: Export, place: str, found: str, own: str, *, shared: bool = False
) -> InputError:
    if shared:
        problem = f"carries this design's fingerprint {own}, but also {found}, in {place}"
        advice = f"if the plate holds the pools of two designs, use {named('match', 'name')}"
        return file_error(export.path, problem)._settled_by("match", advice, ["name"])
    problem = f"carries the fingerprint {found} in {place}, but the design's is {own}"
    advice = "give this run's own export, or the design that this one was pooled from"
    return InputError(f"{file_error(export.path, problem)}; {advice}")
