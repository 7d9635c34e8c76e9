"""The outcome of a decode."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from poolsieve._errors import StrPath, file_error
from poolsieve.lab._outcome import Outcome
from poolsieve.report._calls import CALLS, Calls, ids_of

if TYPE_CHECKING:
    from poolsieve import Decoding, Design
    from poolsieve.lab._settings import Settings

_Format = Literal["csv", "json", "html"]
_FORMATS: dict[str, _Format] = {".csv": "csv", ".json": "json", ".html": "html", ".htm": "html"}


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class DecodeOutcome(Outcome):
    """The calls of a run. In a notebook it shows those that are not negative, as a table.

    Attributes:
        design: As it was planned, without the slips.
        method: The name of the decoding method.
    """

    design: Design
    method: str
    _calls: Calls
    _options: Mapping[str, object]
    _reasons: Mapping[int, str]
    _later: tuple[Design, ...] = ()
    _settings: Settings | None = None

    @property
    def rounds(self) -> tuple[Design, ...]:
        """The design of each round, from the first."""
        return (self.design, *self._later)

    @property
    def calls(self) -> list[dict[str, Any]]:
        """The CSV's rows as records, which `pandas.DataFrame` takes. None stands for not known."""
        from poolsieve.report._data import records

        return records(self._calls, self._calls.rows(*CALLS))

    @property
    def positive(self) -> list[str]:
        """The ids of the positive samples; in a panel, for any pathogen."""
        return ids_of(self.design.sample_ids, self._calls.called("positive"))

    @property
    def retest(self) -> list[str]:
        """The ids of the samples to test again; in a panel, for any pathogen."""
        return ids_of(self.design.sample_ids, self._calls.called("retest"))

    @property
    def waiting(self) -> list[str]:
        """The ids of the samples whose call waits for a plate that has no results yet."""
        return ids_of(self.design.sample_ids, self._calls.called("waiting"))

    @property
    def pools(self) -> list[dict[str, Any]]:
        """A record for each pool of each round, and in a panel for each pathogen."""
        from poolsieve.report._data import pool_records

        return pool_records(self._calls)

    @property
    def controls(self) -> list[dict[str, Any]]:
        """A record for each control, with its Ct and whether it passed."""
        return [dict(each) for each in self._calls.controls]

    @property
    def not_tested(self) -> list[str]:
        """The ids of the excluded samples."""
        return ids_of(self.design.sample_ids, self._calls.called("not tested"))

    @property
    def pathogens(self) -> dict[str, Decoding]:
        """Each pathogen's decoding, with the `results` that it is of. Empty unless a panel."""
        return {one.name: one.decoding for one in self._calls.pathogens if one.name}

    @property
    def decoding(self) -> Decoding:
        """The decoder's own answer, by index, with the `results` that it is of."""
        if self._calls.panel:
            raise ValueError("a panel has a decoding for each pathogen; see .pathogens")
        return self._calls.pathogens[0].decoding

    def text(self, format: _Format) -> str:
        """The calls as "csv" or "json", or the report as "html"."""
        if format == "html":
            from poolsieve.report._page import report_page

            return report_page(
                self._calls,
                self.design,
                settings=self._options,
                inputs=self.inputs,
                notes=self.notes,
                reasons=self._reasons,
            )
        if format not in ("csv", "json"):
            raise ValueError(f"format must be 'csv', 'json' or 'html', got {format!r:.60}")
        from poolsieve.report._data import csv_of, json_of

        return csv_of(self._calls) if format == "csv" else json_of(self._calls, self.method)

    def write(self, path: StrPath, *, format: _Format | None = None) -> None:
        """Write the calls (.csv, .json) or the report (.html), as the name ends or as `format`."""
        format = format or _FORMATS.get(Path(path).suffix.lower())
        if format is None:
            raise file_error(path, "must end in .csv or .json for the calls, or .html for a report")
        self._write(path, self.text(format))

    def __repr__(self) -> str:
        codes = ", ".join(dict.fromkeys(finding.code for finding in self.findings))
        return f"DecodeOutcome({self._calls.totals()}{codes and f'; findings: {codes}'})"

    def _repr_html_(self) -> str:
        from poolsieve.report._page import notebook_table

        return notebook_table(self._calls)
