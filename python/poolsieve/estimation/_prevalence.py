"""`estimate_prevalence`, and the same for several groups at once."""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import NormalDist
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from poolsieve._checks import instance, real_number
from poolsieve._detection import Floats, past_loads
from poolsieve._errors import listed
from poolsieve.assay import Assay
from poolsieve.estimation._binomial import Binomial
from poolsieve.estimation._pools import Pools, checked_pools
from poolsieve.findings._finding import Finding

METHODS = ("firth", "mle", "gart", "mir")
INTERVALS = ("skew-score", "score", "likelihood-ratio", "wald", "mir")
_MOSTLY_HIDDEN = 0.5
_REMARKS = {
    "no-positive-pools": "No pool was positive{}, so the estimate is 0; the upper limit says how "
    "much could have been missed.",
    "all-pools-positive": "Every pool was positive{}, so the estimate is weak; rely on the lower "
    "limit, and use smaller pools.",
    "beyond-test-accuracy": "The share of positive pools{} is outside what the test's sensitivity "
    "and specificity allow, so the estimate is at the end of its range.",
    "gart-undefined": "Gart's correction gives no share{}, so the estimate is Firth's.",
    "mostly-hidden": "Dilution hides over half of the positives{}, so the estimate rests mostly on "
    "the distribution of loads.",
}


@dataclass(frozen=True, kw_only=True)
class PrevalenceEstimate:
    """The share of samples that are positive.

    Attributes:
        estimate, lower, upper: The share, and its two-sided limits at `level`.
        method, interval: Those that were used.
        uncorrected: The estimate without the assay. None if none was given.
        findings: What limits the estimate, such as every pool being positive.
    """

    estimate: float
    lower: float
    upper: float
    level: float
    method: str
    interval: str
    uncorrected: float | None = None
    findings: tuple[Finding, ...] = ()


class Estimates(NamedTuple):
    """One for each group. `fitted` is the assay with the loads that the Cts show, if used."""

    rates: list[PrevalenceEstimate]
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
    """
    found = checked_pools(positive, pool_size, pools, sensitivity, specificity, ct)
    if assay is None and any(each is not None for each in (ct, load_distribution, ct_cutoff)):
        raise ValueError("ct, ct_cutoff and load_distribution need an assay")
    if ct is not None and not fits_cts(method, interval):
        raise ValueError("with ct, the estimate is by likelihood; leave out method and interval")
    if ct_cutoff is not None and np.any(found.ct > real_number("ct_cutoff", ct_cutoff)):
        raise ValueError(f"a positive pool has a Ct above the ct_cutoff of {ct_cutoff:g}")
    return estimate_groups(
        [found], method, interval, level, assay, load_distribution, ct_cutoff
    ).rates[0]


def fits_cts(method: str, interval: str) -> bool:
    """Whether these leave the choice to the Cts' likelihood: the defaults, or its own."""
    return method in ("firth", "mle") and interval in ("skew-score", "likelihood-ratio")


def estimate_groups(
    groups: Sequence[Pools],
    method: str,
    interval: str,
    level: float,
    assay: Assay | None,
    loads: ArrayLike | None,
    cutoff: float | None,
) -> Estimates:
    """With an assay, any Cts in the groups are used."""
    for name, value, known in (("method", method, METHODS), ("interval", interval, INTERVALS)):
        if value not in known:
            raise ValueError(f"{name} must be one of {listed(known)}, got {value!r:.60}")
    if not 0 < real_number("level", level) < 1:
        raise ValueError(f"level must be between 0 and 1, such as 0.95, got {level}")
    groups = [group.only(group.size * group.pools > 0) for group in groups]
    if "mir" in (method, interval):
        method = interval = "mir"
        if assay or any((each.sensitivity * each.specificity < 1).any() for each in groups):
            raise ValueError(
                "the minimum infection rate takes the test as perfect; choose another method, or "
                "leave out the assay, sensitivity and specificity"
            )
    plain = [
        _from_counts(group, np.ones_like(group.size), method, interval, level) for group in groups
    ]
    if assay is None:
        return Estimates(plain, None)
    from poolsieve.estimation._readout import visible_share  # It loads SciPy.

    instance("assay", assay, Assay)
    groups = [_with_false_pools(group, assay) for group in groups]
    fitted, by_cts = None, {}
    if any(np.isfinite(group.ct).any() for group in groups):
        from poolsieve.estimation._from_cts import fit_cts

        if loads is not None:
            logs = np.log10(past_loads(loads))
            assay = dataclasses.replace(assay, load_mean=logs.mean(), load_sd=logs.std())
        lit = [at for at, group in enumerate(groups) if group.positive.any()]
        rates, fitted = fit_cts([groups[at] for at in lit], assay, cutoff, _quantile(level))
        assay, loads, by_cts = fitted, None, dict(zip(lit, rates, strict=True))
        method, interval = "mle", "likelihood-ratio"
    sizes = np.unique(np.concatenate([group.size for group in groups]))
    visible = np.maximum(visible_share(sizes, assay, loads, cutoff), 1e-9)
    found = []
    for at, group in enumerate(groups):
        shares = visible[np.searchsorted(sizes, group.size)]
        rate = _from_counts(group, shares, method, interval, level)
        estimate, lower, upper = by_cts.get(at, (rate.estimate, rate.lower, rate.upper))
        hidden = np.average(1 - shares, weights=group.size * group.pools) > _MOSTLY_HIDDEN
        found.append(
            dataclasses.replace(
                rate,
                estimate=estimate,
                lower=lower,
                upper=upper,
                uncorrected=plain[at].estimate,
                findings=(*rate.findings, *[remark("mostly-hidden")] * bool(hidden)),
            )
        )
    return Estimates(found, fitted)


def remark(code: str, groups: Sequence[str] = ()) -> Finding:
    """The finding on an estimate, or on those of the named groups."""
    count = f"{len(groups):,} groups" if len(groups) > 1 else "1 group"
    where = f" in {count} ({listed(groups, 3)})" if groups else ""
    grave = code in ("beyond-test-accuracy", "mostly-hidden")
    return Finding(code, "check" if grave else "note", _REMARKS[code].format(where))


def _quantile(level: float) -> float:
    return -NormalDist().inv_cdf((1 - level) / 2)


def _with_false_pools(group: Pools, assay: Assay) -> Pools:
    sensitivity = group.sensitivity * (1 - assay.false_negative)
    specificity = group.specificity * (1 - assay.false_positive)
    if np.any(sensitivity + specificity <= 1):
        raise ValueError("with this assay's rates of false pools, the test says nothing")
    return group._replace(sensitivity=sensitivity, specificity=specificity)


def _from_counts(
    group: Pools, visible: Floats, method: str, interval: str, level: float
) -> PrevalenceEstimate:
    model = Binomial(*group[:5], visible)
    estimate, codes = getattr(model, method), []
    if model.none_positive or model.all_positive:
        codes.append("no-positive-pools" if model.none_positive else "all-pools-positive")
    elif model.mle in (0, 1):
        codes.append("beyond-test-accuracy")
    if estimate is None:
        estimate, method = model.firth, "firth"
        codes.append("gart-undefined")
    lower, upper = model.limits(interval, _quantile(level))
    return PrevalenceEstimate(
        estimate=estimate,
        lower=lower,
        upper=upper,
        level=level,
        method=method,
        interval=interval,
        findings=tuple(map(remark, codes)),
    )
