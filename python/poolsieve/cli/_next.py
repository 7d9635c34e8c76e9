"""`poolsieve next`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from poolsieve import lab
from poolsieve._write import refuse_existing
from poolsieve.cli._common import (
    ForceOption,
    check_outputs,
    emit,
    note,
    table_text,
    tell,
    warn_of,
)
from poolsieve.cli._decode_input import RunInput, taking_a_run
from poolsieve.cli._groups import Only
from poolsieve.lab._next import LIMITS, VOLUMES, check_round_name
from poolsieve.options._option import given
from poolsieve.options._pipetting import Transfers
from poolsieve.options._planning import Limits
from poolsieve.options._rounds import NextRound, RoundRules

if TYPE_CHECKING:
    from poolsieve.design import Design


@taking_a_run
def command(
    run_input: RunInput,
    *,
    out: Annotated[
        Path | None,
        Option("--out", "-o", metavar="FILE.json", help="Save the round as a design."),
    ] = None,
    force: ForceOption = False,
    own: NextRound,
    rules: RoundRules,
    limits: Annotated[Limits, Only(*LIMITS)],
    volumes: Annotated[Transfers, Only(*VOLUMES)],
) -> None:
    """Choose the pools and retests of a run's next round."""
    if out is not None:
        check_round_name(out)
        check_outputs([out], run_input.files)
        if not force:
            refuse_existing(out)
    decoded = run_input.decode()
    chosen = lab.next_round(decoded, **given(own, rules, limits, volumes))
    check_outputs([out], chosen.inputs)
    tell(decoded)
    note(f"Calls so far: {decoded._calls.totals()}.")
    if chosen.design is not None:
        emit(_pools_table(chosen.design))
    tell(chosen)
    warn_of([*decoded.findings, *chosen.findings])
    if chosen.design is None:
        if out is not None:
            note(f"{out} was not written.")
    elif out is None:
        note("Save this round with --out FILE.json.")
    else:
        chosen.write(out, overwrite=force)
        note(f"Wrote {out}. When it has been run, add --round {out}=EXPORT to decode and next.")


def _pools_table(design: Design) -> str:
    assert design.layout is not None
    ids, wells = design.sample_ids, design.layout.pool_wells
    rows = (
        (name, wells[pool], ", ".join(ids[j] for j in design.samples_of(pool)))
        for pool, name in enumerate(design.pool_ids)
    )
    return table_text(rows, header=("pool", "well", "samples"))
