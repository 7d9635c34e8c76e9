"""What the bench says of a run: samples that cannot be tested, and slips."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, NamedTuple

from poolsieve._errors import quoted
from poolsieve.io.tables._ids import IdFinder
from poolsieve.lab import _changes
from poolsieve.lab._inputs import Log
from poolsieve.runs._changes import pairs, take, with_round
from poolsieve.runs._plan import check_accepted
from poolsieve.runs._pooling import note_pooling, pooling_of
from poolsieve.runs._run import Run
from poolsieve.runs._state import Change


class Mark(NamedTuple):
    """`kind` is "excluded", with a reason as `detail`; or "put_in" or "left_out", with a pool."""

    kind: str
    sample: str
    detail: str


def marks(run: Run) -> list[Mark]:
    """The marks that count now."""
    old = run._inputs
    return [
        *(Mark("excluded", sample, reason) for sample, reason in old.excluded.items()),
        *(
            Mark(kind, sample, pool)
            for own in (old, *old.rounds)
            for kind in ("put_in", "left_out")
            for sample, pool in getattr(own, kind)
        ),
    ]


def exclude(run: Run, sample: str, reason: str = "") -> None:
    """Mark a sample as not tested."""
    with run._changing():
        name, reason = _sample(run, sample), reason.strip()[:200]
        change = Change("marked", f"Marked {name} as not tested", reason, [name])
        if not (run._inputs.exports or pooling_of(run).pooled.get(name)):
            note_pooling(run, "Left out of the pooling", {name: False})
        take(run, replace(run._inputs, excluded=run._inputs.excluded | {name: reason}), change)


def record_slip(run: Run, sample: str, pool: str, *, put_in: bool) -> None:
    """Record that a sample was `put_in` a wrong pool, or else left out of one of its own."""
    with run._changing():
        name, old, kind = _sample(run, sample), run._inputs, "put_in" if put_in else "left_out"
        rounds: list[Any] = [old, *old.rounds]
        designs = [run.design, *(run._design(each.design) for each in old.rounds)]
        named = (at for at, each in enumerate(designs) if pool.strip().upper() in each.pool_ids)
        at = next(named, 0)  # A well is one of the first round's.
        pair = [name, designs[at].pool_ids[_changes._pool(designs[at], pool)]]
        slips = {"put_in": rounds[at].put_in, "left_out": rounds[at].left_out}
        slips[kind] = [*(each for each in slips[kind] if each != pair), pair]
        added, dropped = map(pairs, slips.values())
        _changes.as_pipetted(designs[at], added, dropped, Log(), run.design)
        inputs = with_round(old, at + 1, **slips)
        what = f"Recorded that {name} {'also went into' if put_in else 'missed'} pool {pair[1]}"
        take(run, inputs, Change("slip", what, about=[name]))


def unmark(run: Run, mark: Mark, reason: str = "") -> None:
    """Take back one of `marks`. The history keeps both the mark and this."""
    with run._changing():
        if mark not in marks(run):
            raise ValueError("This run has no such mark.")
        inputs, pair = run._inputs, [mark.sample, mark.detail]
        if mark.kind == "excluded":
            kept = {name: why for name, why in inputs.excluded.items() if name != mark.sample}
            inputs = replace(inputs, excluded=kept)
        else:
            for number, own in enumerate([inputs, *inputs.rounds], 1):
                slips = [each for each in getattr(own, mark.kind) if each != pair]
                inputs = with_round(inputs, number, **{mark.kind: slips})
        which = "not tested" if mark.kind == "excluded" else f"a slip with pool {mark.detail}"
        what = f"Took back the mark on {mark.sample} ({which})"
        take(run, inputs, Change("unmarked", what, reason.strip()[:200], [mark.sample]))


def _sample(run: Run, name: str) -> str:
    check_accepted(run)
    if (place := IdFinder(run._state.sample_ids).find(name.strip())) is None:
        raise ValueError(f"This run has no sample {quoted(name.strip())}.")
    return run._state.sample_ids[place]
