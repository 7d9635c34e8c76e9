"""The findings on an estimate."""

from __future__ import annotations

from collections.abc import Sequence

from poolsieve._errors import listed
from poolsieve.findings._finding import Finding

_NOTES = {
    "no-positive-pools": "No pool was positive{}, so the estimate is 0; the upper limit says how "
    "much could have been missed.",
    "all-pools-positive": "Every pool was positive{}, so the estimate is weak; rely on the lower "
    "limit, and use smaller pools.",
    "gart-undefined": "Gart's correction is too large to be trusted{}, so the estimate is Firth's.",
}
_CHECKS = {
    "beyond-test-accuracy": "The share of positive pools{} is outside what the test's sensitivity "
    "and specificity allow, so the estimate is at the end of its range.",
    "mostly-hidden": "Dilution hides over half of the positives{}, so the estimate rests mostly on "
    "the distribution of loads.",
    "few-clusters": "There are fewer than 8 clusters{}, so the interval may be too narrow.",
    "one-pool-clusters": "Each cluster{} has only one pool, which cannot show how alike its "
    "samples are. If they are alike, the estimate is too low.",
    "one-cluster": "All pools{} come from one cluster, so there is no estimate for the population.",
}


def remark(code: str, groups: Sequence[str] = ()) -> Finding:
    """The finding on an estimate, or on those of the named groups."""
    count = f"{len(groups):,} groups" if len(groups) > 1 else "1 group"
    where = f" in {count} ({listed(groups, 3)})" if groups else ""
    message = (_NOTES | _CHECKS)[code].format(where)
    return Finding(code, "check" if code in _CHECKS else "note", message)
