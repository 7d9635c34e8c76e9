"""The cheapest survey that reaches a goal.

Large-sample formulas rank the pool sizes and the pools for each site. They can be several points
of power out, so the number of sites is then set by the analysis that the survey will really get.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cache
from statistics import NormalDist
from typing import NamedTuple

import numpy as np
from scipy.special import logit

from poolsieve._errors import named
from poolsieve.estimation._binomial import normal_quantile
from poolsieve.estimation._method import Method
from poolsieve.estimation._nesting import ENOUGH_CLUSTERS
from poolsieve.estimation._pools import Pools
from poolsieve.estimation._power import Site

MOST_AT_A_SITE = 200  # Pools, if their samples are correlated.
_MOST = 10**7  # Sites or pools.
_POOLS_AT_A_SITE = (2, 3, 4, 5, 6, 8, 10, 12, 15, 20, 25, 30, 40, 60, 100)
_NORMAL = NormalDist()


class Goal(NamedTuple):
    """`kind` is "margin", "power", "detection", or "" for only the best pool size."""

    kind: str
    value: float
    prevalence: float
    how: Method

    def formula_sites(self, site: Site) -> float:
        """Without a goal, in proportion to the variance."""
        if self.kind == "detection":
            return math.log1p(-self.value) / min(
                math.log(site.chance_of_none(self.prevalence)), -1e-300
            )
        if self.kind == "power":
            distance, null, expected = self._on_logit_scale(site)
            return (max(null + _NORMAL.inv_cdf(self.value) * expected, 0) / distance) ** 2
        z = normal_quantile(self.how.level) / self.value if self.kind else 1
        return site.variance(self.prevalence) * z**2

    def by_formula(self, site: Site, sites: int) -> float:
        if self.kind == "power":
            distance, null, expected = self._on_logit_scale(site)
            return _NORMAL.cdf((distance * math.sqrt(sites) - null) / expected)
        if self.kind == "margin":
            return self.value * math.sqrt(self.formula_sites(site) / sites)
        return self.reached(site, sites)

    def reached(self, site: Site, sites: int) -> float:
        if self.kind == "detection":
            return 1 - site.chance_of_none(self.prevalence) ** sites
        measure = site.power if self.kind == "power" else site.margin
        return measure(sites, self.prevalence, self.how)

    def is_met(self, reached: float) -> bool:
        return reached <= self.value if self.kind == "margin" else reached >= self.value

    def _on_logit_scale(self, site: Site) -> tuple[float, float, float]:
        """The distance to the threshold; and for one site, its critical value and the error."""
        both = self.how.threshold or 0.0, self.prevalence
        null, expected = (math.sqrt(site.variance(p)) / (p * (1 - p)) for p in both)
        return abs(float(np.ptp(logit(both)))), _NORMAL.inv_cdf(self.how.level) * null, expected


class Costs(NamedTuple):
    sample: float
    pool: float
    site: float

    def of(self, site: Site, sites: float) -> float:
        return sites * (
            self.site + site.pools * (self.pool + float(site.pool.size[0]) * self.sample)
        )


class Choice(NamedTuple):
    """Without a goal, there is no number of sites, and nothing is reached."""

    site: Site
    sites: int | None
    reached: float | None


def cheapest(
    goal: Goal,
    costs: Costs,
    sizes: Pools,
    correlation: float,
    pools: int | None,
    sites: int | None,
) -> Choice:
    """`sizes` has a row for each pool that may be used. `pools`, for each site, and `sites` are
    chosen if they are None."""
    counts: Sequence[int] = [pools] if pools else _POOLS_AT_A_SITE if correlation else [1]
    kinds = [
        Site(sizes.only([at]), n, correlation) for at in range(len(sizes.size)) for n in counts
    ]
    needed = np.array([goal.formula_sites(site) for site in kinds])
    fewest = ENOUGH_CLUSTERS if correlation and goal.kind in ("power", "margin") else 1
    if not goal.kind:
        return Choice(kinds[int(np.argmin(list(map(costs.of, kinds, needed))))], None, None)
    if sites and pools:
        site = kinds[int(needed.argmin())]
        return Choice(site, sites, goal.reached(site, sites))
    simulated = fewest > 1
    if sites and correlation:  # The formula is hopeful, so leave it some room.
        enough = needed * (1.3 if simulated else 1) <= sites
        prices = np.where(
            enough, [costs.of(site, sites) for site in kinds], 1e200 * (1 + needed.clip(0, 1e50))
        )
    else:
        whole = np.ceil(needed / sites) * sites if sites else np.ceil(needed + 2 * simulated)
        prices = np.array(list(map(costs.of, kinds, np.maximum(whole, fewest).tolist())))
    best = np.argsort(prices, kind="stable")[: 2 if simulated else 6]
    found = [each for at in best if (each := _smallest(goal, kinds[at], sites, fewest))]
    if not found:
        remedy = f"allow more {named('sites')}" if sites else "choose an easier goal"
        raise ValueError(f"no survey within these limits reaches the goal; {remedy}")
    return min(found, key=lambda each: costs.of(each.site, each.sites or 0))


def _smallest(goal: Goal, site: Site, sites: int | None, least: int) -> Choice | None:
    """The fewest sites, or with `sites` the fewest pools at each, by bisection to 1%.

    Power rises in small steps up and down, so now and then a smaller survey would also do.
    """
    guess, most = min(goal.formula_sites(site), _MOST), _MOST
    if sites:
        guess, least = site.pools * guess / sites, 2 if least > 1 else 1
        most = MOST_AT_A_SITE if site.correlation else _MOST // sites + 1

    def survey(count: int) -> tuple[Site, int]:
        return (site._replace(pools=count), sites) if sites else (site, count)

    @cache
    def reached(count: int) -> float:
        return goal.reached(*survey(count))

    high = min(max(math.ceil(guess), least), most)
    low = high
    while not goal.is_met(reached(high)):
        if high == most:
            return None
        low, high = high, min(math.ceil(high * 1.3), most)
    while low >= least and goal.is_met(reached(low)):
        low, high = max(int(low / 1.15), least - 1), low
    while high - low > (1 if goal.kind == "detection" else max(high // 100, 1)):
        middle = (low + high) // 2
        low, high = (low, middle) if goal.is_met(reached(middle)) else (middle, high)
    return Choice(*survey(high), reached(high))
