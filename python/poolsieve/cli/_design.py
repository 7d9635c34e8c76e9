"""`poolsieve design`."""

from __future__ import annotations

import dataclasses
import json
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from poolsieve.cli._assay_options import AssayOptions, LoadsOption
from poolsieve.cli._common import Format, emit, note, table_text, warn
from poolsieve.cli._design_input import DesignInput
from poolsieve.cli._design_output import DesignOutput
from poolsieve.cli._groups import check_options, flag, given

if TYPE_CHECKING:
    from poolsieve.design import Design
    from poolsieve.designs._summary import Summary

_KINDS = (
    "balanced",
    "reed-solomon",
    "array",
    "hypercube",
    "dorfman",
    "constant-weight",
    "bernoulli",
    "saffron",
    "splitting",
    "noisy-splitting",
)
_FORMAT_VERSION = 1


@dataclass(frozen=True)
class _Shape:
    kind: Annotated[
        str | None, Option(metavar="NAME", help=f"{', '.join(_KINDS)}.  [default: balanced]")
    ] = None
    pools: Annotated[int | None, Option(help="The number of pools.")] = None
    weight: Annotated[int | None, Option(help="The pools of each sample.")] = None
    pool_size: Annotated[int | None, Option(help="dorfman: the most samples in a pool.")] = None
    rows: Annotated[int | None, Option(help="array: the rows of each grid.")] = None
    columns: Annotated[int | None, Option(help="array: its columns.")] = None
    side: Annotated[int | None, Option(help="hypercube: the places along a side.")] = None
    dimensions: Annotated[int | None, Option(help="hypercube: its dimensions.")] = None
    p: Annotated[
        float | None, Option("--p", help="bernoulli: the chance of joining each pool.")
    ] = None
    seed: Annotated[
        int | None, Option(help="The same seed gives the same design.  [default: 0]")
    ] = None


def command(
    existing: Annotated[
        Path | None,
        Argument(metavar="[DESIGN]", help="A design to describe or convert, instead of a new one."),
    ] = None,
    *,
    output: DesignOutput,
    shape: _Shape,
    k: Annotated[
        int | None,
        Option("--k", help="Positives: for the ceiling, and for saffron and splitting."),
    ] = None,
    form: Annotated[
        Format, Option("--format", help="The summary as a table or JSON, or pool,sample rows.")
    ] = Format.table,
    design_input: DesignInput,
    loads: LoadsOption = None,
    assay_options: AssayOptions,
) -> None:
    """Make a design, or describe or convert one.

    For example: poolsieve design --samples 384 --pools 48 --weight 4 --out design.json

    To have the pools and the weight chosen for you, use `poolsieve plan`.
    """
    from poolsieve import designs
    from poolsieve.io.designs._file import pairs_text

    output.check([existing, loads, assay_options.assay_file])
    assay = assay_options.build()
    past = None
    if loads is not None:
        from poolsieve.io.samples._loads import read_loads

        past = read_loads(loads, assay)
    if existing is None:
        _refuse(given(design_input), "reading a DESIGN file")
        design = output.place(_make(shape, output.count(), k))
    else:
        _refuse(given(shape), "a new design, not a DESIGN file")
        design = _adopt(design_input.read(existing), output)
    found = designs.summary(design, assay, k=k, load_distribution=past)
    output.write(design)
    if form is Format.csv:
        emit(pairs_text(design))
    elif form is Format.json:
        emit(json.dumps(_record(design, found), indent=2) + "\n")
    else:
        emit(table_text(_rows(design, found, assay.lod)))
    _warn_of_faults(design, found)
    if existing is None and output.out is None and form is not Format.csv:
        note("Nothing was saved. Add --out design.json to keep this design.")


def _refuse(options: dict[str, Any], purpose: str) -> None:
    if options:
        raise ValueError(f"{flag(next(iter(options)))} is for {purpose}; leave that out")


