"""The design step: make a design, or describe one, or give it today's samples."""

from __future__ import annotations

import dataclasses
import json
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

from poolsieve import designs
from poolsieve._errors import StrPath, listed, named
from poolsieve.assay import Assay
from poolsieve.design import Design
from poolsieve.designs._pipetting import channels_of, strokes
from poolsieve.designs._places import on_plates
from poolsieve.designs._summary import Summary
from poolsieve.io.designs._file import pairs_text
from poolsieve.lab._added_samples import with_late_tubes
from poolsieve.lab._design_checks import design_findings
from poolsieve.lab._inputs import Log
from poolsieve.lab._new_design import new_design
from poolsieve.lab._places import Places, read_places
from poolsieve.lab._placing import Placed
from poolsieve.lab._settings import Settings
from poolsieve.lab._short_day import filled
from poolsieve.options._designs import LateTubes
from poolsieve.options._option import options_of
from poolsieve.options._pipetting import Pipette
from poolsieve.options._planning import Expectations
from poolsieve.options._plates import Plates, Procedure
from poolsieve.options._samples import SheetColumns
from poolsieve.options._words import LabWords

_FORMAT_VERSION = 1
_FOR_OVERLAPPING_POOLS = ("largest overlap", "positives guaranteed", "samples not told apart")
_SHEET_RULES = ("keep_together", "test_alone", "positive_control_names", "negative_control_names")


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
        if found.max_weight == 1:  # Plain pools rely on their retests to tell samples apart.
            rows = [row for row in rows if row[0] not in _FOR_OVERLAPPING_POOLS]
        if (channels := channels_of(design)) > 1:
            rows.insert(7, (f"strokes of {channels} channels", f"{strokes(design, channels):,}"))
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
    late: Sequence[str] | None = None,
    **shape: Any,
) -> DesignOutcome:
    """Make a design, or describe an `existing` one, or give that today's samples.

    With no design and no shape, the settings decide: their `pool_size` gives plain pools, or
    their `layout` is filled as far as the samples go.

    Args:
        samples, sample_sheet: What to pool: a number, or a file of ids with optional wells.
        sample_id_column, sample_well_column, sample_plate_column: The sheet's headings, if they
            are not recognised. `worksheet` chooses among those of a workbook.
        partial: Let fewer samples take the first places of the existing design.
        plate_size, controls: The plates of pools, and the wells that stay free on each. As
            settings, they never move the pools of a design that has wells.
        k, assay, loads: For the measures of dilution, as in `designs.summary`.
        orientation, index_base: For another tool's file, as in `read_design`.
        late: The ids of late tubes. They take free places, and no other sample moves.
        shape: For a new design: its `kind`, and the arguments of that function of
            `poolsieve.designs`, such as `pools` and `weight`. Or `pool_size` alone, for plain
            pools. Also the settings `channels`, `turned`, `keep_together` and `test_alone`.
    """
    shape = {name: value for name, value in shape.items() if value is not None}
    arguments, log = {**locals(), **shape}, Log()
    groups = SheetColumns, LabWords, Plates, Procedure, Pipette, Expectations
    settings = log.settings_for(arguments, *groups)
    for_sheet = {name: shape.pop(name, None) for name in _SHEET_RULES}
    if sample_sheet is None:
        _refuse(for_sheet, f"reading a {named('sample_sheet')}")
    if existing is None and shape.keys() <= {"channels"} and settings.layout is not None:
        existing, partial = settings.layout, partial is not False
    assay = settings.assay or Assay()
    past = log.loads(settings.loads, assay)
    places = read_places(
        log, settings, samples=samples, sample_sheet=sample_sheet, worksheet=worksheet
    )
    if existing is None:
        reading = {"orientation": orientation, "index_base": index_base, "partial": partial or None}
        _refuse(reading, "reading a design file")
        given, made = None, new_design(places, shape, k)
    else:
        channels = shape.pop("channels", None)
        _refuse(shape, "a new design, not a design file")
        made = given = log.design(existing, orientation=orientation, index_base=index_base)
        # These hold indices, so they are made again for the design as it ends up.
        log.findings = [
            each for each in log.findings if each.code not in ("unpooled-sample", "empty-pool")
        ]
        if plate_size is not None or controls:
            made = _moved(made, places, plate_size, with_controls=bool(controls))
        if places.samples is not None:
            made = filled(log, made, places, partial=bool(partial))
        strokes(made, channels or 1)
    if late:
        made, findings = with_late_tubes(made, options_of(LateTubes)["late"].checked(late))
        log.found(*findings)
    found = designs.summary(made, assay, k=k, load_distribution=past)
    log.found(*design_findings(made, found, confirm=bool(settings.confirm)))
    return DesignOutcome(
        design=made, summary=found, assay=assay, is_new=made is not given, **log.fields()
    )


def _span(low: int, high: int) -> str:
    return f"{low:,}" if low == high else f"{low:,} to {high:,}"


def _refuse(options: dict[str, Any], purpose: str) -> None:
    for name, value in options.items():
        if value is not None:
            raise ValueError(f"{named(name)} is for {purpose}; leave that out")


def _moved(design: Design, places: Places, size: int | None, *, with_controls: bool) -> Design:
    """The design with new wells for its pools. What was not asked for stays as it was."""
    if (old := design.layout) is None:
        return places.with_wells(design)
    kept = list(dict.fromkeys(well.name for well in old.control_wells))
    return on_plates(design, size or old.plate_size, places.controls() if with_controls else kept)
