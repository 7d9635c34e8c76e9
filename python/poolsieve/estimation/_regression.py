"""Regression on pools: the link of a sample's chance to be positive is linear in the covariates."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import expit, logit, stdtr, stdtrit

from poolsieve._detection import Floats
from poolsieve._errors import listed, named, quoted
from poolsieve.estimation._fit import Fit, fit_fixed, fit_mixed
from poolsieve.estimation._links import NoFit, to_prevalence
from poolsieve.estimation._method import Triple
from poolsieve.estimation._nesting import Levels, nested
from poolsieve.estimation._pools import Indices, Pools, totals

_DAYS = {"years": 365.25, "weeks": 7.0}
_MOST_TERMS = 400
_MOST_AVERAGED = 2000  # Rows, over which a fitted prevalence is averaged.
_POINTS = 25  # Of a fitted curve.


class Covariate(NamedTuple):
    """`values` are numbers, the ordinals of dates, or indices into `categories`.

    The first category that can be fitted is the reference.
    """

    name: str
    values: Floats
    categories: Sequence[str] = ()
    is_date: bool = False
    period: str = "years"


class Coefficient(NamedTuple):
    """On the link's scale. A date's is for one of its `period`, from the first date."""

    covariate: str
    category: str
    value: Triple
    error: float
    p_value: float


class Regression(NamedTuple):
    """A fitted model.

    Attributes:
        references: The category that the others are compared with, by covariate.
        left_out: The covariate and category of those whose pools are all negative or all positive.
        sds: Of the random intercepts, by level.
        clusters: How many the outermost level has.
        fitted: By covariate, some of its values, each with the population's prevalence.
    """

    coefficients: list[Coefficient]
    references: dict[str, str]
    left_out: list[tuple[str, str]]
    sds: dict[str, float]
    clusters: int
    fitted: dict[str, list[tuple[float, Triple]]]


class _Column(NamedTuple):
    """Of the model's matrix: a category, or a number less `centre` and over `spread`."""

    covariate: Covariate
    category: int | None
    centre: float = 0.0
    spread: float = 1.0

    def of(self, values: Floats) -> Floats:
        if self.category is None:
            return (values - self.centre) / self.spread
        return np.equal(values, self.category).astype(np.float64)

    @property
    def label(self) -> str:
        return "" if self.category is None else self.covariate.categories[self.category]


def regress(
    pools: Pools, covariates: Sequence[Covariate], labels: Levels, link: str, level: float
) -> Regression:
    """Raises `NoFit`."""
    first_dates = {each.name: each.values.min() for each in covariates if each.is_date}
    pools, rows = pools.merged(*labels.values(), *(each.values for each in covariates))
    kept, left_out = _estimable(
        pools, [each._replace(values=each.values[rows]) for each in covariates]
    )
    pools, rows = pools.only(kept), rows[kept]
    covariates = [each._replace(values=each.values[rows]) for each in covariates]
    levels = nested({name: label[rows] for name, label in labels.items()})
    if labels and not levels:
        raise NoFit("all pools come from one cluster")
    columns = [column for each in covariates for column in _columns(each)]
    if len(columns) > _MOST_TERMS:
        raise NoFit(f"the covariates have over {_MOST_TERMS} categories; take sites as clusters")
    matrix = np.column_stack([np.ones(len(rows)), *(c.of(c.covariate.values) for c in columns)])
    _require_independent(matrix, columns)
    freedom = _degrees_of_freedom(matrix, levels)
    tree = list(levels.values())
    fit = fit_mixed(pools, matrix, link, tree) if tree else fit_fixed(pools, matrix, link)
    units = np.eye(matrix.shape[1], len(fit.covariance))
    for at, (covariate, _, centre, spread) in enumerate(columns, 1):
        units[0, at] = (first_dates.get(covariate.name, 0) - centre) / spread
        units[at, at] = (_DAYS[covariate.period] if covariate.is_date else 1) / spread
    values = units @ np.append(fit.coefficients, fit.sds)
    errors = np.sqrt((units @ fit.covariance @ units.T).diagonal())
    quantiles = stdtrit(freedom, (1 + level) / 2)
    limits = np.transpose([values, values - quantiles * errors, values + quantiles * errors])
    chances = 2 * stdtr(freedom, -np.abs(values / errors))
    names = [("(intercept)", ""), *((each.covariate.name, each.label) for each in columns)]
    figures = zip(names, limits.tolist(), errors.tolist(), chances.tolist(), strict=True)
    average = _Average(pools, matrix, fit, link, float(quantiles[0]))
    return Regression(
        [Coefficient(*name, tuple(value), error, p) for name, value, error, p in figures],
        {c.name: c.categories[int(c.values.min())] for c in covariates if c.categories},
        left_out,
        dict(zip(levels, fit.sds.tolist(), strict=True)),
        int(tree[0].max()) + 1 if tree else 0,
        {each.name: average.along(each) for each in covariates},
    )