def _make(shape: _Shape, samples: int, k: int | None) -> Design:
    import inspect

    from poolsieve import designs

    options = given(shape)
    kind = options.pop("kind", "balanced").lower().replace("_", "-")
    if kind not in _KINDS:
        raise ValueError(f"--kind must be one of {', '.join(_KINDS)}; got {shape.kind!r}")
    build = getattr(designs, kind.replace("-", "_"))
    options["samples"] = samples
    if k is not None and "k" in inspect.signature(build).parameters:
        options["k"] = k
    check_options(f"--kind {kind}", build, options)
    design: Design = build(**options)
    return design


def _adopt(design: Design, output: DesignOutput) -> Design:
    """An existing design, with the sample sheet and the wells that were asked for."""
    if output.samples is None and output.sheet is None:
        return output.place(design) if output.moves_pools else design
    if output.count() != design.n_samples:
        raise ValueError(
            f"the design has {design.n_samples} samples, not {output.count()}; "
            "make a new design for these samples"
        )
    if output.sheet is not None and output.sheet.ids != design.sample_ids:
        if shared := set(output.sheet.ids) & set(design.sample_ids):
            raise ValueError(
                f"{output.sample_sheet} has ids of the design, such as {min(shared)!r}, but is not "
                "the same list in the same order; sort the sheet, or make a new design"
            )
        note(
            f"The design's samples take the sheet's ids in order: {design.sample_ids[0]} is now "
            f"{output.sheet.ids[0]}, and so on."
        )
    return output.place(design)


def _record(design: Design, found: Summary) -> dict[str, Any]:
    from poolsieve.io.designs._file import fingerprint

    samples = design.sample_ids
    return {
        "format_version": _FORMAT_VERSION,
        "fingerprint": fingerprint(design),
        "origin": dict(design.origin),
        **{each.name: getattr(found, each.name) for each in dataclasses.fields(found)},
        "indistinguishable": [[samples[j] for j in group] for group in found.indistinguishable],
        "unpooled_samples": [samples[j] for j in found.unpooled_samples],
        "empty_pools": [design.pool_ids[i] for i in found.empty_pools],
    }


def _rows(design: Design, found: Summary, lod: float) -> list[tuple[str, str]]:
    from poolsieve._errors import listed
    from poolsieve.io.designs._file import fingerprint

    def span(low: int, high: int) -> str:
        return f"{low:,}" if low == high else f"{low:,} to {high:,}"

    groups = found.indistinguishable
    alike = "none"
    if groups:
        example = listed(design.sample_ids[j] for j in groups[0])
        alike = f"{sum(map(len, groups)):,}, in {len(groups):,} groups such as {example}"
    rows = [
        ("kind", str(design.origin.get("kind", "not recorded")).replace("_", "-")),
        ("fingerprint", fingerprint(design)),
        ("samples", f"{found.samples:,}"),
        ("pools", f"{found.pools:,}"),
        ("pool size", span(found.min_pool_size, found.max_pool_size)),
        ("weight (pools per sample)", span(found.min_weight, found.max_weight)),
        ("pipetting steps", f"{found.pipetting_steps:,}"),
        ("worst dilution", f"{found.dilution_cycles:.1f} cycles"),
        ("largest overlap", str(found.largest_overlap)),
        ("positives guaranteed", f"{found.guaranteed_positives:,}, if no pool reads wrong"),
        ("samples not told apart", alike),
        ("positives visible", f"{found.visible:.1%} at an LOD of {lod:g} copies/mL"),
        ("dilution ceiling", f"{found.ceiling:.1%} for k = {found.k}"),
    ]
    if (layout := design.layout) is not None:
        plates = f"{len(layout.pool_plates):,} x {layout.plate_size} wells"
        controls = dict.fromkeys(well.name for well in layout.control_wells)
        rows.append(("plates", plates + (f", controls in {listed(controls)}" if controls else "")))
    return rows


def _warn_of_faults(design: Design, found: Summary) -> None:
    from poolsieve._errors import listed

    if found.unpooled_samples:
        names = listed([design.sample_ids[j] for j in found.unpooled_samples])
        warn(f"These samples are in no pool, and need a test of their own: {names}.")
    if found.empty_pools:
        warn(f"These pools are empty: {listed([design.pool_ids[i] for i in found.empty_pools])}.")
    if found.pools > found.samples:
        warn("There are more pools than samples: testing each sample alone takes fewer tests.")
