"""The decoder on the command line: a method and its options."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum
from pathlib import Path
from typing import Annotated, Any, ClassVar

from typer import Option

from poolsieve.cli._common import share
from poolsieve.cli._groups import plain
from poolsieve.lab._methods import METHODS

Method = Enum("Method", {name: method for method, name in METHODS.items()}, type=str)  # type: ignore[misc]


@dataclass(frozen=True)
class DecoderOptions:
    heading: ClassVar[str] = "The method"

    method: Annotated[
        Method,
        Option(metavar="NAME", help=f"One of {', '.join(METHODS)}."),
    ] = Method("bayes")  # noqa: RUF009
    prevalence: Annotated[
        float | None,
        Option(
            parser=share,
            metavar="SHARE",
            help="bayes: the share of positives, if not learnt from the plate.",
        ),
    ] = None
    priors: Annotated[
        Path | None,
        Option(metavar="FILE", help="bayes: sample,prior rows; the others get --prevalence."),
    ] = None
    positive_threshold: Annotated[
        float | None, Option(help="bayes: the least probability that is called positive.")
    ] = None
    retest_threshold: Annotated[
        float | None, Option(help="bayes: the probability from which a sample is retested.")
    ] = None
    seed: Annotated[int | None, Option(help="bayes: the same seed gives the same calls.")] = None
    k: Annotated[
        int | None, Option("--k", help="score, comp, dd, scomp: the number of positives.")
    ] = None
    max_k: Annotated[int | None, Option(help="The max-gap methods: the most positives.")] = None
    a: Annotated[
        float | None, Option("--a", help="score, max-gap methods: reward for a positive pool.")
    ] = None
    b: Annotated[
        float | None, Option("--b", help="score, max-gap methods: penalty for a negative pool.")
    ] = None
    alpha: Annotated[
        float | None,
        Option(
            help="heuristic-max-gap: what is a wide gap. Noisy methods: negative pools allowed."
        ),
    ] = None
    beta: Annotated[
        float | None, Option(help="noisy-dd: share of its pools that a sample alone must explain.")
    ] = None
    epsilon: Annotated[float | None, Option(help="heuristic-max-gap: what is a flat gap.")] = None

    def keywords(self) -> dict[str, Any]:
        """As `lab.decode` takes them."""
        options = plain(self)
        own = {name: options.pop(name, None) for name in ("method", "prevalence", "priors")}
        return {**own, "method_options": options}
