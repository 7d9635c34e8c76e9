"""The step from a design to made-up results."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from poolsieve import simulator
from poolsieve._checks import as_seed, whole_number
from poolsieve._errors import StrPath, file_error, listed, named, quoted
from poolsieve._write import csv_text
from poolsieve.assay import Assay
from poolsieve.findings._finding import Finding
from poolsieve.io._csv_columns import csv_cells, interleaved
from poolsieve.lab._inputs import Log
from poolsieve.lab._outcome import Outcome
from poolsieve.results import Results
from poolsieve.rules._cutoff import DEFAULT_CUTOFF, LOWEST_CT

if TYPE_CHECKING:
    from poolsieve import Design, Run
    from poolsieve.lab._settings import Settings

_CONTROL_CT = 27.0


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class SimulateOutcome(Outcome):
    """A simulated plate. `runs` has the truth and the results, by pathogen: '' unless a panel."""

    design: Design
    runs: Mapping[str, Run]
    _assay: Assay
    _targets: Mapping[str, Results]

    def text(self) -> str:
        """The results as CSV: a row for each pool or, if targets are named, for each of those."""
        first = next(iter(self._targets.values()))
        header = ["pool", *["target"] * ("" not in self._targets)]
        pools, pieces = csv_cells(self.design.pool_ids), []
        for target, results in self._targets.items():
            start = f",{csv_cells([target])[0]}," if target else ","
            pieces += [pools, [f"{start}{cell}\n" for cell in _cells(results)]]
        return csv_text([[*header, "result" if first.ct is None else "ct"]]) + interleaved(pieces)

    def truth_text(self) -> str:
        """The positive samples as CSV, with their loads."""
        rows = [("sample", "load", "ct_alone", "pathogen")]
        for name, run in self.runs.items():
            loads = run.loads[run.support]
            rows += [
                (self.design._sample_id(j), f"{load:.6g}", f"{ct:.2f}", name)
                for j, load, ct in zip(run.support, loads, self._assay.ct_of(loads), strict=True)
            ]
        return csv_text(row[:-1] if "" in self.runs else row for row in rows)

    def write(self, path: StrPath) -> None:
        """Write the results, in a file that `decode` reads."""
        self._write(path, self.text())

    def write_truth(self, path: StrPath) -> None:
        """Write the positive samples, with their loads."""
        self._write(path, self.truth_text())

    def __repr__(self) -> str:
        runs = (f"{name}{name and ': '}{run}" for name, run in self.runs.items())
        return f"SimulateOutcome({', '.join(runs)})"


def simulate(
    design: Design | StrPath,
    *,
    settings: Settings | StrPath | None = None,
    k: int | None = None,
    prevalence: float | Mapping[str, float] | None = None,
    pathogens: Mapping[str, str | Iterable[str]] | None = None,
    control_target: str | None = None,
    readout: Literal["binary", "ct"] = "ct",
    seed: int = 0,
    assay: Assay | StrPath | None = None,
    loads: StrPath | None = None,
    from_truth: StrPath | None = None,
    rounds: int | None = None,
    orientation: str | None = None,
    index_base: int | None = None,
) -> SimulateOutcome:
    """Simulate the results of a plate. Give `k`, the number of positives, or `prevalence`.

    Args:
        prevalence: Each sample's chance of being positive; or for a panel, that by pathogen.
        pathogens: The targets of each pathogen of a panel. The pathogens strike independently,
            so a sample can have several, and the targets of one read alike.
        control_target: An internal control, which amplifies in every pool.
        loads: A file of past Cts or loads, to draw from in place of the assay's log-normal.
        from_truth: In place of `k` or `prevalence`, a file from `write_truth`: for a later round.
        rounds: Go on with up to so many rounds in all, and say in the notes how the run ended.
    """
    log = Log()
    settings = log.settings(
        settings, assay=assay, loads=loads, pathogens=pathogens, control_target=control_target
    )
    kit, seed = settings.assay or Assay(), as_seed(seed)
    plate = log.design(design, orientation=orientation, index_base=index_base)
    number = plate.origin.get("round") if "follows" in plate.origin else None
    if from_truth is None and number:
        raise ValueError(
            f"a later round has the positives of its run; give the truth of the first round as "
            f"{named('from_truth')}"
        )
    if k is None and prevalence is None and from_truth is None:
        prevalence = settings.prevalence
    if sum(each is not None for each in (k, prevalence, from_truth)) != 1:
        raise ValueError(
            f"give either {named('k')}, the number of positives, or {named('prevalence')}"
            + f", or {named('from_truth')}, and only one of them" * (from_truth is not None)
        )
    groups = _pathogens(settings, prevalence)
    if from_truth is None:
        past = log.loads(settings.loads, kit)
        rates = prevalence if isinstance(prevalence, Mapping) else dict.fromkeys(groups, prevalence)
        positives_of = {
            name: {"k": k, "prevalence": rates[name], "load_distribution": past} for name in groups
        }
    else:
        groups, positives_of = _known_positives(from_truth, plate, groups, log)
    runs = {
        name: simulator.simulate(
            plate,
            kit,
            readout=readout,
            seed=(seed, place, number) if number else (seed, place) if name else seed,
            **positives_of[name],  # type: ignore[arg-type]
        )
        for place, name in enumerate(groups, 1)
    }
    for name, run in runs.items():
        positives = listed(map(plate._sample_id, run.support), 20) or "none"
        log.note(
            f"{name}{name and ': '}Positive pools: {run.results.positive.sum():,}. "
            f"Positive samples: {positives}."
        )
    if rounds is not None:
        log.note(*_later_rounds(plate, runs, settings, rounds, seed))
    log.found(*_unread_cts([run.results for run in runs.values()], settings.ct_cutoff))
    targets = {target: runs[name].results for name, own in groups.items() for target in own}
    if settings.control_target is not None:
        targets[settings.control_target] = _control(plate.n_pools, readout, kit, seed)
    return SimulateOutcome(design=plate, runs=runs, _assay=kit, _targets=targets, **log.fields())


def _known_positives(
    path: StrPath, design: Design, groups: Mapping[str, Sequence[str]], log: Log
) -> tuple[Mapping[str, Sequence[str]], dict[str, Any]]:
    """The pathogens' targets, and each one's loads as an argument of the simulator."""
    from poolsieve.io.samples._truth import read_truth

    log.read(path)
    truth = read_truth(path)
    if "" in truth and "" not in groups:
        raise file_error(path, "names no pathogens, so it is not the truth of this panel")
    if truth and "" not in truth:
        groups = {name: groups.get(name, (name,)) for name in [*filter(None, groups), *truth]}
    return groups, {
        name: {"loads": [truth.get(name, {}).get(sample, 0.0) for sample in design.sample_ids]}
        for name in groups
    }


def _later_rounds(
    design: Design, runs: Mapping[str, Run], settings: Settings, rounds: int, seed: int
) -> Iterable[str]:
    from poolsieve.decoders import Bayes
    from poolsieve.decoders._decode import decode
    from poolsieve.rounds._simulate import as_read, run_to_end

    if len(runs) > 1 or "follows" in design.origin:
        raise ValueError(
            f"{named('rounds')} is for the first round of one pathogen; simulate each later round "
            f"with {named('from_truth')}"
        )
    (run,), decoder, confirm = runs.values(), Bayes(assay=settings.assay), bool(settings.confirm)
    cutoff = None if run.results.ct is None else settings.ct_cutoff or DEFAULT_CUTOFF
    limits = ("max_pool_size", "max_weight", "scheme")
    end = run_to_end(
        design,
        settings.assay,
        run.loads,
        decoder,
        readout="binary" if cutoff is None else "ct",
        seed=seed,
        first=decode(design, as_read(run.results, cutoff), decoder, confirm=confirm),
        confirm=confirm,
        cutoff=cutoff,
        max_rounds=whole_number(named("rounds"), rounds, 2),
        follow_up=settings.follow_up is not False,
        **{name: getattr(settings, name) for name in limits},
    )
    found = len(np.intersect1d(end.decoding.positive, run.support))
    tests = " + ".join(f"{each.n_pools:,}" for each in end.designs)
    yield f"Tests, round by round: {tests}. In all: {end.tests:,} for {design.n_samples:,} samples."
    yield (
        f"Positives found: {found:,} of {len(run.support):,}. "
        f"False positive calls: {len(end.decoding.positive) - found:,}."
    )


def _pathogens(
    settings: Settings, prevalence: float | Mapping[str, float] | None
) -> Mapping[str, Sequence[str]]:
    """Each pathogen's targets. A single pathogen has the name '', and so may its target."""
    groups = dict(settings.pathogens or {})
    if isinstance(prevalence, Mapping):
        if lacking := [name for name in groups if name not in prevalence]:
            raise ValueError(f"there is no prevalence for {listed(lacking)}; give one for each")
        groups = {name: groups.get(name, (name,)) for name in prevalence}
    elif settings.panel:  # The settings' dyes say which other targets the kit has.
        taken = (*settings.targets, settings.control_target)
        groups |= {target: (target,) for target in settings.dyes or () if target not in taken}
    if settings.panel and not groups:
        raise ValueError(f"name the pathogens of the panel to simulate, with {named('pathogens')}")
    groups = groups or {"": settings.target or ("Target" if settings.control_target else "",)}
    names = [*(target for own in groups.values() for target in own), settings.control_target]
    if twice := [name for name in names if name and names.count(name) > 1]:
        raise ValueError(f"the target {quoted(twice[0])} is named twice; give each once")
    return groups


