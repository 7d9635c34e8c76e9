"""The page on a study. The command line shows the same sections, without their charts."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from poolsieve import _core
from poolsieve.findings._finding import Finding

Rows = list[list[str]]
"""A table's header, and then its rows."""


class Section(NamedTuple):
    """The charts come after the first `tables_above` tables, and before the others."""

    heading: str
    lead: str
    tables: list[Rows]
    charts: Sequence[str] = ()
    caption: str = ""
    tables_above: int = 0


def study_page(
    title: str,
    sections: Sequence[Section],
    notes: Sequence[str],
    findings: Sequence[Finding],
    method: str,
    *,
    signed: bool = False,
) -> str:
    from poolsieve.io._templates import render_html

    return render_html(
        "study.html.jinja",
        "poolsieve.report",
        title=title,
        sections=sections,
        notes=notes,
        findings=findings,
        method=method,
        signed=signed,
        version=_core.version(),
    )


def figure(value: float, digits: int = 3) -> str:
    """To significant digits, without an exponent; a dash for what was not measured."""
    if not math.isfinite(value):
        return "-"
    decimals = max(digits - 1 - math.floor(math.log10(abs(value))), 0) if value else 0
    return f"{value:,.{decimals}f}"


def records_table(records: Sequence[Mapping[str, object]]) -> Rows:
    """Records for a person. Notes come last, and only if there are any."""
    names = [name for name in records[0] if name != "note"]
    if "verdict" in names and "upper" in names:  # At the far right, it could be missed.
        names.insert(names.index("upper") + 1, names.pop(names.index("verdict")))
    names += ["note"] * any(each.get("note") for each in records)
    header = [
        name.rpartition("_")[2] if name.endswith(("_lower", "_upper")) else name for name in names
    ]
    return [header, *([_cell(name, each[name]) for name in names] for each in records)]


def _cell(name: str, value: object) -> str:
    if isinstance(value, float):
        if name == "p_value":
            return "<0.0001" if value < 1e-4 else f"{value:.4f}"
        if value.is_integer() and name in ("trap_nights", "cost"):
            return f"{value:,.0f}"
        rough = name.startswith(("correlation", "design_effect"))
        return figure(value, 2 if rough else 5) if 1e-7 < abs(value or 1) < 1e9 else f"{value:.2e}"
    return "-" if value is None else f"{value:,}" if isinstance(value, int) else str(value)


def with_limits(estimate: Sequence[float], form: str | None = None) -> str:
    """'3.32 (3.20 to 3.44)', in a format such as '.1%', or else to three digits."""
    value, low, high = (format(each, form) if form else figure(each) for each in estimate)
    if not math.isfinite(estimate[0]):
        return "-"
    return f"{value} ({low} to {high})" if math.isfinite(estimate[1] + estimate[2]) else value
