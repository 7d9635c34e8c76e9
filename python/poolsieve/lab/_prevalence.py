"""The step from a table of pools to rates."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from poolsieve._checks import whole_number
from poolsieve._errors import StrPath, file_name
from poolsieve.assay import Assay
from poolsieve.estimation._pools import checked_pools
from poolsieve.estimation._prevalence import PrevalenceEstimate, estimate_groups, remark
from poolsieve.io.results._targets import target_names
from poolsieve.io.results._values import NO_CT_FROM
from poolsieve.io.studies._survey import Survey, read_survey
from poolsieve.lab._inputs import Log
from poolsieve.lab._settings import Settings
from poolsieve.lab._study import Study, positive_number
from poolsieve.report import _prevalence as page
from poolsieve.report._study import Section, figure, study_page

_RATES = ("estimate", "lower", "upper", "uncorrected")
_FIGURES = ("pools", "positive", "samples", *_RATES, "note")


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class PrevalenceOutcome(Study):
    """The prevalence in each group. `write` takes .csv, .json, .html and .svg (the plot).

    Attributes:
        by: The columns and periods that make the groups.
        columns: Every heading of the file, to offer for `by`.
        scale: The rates in the records and the plot are per this many samples.
        estimates: One for each record, as shares.
    """

    by: tuple[str, ...]
    columns: tuple[str, ...]
    scale: float
    estimates: tuple[PrevalenceEstimate, ...]
    _survey: Survey
    _method: str

    def records(self) -> list[dict[str, Any]]:
        """A row for each group: its values of `by`; pools, positive and samples; estimate, lower
        and upper; uncorrected, with an assay; and note, the codes of its findings."""
        survey, records = self._survey, []
        names = [f"{name} (group)" if name in _FIGURES else name for name in self.by]
        for group, rate in zip(survey.groups, self.estimates, strict=True):
            rates = {name: getattr(rate, name) for name in _RATES}
            records.append(
                {
                    **dict(zip(names, group.values, strict=True)),
                    "pools": int(survey.pools[group.rows].sum()),
                    "positive": int(survey.positive[group.rows].sum()),
                    "samples": int(survey.pools[group.rows] @ survey.size[group.rows]),
                    **{name: each * self.scale for name, each in rates.items() if each is not None},
                    "note": " ".join(finding.code for finding in rate.findings),
                }
            )
        return records

    def svg(self) -> str:
        """The plot: over time if a group is by time. It is safe to put in a page as it is."""
        survey, marks = self._survey, []
        for group, record in zip(survey.groups, self.records(), strict=True):
            values = zip(self.by, group.values, strict=True)
            series = ", ".join(value or "(empty)" for name, value in values if name != survey.time)
            figures = (record[name] for name in ("estimate", "lower", "upper", "samples"))
            marks.append(page.Mark(series, group.time, *figures))
        return page.plot(marks, survey.time, _label(self.scale))

    def html(self) -> str:
        return study_page("Prevalence", self._sections(charts=True), self.notes, self.findings, "")

    def _writers(self) -> dict[str, Callable[[], str]]:
        return {**super()._writers(), ".svg": self.svg}

    def _content(self) -> dict[str, Any]:
        first = self.estimates[0]
        return {
            "method": self._method,
            "interval": first.interval,
            "level": first.level,
            "scale": self.scale,
            "by": self.by,
            "groups": self.records(),
        }

    def _sections(self, *, charts: bool) -> list[Section]:
        records, first = self.records(), self.estimates[0]
        names = [name for name in records[0] if name != "note" or any(r[name] for r in records)]
        rows = [[_cell(record[name]) for name in names] for record in records]
        lead = (
            f"{_label(self.scale).capitalize()}, by the method {self._method}, with "
            f"{first.level * 100:g}% {first.interval} intervals."
        )
        return [Section("", lead, [[names, *rows]], [self.svg()] if charts else [], page.CAPTION)]


def prevalence(
    pools: StrPath,
    *,
    by: str | Sequence[str] | None = None,
    method: str | None = None,
    interval: str | None = None,
    level: float | None = None,
    scale: float | None = None,
    sensitivity: float | None = None,
    specificity: float | None = None,
    assay: Assay | StrPath | None = None,
    loads: StrPath | None = None,
    ct_cutoff: float | None = None,
    pool_size: int | None = None,
    target: str | Sequence[str] | None = None,
    size_column: str | None = None,
    result_column: str | None = None,
    pools_column: str | None = None,
    ct_column: str | None = None,
    date_column: str | None = None,
    date_order: str | None = None,
    sheet: str | None = None,
    settings: Settings | StrPath | None = None,
) -> PrevalenceOutcome:
    """Estimate the prevalence from a table of pools, as `estimate_prevalence` does.

    Args:
        by: Columns to group by, and "day", "week", "epiweek", "month" or "year" of the date.
        method, interval: Naming either leaves the pools' Cts unused.
        scale: Such as 1000, for rates per 1000 samples.
        assay: Corrects for the positives that dilution hides, and uses the pools' Cts.
        loads: The lab's past Cts or loads, in place of the assay's log-normal.
        pool_size: Of every pool, if no column has it.
        date_order: "dmy" or "mdy", if the dates do not show it.
    """
    log = Log()
    log.read(pools)
    usual = log.settings(settings, assay=assay, loads=loads, ct_cutoff=ct_cutoff)
    test = usual.assay if assay is not None or "mir" not in (method, interval) else None
    if loads is not None and test is None:
        raise ValueError("loads need an assay, whose limit they are held against")
    cutoff = positive_number("ct_cutoff", usual.ct_cutoff)
    columns = {
        "size": size_column,
        "result": result_column,
        "pools": pools_column,
        "ct": ct_column,
        "date": date_column,
    }
    with log.catching():
        survey = read_survey(
            pools,
            by=[by] if isinstance(by, str) else list(by or ()),
            columns=columns,
            pool_size=None if pool_size is None else whole_number("pool_size", pool_size, 1),
            target=target_names(target),
            date_order=date_order,
            cutoff=cutoff,
            sheet=sheet,
        )
    log.note(
        f"Read {file_name(pools)} ({survey.form}): {survey.pools.sum():,.0f} pools of "
        f"{survey.pools @ survey.size:,.0f} samples, {survey.positive.sum():,.0f} of them positive."
    )
    with_cts = bool(np.isfinite(survey.ct).any())
    if with_cts and cutoff is None and np.nanmax(survey.ct) < NO_CT_FROM:
        cutoff = NO_CT_FROM
    accuracy = [1.0 if each is None else each for each in (sensitivity, specificity)]
    if min(accuracy) < 1:
        log.note("The test has sensitivity {:g} and specificity {:g}.".format(*accuracy))
    cts = survey.ct if method is None and interval is None else None
    found = checked_pools(survey.positive, survey.size, survey.pools, accuracy[0], accuracy[1], cts)
    rates, fitted = estimate_groups(
        [found.only(group.rows) for group in survey.groups],
        method or "firth",
        interval or "skew-score",
        0.95 if level is None else level,
        test,
        log.loads(usual.loads, test) if test else None,
        cutoff,
    )
    if fitted:
        log.note(
            "The rates allow for positives that dilution hides. By the pools' Cts, their log10 "
            f"loads have mean {fitted.load_mean:.2f} and sd {fitted.load_sd:.2f}."
        )
    elif test:
        unused = " The Cts were not used, since a method or an interval was named." * with_cts
        log.note(
            f"The rates allow for positives that dilution hides, taking the loads as known.{unused}"
        )
    flagged: dict[str, list[str]] = {}
    for group, rate in zip(survey.groups, rates, strict=True):
        for finding in rate.findings:
            flagged.setdefault(finding.code, []).append(" ".join(group.values))
    log.found(*(remark(code, names if survey.by else ()) for code, names in flagged.items()))
    return PrevalenceOutcome(
        by=survey.by,
        columns=survey.headings,
        scale=positive_number("scale", scale) or 1.0,
        estimates=tuple(rates),
        _survey=survey,
        _method="gart" if method == "gart" and interval != "mir" else rates[0].method,
        **log.fields(),
    )


def _label(scale: float) -> str:
    return "share positive" if scale == 1 else f"positives per {scale:,.10g}"


def _cell(value: object) -> str:
    if isinstance(value, float):
        return figure(value, 5)
    return f"{value:,}" if isinstance(value, int) else str(value)