def _estimable(
    pools: Pools, covariates: Sequence[Covariate]
) -> tuple[Indices, list[tuple[str, str]]]:
    """The rows to keep. If a category's pools all agree, its coefficient is infinite, and they say
    nothing about the other coefficients. The same holds if false results alone explain them."""
    kept, left_out = np.arange(len(pools.size)), list[tuple[str, str]]()
    floor, ceiling = pools.pools * (1 - pools.specificity), pools.pools * pools.sensitivity
    excess, room = pools.positive - floor, ceiling - pools.positive
    if min(excess.sum(), room.sum()) <= 0:
        raise NoFit("it needs both positive and negative pools, beyond the test's false results")
    while True:
        before = len(kept)
        for each in covariates:
            if each.categories and kept.size:
                code = each.values[kept].astype(np.int64)
                lost = np.minimum(totals(code, excess[kept]), totals(code, room[kept]))[code] <= 0
                left_out += [(each.name, each.categories[at]) for at in np.unique(code[lost])]
                kept = kept[~lost]
        if not kept.size:
            raise NoFit("no category has both positive and negative pools")
        if len(kept) == before:
            return kept, left_out


def _columns(covariate: Covariate) -> list[_Column]:
    distinct = np.unique(covariate.values)
    if len(distinct) < 2:
        raise NoFit(
            f"{quoted(covariate.name)} needs at least two values with both positive and negative "
            f"pools; {named('compare')} also takes a group with no positive pool"
        )
    if covariate.categories:
        return [_Column(covariate, int(each)) for each in distinct[1:]]
    return [_Column(covariate, None, covariate.values.mean(), covariate.values.std())]


def _require_independent(matrix: Floats, columns: Sequence[_Column]) -> None:
    own = np.abs(np.linalg.qr(matrix.T @ matrix)[1].diagonal())
    if (repeats := np.flatnonzero(own < 1e-10 * len(matrix))).size:
        column = columns[repeats[0] - 1]
        weights = np.linalg.lstsq(matrix[:, : repeats[0]], matrix[:, repeats[0]], rcond=None)[0]
        others = {
            c.covariate.name for c, w in zip(columns, weights[1:], strict=False) if abs(w) > 1e-6
        }
        names = listed(map(quoted, sorted(others - {column.covariate.name})))
        raise NoFit(
            f"the effect of {quoted(column.covariate.name)} cannot be told apart from that of "
            f"{names}; leave one of them out"
        )


def _degrees_of_freedom(matrix: Floats, levels: Levels) -> Floats:
    """A term that is the same all over each cluster is only as well known as the clusters are."""
    freedom, used = np.full(matrix.shape[1], 1e9), 0
    open_terms = np.ones(matrix.shape[1], bool)
    for name, code in levels.items():
        first = np.unique(code, return_index=True)[1]
        constant = (matrix == matrix[first][code]).all(axis=0) & open_terms
        if (left := len(first) - used - constant.sum()) < 1:
            raise NoFit(f"the covariates leave too few clusters of {quoted(name)} to compare")
        freedom[constant], used, open_terms = left, len(first), open_terms & ~constant
    return freedom


class _Average(NamedTuple):
    """The fitted prevalence, over the survey's samples and over all possible clusters."""

    pools: Pools
    matrix: Floats
    fit: Fit
    link: str
    quantile: float

    def along(self, covariate: Covariate) -> list[tuple[float, Triple]]:
        """The other covariates go with this one as they do in the survey. Holding them fixed
        would reach far beyond the data where they are related, as a year and a date are."""
        samples, values = self.pools.size * self.pools.pools, np.unique(covariate.values)
        if covariate.categories:
            own = (np.flatnonzero(covariate.values == each) for each in values)
            return [
                (float(value), self._at(self.matrix[rows], samples[rows]))
                for value, rows in zip(values, own, strict=True)
            ]
        values = np.linspace(values[0], values[-1], _POINTS)
        values = np.unique(values.round()) if covariate.is_date else values
        centred = covariate.values - np.average(covariate.values, weights=samples)
        slopes = (samples * centred) @ self.matrix / (samples @ centred**2)
        rows = np.arange(len(samples))
        if len(rows) > _MOST_AVERAGED:
            rows = np.random.default_rng(0).choice(rows, _MOST_AVERAGED, p=samples / samples.sum())
            samples = np.ones(_MOST_AVERAGED)
        at_zero = self.matrix[rows] - np.outer(covariate.values[rows], slopes)
        return [(float(value), self._at(at_zero + value * slopes, samples)) for value in values]

    def _at(self, matrix: Floats, samples: Floats) -> Triple:
        """The limits are by the delta method, on the logit scale."""
        sd = float(np.linalg.norm(self.fit.sds))
        scores, shares = np.polynomial.hermite_e.hermegauss(40 if sd else 1)
        weights = np.outer(samples / samples.sum(), shares / shares.sum())
        predictor = (matrix @ self.fit.coefficients)[:, None] + sd * scores
        prevalence, slope = (each * weights for each in to_prevalence(self.link, predictor))
        by_sd = (slope @ scores).sum() * self.fit.sds / (sd or 1)
        gradient, p = np.append(slope.sum(axis=1) @ matrix, by_sd), float(prevalence.sum())
        half = self.quantile * math.sqrt(gradient @ self.fit.covariance @ gradient) / (p * (1 - p))
        return p, float(expit(logit(p) - half)), float(expit(logit(p) + half))
