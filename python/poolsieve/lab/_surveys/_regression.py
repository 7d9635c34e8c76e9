"""The tables of a regression: its coefficients, and the fitted prevalence."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import date
from functools import partial

import numpy as np

from poolsieve._errors import InputError, listed, named, quoted, warn
from poolsieve.estimation._links import NoFit
from poolsieve.estimation._regression import Covariate, Regression, regress
from poolsieve.findings._finding import Finding
from poolsieve.io.studies._groups import naturally
from poolsieve.io.studies._survey import Survey
from poolsieve.io.tables._table import on_lines
from poolsieve.lab._surveys._analysis import (
    Analysis,
    Record,
    Table,
    chosen_reference,
    limits,
    record,
)
from poolsieve.options._surveys import Covariates
from poolsieve.report import _prevalence as plots

_RATIOS = {"logit": "odds_ratio", "cloglog": "rate_ratio"}
_DAYS_FOR_YEARS = 365  # Dates that span less give a trend for each week.
_MOSTLY = 0.8  # Of a column's cells are numbers, so the others are probably mistakes.


def read_covariates(
    survey: Survey, options: Covariates, references: Sequence[str]
) -> list[Covariate]:
    categories = [survey.column(name, "category") for name in options.category or ()]
    columns = [*(survey.column(name, "covariate") for name in options.covariate or ()), *categories]
    found = {}
    for name, labels, values, kind in columns:
        forced = any(each.name == name for each in categories)
        if kind in ("number", "date") and not forced:
            span = np.fmax.reduce(values) - np.fmin.reduce(values)
            period = "years" if span >= _DAYS_FOR_YEARS else "weeks"
            found[name] = Covariate(name, values, is_date=kind == "date", period=period)
            continue
        if kind == "text" and not forced and np.isfinite(values).mean() > _MOSTLY:
            assert survey.table is not None
            at = next(at for at, label in enumerate(labels) if label and np.isnan(values[at]))
            line = on_lines([survey.table.lines[at]])
            raise InputError(
                f"{quoted(labels[at])} under {quoted(name)} on {line} is not a number; correct it, "
                f"or give the column with {named('category')}"
            )
        order = sorted(set(labels) - {""}, key=naturally)
        reference = chosen_reference(order, references)
        order.sort(key=lambda label: label != reference)
        place = {label: float(at) for at, label in enumerate(order)}
        found[name] = Covariate(name, np.array([place.get(c, np.nan) for c in labels]), order)
    return list(found.values())


def regression(analysis: Analysis, covariates: Sequence[Covariate], link: str) -> dict[str, Table]:
    """One fit for each group."""
    known = np.isfinite(np.sum([each.values for each in covariates], axis=0))
    if empty := analysis.survey.pools[~known].sum():
        message = f"Pools with an empty covariate were left out of the regression: {empty:,.0f}."
        warn(Finding("empty-values", "check", message))
    coefficients, fitted, curves = list[Record](), list[Record](), list[plots.Curve]()
    failed, left_out = [], []
    for cell in analysis.cells:
        values, rows = analysis.values(cell.group), cell.rows[known[cell.rows]]
        where = f" in {' '.join(cell.group.values)}" * bool(values)
        own = [each._replace(values=each.values[rows]) for each in covariates]
        labels = {name: each[rows] for name, each in analysis.clusters.items()}
        try:
            fit = regress(cell.pools.only(known[cell.rows]), own, labels, link, analysis.level)
        except NoFit as error:
            failed.append(f"regression cannot be fitted{where}: {error}")
            continue
        left_out += [f"{name} {quoted(label)}{where}" for name, label in fit.left_out]
        coefficients += [record(values, each) for each in _coefficients(fit, own, link)]
        for each in own:
            points = [(_value(each, x), analysis.scaled(y)) for x, y in fit.fitted[each.name]]
            title = f"Fitted prevalence by {each.name}{where}"
            curves.append(plots.Curve(title, each.name, points))
            fitted += [
                record(values, {"covariate": each.name, "value": _shown(x), **limits(y)})
                for x, y in points
            ]
    if not coefficients:
        raise InputError(f"the {failed[0]}")
    if failed:
        others = f" Nor can it in {len(failed) - 1:,} more groups." * (len(failed) > 1)
        warn(Finding("no-fit", "check", f"The {failed[0]}.{others}"))
    if left_out:
        message = (
            "These have too few positive or too few negative pools for a coefficient, and were "
            f"left out of the regression: {listed(left_out, 5)}."
        )
        warn(Finding("category-left-out", "check", message))
    level = f"{analysis.level * 100:g}%"
    lead = (
        f"Coefficients on the {link} scale for one sample, with {level} limits. The "
        f"{_RATIOS[link]} is for one unit of a number, or for a category against its reference."
    )
    if analysis.clusters:
        lead += " Each cluster has a random intercept, whose standard deviation is given last."
    fitted_lead = (
        f"{analysis.unit.capitalize()}, with {level} intervals. The other covariates are as "
        "they go with each value in this survey."
    )
    return {
        "fitted": Table(
            "Fitted prevalence", fitted_lead, fitted, partial(plots.fitted, curves, analysis.unit)
        ),
        "coefficients": Table("Regression", lead, coefficients),
    }


def _coefficients(fit: Regression, covariates: Sequence[Covariate], link: str) -> list[Record]:
    dates = (each for each in covariates if each.is_date)
    terms = {c.name: f"{c.period} from {_value(c, c.values.min())}" for c in dates}
    records: list[Record] = []
    for at, (name, category, value, error, p_value) in enumerate(fit.coefficients):
        ratio = np.exp(np.clip(value, -700, 700)) if at else np.full(3, np.nan)
        records.append(
            {
                "covariate": name,
                "term": category or terms.get(name, ""),
                "reference": fit.references.get(name, ""),
                **limits(value, "coefficient"),
                "standard_error": error,
                "p_value": p_value,
                _RATIOS[link]: tuple(ratio.tolist()),
            }
        )
    blank = dict.fromkeys(records[0]) | {_RATIOS[link]: (None,) * 3, "reference": ""}
    return records + [
        blank | {"covariate": name, "term": "sd of clusters", "coefficient": sd}
        for name, sd in fit.sds.items()
    ]


def _value(covariate: Covariate, value: float) -> str | date | float:
    if covariate.categories:
        return covariate.categories[int(value)]
    return date.fromordinal(int(value)) if covariate.is_date else value


def _shown(value: str | date | float) -> str | float:
    return value.isoformat() if isinstance(value, date) else value
