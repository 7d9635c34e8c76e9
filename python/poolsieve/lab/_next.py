"""The step from a run's calls to its next round."""

from __future__ import annotations

import dataclasses
import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import TYPE_CHECKING, Any

import numpy as np

from poolsieve._checks import instance
from poolsieve._errors import StrPath, listed, named
from poolsieve.design import Design
from poolsieve.findings._finding import Finding
from poolsieve.io.designs._file import design_bytes
from poolsieve.lab._decode_outcome import DecodeOutcome
from poolsieve.lab._inputs import Log
from poolsieve.lab._outcome import Outcome
from poolsieve.lab._tubes import Tubes
from poolsieve.layout import Layout, Well, well_list, well_names
from poolsieve.options._option import options_of, refuse_unknown, with_defaults
from poolsieve.options._rounds import RoundRules
from poolsieve.rounds._next import Limits, design_round, pool_names
from poolsieve.rounds._run import MOST_TESTS_ALONE, RunSoFar

if TYPE_CHECKING:
    from poolsieve.lab._settings import Settings

# The settings of planning and pipetting that a next round follows too.
LIMITS = ("max_pool_size", "max_weight")
VOLUMES = ("volume", "pool_volume", "sample_volume", "dead_volume")


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class NextOutcome(Outcome):
    """A run's next round. `design` is None if nothing can be tested now."""

    design: Design | None

    @property
    def fingerprint(self) -> str | None:
        """The short code that the round's worklists and plate setups carry."""
        return self.design._code() if self.design else None

    @property
    def expected_tests(self) -> float:
        """The tests that are expected from here to the end, this round included."""
        return float(self.design.origin["expected_tests"]) if self.design else 0.0

    @property
    def tests_alone(self) -> int:
        """The tests that the listed samples would take if each were tested alone."""
        return int(self.design.origin["tests_alone"]) if self.design else 0

    def write(self, path: StrPath, *, overwrite: bool = False) -> None:
        """Save the round as a JSON design."""
        if self.design is None:
            raise ValueError("there is no next round to write, since nothing can be tested now")
        check_round_name(path)
        self._write(path, design_bytes(self.design, path), overwrite=overwrite)

    def __repr__(self) -> str:
        return f"NextOutcome({self.design!r}, {len(self.findings)} findings)"


def next_round(
    decoded: DecodeOutcome,
    *,
    last: bool = False,
    share_plate: Design | StrPath | Iterable[Design | StrPath] = (),
    settings: Settings | StrPath | None = None,
    **options: Any,
) -> NextOutcome:
    """Choose the pools of the next round. Give it to `decode` in `rounds`, with its results.

    Args:
        decoded: What `decode` gave for the run so far.
        last: Test every sample alone.
        share_plate: The design of another run, whose last plate has free wells for this round;
            and after it, any other rounds that are on that plate.
        settings: By default, those that the run was decoded with.
        options: `max_rounds`, `scheme`, `follow_up`, `max_pool_size`, `max_weight` and the volumes.
    """
    instance("decoded", decoded, DecodeOutcome)
    log = Log()
    log.read(*decoded.inputs)
    refuse_unknown(options, {*options_of(RoundRules), *LIMITS, *VOLUMES})
    chosen = log.settings(settings or decoded._settings, **options)
    limits = Limits(
        last=last,
        max_pool_size=chosen.max_pool_size,
        max_rounds=chosen.max_rounds,
        max_weight=chosen.max_weight,
        scheme=chosen.scheme,
        follow_up=chosen.follow_up is not False,
    )
    run = RunSoFar(one.decoding for one in decoded._calls.pathogens)
    tubes, waiting = Tubes(run, with_defaults(chosen)), decoded._calls.pending
    skip = np.flatnonzero(waiting | tubes.empty)
    design = design_round(run, limits, skip=skip, spare=tubes.spare)
    _name_those_left_out(run, tubes.empty & ~waiting, log)
    if design is not None:
        design = tubes.marked(_placed(design, chosen, share_plate, log))
    log.note(*_summary(design, run, int((run.listed & waiting).sum())))
    return NextOutcome(design=design, **log.fields())


def check_round_name(path: StrPath) -> None:
    if not os.fspath(path).lower().endswith(".json"):
        raise ValueError(f"{path}: name a round .json; only that file keeps its run and its racks")


def _placed(design: Design, settings: Settings, share_plate: Any, log: Log) -> Design:
    single = isinstance(share_plate, Design | str | os.PathLike)
    others = [log.design(each) for each in ([share_plate] if single else share_plate or ())]
    controls = [
        *(settings.controls or ()),
        *(settings.negative_controls or ()),
        *(settings.positive_controls or ()),
    ]
    layout = design.layout or Layout.for_pools(
        design.n_pools, plate_size=settings.plate_size or 96, controls=well_list(controls)
    )
    design = design.replace(layout=layout)
    return _on_shared_plate(design, others) if others else design


