"""One trial: draw a design, simulate a plate under each condition, and let every decoder try."""

from __future__ import annotations

import functools
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field
from typing import Any, Literal, NamedTuple
from uuid import UUID, uuid4

import numpy as np
from numpy.typing import NDArray

from poolsieve import Assay, Decoding, Design, Run, decode, simulate
from poolsieve._detection import chance_in_pools_of
from poolsieve._parallel import design_seed
from poolsieve.experiments._choices import Choice

# What a trial measures under one condition: these, and then DECODER_FIELDS for each decoder.
# Stored sweeps hold the numbers in this order.
PLATE_FIELDS = ("samples", "pools", "positives", "all_visible", "ceiling", "design_seconds")
DECODER_FIELDS = ("found", "called", "decode_seconds")


class Condition(NamedTuple):
    """What a plate is simulated under. One of `k` and `prevalence` is None."""

    assay: Assay
    k: int | None
    prevalence: float | None
    readout: Literal["binary", "ct"]

    def columns(self) -> dict[str, Any]:
        positives = {"prevalence": self.prevalence} if self.k is None else {"k": self.k}
        return {**positives, "readout": self.readout, **asdict(self.assay)}


@dataclass(frozen=True)
class Trial:
    """A replayed trial: its design, the simulated plate with the truth, and a decoder's answer."""

    design: Design
    run: Run
    decoding: Decoding


class _Timed(NamedTuple):
    design: Design
    seconds: float


@functools.lru_cache(maxsize=2)
def _kept_designs(token: UUID) -> dict[Any, _Timed]:
    """A job's fixed designs, so that a worker does not make them again for each batch."""
    return {}


@dataclass(frozen=True)
class Job:
    """The trials of one design. Called with a trial's number, it returns a row per condition."""

    design: Choice
    decoders: tuple[Choice, ...]
    conditions: tuple[Condition, ...]
    loads: NDArray[np.float64] | None
    fresh_design: bool
    seed: int
    token: UUID = field(default_factory=uuid4)  # Names the job in whatever process it reaches.

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.conditions), len(PLATE_FIELDS) + len(DECODER_FIELDS) * len(self.decoders)

    def __call__(self, trial: int) -> list[list[float]]:
        drawn: dict[Any, _Timed] = {}
        rows = []
        for condition in self.conditions:
            with self._blamed(trial):
                design, design_seconds = self._design(condition, trial, drawn)
                run = self._simulate(design, condition, trial)
            truth = set(run.support.tolist())
            row: list[float] = [design.n_samples, design.n_pools, len(truth)]
            row += [*self._visibility(design, condition.assay, run), round(design_seconds, 7)]
            for choice in self.decoders:
                with self._blamed(trial, choice):
                    decoder = _decoder(choice, design, condition, run)
                    start = time.perf_counter()
                    support = decode(design, run.results, decoder).support
                    seconds = time.perf_counter() - start
                row += [len(truth.intersection(support.tolist())), len(support), round(seconds, 7)]
            rows.append(row)
        return rows

    def replay(self, trial: int, condition: Condition, choice: Choice) -> Trial:
        design = self._design(condition, trial, {}).design
        run = self._simulate(design, condition, trial)
        decoder = _decoder(choice, design, condition, run)
        return Trial(design, run, decode(design, run.results, decoder))

    def _design(self, condition: Condition, trial: int, drawn: dict[Any, _Timed]) -> _Timed:
        """Conditions share a design unless it depends on them; trials do if it is not fresh."""
        fresh = self.fresh_design and self.design.seeded
        made = drawn if fresh else _kept_designs(self.token)
        known = self.design.known(k=condition.k, assay=condition.assay)
        key = tuple(known.values())
        if key not in made:
            seed = design_seed(self.seed, trial if fresh else 0)
            start = time.perf_counter()
            design = self.design.design(known, seed)
            made[key] = _Timed(design, time.perf_counter() - start)
        return made[key]

    def _simulate(self, design: Design, condition: Condition, trial: int) -> Run:
        return simulate(
            design,
            condition.assay,
            k=condition.k,
            prevalence=condition.prevalence,
            load_distribution=self.loads,
            readout=condition.readout,
            seed=(self.seed, trial),
        )

    def _visibility(self, design: Design, assay: Assay, run: Run) -> tuple[int, float]:
        """Whether each positive lights its smallest pool, and the chance of that over loads."""
        sizes = [design.pool_sizes[design.pools_of(sample)] for sample in run.support.tolist()]
        smallest = np.array([each.min() if each.size else np.inf for each in sizes], dtype=float)
        visible = np.isfinite(smallest) & (run.loads[run.support] / smallest >= assay.lod)
        chance = chance_in_pools_of(smallest, assay, self.loads).prod()
        return int(visible.all()), round(float(chance), 7)

    @contextmanager
    def _blamed(self, trial: int, decoder: Choice | None = None) -> Iterator[None]:
        """Say in an error where in the grid it arose."""
        try:
            yield
        except Exception as error:
            where = f"the design {label(self.design)}, trial {trial}"
            if decoder is not None:
                where = f"the decoder {label(decoder)} on {where}"
            if type(error) is ValueError:
                raise ValueError(f"{where}: {error}") from error
            vars(error).setdefault("__notes__", []).append(f"In {where}.")
            raise


def label(choice: Choice) -> str:
    """'bernoulli(samples=5000, pools=1000, p=0.03125)'."""
    settings = ", ".join(f"{name}={value}" for name, value in choice.columns().items())
    return f"{choice.name}({settings})" if settings else choice.name


def _decoder(choice: Choice, design: Design, condition: Condition, run: Run) -> Any:
    k = len(run.support)
    rate = k / design.n_samples if condition.prevalence is None else condition.prevalence
    return choice.decoder(choice.known(k=k, assay=condition.assay, prevalence=rate))
