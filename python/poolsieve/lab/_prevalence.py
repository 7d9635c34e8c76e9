"""The step from a table of pools to rates, comparisons and regressions."""

from __future__ import annotations

import math
import os
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from poolsieve._errors import InputError, StrPath, file_name, listed, named, quoted
from poolsieve.assay import Assay
from poolsieve.estimation._method import Method
from poolsieve.estimation._pools import checked_pools
from poolsieve.estimation._prevalence import estimate_groups
from poolsieve.io.studies._survey import Survey, read_survey
from poolsieve.io.tables._frames import FRAME_NAME, Frame
from poolsieve.lab._inputs import Log
from poolsieve.lab._settings import Settings
from poolsieve.lab._study import positive_number
from poolsieve.lab._surveys._analysis import (
    Analysis,
    Cell,
    Table,
    cluster_levels,
    require_references,
)
from poolsieve.lab._surveys._comparisons import comparisons
from poolsieve.lab._surveys._options import assay_and_loads, checked_group
from poolsieve.lab._surveys._outcome import PrevalenceOutcome as PrevalenceOutcome
from poolsieve.lab._surveys._rates import rates, warn_of_clustering, warn_of_estimates
from poolsieve.lab._surveys._vector_index import vector_index
from poolsieve.options._option import given, group_from, with_defaults
from poolsieve.options._reading import Targets
from poolsieve.options._studies import StudyFile, StudyOptions, SurveyColumns
from poolsieve.options._surveys import Covariates, Estimation, Questions, VectorIndex
from poolsieve.options._words import LabWords
from poolsieve.rules._cutoff import DEFAULT_CUTOFF

_GROUPS = (
    Questions,
    Covariates,
    VectorIndex,
    Estimation,
    SurveyColumns,
    StudyFile,
    Targets,
    LabWords,
)


def prevalence(
    pools: StrPath | Frame,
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
    **options: Any,
) -> PrevalenceOutcome:
    """Estimate the prevalence from a table of pools, as `estimate_prevalence` does.

    Args:
        pools: A file or a data frame.
        by: Columns to group by, and "day", "week", "epiweek", "month" or "year" of the date.
        method, interval: Naming either leaves the pools' Cts unused.
        scale: Such as 1000, for rates per 1000 samples.
        assay: Corrects for the positives that dilution hides, and uses the pools' Cts.
        loads: The lab's past Cts or loads, in place of the assay's log-normal.
        pool_size: Of every pool, if no column has it.
        date_order: "dmy" or "mdy", if the dates do not show it.
        options: The command's other flags, such as `cluster`, `threshold`, `compare`, `covariate`
            and `trap_nights`.
    """
    arguments, log = dict(locals()), Log()
    path = pools if isinstance(pools, str | os.PathLike) else None
    log.read(path)
    settings = log.settings_for(arguments, *_GROUPS)
    asked, model = checked_group(Questions, arguments), checked_group(Covariates, arguments)
    traps = checked_group(VectorIndex, arguments)
    _require_company(model, traps)
    covariates = [*(model.covariate or ()), *(model.category or ())]
    columns = [asked.compare, traps.species, traps.collected, traps.trap_nights]
    columns += traps.collection or ()
    with log.catching():
        survey = read_survey(
            pools,
            StudyOptions.of(arguments, settings),
            checked_group(SurveyColumns, arguments),
            by=[*(asked.by or ()), *filter(None, [asked.compare, traps.species])],
            keep_untested=traps.trap_nights is not None,
            reserved=[
                *(asked.cluster or ()),
                *covariates,
                *(c for c in columns if isinstance(c, str)),
            ],
        )
    log.note(
        f"Read {file_name(path or FRAME_NAME)} ({survey.form}): "
        f"{survey.pools.sum():,.0f} pools of {survey.pools @ survey.size:,.0f} samples, "
        f"{survey.positive.sum():,.0f} of them positive."
    )
    analysis = _estimated(survey, asked, arguments, settings, log)
    first = analysis.cells[0].rate
    used = "gart" if method == "gart" and first.method != "mir" else first.method
    with log.catching():
        warn_of_estimates(analysis)
        tables = {"rates": rates(analysis, used, asked.threshold)}
        tables |= _further_tables(analysis, asked, model, traps)
        if not asked.cluster:
            names = (survey.column(name, "covariate").name for name in covariates)
            warn_of_clustering(analysis, {*survey.by, *names})
    outcome = PrevalenceOutcome(
        by=survey.by,
        columns=survey.headings,
        scale=analysis.scale,
        estimates=tuple(cell.rate for cell in analysis.cells),
        _survey=survey,
        _method=used,
        _made=tables,
        _chosen=asked.table or list(tables)[-1],
        **log.fields(),
    )
    outcome._table(None)  # This refuses a table that was not made.
    return outcome


