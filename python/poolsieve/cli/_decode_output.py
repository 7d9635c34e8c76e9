"""A decoding as text: a table for people, CSV and JSON."""

from __future__ import annotations

import json
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from poolsieve._errors import listed
from poolsieve._write import csv_text
from poolsieve.cli._common import Format, table_text
from poolsieve.report._calls import CallRow, call_rows, probability_text

if TYPE_CHECKING:
    from poolsieve import Assay, Decoding, Design, Results

FORMAT_VERSION = 1
_WHY_RETEST = "  Even a likely sample is a retest if it is as weak as background can be.\n"


@dataclass(frozen=True)
class Decoded:
    """A decoded plate."""

    design: Design
    results: Results
    decoding: Decoding
    assay: Assay | None
    method: str
    retests: Mapping[int, float | bool]

    @property
    def _negatives(self) -> int:
        return self.design.n_samples - len(self.decoding.positive) - len(self.decoding.retest)

    def totals(self) -> str:
        positive, retest = len(self.decoding.positive), len(self.decoding.retest)
        return f"Calls: {positive:,} positive, {retest:,} retest, {self._negatives:,} negative."

    def unexplained(self) -> list[str]:
        """A warning, if there are unexplained pools."""
        names = listed(_ids(self.design.pool_ids, self.decoding.unexplained_pools), 20)
        return [f"No likely positive sample explains the positive pools {names}."] if names else []

    def text(self, form: Format) -> str:
        rows = call_rows(self.design, self.decoding, self.assay)
        writers = {Format.table: self._table, Format.csv: self._csv, Format.json: self._json}
        return writers[form](rows)

    def _csv(self, rows: list[CallRow]) -> str:
        return csv_text([("sample", "call", *_DETAILS)]) + csv_text(
            (row.sample, row.call, *_details(row)) for row in rows
        )

    def _json(self, rows: list[CallRow]) -> str:
        decoding, samples, pools = self.decoding, self.design.sample_ids, self.design.pool_ids
        content = {
            "format_version": FORMAT_VERSION,
            "method": self.method,
            "support": _ids(samples, decoding.support),
            "positive": _ids(samples, decoding.positive),
            "retest": _ids(samples, decoding.retest),
            "unexplained_pools": _ids(pools, decoding.unexplained_pools),
            "missing_pools": _ids(pools, np.flatnonzero(self.results.missing)),
            "expected_missed": _rounded(decoding.expected_missed, 6),
            "warnings": decoding.warnings,
            "calls": [
                {"sample": row.sample, "call": row.call}
                | dict(zip(_DETAILS, _details(row), strict=True))
                for row in rows
                if row.call != "negative"
            ],
        }
        return json.dumps(content, indent=2) + "\n"

    def _table(self, rows: list[CallRow]) -> str:
        decoding = self.decoding
        likely = any((rows[j].probability or 0) > 0.99 for j in decoding.retest)
        parts = [
            _section("Positive", "", self._samples(rows, decoding.positive)),
            _section("Retest", ", each alone", self._samples(rows, decoding.retest))
            + (_WHY_RETEST if likely else ""),
            _section(
                "Unexplained pools",
                ", positive but with no likely positive sample",
                self._pools(decoding.unexplained_pools),
            ),
            f"Negative: {self._negatives:,} of {len(rows):,} samples\n",
        ]
        if decoding.expected_missed is not None:
            parts.append(
                "Expected number of positives too weak for any of their pools: "
                f"{decoding.expected_missed:.2g}\n"
            )
        return "\n".join(parts)

    def _samples(self, rows: list[CallRow], indices: Iterable[int]) -> list[dict[str, str]]:
        positive, missing = self.results.positive, self.results.missing
        records = []
        for index in indices:
            row, pools = rows[index], self.design.pools_of(index)
            evidence = f"{positive[pools].sum()} of {len(pools)}"
            if unread := missing[pools].sum():
                evidence += f" ({unread} missing)"
            records.append(
                {
                    "sample": row.sample,
                    "probability": probability_text(row.probability),
                    "Ct alone": "" if row.ct is None else f"{row.ct:.1f}",
                    "positive pools": evidence,
                    "retest": "positive" if index in self.retests else "",
                    "source well": str(row.well or ""),
                }
            )
        return records

    def _pools(self, indices: Iterable[int]) -> list[dict[str, str]]:
        ct, layout = self.results.ct, self.design.layout
        return [
            {
                "pool": self.design.pool_ids[index],
                "Ct": "" if ct is None else f"{ct[index]:.1f}",
                "well": "" if layout is None else str(layout.pool_wells[index]),
            }
            for index in indices
        ]


_DETAILS = ("probability", "estimated_ct", "plate", "well")


def _details(row: CallRow) -> tuple[float | None, float | None, str | None, str | None]:
    plate, well = (None, None) if row.well is None else (row.well.plate, row.well.name)
    return _rounded(row.probability, 6), _rounded(row.ct, 2), plate, well


def _rounded(value: float | None, digits: int) -> float | None:
    return None if value is None or not math.isfinite(value) else round(value, digits)


def _ids(ids: Sequence[str], indices: Iterable[int]) -> list[str]:
    return [ids[index] for index in indices]


def _section(title: str, remark: str, records: list[dict[str, str]]) -> str:
    """A count, then the records without the columns that are empty."""
    if not records:
        return f"{title}: none\n"
    header = [name for name in records[0] if any(record[name] for record in records)]
    table = table_text(([record[name] for name in header] for record in records), header=header)
    indented = "".join(f"  {line}\n" for line in table.split("\n")[:-1])
    return f"{title}: {len(records):,}{remark}\n{indented}"
