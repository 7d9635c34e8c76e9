"""What the step `prevalence` hands back."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from poolsieve._errors import listed, named
from poolsieve.estimation._pools import checked_pools
from poolsieve.estimation._prevalence import PrevalenceEstimate
from poolsieve.io.studies._survey import Survey
from poolsieve.lab._study import Study
from poolsieve.lab._surveys._analysis import Analysis, Cell, Table
from poolsieve.lab._surveys._rates import rates
from poolsieve.report._prevalence import CAPTION
from poolsieve.report._study import Section, records_table, study_page


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class PrevalenceOutcome(Study):
    """The prevalence in each group. `write` takes .csv, .json, .html and .svg (the plot).

    Attributes:
        by: The columns and periods that make the groups.
        columns: Every heading of the file, to offer for `by`.
        scale: The rates in the records and the plot are per this many samples.
        estimates: One for each record of the table "rates", as shares.
    """

    by: tuple[str, ...]
    columns: tuple[str, ...]
    scale: float
    estimates: tuple[PrevalenceEstimate, ...]
    _survey: Survey
    _method: str
    _made: Mapping[str, Table] | None = None
    _chosen: str = "rates"

    @property
    def _tables(self) -> Mapping[str, Table]:
        """An outcome that release 0.2 pickled has only its survey and its estimates."""
        if self._made is not None:
            return self._made
        survey = self._survey
        pools = checked_pools(survey.positive, survey.size, survey.pools, 1, 1, None)
        pairs = zip(survey.groups, self.estimates, strict=True)
        cells = [
            Cell(group, np.array(group.rows), pools.only(group.rows), rate) for group, rate in pairs
        ]
        return {"rates": rates(Analysis(survey, cells, {}, self.scale, True), self._method, None)}

    def records(self, table: str | None = None) -> list[dict[str, Any]]:
        """The rows of "rates", "comparisons", "vector-index", "coefficients" or "fitted".

        By default, it is the table that the step was asked for. "rates" has a row for each group:
        its values of `by`; pools, positive and samples; estimate, lower and upper; uncorrected,
        with an assay; note, the codes of its findings; and the figures on clusters and threshold.
        """
        return [dict(each) for each in self._table(table).records]

    def svg(self, table: str | None = None) -> str:
        """The plot that goes with a table. It is safe to put in a page as it is."""
        plot = self._table(table).plot or self._tables.get("fitted", self._tables["rates"]).plot
        assert plot
        return plot()

    def html(self) -> str:
        return study_page("Prevalence", self._sections(charts=True), self.notes, self.findings, "")

    def _table(self, name: str | None) -> Table:
        if (name := name or self._chosen) not in self._tables:
            raise ValueError(
                f"{named('table', name)} was not made with these options; choose from "
                f"{listed(self._tables)}"
            )
        return self._tables[name]

    def _writers(self) -> dict[str, Callable[[], str]]:
        return {**super()._writers(), ".svg": self.svg}

    def _content(self) -> dict[str, Any]:
        first = self.estimates[0]
        tables = {name.replace("-", "_"): each.records for name, each in self._tables.items()}
        return {
            "method": self._method,
            "interval": first.interval,
            "level": first.level,
            "scale": self.scale,
            "by": self.by,
            "groups": tables.pop("rates"),
            **tables,
        }

    def _sections(self, *, charts: bool) -> list[Section]:
        """Without charts, the many points of the fitted curves are shown only on request."""
        sections = []
        for name, (heading, lead, records, plot) in self._tables.items():
            if charts and plot:
                sections.append(Section(heading, lead, [records_table(records)], [plot()], CAPTION))
            elif name != "fitted" or name == self._chosen:
                sections.append(Section(heading, lead, [records_table(records)]))
        return sections
