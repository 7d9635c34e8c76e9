"""What is left in each sample's tube after a run's rounds."""

from __future__ import annotations

import dataclasses
from typing import TYPE_CHECKING

import numpy as np

from poolsieve.io.worklists._volumes import transfer_volumes
from poolsieve.rounds._pooling import MOST_LAYERS

if TYPE_CHECKING:
    from poolsieve.design import Design
    from poolsieve.lab._settings import Settings
    from poolsieve.rounds._run import RunSoFar


class Tubes:
    """The volumes are the settings', with their defaults. A tube of unknown volume has enough.

    Attributes:
        empty: The samples that have too little for a test alone.
        spare: The pools that each sample can go into, and still be tested alone afterwards.
    """

    def __init__(self, run: RunSoFar, settings: Settings) -> None:
        layout, count = run.design.layout, run.design.n_samples
        held = settings.sample_volume or (layout and layout.sample_volumes)
        self._left = np.broadcast_to(np.array(held, np.float64), count).copy()
        each = None if settings.pool_volume else settings.volume
        for design, samples, _ in run.rounds if held else ():
            pools, members = design.memberships()
            drawn = transfer_volumes(design, each, settings.pool_volume, 0.01)[pools]
            self._left[samples] -= np.bincount(members, drawn, design.n_samples)
        alone = each or settings.pool_volume or 1.0
        usable = np.nan_to_num(self._left - (settings.dead_volume or 0), nan=np.inf).round(2)
        self.empty = usable < alone
        # With a fixed volume for each pool, a sample gives the most to a pool of two.
        transfers = np.floor((usable - alone) / (each or alone / 2))
        self.spare = np.clip(transfers, 0, MOST_LAYERS).astype(np.int64)

    def marked(self, design: Design) -> Design:
        """The round, with the volume that each of its tubes now holds."""
        left = self._left[design.origin["places"]]
        if design.layout is None or np.isnan(left).all():
            return design
        volumes = tuple(None if np.isnan(each) else round(each, 2) for each in left.tolist())
        return design.replace(layout=dataclasses.replace(design.layout, sample_volumes=volumes))
