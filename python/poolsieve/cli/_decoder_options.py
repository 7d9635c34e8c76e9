"""The decoder on the command line: a method and its options."""

from __future__ import annotations

import inspect
from dataclasses import dataclass
from enum import Enum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from poolsieve.cli._common import share
from poolsieve.cli._groups import check_options, given

if TYPE_CHECKING:
    from poolsieve.assay import Assay
    from poolsieve.decoders import Decoder
    from poolsieve.design import Design


class Method(str, Enum):
    """Each is named for its class in `poolsieve.decoders`."""

    Bayes = "bayes"
    Score = "score"
    MaxGap = "max-gap"
    HeuristicMaxGap = "heuristic-max-gap"
    Comp = "comp"
    Dd = "dd"
    Scomp = "scomp"
    NoisyComp = "noisy-comp"
    NoisyDd = "noisy-dd"
    Saffron = "saffron"
    Splitting = "splitting"


@dataclass(frozen=True)
class DecoderOptions:
    """An option group: take it as a parameter, then call `build`."""

    method: Annotated[
        Method,
        Option(metavar="NAME", help=f"One of {', '.join(method.value for method in Method)}."),
    ] = Method.Bayes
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

    def build(self, design: Design, assay: Assay | None) -> Decoder:
        """The decoder. Only those that model the assay get it."""
        from poolsieve import decoders

        options = given(self)
        kind = getattr(decoders, options.pop("method").name)
        if self.priors is not None and self.method is Method.Bayes:
            from poolsieve.io.samples._priors import read_priors

            options["prevalence"] = read_priors(
                options.pop("priors"), design, default=self.prevalence
            )
        check_options(f"--method {self.method.value}", kind, options)
        if "assay" in inspect.signature(kind).parameters:
            options["assay"] = assay
        decoder: Decoder = kind(**options)
        return decoder
