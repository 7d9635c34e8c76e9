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
from poolsieve._detection import chance_at_load, chance_in_pools_of, dilutions
from poolsieve._parallel import design_seed
from poolsieve.decoders._revision import BAYES_REVISION, watching
from poolsieve.experiments._choices import Choice
from poolsieve.rounds._simulate import run_to_end

# What a trial measures under one condition: these, and then DECODER_FIELDS for each decoder.
# Stored sweeps hold the numbers in this order.
PLATE_FIELDS = ("samples", "pools", "positives", "all_visible", "ceiling", "design_seconds")
DECODER_FIELDS = ("found", "called", "decode_seconds")
ROUND_FIELDS = (*DECODER_FIELDS, "tests")  # In their place, in a sweep that has later rounds.


class Condition(NamedTuple):
    """What a plate is simulated under. One of `k` and `prevalence` is None."""

    assay: Assay
    k: int | None
    prevalence: float | None
    readout: Literal["binary", "ct"]
    rounds: int | None = None  # None in a sweep of one round.

    def columns(self) -> dict[str, Any]:
        positives = {"prevalence": self.prevalence} if self.k is None else {"k": self.k}
        rounds = {} if self.rounds is None else {"rounds": self.rounds}
        return {**positives, "readout": self.readout, **rounds, **asdict(self.assay)}

    def called(self, decoding: Decoding) -> NDArray[np.int64]:
        """What is judged: the best guess after one round, or the positive calls after more."""
        return decoding.support if (self.rounds or 1) == 1 else decoding.positive


@dataclass(frozen=True)
class Trial:
    """A replayed trial: its design, the simulated plate with the truth, and a decoder's answer."""

    design: Design
    run: Run
    decoding: Decoding


class Measured(NamedTuple):
    """A trial's row for each condition, and the revision of `Bayes` that each decoder ran.

    That is 0 for a decoder that ran none. `revisions` is None if a store does not say.
    """

    rows: NDArray[np.float64]
    revisions: tuple[int, ...] | None


class _Timed(NamedTuple):
    design: Design
    seconds: float


@functools.lru_cache(maxsize=2)
def _kept_designs(token: UUID) -> dict[Any, _Timed]:
    """A job's fixed designs, so that a worker does not make them again for each batch."""
    return {}


@dataclass(frozen=True)
class Job:
    """The trials of one design. Called with a trial's number, it runs that trial."""

    design: Choice
    decoders: tuple[Choice, ...]
    conditions: tuple[Condition, ...]
    loads: NDArray[np.float64] | None
    fresh_design: bool
    seed: int
    token: UUID = field(default_factory=uuid4)  # Names the job in whatever process it reaches.

    @property
    def decoder_fields(self) -> tuple[str, ...]:
        return DECODER_FIELDS if self.conditions[0].rounds is None else ROUND_FIELDS

    @property
    def shape(self) -> tuple[int, int]:
        width = len(PLATE_FIELDS) + len(self.decoder_fields) * len(self.decoders)
        return len(self.conditions), width

    def __call__(self, trial: int) -> Measured:
        drawn: dict[Any, _Timed] = {}
        rows, revisions = [], [0] * len(self.decoders)
        for condition in self.conditions:
            with self._blamed(trial):
                design, design_seconds = self._design(condition, trial, drawn)
                run = self._simulate(design, condition, trial)
            row: list[float] = [design.n_samples, design.n_pools, len(run.support)]
            row += [*self._visibility(design, condition.assay, run), round(design_seconds, 7)]
            for place, choice in enumerate(self.decoders):
                with self._blamed(trial, choice):
                    work = functools.partial(self._counts, choice, design, condition, run, trial)
                    counts, ran_bayes = watching(work)
                row += counts
                if choice.is_bayes or (choice.is_users and ran_bayes):
                    revisions[place] = BAYES_REVISION
            rows.append(row)
        return Measured(np.array(rows, dtype=np.float64), tuple(revisions))

    def replay(self, trial: int, condition: Condition, choice: Choice) -> Trial:
        design = self._design(condition, trial, {}).design
        run = self._simulate(design, condition, trial)
        decoder = _decoder(choice, design, condition, run)
        return Trial(design, run, self._decoded(decoder, design, condition, run, trial)[0])

    def _decoded(
        self, decoder: Any, design: Design, condition: Condition, run: Run, trial: int
    ) -> tuple[Decoding, int]:
        """The last decoding, and the tests that it took."""
        first = decode(design, run.results, decoder)
        if (condition.rounds or 1) == 1:
            return first, design.n_pools
        end = run_to_end(
            design,
            condition.assay,
            run.loads,
            decoder,
            readout=condition.readout,
            seed=(self.seed, trial),
            first=first,
            max_rounds=condition.rounds,
        )
        return end.decoding, end.tests

    def _counts(
        self, choice: Choice, design: Design, condition: Condition, run: Run, trial: int
    ) -> list[float]:
        """The `decoder_fields` of one plate."""
        decoder = _decoder(choice, design, condition, run)
        start = time.perf_counter()
        decoding, tests = self._decoded(decoder, design, condition, run, trial)
        called = condition.called(decoding)
        seconds = time.perf_counter() - start
        found = set(run.support.tolist()).intersection(called.tolist())
        return [len(found), len(called), round(seconds, 7), tests][: len(self.decoder_fields)]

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

    def _visibility(self, design: Design, assay: Assay, run: Run) -> tuple[float, float]:
        """The chance that each positive lights a pool by itself: at its load, and over loads."""
        sizes = dilutions(design, assay, run.support)
        at_these = chance_at_load(run.loads[run.support] / sizes, assay).prod()
        over_all = chance_in_pools_of(sizes, assay, self.loads).prod()
        return round(float(at_these), 7), round(float(over_all), 7)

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