def _require_company(model: Covariates, traps: VectorIndex) -> None:
    if model.link and not (model.covariate or model.category):
        raise ValueError(f"{named('link')} needs {named('covariate')}")
    if traps.trap_nights is None and (others := given(traps)):
        raise ValueError(
            f"{named(min(others))} is for the vector index; give {named('trap_nights')}"
        )


def _estimated(
    survey: Survey, asked: Questions, arguments: Mapping[str, Any], settings: Settings, log: Log
) -> Analysis:
    chosen = group_from(Estimation, arguments)
    filled: Any = with_defaults(chosen)
    how = Method(filled.method, filled.interval, filled.level, asked.threshold).checked()
    assay, loads = assay_and_loads(log, settings, arguments, wanted=how.method != "mir")
    cutoff = settings.ct_cutoff
    with_cts = bool(np.isfinite(survey.ct).any())
    if with_cts and cutoff is None and np.nanmax(survey.ct) < DEFAULT_CUTOFF:
        cutoff = DEFAULT_CUTOFF
    accuracy = filled.sensitivity, filled.specificity
    cts = survey.ct if chosen.method is None and chosen.interval is None else None
    pools = checked_pools(survey.positive, survey.size, survey.pools, *accuracy, cts)
    if min(accuracy) < 1:
        log.note("The test has sensitivity {:g} and specificity {:g}.".format(*accuracy))
    levels = cluster_levels(survey, asked.cluster or ())
    groups = [group for group in survey.groups if survey.pools[group.rows].any()]
    rows = [np.array(group.rows)[survey.pools[group.rows] > 0] for group in groups]
    labels = [{name: label[each] for name, label in levels.items()} for each in rows]
    found = estimate_groups(list(map(pools.only, rows)), labels, how, assay, loads, cutoff)
    if all(math.isnan(rate.estimate) for rate in found.rates):
        raise InputError(
            f"{'each group' if survey.by else 'the survey'} has only one cluster of "
            f"{listed(map(quoted, levels))}; {named('cluster')} needs several in a group"
        )
    if found.fitted:
        log.note(
            "The rates allow for positives that dilution hides. By the pools' Cts, their log10 "
            f"loads have mean {found.fitted.load_mean:.2f} and sd {found.fitted.load_sd:.2f}."
        )
    elif assay:
        unused = " The Cts were not used, since a method or an interval was named." * with_cts
        log.note(
            f"The rates allow for positives that dilution hides, taking the loads as known.{unused}"
        )
    cells = list(map(Cell, groups, rows, found.pools, found.rates))
    scale = positive_number(named("scale"), asked.scale) or 1.0
    return Analysis(survey, cells, levels, scale, not (levels or found.fitted))


def _further_tables(
    analysis: Analysis, asked: Questions, model: Covariates, traps: VectorIndex
) -> dict[str, Table]:
    survey, references = analysis.survey, asked.reference or ()
    tables, labels = dict[str, Table](), list[str]()
    if asked.compare:
        column = survey.column(asked.compare, "compare")
        tables["comparisons"] = comparisons(analysis, column.name, references)
        labels += filter(None, dict.fromkeys(column.labels))
    if traps.trap_nights is not None:
        tables["vector-index"] = vector_index(analysis, traps)
    if model.covariate or model.category:
        from poolsieve.lab._surveys._regression import read_covariates, regression  # Loads SciPy.

        covariates = read_covariates(survey, model, references)
        tables |= regression(analysis, covariates, str(with_defaults(model).link))
        labels += [label for each in covariates for label in each.categories]
    require_references(labels, references)
    return tables
