"""The choice of an estimate and its interval, for independent pools."""

from __future__ import annotations

from typing import NamedTuple

from poolsieve._checks import real_number
from poolsieve._errors import listed, named
from poolsieve.estimation._binomial import Binomial, normal_quantile

METHODS = ("firth", "mle", "gart", "mir")
INTERVALS = ("skew-score", "score", "likelihood-ratio", "wald", "mir")

Triple = tuple[float, float, float]
"""An estimate, with its lower and upper limit."""


class Method(NamedTuple):
    method: str = "firth"
    interval: str = "skew-score"
    level: float = 0.95
    threshold: float | None = None

    def checked(self) -> Method:
        """The minimum infection rate and its interval always go together."""
        for name, known in (("method", METHODS), ("interval", INTERVALS)):
            if (value := getattr(self, name)) not in known:
                raise ValueError(f"{named(name)} must be one of {listed(known)}, got {value!r:.60}")
        lowest = 0 if self.threshold is None else 0.5
        if not lowest < real_number(named("level"), self.level) < 1:
            raise ValueError(
                f"{named('level')} must be between {lowest} and 1, such as 0.95, got {self.level}"
            )
        if self.threshold is not None and not 0 < real_number("threshold", self.threshold) < 1:
            raise ValueError(
                f"{named('threshold')} must be a share between 0 and 1, such as 0.01 for 1%, "
                f"got {self.threshold}"
            )
        return self._replace(method="mir", interval="mir") if "mir" in self[:2] else self

    def require_likelihood(self, option: str) -> None:
        """Refuse a method or an interval that `option` would override."""
        if self.method in ("gart", "mir") or self.interval in ("score", "wald"):
            raise ValueError(
                f"with {named(option)}, the estimate is by likelihood; leave out "
                f"{named('method')} and {named('interval')}"
            )

    def estimate(self, model: Binomial) -> tuple[float, str]:
        """With the method that gave it.

        Gart's correction is a first-order one. Where it overshoots even the interval, Firth's
        takes its place.
        """
        estimate = getattr(model, self.method)
        if self.method == "gart":
            lower = model.limits(self.interval, normal_quantile(max(self.level, 0.95)))[0]
            if estimate is None or estimate < lower:
                return model.firth, "firth"
        return estimate, self.method

    def limits(self, model: Binomial) -> Triple:
        """An interval around another estimate, such as Wald's, is widened to hold this one."""
        estimate = self.estimate(model)[0]
        lower, upper = model.limits(self.interval, normal_quantile(self.level))
        return estimate, min(lower, estimate), max(upper, estimate)

    def one_sided(self, model: Binomial) -> Triple:
        """Limits that each hold at `level` or better, since a decision may rest on them.

        Half a pool's result is changed for each, as a correction for continuity. Without a
        positive pool, the upper limit is exact.
        """
        if model.none_positive:
            return 0.0, 0.0, model.exact_bound(self.level)
        rows, estimate = model.rows, self.estimate(model)[0]
        negative, z = rows.pools - rows.positive, normal_quantile(2 * self.level - 1)
        shifts = -rows.positive / rows.positive.sum(), negative / max(negative.sum(), 1)
        fewer, more = (Binomial(rows._replace(positive=rows.positive + s / 2)) for s in shifts)
        lower, upper = fewer.limits(self.interval, z)[0], more.limits(self.interval, z)[1]
        return estimate, min(lower, estimate), max(upper, estimate)
