"""The options of estimating a prevalence, and of planning a survey."""

from __future__ import annotations

from collections.abc import Sequence

from poolsieve.estimation._method import INTERVALS, METHODS
from poolsieve.options._kinds import COUNT, NAMES, NUMBER, SHARE, TEXT, one_of
from poolsieve.options._option import Group, option, option_group

_TABLES = ("rates", "comparisons", "vector-index", "coefficients", "fitted")
_COLUMN, _COLUMNS = TEXT._replace(metavar="COLUMN"), NAMES._replace(metavar="COLUMN")


@option_group
class Questions(Group, heading="What to estimate"):
    by: Sequence[str] | None = option(
        _COLUMNS,
        "Group by",
        "Give a rate for each value of a column, or for the date's day, week, epiweek, month or "
        "year.",
    )
    cluster: Sequence[str] | None = option(
        _COLUMNS,
        "Clusters",
        "The column with the site, village or herd that a pool came from. For nested levels, name "
        "the largest first.",
    )
    threshold: float | None = option(
        SHARE, "Threshold", "Say whether the prevalence is shown to be below this, or above it."
    )
    compare: str | None = option(
        _COLUMN, "Compare", "Give the differences and ratios between the values of this column."
    )
    reference: Sequence[str] | None = option(
        NAMES._replace(metavar="VALUE"),
        "Compare with",
        "The group or category that the others are compared with.",
    )
    scale: float | None = option(
        NUMBER, "Rates per", "Give rates per this many samples, such as 1000.", metavar="N"
    )
    table: str | None = option(
        one_of(_TABLES),
        "Table",
        "The table for the CSV and the plot. By default, it is the last one that is shown.",
    )


@option_group
class Covariates(Group, heading="Regression"):
    covariate: Sequence[str] | None = option(
        _COLUMNS,
        "Covariates",
        "Fit the prevalence to this column of numbers, categories or dates. A period of the date, "
        "such as year, gives categories.",
    )
    category: Sequence[str] | None = option(
        _COLUMNS, "Categories", "A covariate whose numbers or dates are taken as categories."
    )
    link: str | None = option(
        one_of(["logit", "cloglog"]),
        "Link",
        "With logit, an effect is a ratio of odds. With cloglog, it is a ratio of rates.",
        default="logit",
    )


@option_group
class VectorIndex(Group, heading="The vector index"):
    trap_nights: str | float | None = option(
        TEXT._replace(
            check=lambda value: (
                TEXT.check(value) if isinstance(value, str) else NUMBER.check(value)
            ),
            metavar="COLUMN|N",
        ),
        "Trap nights",
        "Give the vector index. This is the column with each collection's trap nights, or one "
        "number for every collection.",
    )
    species: str | None = option(
        _COLUMN, "Species", "The column of species, each of which adds its part to the index."
    )
    collected: str | None = option(
        _COLUMN,
        "Number collected",
        "The column with how many of a species a collection caught, if not all were pooled.",
    )
    collection: Sequence[str] | None = option(
        _COLUMNS,
        "Collection",
        "The columns that tell one collection from another. By default, the sites and the date.",
    )


@option_group
class Estimation(Group, heading="The method"):
    method: str | None = option(
        one_of(METHODS), "Method", "How the prevalence is estimated.", default="firth"
    )
    interval: str | None = option(
        one_of(INTERVALS), "Interval", "The kind of confidence interval.", default="skew-score"
    )
    level: float | None = option(
        SHARE, "Confidence level", "The confidence level of limits and verdicts.", default=0.95
    )
    sensitivity: float | None = option(
        SHARE, "Sensitivity", "The test's sensitivity on a pool, apart from dilution.", default=1.0
    )
    specificity: float | None = option(
        SHARE, "Specificity", "The test's specificity on a pool.", default=1.0
    )


@option_group
class SurveyGoal(Group, heading="The goal"):
    prevalence: float | None = option(
        SHARE, "Expected prevalence", "The prevalence that you expect, or that you must not miss."
    )
    margin: float | None = option(
        SHARE, "Margin", "Plan for precision: half the width of the interval, on average."
    )
    threshold: float | None = option(
        SHARE, "Threshold", "Plan to show that the prevalence is below this, or above it."
    )
    power: float | None = option(
        SHARE, "Power", "The chance of showing that, with a threshold.", default=0.8
    )
    detect: float | None = option(
        SHARE, "Chance of detection", "Plan for this chance of at least one positive pool."
    )
    correlation: float | None = option(
        SHARE,
        "Correlation",
        "The correlation of two samples from one site, as estimated from an earlier survey.",
        default=0.0,
    )


@option_group
class SurveyDesign(Group, heading="Costs and limits"):
    sample_cost: float | None = option(
        NUMBER, "Cost of a sample", "The cost of collecting one sample.", default=1.0
    )
    pool_cost: float | None = option(
        NUMBER, "Cost of a pool", "The cost of testing one pool.", default=10.0
    )
    site_cost: float | None = option(
        NUMBER, "Cost of a site", "The cost of one more site.", default=0.0
    )
    pool_size: int | None = option(COUNT, "Pool size", "Use pools of this size.")
    max_pool_size: int | None = option(
        COUNT, "Maximum pool size", "The most samples in one pool.", default=100
    )
    pools_per_site: int | None = option(
        COUNT, "Pools for each site", "Use this many pools at each site."
    )
    sites: int | None = option(COUNT, "Sites", "Use this many sites.")