def _control(pools: int, readout: str, assay: Assay, seed: int) -> Results:
    if readout == "binary":
        return Results.from_binary(np.ones(pools, bool))
    return Results.from_ct(np.random.default_rng((seed, 0)).normal(_CONTROL_CT, assay.ct_sd, pools))


def _cells(results: Results) -> list[str]:
    verdicts = results.positive.tolist()
    if results.ct is None:
        return ["positive" if each else "negative" for each in verdicts]
    pairs = zip(verdicts, results.ct.tolist(), strict=True)
    return [f"{ct:.2f}" if each else "Undetermined" for each, ct in pairs]


def _unread_cts(plates: Sequence[Results], cutoff: float | None) -> Iterable[Finding]:
    cts = np.array([results.ct for results in plates if results.ct is not None], ndmin=2)
    cutoff = cutoff or DEFAULT_CUTOFF
    late, limit = cts > cutoff, f"above {cutoff:g}"
    for code, mask, fate in (
        (
            "simulated-late-ct",
            late,
            f"{limit}, which decode reads as negative unless it has a higher cut-off",
        ),
        (
            "simulated-early-ct",
            cts < LOWEST_CT,
            f"under {LOWEST_CT:g}, which decode reads as missing",
        ),
    ):
        if pools := np.flatnonzero(mask.any(axis=0)).tolist():
            yield Finding(code, "check", f"{len(pools):,} pools have a Ct {fate}.", pools=pools)
