"""Reading what the record of a run names: its designs, exports and retests."""

from __future__ import annotations

import dataclasses
import os
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from poolsieve._errors import InputError, NamedPath, file_error, file_name, listed, named
from poolsieve.design import Design
from poolsieve.findings._finding import Finding
from poolsieve.lab import _changes
from poolsieve.lab._inputs import Log
from poolsieve.lab._reading import read_round
from poolsieve.options._option import arguments_for
from poolsieve.options._reading import READING, ReadingOptions

if TYPE_CHECKING:
    from poolsieve import Results, Retests
    from poolsieve.lab._decode_record import Round, RunRecord
    from poolsieve.lab._settings import Settings
    from poolsieve.rules._results import PathogenResults

DESIGN_FILE = ("orientation", "index_base")


class ReadRound(NamedTuple):
    """A round's design, before and after its slips, and its results if it has any yet."""

    planned: Design
    pipetted: Design
    pathogens: Mapping[str, PathogenResults]

    def results_of(self, pathogen: str) -> Results | None:
        return self.pathogens[pathogen].results if self.pathogens else None

    @property
    def waiting(self) -> Sequence[int]:
        """The pools whose plate has no export yet."""
        if not self.pathogens:
            return range(self.planned.n_pools)
        return next(iter(self.pathogens.values())).waiting


