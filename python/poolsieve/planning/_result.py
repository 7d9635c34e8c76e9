"""A plan and its forecasts."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

from poolsieve.decoders._base import DecoderLike
from poolsieve.design import Design


@dataclass(frozen=True, kw_only=True, repr=False)
class Forecast:
    """How one design will do. Shares run from 0 to 1, and intervals are 95%.

    Attributes:
        kind: "balanced", "multichannel", "bernoulli", "dorfman" (plain pools) or "individual".
        decoder: The decoder that the forecast is for.
        expected_retests: The tests after round one. With two rounds, each is of one sample.
        sensitivity: The share of positives that are reported positive, after the retests.
        relative_sensitivity: The same, as a share of what testing each sample alone finds.
        exact_recovery: The chance that round one's best guess is exactly the positives.
        ceiling: The chance that no positive is too weak for its pools.
        expected_false_positives: Negative samples reported positive, after the retests.
        trials: The simulated plates with positives behind these figures; 0 for exact formulas.
        broken_limits: The arguments of `plan` that this design does not meet.
        at_twice_prevalence: For the recommended design, its forecast if the prevalence doubles.
        pathogens: For a panel, the forecast for each pathogen alone. `prevalence` is then the
            chance of any infection, `sensitivity` is over all infections, a sample is retested
            once for all pathogens, and `exact_recovery` needs each of them right.
        rounds: The most rounds that a day takes, the first included.
        strokes: Those of the lab's pipette in round one.
        hours: Of pipetting in all rounds, with picking out the tubes for the later ones.
        cost: Of the tests and the hours, if their costs were given.
    """

    kind: str
    design: Design
    decoder: DecoderLike
    prevalence: float
    expected_retests: float
    expected_retests_interval: tuple[float, float]
    sensitivity: float
    sensitivity_interval: tuple[float, float]
    relative_sensitivity: float
    exact_recovery: float
    exact_recovery_interval: tuple[float, float]
    ceiling: float
    expected_false_positives: float
    trials: int
    broken_limits: tuple[str, ...]
    at_twice_prevalence: Forecast | None = None
    pathogens: Mapping[str, Forecast] | None = field(default=None, hash=False)
    rounds: int | None = None
    strokes: int | None = None
    hours: float | None = None
    cost: float | None = None

    @property
    def pools(self) -> int:
        """The tests in round one."""
        return self.design.n_pools

    @property
    def expected_tests(self) -> float:
        """The tests in all: round one and the retests."""
        return self.pools + self.expected_retests

    @property
    def tests_saved(self) -> float:
        """The share of tests saved, against testing each sample alone."""
        return 1 - self.expected_tests / self.design.n_samples

    @property
    def pipetting_steps(self) -> int:
        """The transfers of round one."""
        return self.design.n_memberships

    @property
    def name(self) -> str:
        """A few words that tell it from the plan's other designs."""
        if self.kind in ("balanced", "multichannel"):
            return f"{self.kind}, {self.pools} pools, weight {self.design.weights[0]}"
        if self.kind == "bernoulli":
            return f"Bernoulli, p = 1/{1 / self.design.origin['p']:.0f}"
        if self.kind == "dorfman":
            again = ", pooled again" if (self.rounds or 2) > 2 else ""
            return f"Dorfman, pools of {self.design.pool_sizes.max()}{again}"
        return "individual testing"

    @property
    def _title(self) -> str:
        """Its name in the words of the bench."""
        return (
            "each sample alone"
            if self.kind == "individual"
            else self.name.replace("Dorfman,", "plain")
        )

    def __repr__(self) -> str:
        return (
            f"{type(self).__name__}({self.name}: {self.expected_tests:.1f} tests in all, "
            f"sensitivity {self.sensitivity:.1%}, exact recovery {self.exact_recovery:.1%})"
        )


@dataclass(frozen=True, kw_only=True, repr=False)
class Plan(Forecast):
    """The forecast of the recommended design, with those of the others.

    Attributes:
        alternatives: The other schemes worth a look. Plain pools and testing each sample alone
            are always among them, unless recommended.
        min_sensitivity: What the plan had to reach; None if the aim was an exact answer.
        notes: Plain sentences for the person who reads the plan.
    """

    alternatives: tuple[Forecast, ...] = ()
    min_sensitivity: float | None = None
    notes: tuple[str, ...] = ()
