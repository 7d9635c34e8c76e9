"""A run's reports. Each is saved whole, and later shown as it was, without decoding again."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from poolsieve.findings._finding import Finding
from poolsieve.io.runs._record import Inputs, Report
from poolsieve.io.tables._ids import IdFinder
from poolsieve.lab._decode_outcome import DecodeOutcome
from poolsieve.lab._runs._run import Run, now, restored, stored
from poolsieve.layout import Well
from poolsieve.report._calls import CALLS, prevalence_text, probability_text
from poolsieve.report._plate_map import Plate, Scale, ct_scale, place_pools
from poolsieve.report._pools import Pool, describe_pools

FILES: Mapping[str, Any] = {"report.html": "html", "calls.csv": "csv", "calls.json": "json"}
_SHOWN = "shown.json"


class Row(NamedTuple):
    """A call. `retest` is what the sample read alone, if it was tested."""

    place: int
    sample: str
    pathogen: str
    call: str
    probability: str = ""
    ct: float | None = None
    retest: str = ""


class Maps(NamedTuple):
    """The plates of one pathogen, whose name is empty unless it is one of a panel."""

    name: str
    prevalence: str
    pools: list[Pool]
    plates: list[Plate]


@dataclasses.dataclass(frozen=True)
class Shown:
    """A report as the app shows it. `rows` leaves out the negatives that were never retested."""

    report: Report
    rows: list[Row]
    maps: list[Maps]
    scale: Scale
    findings: list[Finding]
    notes: list[str]

    @property
    def panel(self) -> bool:
        return bool(self.maps[0].name)

    def called(self, call: str) -> list[Row]:
        return [row for row in self.rows if row.call == call]


class Found(NamedTuple):
    """One sample: its call for each pathogen, and the pools that it went into."""

    sample: str
    well: Well | None
    rows: list[Row]
    pools: list[int]


def save_report(run: Run, outcome: DecodeOutcome, inputs: Inputs, reason: str) -> Report:
    number = len(run.record.reports) + 1
    for name, form in FILES.items():
        run.folder.write(_file(number, name), outcome.text(form))
    calls, rows, maps = outcome._calls, [], []
    for one in calls.pathogens:
        pools = describe_pools(one.design, one.results, one.decoding)
        fields = [{**pool._asdict(), "well": None} for pool in pools]
        maps.append({"name": one.name, "rate": prevalence_text(one.decoding), "pools": fields})
        listed = one.calls != CALLS.index("negative")
        listed[list(one.retested)] = True
        for row in one.rows(listed.nonzero()[0]):
            figures = probability_text(row.probability), row.ct, one.retested.get(row.place, "")
            rows.append(Row(row.place, row.sample, one.name, row.call, *figures))
    content = {
        "inputs": dataclasses.asdict(inputs),
        "rows": [row._asdict() for row in sorted(rows, key=lambda row: row.place)],
        "pathogens": maps,
        "findings": stored(outcome.findings),
        "notes": outcome.notes,
    }
    run.folder.write_json(_file(number, _SHOWN), content)
    totals = {str(call): len(calls.called(call)) for call in CALLS}
    return Report(number=number, written=now(), reason=reason, totals=totals)


def newest(run: Run) -> Shown | None:
    if not run.record.reports:
        return None
    report, layout = run.record.reports[-1], run.design.layout
    assert layout is not None
    content, maps = run.folder.read_json(_file(report.number, _SHOWN)), []
    for one in content["pathogens"]:
        placed = zip(one["pools"], layout.pool_wells, strict=True)
        pools = [Pool(**{**fields, "well": well}) for fields, well in placed]
        maps.append(Maps(one["name"], one["rate"], pools, place_pools(pools, layout)))
    return Shown(
        report,
        [Row(**row) for row in content["rows"]],
        maps,
        ct_scale([pool for one in maps for pool in one.pools]),
        restored(content["findings"]),
        content["notes"],
    )


def report_file(run: Run, number: int, name: str) -> bytes | None:
    known = name in FILES and 1 <= number <= len(run.record.reports)
    return run.folder.read(_file(number, name)) if known else None


def find(run: Run, shown: Shown, sample: str) -> Found | None:
    design = run.design
    if (place := IdFinder(design.sample_ids).find(sample.strip())) is None:
        return None
    name, wells = design.sample_ids[place], design.layout and design.layout.sample_wells
    own = {row.pathogen: row for row in shown.rows if row.place == place}
    rows = [own.get(one.name, Row(place, name, one.name, "negative")) for one in shown.maps]

    def slipped(pairs: Sequence[Sequence[str]]) -> set[int]:
        return {design.pool_ids.index(pool) for each, pool in pairs if each == name}

    pools = {*design.pools_of(place).tolist(), *slipped(run.inputs.put_in)}
    return Found(
        name, wells[place] if wells else None, rows, sorted(pools - slipped(run.inputs.left_out))
    )


def _file(number: int, name: str) -> str:
    return f"reports/{number:03d}/{name}"
