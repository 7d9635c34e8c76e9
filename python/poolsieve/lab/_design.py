"""The design step: make a design, or describe one, or give it today's samples."""

from __future__ import annotations

import dataclasses
import inspect
import json
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

from poolsieve import designs
from poolsieve._checks import whole_number
from poolsieve._errors import StrPath, listed
from poolsieve.assay import Assay
from poolsieve.design import Design
from poolsieve.designs._summary import Summary
from poolsieve.io.designs._file import pairs_text
from poolsieve.lab._design_checks import design_findings
from poolsieve.lab._inputs import Log
from poolsieve.lab._options import check_options, flag
from poolsieve.lab._placing import Placed, Places, pool_layout, read_places
from poolsieve.lab._settings import Settings
from poolsieve.lab._short_day import first_places, smaller_design

KINDS = (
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


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class DesignOutcome(Placed):
    """A design with its measures. `write` saves the design.

    Attributes:
        design: With its ids and wells.
        summary: Its measures under `assay`.
        is_new: False if the design is just the one that was given.
    """

    summary: Summary
    assay: Assay
    is_new: bool

    def rows(self) -> list[tuple[str, str]]:
        """The measures, labelled and worded for a person."""
        design, found = self.design, self.summary
        groups, alike = found.indistinguishable, "none"
        if groups:
            example = listed(design.sample_ids[j] for j in groups[0])
            alike = f"{sum(map(len, groups)):,}, in {len(groups):,} groups such as {example}"
        lod = self.assay.lod
        rows = [
            ("kind", str(design.origin.get("kind", "not recorded")).replace("_", "-")),
            ("fingerprint", self.fingerprint),
            ("samples", f"{found.samples:,}"),
            ("pools", f"{found.pools:,}"),
            ("pool size", _span(found.min_pool_size, found.max_pool_size)),
            ("weight (pools per sample)", _span(found.min_weight, found.max_weight)),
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
            controls = listed(dict.fromkeys(well.name for well in layout.control_wells))
            rows.append(("plates", plates + (f", controls in {controls}" if controls else "")))
        return rows

    def json(self) -> str:
        """The measures and the findings, with ids."""
        from poolsieve.report._data import finding_record

        design, found = self.design, self.summary

        def samples(indices: Sequence[int]) -> list[str]:
            return [design.sample_ids[j] for j in indices]

        content = {
            "format_version": _FORMAT_VERSION,
            "fingerprint": self.fingerprint,
            "origin": dict(design.origin),
            **{each.name: getattr(found, each.name) for each in dataclasses.fields(found)},
            "indistinguishable": [samples(group) for group in found.indistinguishable],
            "unpooled_samples": samples(found.unpooled_samples),
            "mistakable_samples": samples(found.mistakable_samples),
            "empty_pools": [design.pool_ids[i] for i in found.empty_pools],
            "findings": [finding_record(design, each) for each in self.findings],
        }
        return json.dumps(content, indent=2) + "\n"

    def csv(self) -> str:
        """The design as `pool,sample` rows."""
        return pairs_text(self.design)

    def __repr__(self) -> str:
        return f"DesignOutcome({self.design!r}, {len(self.findings)} findings)"


def design(
    existing: Design | StrPath | None = None,
    *,
    samples: int | None = None,
    sample_sheet: StrPath | None = None,
    sample_id_column: str | None = None,
    sample_well_column: str | None = None,
    sample_plate_column: str | None = None,
    worksheet: str | None = None,
    partial: bool | None = None,
    plate_size: int | None = None,
    controls: Sequence[str] | None = None,
    k: int | None = None,
    assay: Assay | StrPath | None = None,
    loads: StrPath | None = None,
    orientation: Literal["pools", "samples"] | None = None,
    index_base: int | None = None,
    settings: Settings | StrPath | None = None,
    **shape: Any,
) -> DesignOutcome:
    """Make a design, or describe an `existing` one, or give that today's samples.

    With no design and no shape, the settings' `layout` is filled as far as the samples go.

    Args:
        samples, sample_sheet: What to pool: a number, or a file of ids with optional wells.
        sample_id_column, sample_well_column, sample_plate_column: The sheet's headings, if they
            are not recognised. `worksheet` chooses among those of a workbook.
        partial: Let fewer samples take the first places of the existing design.
        plate_size, controls: The plates of pools, and the wells that stay free on each. As
            settings, they never move the pools of a design that has wells.
        k, assay, loads: For the measures of dilution, as in `designs.summary`.
        orientation, index_base: For another tool's file, as in `read_design`.
        shape: For a new design: its `kind`, "balanced" by default, and the arguments of that
            function of `poolsieve.designs`, such as `pools` and `weight`.
    """
    log = Log()
    usual = log.settings(
        settings,
        sample_id_column=sample_id_column,
        sample_well_column=sample_well_column,
        sample_plate_column=sample_plate_column,
        plate_size=plate_size,
        controls=controls,
        assay=assay,
        loads=loads,
    )
    shape = {name: value for name, value in shape.items() if value is not None}
    if existing is None and not shape and usual.layout is not None:
        existing, partial = usual.layout, partial is not False
    if existing is None:
        reading = {"orientation": orientation, "index_base": index_base, "partial": partial or None}
        _refuse(reading, "reading a DESIGN file")
    else:
        _refuse(shape, "a new design, not a DESIGN file")
    assay = usual.assay or Assay()
    past = log.loads(usual.loads, assay)
    places = read_places(
        log, usual, samples=samples, sample_sheet=sample_sheet, worksheet=worksheet
    )
    if existing is None:
        given, made = None, places.place(_make(shape, places.count, k))
    else:
        made = given = log.design(existing, orientation=orientation, index_base=index_base)
        # These hold indices, so they are made again for the design as it ends up.
        log.findings = [
            each for each in log.findings if each.code not in ("unpooled-sample", "empty-pool")
        ]
        if plate_size is not None or controls:
            made = _moved(made, places, plate_size, usual.controls if controls else None)
        if places.samples is not None:
            made = _filled(log, made, places, partial=bool(partial))
    found = designs.summary(made, assay, k=k, load_distribution=past)
    log.found(*design_findings(made, found))
    return DesignOutcome(
        design=made, summary=found, assay=assay, is_new=made is not given, **log.fields()
    )


def _span(low: int, high: int) -> str:
    return f"{low:,}" if low == high else f"{low:,} to {high:,}"


def _refuse(options: dict[str, Any], purpose: str) -> None:
    for name, value in options.items():
        if value is not None:
            raise ValueError(f"{flag(name)} is for {purpose}; leave that out")


def _make(shape: dict[str, Any], samples: int, k: int | None) -> Design:
    options = {**shape, "samples": samples}
    kind = str(options.pop("kind", "balanced")).lower().replace("_", "-")
    if kind not in KINDS:
        raise ValueError(f"--kind must be one of {', '.join(KINDS)}; got {shape['kind']!r}")
    build = getattr(designs, kind.replace("-", "_"))
    if k is not None and "k" in inspect.signature(build).parameters:
        options["k"] = k
    check_options(f"--kind {kind}", build, options)
    made: Design = build(**options)
    return made


def _moved(
    design: Design, places: Places, plate_size: int | None, controls: Sequence[str] | None
) -> Design:
    """The design with new wells for its pools. What was not asked for stays as it was."""
    old = design.layout
    if old is None:
        return design.replace(
            layout=pool_layout(design.n_pools, places.plate_size, places.controls)
        )
    new = pool_layout(
        design.n_pools,
        old.plate_size if plate_size is None else plate_size,
        controls or [well.name for well in old.control_wells],
    )
    moved = {name: getattr(new, name) for name in ("pool_wells", "plate_size", "control_wells")}
    return design.replace(layout=dataclasses.replace(old, **moved))


def _filled(log: Log, full: Design, places: Places, *, partial: bool) -> Design:
    """An existing design with the day's samples in its places."""
    count, size = whole_number("samples", places.count, 1), full.n_samples
    if count > size or (count < size and not partial):
        other = "give --partial to use its first places" if count < size else "split the sheet"
        raise ValueError(
            f"the design has {size} samples, not {count}; make a new design for these samples, "
            f"or {other}"
        )
    if places.sheet is not None and places.sheet.ids != full.sample_ids[:count]:
        _check_order(full, places.sheet.ids, partial=partial)
        log.note(
            f"The design's samples take the sheet's ids in order: {full.sample_ids[0]} is now "
            f"{places.sheet.ids[0]}, and so on."
        )
    if count == size:
        return places.place(full)
    today, finding = first_places(dataclasses.replace(places, sheet=None).place(full), count)
    log.found(finding, *smaller_design(full, today))
    return places.place(today)


def _check_order(design: Design, ids: Sequence[str], *, partial: bool) -> None:
    """Refuse to move people whom the design names: they may have been pipetted already."""
    if partial and design.sample_ids == design.replace(sample_ids=None).sample_ids:
        return  # A layout's places, S1, S2, ..., are nobody.
    if shared := set(ids) & set(design.sample_ids):
        raise ValueError(
            f"the sample sheet has ids of the design, such as {min(shared)!r}, but is not the same "
            "list in the same order; sort the sheet, or start from a design made with --samples"
        )
