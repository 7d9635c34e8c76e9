"""Which plates and tip racks stand where on a robot's deck, and when."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from poolsieve.io.worklists._transfers import Transfer, Worklist

_TIPS_IN_A_RACK = 96
_FEWEST_RACKS = 2


class Stage(NamedTuple):
    """Transfers that need no plate to be moved, and the slot of each plate that they use."""

    slots: dict[str, str]
    transfers: list[Transfer]


class Deck(NamedTuple):
    tip_slots: Sequence[str]
    stages: list[Stage]


def plan_deck(worklist: Worklist, slots: Sequence[str]) -> Deck:
    """Every plate at once if they fit. Otherwise one sample plate at a time, and all of them
    again for each deckful of pool plates. Tip racks take the slots that are left.
    """
    samples = worklist.sample_plates
    filled = {transfer.destination.plate for transfer in worklist.transfers}
    pools = [plate for plate in worklist.layout.pool_plates if plate in filled]
    racks = math.ceil(len(worklist.transfers) / _TIPS_IN_A_RACK)
    room = len(slots) - min(racks, _FEWEST_RACKS)
    sample_slots = len(samples) if len(samples) + len(pools) <= room else 1
    rounds = math.ceil(len(pools) / (room - sample_slots))
    pool_slots = math.ceil(len(pools) / rounds)

    # For each plate: the turn at which it comes onto the deck, and its slot.
    places = {plate: divmod(at, pool_slots) for at, plate in enumerate(pools)}
    for at, plate in enumerate(samples):
        places[plate] = (at // sample_slots, pool_slots + at % sample_slots)
    stages: dict[tuple[int, ...], Stage] = {}
    for transfer in worklist.transfers:
        plates = (transfer.destination.plate, transfer.source.plate)
        stage = stages.setdefault(tuple(places[plate][0] for plate in plates), Stage({}, []))
        stage.slots.update((plate, slots[places[plate][1]]) for plate in plates)
        stage.transfers.append(transfer)
    tip_slots = slots[pool_slots + sample_slots :][:racks]
    return Deck(tip_slots, [stages[turn] for turn in sorted(stages)])
