"""Which plates and tip racks stand where on a robot's deck, and when."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from poolsieve.io.worklists._run import TIPS_IN_A_RACK, Mix, by_tip, tip_changes
from poolsieve.io.worklists._transfers import Stroke, Worklist

_FEWEST_RACKS = 2


class Stage(NamedTuple):
    """Strokes that need no plate to be moved, and the slot of each plate that they use."""

    slots: dict[str, str]
    strokes: list[Stroke]


class Deck(NamedTuple):
    """`mixes` has the pools that are mixed after a stage, by its index. `changes` counts the
    changes of tips from `tip_slots`.
    """

    tip_slots: Sequence[str]
    stages: list[Stage]
    mixes: dict[int, list[Mix]]
    changes: int

    @property
    def moves(self) -> int:
        """How often the operator takes a plate off or puts one on."""
        on_deck = {slot: plate for plate, slot in self.stages[0].slots.items()}
        moves = 0
        for stage in self.stages:
            for plate, slot in stage.slots.items():
                if on_deck.get(slot) != plate:
                    moves += 1 + (slot in on_deck)
                    on_deck[slot] = plate
        return moves


def plan_deck(
    worklist: Worklist, slots: Sequence[str], mixes: Sequence[Mix] = (), *, own_tips: bool = False
) -> Deck:
    """Every plate at once if they fit. Otherwise one sample plate at a time, and all of them
    again for each deckful of pool plates. Tip racks take the slots that are left.

    A pool is mixed before its plate leaves the deck; with `own_tips`, not from these racks.
    """
    samples = worklist.sample_plates
    filled = {transfer.destination.plate for transfer in worklist.transfers}
    pools = [plate for plate in worklist.layout.pool_plates if plate in filled]
    mixing_tips = 0 if own_tips else len(mixes)
    in_a_rack = TIPS_IN_A_RACK // worklist.channels
    racks = math.ceil((tip_changes(worklist) + mixing_tips) / in_a_rack)
    room = len(slots) - min(racks, _FEWEST_RACKS)
    sample_slots = len(samples) if len(samples) + len(pools) <= room else 1
    rounds = math.ceil(len(pools) / (room - sample_slots))
    pool_slots = math.ceil(len(pools) / rounds)

    # For each plate: the turn at which it comes onto the deck, and its slot.
    places = {plate: divmod(at, pool_slots) for at, plate in enumerate(pools)}
    for at, plate in enumerate(samples):
        places[plate] = (at // sample_slots, pool_slots + at % sample_slots)
    by_turn: dict[tuple[int, ...], Stage] = {}
    for stroke in worklist._strokes:
        plates = (stroke.destination.plate, stroke.source.plate)
        stage = by_turn.setdefault(tuple(places[plate][0] for plate in plates), Stage({}, []))
        stage.slots.update((plate, slots[places[plate][1]]) for plate in plates)
        stage.strokes.append(stroke)
    stages = [by_turn[turn] for turn in sorted(by_turn)]

    last_stage = {plate: at for at, stage in enumerate(stages) for plate in stage.slots}
    after: dict[int, list[Mix]] = {}
    for mix in mixes:
        after.setdefault(last_stage[mix.line.plate], []).append(mix)
    changes = sum(len(by_tip(worklist, stage.strokes)) for stage in stages) + mixing_tips
    tip_slots = slots[pool_slots + sample_slots :][: math.ceil(changes / in_a_rack)]
    return Deck(tip_slots, stages, after, changes)