def free_wells(host: Design, *guests: Design) -> list[Well]:
    """Those of the host's last plate, in the order in which a later round takes them."""
    assert host.layout is not None
    plate, taken = host.layout.pool_plates[-1], _taken_wells(host, *guests)
    used = {*taken, *host.layout.control_wells}
    free = [
        w for name in well_names(host.layout.plate_size) if (w := Well(plate, name)) not in used
    ]
    if host.origin.get("channels", 1) > 1:  # Its pipette reaches into each column that it uses.
        columns = {well.column for well in taken}
        free.sort(key=lambda well: (well.column in columns, well.column))
    return free


def _taken_wells(host: Design, *guests: Design) -> list[Well]:
    layouts = [each.layout for each in (host, *guests) if each.layout]
    wells = [well for each in layouts for well in each.pool_wells]
    wells += [Well(*well) for well in host.origin.get("other_wells", ())]
    return [well for well in wells if well.plate == layouts[0].pool_plates[-1]]


def _on_shared_plate(design: Design, others: Sequence[Design]) -> Design:
    host, option = others[0], named("share_plate")
    if host.layout is None or any(each.layout is None for each in others):
        raise ValueError(f"{option} needs a design that has wells, such as a .json design")
    if host._run_code() == design._run_code():
        raise ValueError(f"{option} takes the design of another run, but this one is of this run")
    plate, size = host.layout.pool_plates[-1], host.layout.plate_size
    controls = [well for well in host.layout.control_wells if well.plate == plate]
    free, taken = free_wells(*others), _taken_wells(*others)
    if len(free) < design.n_pools:
        raise ValueError(
            f"this round needs {design.n_pools} wells, but the plate {plate} of the other run has "
            f"only {len(free)} free; give the round a plate of its own"
        )
    assert design.layout is not None
    wells = {"pool_wells": free[: design.n_pools], "control_wells": controls, "plate_size": size}
    shared = {"shares": host._code(), "other_wells": [[well.plate, well.name] for well in taken]}
    # Two rounds with the same names would be read as replicates of each other.
    used = {name for each in others for name in each.pool_ids}
    names = (name for name in pool_names(design.origin["round"]) if name not in used)
    return design.replace(
        pool_ids=list(islice(names, design.n_pools)),
        layout=dataclasses.replace(design.layout, **wells),  # type: ignore[arg-type]
        origin={**design.origin, **shared},
    )


def _name_those_left_out(run: RunSoFar, empty: Any, log: Log) -> None:
    for code, mask, reason in (
        ("too-little-left", empty & run.listed, "Too little is left of them"),
        ("still-unsettled", run.given_up, f"{MOST_TESTS_ALONE} tests alone have not settled them"),
    ):
        if samples := np.flatnonzero(mask).tolist():
            names = listed(map(run.design._sample_id, samples), 20)
            message = f"These retests are in no further round: {names}. {reason}."
            log.found(Finding(code, "check", message, samples=samples))


def _summary(design: Design | None, run: RunSoFar, waiting: int) -> Iterable[str]:
    if waiting:
        yield f"Samples that are waiting for results get no new test: {waiting:,}."
    if design is None:
        yield "Nothing can be tested now." if run.listed.any() else "Nothing is left to test."
        return
    singles, origin = int((design.pool_sizes == 1).sum()), design.origin
    pools, alone = design.n_pools - singles, origin["tests_alone"]
    parts = [f"{design.n_samples - singles:,} in {pools:,} pools"] * bool(pools)
    parts += [f"{singles:,} alone"] * bool(singles)
    yield (
        f"Round {origin['round']}, with the fingerprint {design._code()}. "
        f"Tests: {design.n_pools:,}. Samples: {' and '.join(parts)}."
    )
    if design.n_samples > alone:
        yield (
            f"{design.n_samples - alone:,} of them are not listed as retests. They are tested "
            "again because they were in a pool that amplified."
        )
    if pools and origin["expected_tests"] < alone:
        yield (
            f"Expect about {origin['expected_tests']:,.0f} tests from here to the end. "
            f"Testing each listed sample alone would take {alone:,}."
        )
    if "shares" in origin and design.layout is not None:
        first, last = design.layout.pool_wells[0], design.layout.pool_wells[-1]
        yield f"It takes free wells from {first} to {last.name} of the design {origin['shares']}."
