"""Choosing among the targets of a multiplex run."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from poolsieve._errors import InputError, listed, quoted
from poolsieve.io.results._readings import Reading
from poolsieve.io.tables._cells import plain

_PARTS = re.compile(r"(?:Cycling \w+\.)?(.+?) ?\((.+)\)", re.I)
_CONTROL = re.compile(
    r"\b(?:ms2|rnase ?p|rp|rpp30|i?ic|ipc|iac|eav|phhv|xeno|spc|b2m|actb|gapdh|control)\b", re.I
)


class NoSuchTargetError(InputError):
    """The file lacks a target that was asked for."""


class Labels:
    """What each reading measures: its target or, where the file has none, its channel.

    Names that differ only in case get one spelling.
    """

    def __init__(self, readings: Iterable[Reading]) -> None:
        self._on_channel: dict[str, set[str]] = {}
        self._split: set[str] = set()
        channels: dict[tuple[str, str, str, str], str] = {}
        spellings: dict[str, str] = {}
        dyes: dict[str, str] = {}
        for reading in readings:
            if not (reading.target or reading.channel):
                continue
            reading.channel = dyes.setdefault(plain(reading.channel), reading.channel)
            if reading.target:
                reading.target = spellings.setdefault(plain(reading.target), reading.target)
            if reading.target and not reading.aside:
                self._on_channel.setdefault(reading.channel, set()).add(reading.target)
                spot = (reading.plate, reading.well, reading.name, reading.target)
                if channels.setdefault(spot, reading.channel) != reading.channel:
                    self._split.add(reading.target)  # One name on two dyes of a well.

    def of(self, reading: Reading) -> str:
        if reading.target in self._split:
            return f"{reading.target} ({reading.channel})"
        if reading.target:
            return reading.target
        targets = self._on_channel.get(reading.channel, ())
        return next(iter(targets)) if len(targets) == 1 else reading.channel


@dataclass(frozen=True)
class Choice:
    """The labels of the pathogen's targets and of the control. '' is a file that names none."""

    targets: tuple[str, ...]
    control: str | None


def looks_like_control(label: str) -> bool:
    """Whether a target has a name that kits give to their internal control."""
    return _CONTROL.search(label.replace("_", " ")) is not None


def target_names(target: str | Iterable[str] | None) -> list[str]:
    if target is None or isinstance(target, str):
        return [] if target is None else [target]
    names = list(target) if isinstance(target, Iterable) else [target]
    if not all(isinstance(name, str) for name in names):
        raise ValueError(f"a target must be a name or a list of names, got {target!r}")
    return names


def choose(
    where: str,
    channels: dict[str, set[str]],
    wanted: Sequence[str],
    control_name: str | None,
    asides: set[str],
) -> Choice:
    """`channels` has the labels on the pools' rows, each with the channels that it was read on.
    The `asides` among them can only be the control."""
    named = {label: dyes for label, dyes in channels.items() if label}
    control = None if control_name is None else control_label(where, named, control_name)
    named = {label: dyes for label, dyes in named.items() if label not in asides}
    others = [label for label in named if label != control]
    if wanted and named:
        names = [
            n for name in wanted for n in ([name] if fitting(named, name) else name.split(","))
        ]
        others = list(dict.fromkeys(_find(where, named, name) for name in names))
        if control in others:
            raise InputError(f"{where}: {quoted(control or '')} cannot be both target and control")
    elif len(others) > 1:
        raise InputError(f"{where}: has the targets {listed(map(quoted, others), 20)}")._settled_by(
            "target",
            "if they are of one pathogen, choose with --target, once for each; if of several, pass "
            "--panel, or --pathogen NAME=TARGET,TARGET for each. Name any internal control with "
            "--control-target",
            others,
        )
    if not others and "" not in channels:
        raise InputError(f"{where}: has no target but the control; check --control-target")
    return Choice((*others, ""), control)


def control_label(where: str, channels: dict[str, set[str]], name: str) -> str:
    named = {label: dyes for label, dyes in channels.items() if label}
    return _find(where, named, name, "control_target")


def fitting(channels: dict[str, set[str]], name: str) -> list[str]:
    """The labels that `name` is, or else is the channel or a part of: '28S', 'Green', 'FAM'."""
    spelt = plain(name.strip())
    exact = [label for label in channels if plain(label) == spelt]
    return exact or [
        label for label, dyes in channels.items() if spelt in _other_names([label, *dyes])
    ]


def _other_names(names: Iterable[str]) -> set[str]:
    spellings = set()
    for name in filter(None, names):
        match = _PARTS.fullmatch(name[:200])
        spellings |= set(map(plain, name.split("@")))  # The LightCycler 96 writes 'FAM@N1'.
        spellings |= {plain(part) for part in (name, *(match.groups() if match else ()))}
    return spellings


def _find(where: str, channels: dict[str, set[str]], name: str, option: str = "target") -> str:
    fits = fitting(channels, name)
    if len(fits) == 1:
        return fits[0]
    if not channels:
        raise InputError(f"{where}: names no targets, so {quoted(name)} is not in it; leave it out")
    problem = "several targets that fit" if fits else "no target"
    kind = InputError if fits or option != "target" else NoSuchTargetError
    raise kind(f"{where}: has {problem} {quoted(name)}")._settled_by(
        option, f"choose from {listed(map(quoted, fits or channels), 20)}", fits or channels
    )
