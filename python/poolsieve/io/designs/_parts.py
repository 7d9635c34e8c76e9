"""What the layouts of other tools' designs have in common: orientation, ids and memberships."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from poolsieve._errors import StrPath, file_error, named, quoted
from poolsieve._text import plain
from poolsieve.design import Design
from poolsieve.findings._finding import Finding

Orientation = Literal["pools", "samples"]
"""What each row of a file stands for."""

_ROLES: dict[Orientation, re.Pattern[str]] = {
    "pools": re.compile(r"(?:pool|test|group|mix)s?(?![a-z]).*|p[ _-]?[0-9]+"),
    "samples": re.compile(
        r"(?:sample|specimen|individual|patient|item|barcode)s?(?![a-z]).*|s[ _-]?[0-9]+"
    ),
}


class ReadDesign(NamedTuple):
    """A design, the layout that it was read as, and what a person should check.

    `takes` names the options that such a layout can use.
    """

    design: Design
    form: str
    findings: tuple[Finding, ...] = ()
    takes: tuple[str, ...] = ()


@dataclass(frozen=True)
class Axis:
    """The rows or the columns of a file: how many, their ids, and one for each membership."""

    size: int
    ids: Sequence[str] | None
    indices: NDArray[np.int64]


def orientation_fix() -> str:
    choices = (named("orientation", each) for each in ("pools", "samples"))
    return f"say what a row is with {' or '.join(choices)}"


def role_of(labels: Sequence[str] | None) -> Orientation | None:
    """What labels such as 'Pool 0' or 'S12' say that they are, if they agree."""
    for role, pattern in _ROLES.items():
        if labels and all(pattern.fullmatch(plain(label)) for label in labels[:200]):
            return role
    return None


def stated_orientation(
    path: StrPath,
    asked: Orientation | None,
    row_role: Orientation | None,
    column_role: Orientation | None,
) -> Orientation | None:
    """The orientation that the user or the file's labels give."""
    if row_role == column_role:
        return asked
    stated = row_role or ("samples" if column_role == "pools" else "pools")
    if asked not in (None, stated):
        raise file_error(
            path,
            f"its labels say that rows are {stated}, not {asked}; leave out {named('orientation')}",
        )
    return stated


def assemble(path: StrPath, rows: Axis, columns: Axis, orientation: Orientation) -> Design:
    pools, samples = (rows, columns) if orientation == "pools" else (columns, rows)
    if not len(pools.indices):
        raise file_error(path, "puts no sample in any pool; check that it is the design")
    try:
        return Design.from_memberships(
            pools.indices,
            samples.indices,
            pools=pools.size,
            samples=samples.size,
            pool_ids=pools.ids,
            sample_ids=samples.ids,
        )
    except ValueError as error:
        raise file_error(path, str(error)) from None


def axis_of(cells: Sequence[str], ids: Sequence[str]) -> Axis:
    """The axis with these ids and a membership for each cell."""
    places = dict(zip(ids, range(len(ids)), strict=True))
    return Axis(len(ids), ids, np.fromiter(map(places.__getitem__, cells), np.int64, len(cells)))


def check_labels(path: StrPath, labels: Sequence[str], lines: Sequence[int]) -> None:
    """Refuse an empty or repeated label."""
    seen: set[str] = set()
    for label, line in zip(labels, lines, strict=True):
        if not label or label in seen:
            problem = f"repeats the id {quoted(label)}" if label else "lacks an id"
            raise file_error(path, f"{problem}; give each pool and sample its own", line=line)
        seen.add(label)
