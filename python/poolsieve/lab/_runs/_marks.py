"""What the bench says of a run: samples that cannot be tested, and slips."""

from __future__ import annotations

from dataclasses import replace

from poolsieve.lab import _changes
from poolsieve.lab._inputs import Log
from poolsieve.lab._runs._pooling import check_accepted
from poolsieve.lab._runs._results import pairs, take
from poolsieve.lab._runs._run import Run, StaleError


def exclude(run: Run, sample: str, reason: str, revision: int) -> None:
    with run.changing(revision):
        name = _sample(run, sample)
        inputs = replace(run.inputs, excluded={**run.inputs.excluded, name: reason.strip()[:200]})
        take(run, inputs, None, f"{name} was marked as not tested")


def slip(run: Run, sample: str, pool: str, revision: int, *, put_in: bool) -> None:
    """Record that a sample was `put_in` a wrong pool, or else left out of one of its own."""
    with run.changing(revision):
        name, old = _sample(run, sample), run.inputs
        pair = [name, run.design.pool_ids[_changes._pool(run.design, pool)]]
        own = [*(each for each in (old.put_in if put_in else old.left_out) if each != pair), pair]
        inputs = replace(old, put_in=own) if put_in else replace(old, left_out=own)
        _changes.as_pipetted(run.design, pairs(inputs.put_in), pairs(inputs.left_out), Log())
        take(run, inputs, None, f"A slip with {name} was recorded")


def marks(run: Run) -> list[tuple[str, str, str]]:
    """Each as its kind, its sample, and the reason or the pool."""
    old = run.inputs
    return [
        *(("excluded", sample, reason) for sample, reason in old.excluded.items()),
        *(("put_in", sample, pool) for sample, pool in old.put_in),
        *(("left_out", sample, pool) for sample, pool in old.left_out),
    ]


def unmark(run: Run, number: int, revision: int) -> None:
    """Take back the one at this place in `marks`."""
    with run.changing(revision):
        kept = marks(run)
        if not 0 <= number < len(kept):
            raise StaleError
        _, name, _ = kept.pop(number)
        inputs = replace(
            run.inputs,
            excluded={sample: reason for kind, sample, reason in kept if kind == "excluded"},
            put_in=[pair for kind, *pair in kept if kind == "put_in"],
            left_out=[pair for kind, *pair in kept if kind == "left_out"],
        )
        take(run, inputs, None, f"A mark on {name} was taken back")


def _sample(run: Run, name: str) -> str:
    check_accepted(run)
    (place,) = _changes.exclusions(run.design, {name: ""}, Log())
    return run.design.sample_ids[place]
