"""Choosing among the targets of a multiplex run."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from poolsieve._errors import InputError, listed, named, quoted
from poolsieve._text import plain
from poolsieve.rules._readings import Reading

Dyes = Mapping[str, set[str]]
"""Each label, with the dyes or channels that it was read on."""

_PARTS = re.compile(r"(?:Cycling \w+\.)?(.+?) ?\((.+)\)", re.I)
# Instruments read these dyes through one filter, and each names it in its own way.
_SAME_FILTER = {"hex": "vic", "joe": "vic", "texas red": "rox", "quasar 670": "cy5"}


class Labels:
    """What each reading measures: its target or, where the file has none, its channel.

    Names that differ only in case get one spelling. Each file may read a target on another dye.
    """

    def __init__(self, *files: Iterable[Reading]) -> None:
        self._on_channel: dict[str, set[str]] = {}
        self._split: set[str] = set()
        spellings: dict[str, str] = {}
        dyes: dict[str, str] = {}
        together: list[set[str]] = []
        for readings in files:
            channels: dict[tuple[str, str, str, str], str] = {}
            together.append(set())
            for reading in readings:
                if not (reading.target or reading.channel):
                    continue
                reading.channel = dyes.setdefault(plain(reading.channel), reading.channel)
                together[-1].add(reading.channel)
                if reading.target:
                    reading.target = spellings.setdefault(plain(reading.target), reading.target)
                if reading.target and not reading.aside:
                    self._on_channel.setdefault(reading.channel, set()).add(reading.target)
                    spot = (reading.plate, reading.well, reading.name, reading.target)
                    if channels.setdefault(spot, reading.channel) != reading.channel:
                        self._split.add(reading.target)  # One name on two dyes of a well.
        first: dict[str, str] = {}
        self._same: dict[str, str] = {}
        for dye in sorted(dyes.values(), key=lambda dye: dye not in self._on_channel):
            other = first.setdefault(_filter_of(dye), dye)
            if dye not in self._on_channel and not any({dye, other} <= each for each in together):
                self._same[dye] = other

    def of(self, reading: Reading) -> str:
        if reading.target in self._split:
            return f"{reading.target} ({reading.channel})"
        if reading.target:
            return reading.target
        channel = self._same.get(reading.channel, reading.channel)
        targets = self._on_channel.get(channel, ())
        return next(iter(targets)) if len(targets) == 1 else channel


def _filter_of(dye: str) -> str:
    return _SAME_FILTER.get(plain(dye), plain(dye))


class Choice(NamedTuple):
    """The labels of the pathogen's targets and of the control. '' is a file that names none."""

    targets: tuple[str, ...]
    control: str | None


def choose(
    where: str, dyes: Dyes, wanted: Sequence[str], control_name: str | None, asides: set[str]
) -> Choice:
    """`dyes` has the labels on the pools' rows. The `asides` among them can only be the control."""
    control = find_target(where, dyes, control_name, "control_target") if control_name else None
    known = {label: each for label, each in dyes.items() if label and label not in asides}
    others = [label for label in known if label != control]
    if wanted and known:
        names = [
            n for name in wanted for n in ([name] if fitting(known, name) else name.split(","))
        ]
        others = list(dict.fromkeys(find_target(where, known, name) for name in names))
        if control in others:
            raise InputError(f"{where}: {quoted(control or '')} cannot be both target and control")
    elif len(others) > 1:
        raise InputError(f"{where}: has the targets {listed(map(quoted, others), 20)}")._settled_by(
            "target",
            f"if they are of one pathogen, choose each with {named('target')}; if they are of "
            f"several, use {named('panel')} or {named('pathogens')}. Name any internal control "
            f"with {named('control_target')}",
            others,
        )
    if not others and "" not in dyes:
        raise InputError(f"{where}: has no target but the control; check {named('control_target')}")
    return Choice((*others, ""), control)


def fitting(dyes: Dyes, name: str) -> list[str]:
    """The labels that `name` is, or else is the channel or a part of: '28S', 'Green', 'FAM'."""
    spelt = plain(name.strip())
    exact = [label for label in dyes if label and plain(label) == spelt]
    return (
        exact
        or [label for label in dyes if spelt in _other_names([label, *dyes[label]])]
        or [label for label in dyes if spelt and _filter_of(spelt) in map(_filter_of, dyes[label])]
    )


def _other_names(names: Iterable[str]) -> set[str]:
    spellings = set()
    for name in filter(None, names):
        match = _PARTS.fullmatch(name[:200])
        spellings |= set(map(plain, name.split("@")))  # The LightCycler 96 writes 'FAM@N1'.
        spellings |= {plain(part) for part in (name, *(match.groups() if match else ()))}
    return spellings


def find_target(where: str, dyes: Dyes, name: str, option: str = "target") -> str:
    """The one label that fits the `name` which that option gives."""
    fits, labels = fitting(dyes, name), list(filter(None, dyes))
    if len(fits) == 1:
        return fits[0]
    if not labels:
        raise InputError(
            f"{where}: names no targets, so {quoted(name)} is not in it; leave out "
            f"{named(option)}, or give the heading of the targets with {named('target_column')}"
        )
    problem = "several targets that fit" if fits else "no target"
    raise InputError(f"{where}: has {problem} {quoted(name)}")._settled_by(
        option, f"choose from {listed(map(quoted, fits or labels), 20)}", fits or labels
    )
