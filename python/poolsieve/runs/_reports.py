"""A run's reports. Each is saved whole, and later shown as it was, without decoding again."""

from __future__ import annotations

import csv
import dataclasses
import io
from collections.abc import Mapping
from functools import cached_property
from itertools import count
from typing import Any, NamedTuple

from poolsieve._write import without_apostrophe
from poolsieve.findings._finding import Finding
from poolsieve.lab._decode_outcome import DecodeOutcome
from poolsieve.report._calls import CALLS, prevalence_text
from poolsieve.report._page import is_plain
from poolsieve.report._plate_map import Plate, place_pools
from poolsieve.report._pools import Pool, pools_by_round
from poolsieve.runs._banner import with_banner
from poolsieve.runs._run import Run, report_file, restored, stored
from poolsieve.runs._state import Inputs, Report, as_data, inputs_of
from poolsieve.runs._store._events import now


class Result(NamedTuple):
    """One sample's call for one pathogen, which has no name unless it is one of a panel.

    Attributes:
        place: The sample's index in the design.
        basis: "alone" if the sample has a valid result of its own, or else "pooled".
        retest: What it read alone, in words, if it was tested.
    """

    place: int
    sample: str
    pathogen: str
    call: str
    probability: float | None
    estimated_ct: float | None
    measured_ct: float | None
    basis: str
    retest: str

    @property
    def words(self) -> str:
        """All that is released of it."""
        if self.basis != "alone":
            return self.call
        return f"{self.call} alone" + (f", Ct {self.measured_ct:.1f}" if self.measured_ct else "")


class Reading(NamedTuple):
    """What one pool of any round read for one pathogen, and who went into it."""

    round: int
    pool: str
    pathogen: str
    plate: str
    well: str
    state: str
    ct: float | None
    samples: list[str]


class Maps(NamedTuple):
    """The first round's plates for one pathogen."""

    name: str
    prevalence: str
    pools: list[Pool]
    plates: list[Plate]


class Saved:
    """A report as it was saved. Every call comes from its calls.csv."""

    def __init__(self, run: Run, report: Report) -> None:
        self._run, self.report = run, report
        self._shown = run._files.read_json(report_file(report.number, "shown.json"))
        self.findings: list[Finding] = restored(self._shown["findings"])
        self.notes: list[str] = self._shown["notes"]
        self.panel = bool(self._shown["pathogens"][0]["name"])

    @cached_property
    def results(self) -> list[Result]:
        """By sample, and then by pathogen."""
        table = self._run._files.read(report_file(self.report.number, "calls.csv")).decode()
        return results_of(self._run, table, self._shown)

    @cached_property
    def listed(self) -> list[Result]:
        """Without the negatives that were never tested alone."""
        return [row for row in self.results if row.call != "negative" or row.retest]

    def called(self, call: str) -> list[Result]:
        return [row for row in self.listed if row.call == call]

    @cached_property
    def by_pool(self) -> list[tuple[list[Reading], list[Result]]]:
        """With plain pools: each that has a listed sample, with what it read, and those samples."""
        pools: dict[str, tuple[list[Reading], list[Result]]] = {}
        pool_of: dict[str, str] = {}
        for each in self.readings if is_plain(self._run.design) else ():
            if each.round == 1:
                pools.setdefault(each.pool, ([], []))[0].append(each)
                pool_of |= dict.fromkeys(each.samples, each.pool)
        if not all(row.sample in pool_of for row in self.listed):
            return []
        for row in self.listed:
            pools[pool_of[row.sample]][1].append(row)
        return [each for each in pools.values() if each[1]]

    @cached_property
    def maps(self) -> list[Maps]:
        layout, maps = self._run.design.layout, []
        assert layout is not None
        for one in self._shown["pathogens"]:
            placed = zip(one["pools"], layout.pool_wells, strict=True)
            pools = [Pool(**{**fields, "well": well}) for fields, well in placed]
            own = [
                each
                for each in self.report.controls
                if (each["round"], each.get("pathogen") or "") == (1, one["name"])
            ]
            maps.append(Maps(one["name"], one["rate"], pools, place_pools(pools, layout, own)))
        return maps

    @cached_property
    def readings(self) -> list[Reading]:
        """The members of the first round's pools are as they were pipetted, with any slips."""
        design, inputs = self._run.design, self._shown["inputs"]
        members = {
            pool: [design.sample_ids[j] for j in design.samples_of(at).tolist()]
            for at, pool in enumerate(design.pool_ids)
        }
        for sample, pool in inputs["put_in"]:
            members[pool].append(sample)
        for sample, pool in inputs["left_out"]:
            members[pool].remove(sample)
        first = [
            Reading(1, p.id, one.name, p.well.plate, p.well.name, p.state, p.ct, members[p.id])
            for one in self.maps
            for p in one.pools
            if p.well
        ]
        return first + [Reading(**each) for each in self._shown.get("later_pools", ())]


