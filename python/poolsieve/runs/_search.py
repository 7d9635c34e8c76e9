"""A sample's whole story, across runs."""

from __future__ import annotations

from typing import NamedTuple

from poolsieve.runs._reports import Reading, Result, newest
from poolsieve.runs._run import Run
from poolsieve.runs._setup import Setup
from poolsieve.runs._state import Release
from poolsieve.runs._store._events import DamageError, Event
from poolsieve.runs._summary import Summary, lots_of, search_key, summaries

_NOT_TOLD = ("guide", "planned", "renamed")
_ONLY_IF_NAMED = ("question", "cancelled")


class Story(NamedTuple):
    """One sample in one run.

    Attributes:
        procedure: Its name.
        rack, position: Where the tube stood, if the run's plan says.
        lot: The kit lots of the rounds that it was in.
        pools: What each of its pools read. Before any results, their state is "waiting".
        results: Its call for each pathogen, in the newest report.
        release: The one that holds those results. None if they do not stand released.
        changes: Each amendment's pathogen, old result, new result and reason.
        events: Those that concern it, oldest first.
        damage: Why its pools and results cannot be shown, if the run is damaged.
    """

    sample: str
    run: Summary
    procedure: str
    rack: str = ""
    position: str = ""
    pooled_by: str = ""
    lot: str = ""
    pools: tuple[Reading, ...] = ()
    results: tuple[Result, ...] = ()
    release: Release | None = None
    changes: tuple[tuple[str, str, str, str], ...] = ()
    events: tuple[Event, ...] = ()
    damage: str = ""

    @property
    def status(self) -> str:
        """Whether the result can be used, in words."""
        if self.run.voided:
            return "voided"
        if self.release:
            return "released after an amendment" if self.changes else "released"
        return "withdrawn by an amendment" if self.changes else "not released"


def find(workspace: Setup, sample: str, *, skip: int = 0, limit: int | None = None) -> list[Story]:
    """The sample in each run that has it, newest first. Case and leading zeros do not matter."""
    key = search_key(sample)
    found = summaries(workspace._history, ("sample", key), skip=skip, limit=limit or -1)
    runs = [Run(workspace, each.id) for each in found]
    return [
        story_of(run, name)
        for run in runs
        for name in run._state.sample_ids
        if search_key(name) == key
    ]


def runs_named(workspace: Setup, name: str) -> list[Summary]:
    return summaries(workspace._history, ("name", search_key(name)), limit=50)


def story_of(run: Run, sample: str) -> Story:
    state = run._state
    events = [
        each
        for each in run.events
        if sample in each.data.get("about", [] if each.kind in _ONLY_IF_NAMED else [sample])
    ]
    number = 0 if state.voided else state.released.get(sample, 0)
    story = Story(
        sample,
        run.summary,
        "" if state.example else run._setup.procedure(state.procedure).name,
        pooled_by=_pooled_by(run, sample, events),
        release=state.releases[number - 1] if number else None,
        changes=tuple(
            (pathogen, old, new, each.why)
            for each in state.amendments
            for name, pathogen, old, new in each.changed
            if name == sample
        ),
        events=tuple(each for each in events if each.kind not in _NOT_TOLD),
    )
    try:
        run._check_files()
        return _with_results(run, story) if state.design else story
    except DamageError as error:
        return story._replace(damage=str(error))


def _with_results(run: Run, story: Story) -> Story:
    design, sample = run.design, story.sample
    place, layout = design.sample_ids.index(sample), design.layout
    assert layout is not None
    if wells := layout.sample_wells:
        story = story._replace(rack=wells[place].plate, position=wells[place].name)
    if saved := newest(run):
        read = tuple(pool for pool in saved.readings if sample in pool.samples)
        results = tuple(row for row in saved.results if row.place == place)
        retested = any(row.retest for row in results)
        lot = lots_of(run._state, {pool.round for pool in read}, retested=retested)
        return story._replace(pools=read, results=results, lot=lot)
    own = [(design.pool_ids[at], layout.pool_wells[at]) for at in design.pools_of(place).tolist()]
    pools = (Reading(1, pool, "", w.plate, w.name, "waiting", None, [sample]) for pool, w in own)
    return story._replace(pools=tuple(pools))


def _pooled_by(run: Run, sample: str, events: list[Event]) -> str:
    """Who made its first round's pools or, if nobody has said, who took the worklist."""
    first = run._state.pooling.get("1")
    if first and first.pooled.get(sample) is False:
        return ""
    if pooled := [e for e in events if e.kind == "pooled" and "1" in e.data["pooling"]]:
        return pooled[-1].who
    taken = [each.who for each in events if each.kind == "worklist"]
    return f"{taken[0]} (took the worklist)" if taken else ""