class RunFiles:
    """`design` is the first. `controls` gathers the control wells of all that has been read."""

    def __init__(self, record: RunRecord, settings: Settings, log: Log) -> None:
        self._record, self._settings, self._log = record, settings, log
        self.controls: list[dict[str, Any]] = []
        first = record.rounds[0]
        self.design = log.design(first.design, **{n: record.options.get(n) for n in DESIGN_FILE})
        if follows := self.design.origin.get("follows"):
            raise InputError(
                f"{_name(first)} is a later round of the design {follows}; start from that design "
                f"and its results, and give this one with {named('rounds')}"
            )

    def read_rounds(self, excluded: Iterable[int]) -> list[ReadRound]:
        """The first round, and the later ones in their order."""
        ids = {self.design._sample_id(sample) for sample in excluded}
        first, *later = _changes.slips_by_round(self._rounds())
        _check_distinct(own for _, own in (first, *later))
        read = [self._read(first, 1, None)]
        targets = {name: each.targets for name, each in read[0].pathogens.items()}
        return read + [self._read(each, at, targets, ids) for at, each in enumerate(later, 2)]

    def read_retests(self, first: ReadRound) -> dict[str, list[Retests]]:
        """Each pathogen's retests, file by file."""
        gathered: dict[str, list[Retests]] = {name: [] for name in first.pathogens}
        targets = {name: each.targets for name, each in first.pathogens.items()}
        seen: set[object] = set()
        for file in self._record.retests:
            from poolsieve.lab._retests import read_retest_file

            options = self._reading(file.options)
            read = read_retest_file(
                self._named(file.path), self.design, targets, options, self._log, seen
            )
            for name, (retests, controls) in read.items():
                gathered[name].append(retests)
                self._keep(controls, None, name)
        return gathered

    def _rounds(self) -> list[tuple[Design, Round]]:
        """A design that is given several times is one round, with all those exports."""
        later: dict[str, tuple[Design, Round]] = {}
        for each in self._record.rounds[1:]:
            opened = Log()
            design = opened.design(each.design)
            self._log.read(*opened.inputs)
            try:
                self.design._check_round(design)
            except ValueError as error:
                raise InputError(f"{_name(each)}: {error}") from None
            if design._code() in later:
                same = later[design._code()][1]
                each = dataclasses.replace(same, exports=[*same.exports, *each.exports])
            else:
                self._log.note(*opened.notes)
            later[design._code()] = design, each
        rounds = sorted(
            later.values(), key=lambda pair: pair[0].origin.get("round", len(later) + 2)
        )
        numbers = [design.origin["round"] for design, _ in rounds if "round" in design.origin]
        if absent := sorted(set(range(2, max(numbers, default=2))) - set(numbers)):
            message = f"Round {max(numbers)} was given without round {listed(absent)}."
            self._log.found(Finding("round-absent", "check", message))
        if twice := sorted({number for number in numbers if numbers.count(number) > 1}):
            message = f"Different designs were given as round {listed(twice)}."
            self._log.found(Finding("round-repeated", "check", message))
        return [(self.design, self._record.rounds[0]), *rounds]

    def _read(
        self,
        pair: tuple[Design, Round],
        number: int,
        targets: Mapping[str, Sequence[str]] | None,
        excluded: Collection[str] = (),
    ) -> ReadRound:
        (planned, own), log = pair, self._log if targets is None else Log()
        pipetted = _changes.as_pipetted(planned, own.put_in, own.left_out, log, self.design)
        called = f"Round {planned.origin.get('round', number)}"
        if targets is not None and not own.exports:
            self._log.note(f"{called} has no results yet.")
            return ReadRound(planned, pipetted, {})
        log.read(*(each for each in own.exports if not hasattr(each, "columns")))
        neighbours = [Log().design(each) for each in own.shared_with]
        log.read(*(each for each in own.shared_with if not isinstance(each, Design)))
        options = self._reading(own.options)
        if targets is not None and own.options.keys() & {"target", "pathogens"}:
            renamed = options.pathogens or {"": options.target or ()}
            if renamed.keys() != targets.keys():
                raise InputError(f"round {number} must have the same pathogens as the first round")
            targets = renamed
        read = read_round(
            planned,
            list(map(self._named, own.exports)),
            options,
            log,
            reorient=own.options.get("reorient"),
            pathogens=targets,
            neighbours=neighbours,
            waiting=True,
        )
        for name, each in read.items():
            self._keep(each.controls, number, name)
            results = each.results
            if (how := own.options.get("reorient")) and not each.reoriented:
                from poolsieve._round import reoriented

                results = reoriented(pipetted, results, how)
            if log is not self._log:  # Its findings count this round's pools and samples.
                results = results._changed(
                    missing=results.missing | (_alone(pipetted, excluded) & results.negative),
                    findings=(*results.findings, *log.findings),
                )
            read[name] = each._replace(results=results)
        if log is not self._log:
            self._log.note(*(f"{called}: {note}" for note in log.notes))
            self._log.read(*log.inputs)
        return ReadRound(planned, pipetted, read)

    def _named(self, file: Any) -> Any:
        """Messages reach the report, so they give a full path only to tell two files apart."""
        if not isinstance(file, str | os.PathLike):
            return file
        record, name = self._record, file_name(file)
        every = [
            *(f for own in record.rounds for f in own.exports),
            *(f.path for f in record.retests),
        ]
        alike = {
            os.fspath(f) for f in every if isinstance(f, str | os.PathLike) and file_name(f) == name
        }
        return file if len(alike) > 1 else NamedPath(file, name)

    def _reading(self, own: Mapping[str, Any]) -> ReadingOptions:
        stored = arguments_for(own, *(group for group in READING if group._section))
        given = {**self._record.options, **{k: v for k, v in own.items() if v is not None}}
        options = ReadingOptions.of(given, self._settings._overridden(stored))
        if self._record.retests or self._record.rounds[1:]:  # The run's may be for another file.
            return options.but(explicit=options.explicit & own.keys())
        return options

    def _keep(self, controls: Sequence[Any], number: int | None, pathogen: str) -> None:
        panel = {"pathogen": pathogen} if pathogen else {}
        self.controls += [{"round": number, **panel, **each._asdict()} for each in controls]


def _check_distinct(rounds: Iterable[Round]) -> None:
    """An export that names no pools would fit a second round too, and clear its samples."""
    seen: dict[tuple[object, ...], Round] = {}
    for own in rounds:
        for file in (each for each in own.exports if isinstance(each, str | os.PathLike)):
            part = os.path.realpath(file), own.options.get("sheet"), own.options.get("run")
            if seen.setdefault(part, own) is not own:
                raise file_error(file, "is given for two rounds; give each round its own export")


def _alone(design: Design, excluded: Collection[str]) -> Any:
    """A mask of these samples' own wells. They may be empty, so they cannot be negative."""
    pools, samples = design.memberships()
    own = pools[np.isin(design.sample_ids, list(excluded))[samples]]
    return (design.pool_sizes == 1) & np.isin(np.arange(design.n_pools), own)


def _name(own: Round) -> str:
    return "this design" if isinstance(own.design, Design) else file_name(own.design)
