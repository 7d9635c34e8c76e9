"""The record of a run: all that decoding takes in.

The command line builds one from its flags, and the app from a run's history.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from poolsieve._errors import StrPath

if TYPE_CHECKING:
    from poolsieve.design import Design
    from poolsieve.lab._settings import Settings

Exclusions = StrPath | Iterable[StrPath] | Mapping[str, str]
Slips = Iterable[tuple[str, str]]


@dataclass(frozen=True, kw_only=True)
class Export:
    """A file of retests, and the reading options that hold for this file only."""

    path: StrPath
    options: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True)
class Round:
    """A design, and what became of it at the bench.

    Attributes:
        exports: Files or a data frame. A plate that has none is waiting.
        options: The reading options that hold for these exports only.
        put_in, left_out: Known slips, as pairs of a sample's id and a pool's id or well.
        shared_with: The designs of other runs that have wells on the same plates.
    """

    design: Design | StrPath
    exports: Sequence[Any] = ()
    options: Mapping[str, Any] = field(default_factory=dict)
    put_in: Slips = ()
    left_out: Slips = ()
    shared_with: Sequence[Design | StrPath] = ()


@dataclass(frozen=True, kw_only=True)
class RunRecord:
    """A run.

    Attributes:
        rounds: The first round, and then the later ones.
        exclude: Samples that are `not tested`: ids, files of ids, or a mapping of id to reason.
        accept: The reason for each stop that the lab accepts, by its code.
        options: Keywords of `lab.decode` that hold for the whole run. They override `settings`.
    """

    rounds: Sequence[Round]
    retests: Sequence[Export] = ()
    exclude: Exclusions = ()
    accept: Mapping[str, str] = field(default_factory=dict)
    settings: Settings | StrPath | None = None
    options: Mapping[str, Any] = field(default_factory=dict)