def newest(run: Run) -> Saved | None:
    return Saved(run, run._state.reports[-1]) if run._state.reports else None


def numbered(run: Run, number: int) -> Report | None:
    return next((each for each in run._state.reports if each.number == number), None)


def results(run: Run) -> list[Result]:
    """The calls of the run's newest report, released or not. Empty before it has results."""
    run._check_files()
    return saved.results if (saved := newest(run)) else []


def results_of(run: Run, table: str, shown: Mapping[str, Any]) -> list[Result]:
    """From a report's calls.csv. That of release 0.2.0 has no measured Ct and no basis."""
    names = [one["name"] for one in shown["pathogens"]]
    retests = {(row["place"], row["pathogen"]): row["retest"] for row in shown["rows"]}
    ids, found = run.design.sample_ids, []
    for at, row in enumerate(csv.DictReader(io.StringIO(table))):
        place, pathogen = at // len(names), names[at % len(names)]
        retest = retests.get((place, pathogen), "")
        measured = row.get("measured_ct", retest[3:] if retest.startswith("Ct ") else "")
        basis = row.get("basis", "pooled" if retest in ("", "inconclusive") else "alone")
        probability, estimated, own = (
            float(without_apostrophe(cell)) if cell else None
            for cell in (row["probability"], row["estimated_ct"], measured)
        )
        call = row["call"]
        found.append(
            Result(place, ids[place], pathogen, call, probability, estimated, own, basis, retest)
        )
    return found


def shown_of(outcome: DecodeOutcome, inputs: Inputs) -> dict[str, Any]:
    """What the pages need beside the calls."""
    pathogens = outcome._calls.pathogens
    return {
        "inputs": as_data(inputs),
        "rows": [
            {"place": place, "pathogen": one.name, "retest": reading}
            for one in pathogens
            for place, reading in one.retested.items()
        ],
        "pathogens": [
            {
                "name": one.name,
                "rate": prevalence_text(one.decoding),
                "pools": [{**pool._asdict(), "well": None, "members": ()} for pool in first],
            }
            for one in pathogens
            for first in pools_by_round(one)[:1]
        ],
        "later_pools": [
            each | {"pathogen": each["pathogen"] or ""}
            for each in (outcome.pools if outcome.rounds[1:] else ())
            if each["round"] > 1
        ],
        "findings": stored(
            Finding(each.code, each.severity, each.message, each.pools, each.samples)
            for each in outcome.findings
        ),
        "notes": outcome.notes,
    }


def save_report(
    run: Run, outcome: DecodeOutcome, table: str, shown: Mapping[str, Any], reason: str
) -> Report:
    """`table` is the outcome's CSV. A folder that a kill left behind is never written over."""
    first = max((each.number for each in run._state.reports), default=0) + 1
    number = next(n for n in count(first) if not run._files.path(f"reports/{n:03d}").exists())
    data = outcome.text("json")
    pools = (pool for one in shown["pathogens"] for pool in one["pools"])
    positive_pools = len({pool["id"] for pool in pools if pool["state"] == "positive"})
    report = Report(
        positive_pools=positive_pools if is_plain(run.design) else None,
        number=number,
        written=now(),
        reason=reason,
        who=run._setup.who,
        totals={str(call): len(outcome._calls.called(call)) for call in CALLS},
        tests=outcome._calls.tests,
        stops=[finding.code for finding in outcome.findings if finding.severity == "stop"],
        controls=outcome.controls,
    )
    state = dataclasses.replace(run._state, inputs=inputs_of(shown["inputs"]))
    page = with_banner(outcome.text("html"), run, state, report)
    for name, text in ("report.html", page), ("calls.csv", table), ("calls.json", data):
        run._files.add(report_file(number, name), text)
    run._files.add_json(report_file(number, "shown.json"), shown)
    return report
