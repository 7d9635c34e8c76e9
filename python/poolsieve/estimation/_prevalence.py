"""`estimate_prevalence`, and the same for several groups at once."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from poolsieve._checks import real_number
from poolsieve._detection import past_loads
from poolsieve._errors import named
from poolsieve.assay import Assay
from poolsieve.estimation._binomial import Binomial, normal_quantile
from poolsieve.estimation._method import Method, Triple
from poolsieve.estimation._nesting import ENOUGH_CLUSTERS, Levels, cluster_labels, nested
from poolsieve.estimation._pools import Pools, checked_pools
from poolsieve.estimation._remarks import remark
from poolsieve.findings._finding import Finding

_MOSTLY_HIDDEN = 0.5


@dataclass(frozen=True, kw_only=True)
class PrevalenceEstimate:
    """The share of samples that are positive.

    Attributes:
        estimate, lower, upper: The share, and its two-sided limits at `level`.
        method, interval: Those that were used.
        uncorrected: The estimate without the assay. None if none was given.
        findings: What limits the estimate, such as every pool being positive.
        clusters: The number of clusters at each level, by the level's name.
        correlation: Between two samples of one cluster, at each level. None if the pools cannot
            show it.
        design_effect: How many times the clusters raise the variance. None in the same cases.
        one_sided: With a threshold, the lower and the upper limit that each hold at `level`.
        verdict: By those, the prevalence is "below" the threshold, "above" it, or "undecided".
    """

    estimate: float
    lower: float
    upper: float
    level: float
    method: str
    interval: str
    uncorrected: float | None = None
    findings: tuple[Finding, ...] = ()
    clusters: Mapping[str, int] | None = dataclasses.field(default=None, hash=False)
    correlation: Mapping[str, float] | None = dataclasses.field(default=None, hash=False)
    design_effect: float | None = None
    one_sided: tuple[float, float] | None = None
    verdict: str | None = None


class Estimates(NamedTuple):
    """One for each group. `fitted` is the assay with the loads that the Cts show, if used.

    `pools` are the groups, with what the assay does to them.
    """

    rates: list[PrevalenceEstimate]
    pools: list[Pools]
    fitted: Assay | None


def estimate_prevalence(
    positive: ArrayLike,
    pool_size: ArrayLike,
    pools: ArrayLike | None = None,
    method: str = "firth",
    interval: str = "skew-score",
    level: float = 0.95,
    *,
    sensitivity: ArrayLike = 1.0,
    specificity: ArrayLike = 1.0,
    assay: Assay | None = None,
    load_distribution: ArrayLike | None = None,
    ct: ArrayLike | None = None,
    ct_cutoff: float | None = None,
    clusters: Any = None,
    threshold: float | None = None,
) -> PrevalenceEstimate:
    """The prevalence, if `positive[i]` of `pools[i]` pools of `pool_size[i]` were positive.

    Each sample is in one pool. A single number stands for every row.

    Args:
        pools: By default, a row is one pool.
        method: "firth" and "gart" correct the bias of "mle". "mir" is the minimum infection rate.
        interval: "skew-score", "score", "likelihood-ratio" or "wald". The minimum infection rate
            has its own, "mir"; asking for either half of that pair gives both.
        sensitivity, specificity: Of the test on a pool, apart from dilution.
        assay: Corrects for the positives that dilution hides, and for its false pools.
        load_distribution: Past loads in copies/mL, in place of the assay's log-normal.
        ct: Each positive pool's Ct, or NaN. It needs the assay. The loads are then fitted too,
            by maximum likelihood with a likelihood-ratio interval.
        ct_cutoff: The Ct above which the lab called a pool negative.
        clusters: A label for each row, such as its site. For nested levels, a list or a mapping
            of such columns, or a data frame, from the outermost level. The estimate is then the
            mean prevalence of the clusters that were sampled from.
        threshold: A prevalence to compare with; see `verdict`.
    """
    found = checked_pools(positive, pool_size, pools, sensitivity, specificity, ct)
    if assay is None and any(each is not None for each in (ct, load_distribution, ct_cutoff)):
        raise ValueError("ct, ct_cutoff and load_distribution need an assay")
    how = Method(method, interval, level, threshold).checked()
    if ct is not None:
        how.require_likelihood("ct")
    if ct_cutoff is not None and np.any(found.ct > real_number("ct_cutoff", ct_cutoff)):
        raise ValueError(f"a positive pool has a Ct above the ct_cutoff of {ct_cutoff:g}")
    kept = found.size * found.pools > 0
    labels = {} if clusters is None else cluster_labels(clusters, len(kept))
    levels = {name: label[kept] for name, label in labels.items()}
    (rate,), _, _ = estimate_groups(
        [found.only(kept)], [levels], how, assay, load_distribution, ct_cutoff
    )
    if math.isnan(rate.estimate):
        raise ValueError(rate.findings[-1].message)
    return rate


def estimate_groups(
    groups: Sequence[Pools],
    clusters: Sequence[Levels],
    how: Method,
    assay: Assay | None,
    loads: ArrayLike | None,
    cutoff: float | None,
) -> Estimates:
    """With an assay, any Cts in the groups are used. A group of one cluster gets NaN."""
    if any(clusters):
        how.require_likelihood("cluster")
    imperfect = any((each.sensitivity * each.specificity < 1).any() for each in groups)
    if how.method == "mir" and (assay or imperfect):
        raise ValueError(
            "the minimum infection rate takes the test as perfect; choose another "
            f"{named('method')}, or leave out the assay, the sensitivity and the specificity"
        )
    if assay is None:
        rates = [_estimate(*pair, how) for pair in zip(groups, clusters, strict=True)]
        return Estimates(rates, list(groups), None)
    from poolsieve.estimation._dilution import Dilution, with_false_pools  # It loads SciPy.

    uncorrected = [how.estimate(Binomial(group))[0] for group in groups]
    tested = [with_false_pools(group, assay) for group in groups]
    fitted, by_cts = None, {}
    if any(np.isfinite(group.ct).any() for group in groups):
        from poolsieve.estimation._from_cts import fit_cts

        if loads is not None:
            logs = np.log10(past_loads(loads))
            assay = dataclasses.replace(assay, load_mean=logs.mean(), load_sd=logs.std())
        lit = [at for at, group in enumerate(groups) if group.positive.any()]
        curves, fitted = fit_cts(
            [tested[at] for at in lit], assay, cutoff, normal_quantile(how.level)
        )
        assay, loads, by_cts = fitted, None, dict(zip(lit, curves, strict=True))
        how = how._replace(method="mle", interval="likelihood-ratio")
    dilution = Dilution(np.concatenate([group.size for group in groups]), assay, loads, cutoff)
    tested, rates = list(map(dilution.fitted, tested)), []
    for at, (group, levels) in enumerate(zip(tested, clusters, strict=True)):
        if levels:
            uncorrected[at] = _estimate(groups[at], levels, how).estimate
        rate = _estimate(group, levels, how, by_cts.get(at))
        rates.append(dataclasses.replace(rate, uncorrected=uncorrected[at]))
    return Estimates(rates, tested, fitted)


def _estimate(
    group: Pools, labels: Levels, how: Method, by_cts: Callable[[float], Triple] | None = None
) -> PrevalenceEstimate:
    model = Binomial(group)
    method, interval, codes = how.estimate(model)[1], how.interval, []
    if model.none_positive or model.all_positive:
        codes.append("no-positive-pools" if model.none_positive else "all-pools-positive")
    elif model.mle in (0, 1):
        codes.append("beyond-test-accuracy")
    codes += ["gart-undefined"] * (method != how.method)
    if np.average(1 - group.visible, weights=group.size * group.pools) > _MOSTLY_HIDDEN:
        codes.append("mostly-hidden")
    found = [how.limits(model)] + ([how.one_sided(model)] if how.threshold else [])
    levels = [how.level, 2 * how.level - 1][: len(found)]
    if by_cts:
        found = [by_cts(normal_quantile(level)) for level in levels]
    more: dict[str, Any] = {}
    if tree := nested(labels):
        from poolsieve.estimation._clusters import fit_clusters

        posterior, correlations, effect = fit_clusters(group, list(tree.values()))
        found = [
            posterior.limits(level, np.array([plain]))[0].tolist()
            for level, plain in zip(levels, found, strict=True)
        ]
        method, interval = "mle", "beta-binomial"
        counts = {name: int(code.max()) + 1 for name, code in tree.items()}
        correlation = correlations and dict(zip(tree, correlations, strict=True))
        more = {"clusters": counts, "correlation": correlation, "design_effect": effect}
        codes += ["few-clusters"] * (min(counts.values()) < ENOUGH_CLUSTERS)
        single = max(counts.values()) == group.pools.sum() < group.samples
        codes += ["one-pool-clusters"] * bool(single and len(tree) == 1 and not model.none_positive)
    elif labels:
        found, codes, interval = [(math.nan,) * 3], ["one-cluster"], "beta-binomial"
    if how.threshold and len(found) > 1:
        _, low, high = found[1]
        below, above = high < how.threshold, low > how.threshold
        verdict = "below" if below else "above" if above else "undecided"
        more |= {"one_sided": (low, high), "verdict": verdict}
    estimate, lower, upper = found[0]
    return PrevalenceEstimate(
        estimate=estimate,
        lower=lower,
        upper=upper,
        level=how.level,
        method=method,
        interval=interval,
        findings=tuple(map(remark, codes)),
        **more,
    )
