"""What the bench reports against the design: samples to exclude, and slips of the pipette."""

from __future__ import annotations

import dataclasses
import os
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from poolsieve._errors import StrPath, file_name, listed, quoted
from poolsieve._text import plain
from poolsieve.design import Design
from poolsieve.findings._finding import Finding
from poolsieve.io.tables._ids import IdFinder
from poolsieve.lab._decode_record import Exclusions, Round, Slips
from poolsieve.lab._inputs import Log


def exclusions(design: Design, exclude: Exclusions, log: Log) -> dict[int, str]:
    """The excluded samples, each with its reason or ''. Text is an id before it is a file."""
    if isinstance(exclude, str | os.PathLike) or not isinstance(exclude, Iterable):
        exclude = [exclude]
    if not (entries := list(exclude)):
        return {}
    ids, reasons = IdFinder(design.sample_ids), {}
    for entry in entries:
        if not isinstance(entry, str | os.PathLike):
            raise ValueError(f"exclude takes ids as text, and files; got {entry!r:.60}")
        if isinstance(exclude, Mapping):
            reasons[_sample(design, ids, entry)] = str(exclude[os.fspath(entry)] or "")
        else:
            named = _excluded_by(entry, design, ids, log)
            reasons |= {j: reason or reasons.get(j, "") for j, reason in named.items()}
    return reasons


def _excluded_by(entry: StrPath, design: Design, ids: IdFinder, log: Log) -> dict[int, str]:
    if isinstance(entry, str):
        if (sample := ids.find(entry.strip())) is not None:
            return {sample: ""}
        if not os.path.exists(entry):  # noqa: PTH110 (Path.exists raises on a very long list)
            return {
                _sample(design, ids, name, ", nor is it a file"): "" for name in entry.split(",")
            }
    from poolsieve.io.samples._exclusions import read_exclusions

    with log.catching():
        reasons = read_exclusions(entry, ids)
    log.read(entry)
    log.note(f"Read {file_name(entry)} as samples to exclude: {len(reasons):,}.")
    return reasons


def slips_by_round(rounds: Sequence[tuple[Design, Round]]) -> list[tuple[Design, Round]]:
    """A slip that was given for the first round, but names a later round's pool, moves there."""
    (design, first), *later = rounds
    owners = {plain(pool): at for at, (own, _) in enumerate(later, 1) for pool in own.pool_ids}
    owners |= dict.fromkeys(map(plain, design.pool_ids) if later else (), 0)
    moved = [dataclasses.replace(first, put_in=(), left_out=()), *(own for _, own in later)]
    for option in ("put_in", "left_out"):
        for pair in _pairs(getattr(first, option), option):
            at = owners.get(plain(pair[1]), 0)
            slips: dict[str, Any] = {option: [*getattr(moved[at], option), pair]}
            moved[at] = dataclasses.replace(moved[at], **slips)
    return [(own, each) for (own, _), each in zip(rounds, moved, strict=True)]


def as_pipetted(
    design: Design, put_in: Slips, left_out: Slips, log: Log, first: Design | None = None
) -> Design:
    """The design with the slips made. Each is a sample's id with a pool's id or well.

    Any sample of the run's `first` design can have been put into a pool of a later round.
    """
    planned, put_in = design, _pairs(put_in, "put_in")
    if put_in and first is not None and first is not design:
        ids = IdFinder(first.sample_ids)
        design = _with_samples(
            design, [first.sample_ids[_sample(first, ids, j)] for j, _ in put_in]
        )
    added, dropped = _places(design, put_in), _places(design, _pairs(left_out, "left_out"))
    if not (added or dropped):
        return design
    for sample, pool in [*added, *dropped]:
        name, pool_name = design.sample_ids[sample], design.pool_ids[pool]
        own, extra = design.pools_of(sample), (sample, pool) in added
        if (pool in own) == extra or (extra and (sample, pool) in dropped):
            raise ValueError(
                f"{name} cannot have been {'wrongly put into' if extra else 'left out of'} "
                f"{pool_name}: the design has it in "
                f"{listed(design.pool_ids[i] for i in own) or 'no pool of that round'}"
            )
        slip = "put into {}, which is not one of its pools" if extra else "left out of {}"
        message = f"{name} was {slip.format(pool_name)}; it was decoded as pipetted."
        log.found(Finding("slip-recorded", "note", message, pools=[pool], samples=[sample]))
    pools, samples = design.memberships()
    gone = [pool * design.n_samples + sample for sample, pool in dropped]
    kept = ~np.isin(pools * design.n_samples + samples, gone)
    return Design.from_memberships(
        np.append(pools[kept], np.array([pool for _, pool in added], np.int64)),
        np.append(samples[kept], np.array([sample for sample, _ in added], np.int64)),
        pools=design.n_pools,
        samples=design.n_samples,
        sample_ids=design.sample_ids,
        pool_ids=design.pool_ids,
        origin={**design.origin, "planned": planned._code()},
    ).replace(layout=design.layout)


def _with_samples(design: Design, names: Sequence[str]) -> Design:
    ids = list(dict.fromkeys([*design.sample_ids, *names]))
    layout = design.layout and dataclasses.replace(
        design.layout, sample_wells=None, sample_volumes=None
    )
    return Design.from_memberships(
        *design.memberships(), pools=design.n_pools, samples=len(ids), sample_ids=ids
    ).replace(pool_ids=design.pool_ids, origin=design.origin, layout=layout)


def _pairs(slips: Slips, option: str) -> list[tuple[str, str]]:
    pairs = list(slips.items() if isinstance(slips, Mapping) else slips)
    for pair in pairs:
        if not isinstance(pair, tuple | list) or [type(each) for each in pair] != [str, str]:
            raise ValueError(f"{option} takes (sample id, pool id) pairs; got {pair!r:.60}")
    return pairs


def _places(design: Design, pairs: Sequence[tuple[str, str]]) -> list[tuple[int, int]]:
    ids = IdFinder(design.sample_ids if pairs else ())
    return list(dict.fromkeys((_sample(design, ids, j), _pool(design, i)) for j, i in pairs))


def _sample(design: Design, ids: IdFinder, name: StrPath, other: str = "") -> int:
    if (sample := ids.find(os.fspath(name).strip())) is None:
        raise ValueError(
            f"{quoted(os.fspath(name))} is no sample of the design{other}; the ids look "
            f"like {quoted(design.sample_ids[0])}"
        )
    return sample


def _pool(design: Design, name: str) -> int:
    """By its id, or else by its well: 'B7', or 'Pools2 B7' among several plates."""
    if (pool := IdFinder(design.pool_ids, pools=True).find(name.strip())) is not None:
        return pool
    plate, _, well = name.strip().rpartition(" ")
    wells = design.layout.pool_wells if design.layout else ()
    spelt = well[:1].upper() + well[1:].lstrip("0")
    fits = [
        at
        for at, each in enumerate(wells)
        if each.name == spelt and plain(plate) in ("", plain(each.plate))
    ]
    if len(fits) != 1:
        problem = "several pools in the well" if fits else "no pool"
        raise ValueError(
            f"the design has {problem} {quoted(name)}; give an id such as "
            f"{quoted(design.pool_ids[fits[0] if fits else 0])}"
        )
    return fits[0]
