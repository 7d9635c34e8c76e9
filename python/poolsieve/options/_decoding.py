"""The options of decoding a run."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from pathlib import Path

from poolsieve.options._kinds import (
    COUNT,
    NAMES,
    NUMBER,
    PATH,
    PATHS,
    SHARE,
    SWITCH,
    TEXT,
    Kind,
    one_of,
    pairs,
)
from poolsieve.options._option import Group, option, option_group

# The name of each class in `poolsieve.decoders`, by its method.
METHODS = {
    "bayes": "Bayes",
    "score": "Score",
    "max-gap": "MaxGap",
    "heuristic-max-gap": "HeuristicMaxGap",
    "comp": "Comp",
    "dd": "Dd",
    "scomp": "Scomp",
    "noisy-comp": "NoisyComp",
    "noisy-dd": "NoisyDd",
    "saffron": "Saffron",
    "splitting": "Splitting",
}
_TURNS = {"rotated": "Rotated by half a turn", "transposed": "With rows and columns exchanged"}


def _slips(words: Sequence[str]) -> list[tuple[str, str]]:
    pairs = [(sample, pool) for sample, _, pool in (word.rpartition("=") for word in words)]
    if not all(map(all, pairs)):
        raise TypeError("ID=POOL, such as S12=P7")
    return pairs


def _rounds(words: Sequence[str]) -> list[tuple[Path, Path | None]]:
    rounds = []
    for word in words:
        # A name may itself hold an equals sign.
        signs = [at for at, letter in enumerate(f"{word}=") if letter == "="]
        at = next((at for at in signs if os.path.isfile(word[:at])), signs[0])  # noqa: PTH113
        if not at or at == len(word) - 1:
            raise TypeError("DESIGN=EXPORT, such as round2.json=export2.csv")
        rounds.append((Path(word[:at]), Path(word[at + 1 :]) if word[at:] else None))
    return rounds


def _reasons(words: Sequence[str]) -> dict[str, str]:
    return {code.strip(): why.strip() for code, _, why in (word.partition("=") for word in words)}


_SLIPS = Kind(list, str, "ID=POOL", True, _slips)


@option_group
class CallRules(Group, heading="Calls", section="calls"):
    confirm: bool | None = option(
        SWITCH,
        "Confirm positives",
        "Call a sample positive only after it has been tested alone.",
        form="basic",
    )
    positive_threshold: float | None = option(
        SHARE,
        "Probability for a positive",
        "The probability from which pools alone make a sample positive. The default is 98%.",
    )
    retest_threshold: float | None = option(
        SHARE,
        "Probability for a retest",
        "The probability from which a sample is retested. The default is 2%.",
    )


@option_group
class BenchNotes(Group, heading="What happened at the bench"):
    retests: Sequence[Path] | None = option(
        PATHS, "Retests", "Samples that were tested alone: sample,ct rows or an export."
    )
    rounds: Sequence[tuple[Path, Path | None]] | None = option(
        Kind(list, str, "DESIGN=EXPORT", True, _rounds),
        "Later rounds",
        "A later round and its export. Give the design alone while it is still running.",
        flags=("--round",),
    )
    shared_with: Sequence[Path] | None = option(
        PATHS,
        "Shared with",
        "The design of another run that has wells on the same plate.",
        metavar="DESIGN",
    )
    accept: Mapping[str, str] | None = option(
        Kind(dict, str, "CODE[=REASON]", True, _reasons),
        "Accept a stop",
        "Lift a stop for the samples that have a valid result of their own.",
    )
    exclude: Sequence[str] | None = option(
        NAMES,
        "Samples to exclude",
        "A sample that was clotted, lost or never pooled, or a file of those. It is not tested.",
        metavar="ID|FILE",
    )
    put_in: Sequence[tuple[str, str]] | None = option(
        _SLIPS, "Put into a wrong pool", "A sample was put into the wrong pool."
    )
    left_out: Sequence[tuple[str, str]] | None = option(
        _SLIPS, "Left out of a pool", "A sample was left out of one of its pools."
    )
    reorient: str | None = option(
        one_of(_TURNS),
        "The plate was run",
        "The plate was rotated by half a turn, or filled with rows and columns exchanged.",
    )
    reorient_round: Mapping[str, str] | None = option(
        pairs("ROUND=HOW", ("2", "rotated")),
        "A later plate was run",
        "The same for the plate of a later round, such as 2=rotated.",
    )


@option_group
class Method(Group, heading="The method"):
    method: str | None = option(
        TEXT._replace(choices={name: name for name in METHODS}),
        "Method",
        "The decoder.",
        default="bayes",
    )
    prevalence: float | None = option(
        SHARE,
        "Share of positives",
        "For bayes: the share of positives. By default, it is learnt from the plate.",
    )
    priors: Path | None = option(
        PATH, "Priors", "For bayes: sample,prior rows. The other samples get the prevalence."
    )


@option_group
class MethodOptions(Group, heading="The method"):
    seed: int | None = option(COUNT, "Seed", "For bayes: the same seed gives the same calls.")
    k: int | None = option(
        COUNT, "Positives", "For score, comp, dd and scomp: the number of positives."
    )
    max_k: int | None = option(
        COUNT, "Maximum positives", "For the max-gap methods: the maximum number of positives."
    )
    a: float | None = option(
        NUMBER, "Reward", "For score and the max-gap methods: the reward for a positive pool."
    )
    b: float | None = option(
        NUMBER, "Penalty", "For score and the max-gap methods: the penalty for a negative pool."
    )
    alpha: float | None = option(
        NUMBER,
        "Alpha",
        "For heuristic-max-gap: the size of a wide gap. "
        "For the noisy methods: the share of negative pools that a positive may have.",
    )
    beta: float | None = option(
        NUMBER, "Beta", "For noisy-dd: the share of its pools that only this sample explains."
    )
    epsilon: float | None = option(
        NUMBER, "Epsilon", "For heuristic-max-gap: the size of a flat gap."
    )


@option_group
class Simulation(Group, heading="The simulated samples"):
    k: int | None = option(COUNT, "Positives", "The number of positives, of each pathogen.")
    readout: str | None = option(
        one_of({"binary": "Only positive or negative", "ct": "Cts"}),
        "Results",
        "Write Cts, or only positive and negative.",
        default="ct",
    )
    from_truth: Path | None = option(
        PATH,
        "Known positives",
        "The truth of an earlier simulation. Use it to simulate a later round of that run.",
    )
    rounds: int | None = option(
        COUNT,
        "Rounds",
        "Also simulate the later rounds, up to this many in all, and count the tests.",
    )
