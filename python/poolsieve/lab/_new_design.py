"""A new design for the day's samples: one of a given shape, or plain pools of a fixed size."""

from __future__ import annotations

import inspect
from collections import Counter
from typing import Any

from poolsieve import designs
from poolsieve._checks import whole_number
from poolsieve._errors import named
from poolsieve.design import Design
from poolsieve.designs._places import at_places, with_free_places
from poolsieve.designs._plain import lines_of_size, pools_of_size, pools_within_groups
from poolsieve.lab._options import check_options
from poolsieve.lab._places import Places
from poolsieve.lab._settings import Settings
from poolsieve.options._designs import KINDS


def fixed_pool_size(settings: Settings) -> int | None:
    """That of the lab's fixed procedure, if it has one."""
    return settings.pool_size or next(iter(settings.scheme or ()), None)


def new_design(places: Places, given: dict[str, Any], k: int | None) -> Design:
    """`given` has the arguments that shape it. The lab's settings fill in where they apply."""
    settings, options = places.settings, dict(given)
    channels = settings.channels or 1
    kind = str(options.pop("kind", "")).lower().replace("_", "-")
    if kind and kind not in KINDS:
        raise ValueError(
            f"{named('kind')} must be one of {', '.join(KINDS)}; got {given['kind']!r}"
        )
    if kind == "multichannel" and channels == 1 and "channels" not in given:
        channels = 8
    if options.get("channels") == 1 and kind != "multichannel":
        del options["channels"]
    if not options.get("turned", True):
        del options["turned"]

    size = fixed_pool_size(settings)
    is_plain = options.keys() <= {"pool_size", "channels"} and (
        kind in ("", "multichannel")
        or (kind == "dorfman" and bool("channels" in options or settings.keep_together))
    )
    if is_plain and (size or "pool_size" in given):
        return _plain_pools(places, whole_number(named("pool_size"), size or 0, 1), channels)

    kind = kind or ("multichannel" if channels > 1 else "balanced")
    build = getattr(designs, kind.replace("-", "_"))
    if kind == "multichannel":
        if settings.turned and settings.robot not in (None, "sheet"):
            raise ValueError(f"a robot cannot turn the pipette round; leave out {named('turned')}")
        options |= {"channels": channels, "turned": bool(settings.turned)}
    if kind == "dorfman" and size:
        options["pool_size"] = size
    if k is not None and "k" in inspect.signature(build).parameters:
        options["k"] = k
    options["samples"] = places.count_for(channels if kind == "multichannel" else 1)
    check_options(named("kind", kind), build, options)
    return places.place(build(**options))


def _plain_pools(places: Places, size: int, channels: int) -> Design:
    """Pools of exactly `size` places, so that a place has the same pool on every day."""
    sheet, column = places.pooled, places.settings.keep_together
    if sheet is not None and column:
        return _kept_together(places, pools_within_groups(sheet.columns[column], size), channels)
    if channels > 1:
        return places.place(lines_of_size(places.count_for(channels), size, channels))
    count = places.count
    full = places.with_wells(pools_of_size((-(-count // size) + 1) * size, size))
    day = at_places(full, range(count)).replace(origin=full.origin)
    return places.with_ids(with_free_places(day, full, range(count, full.n_samples)))


def _kept_together(places: Places, pools: Design, channels: int) -> Design:
    """With several channels, a pool's tubes must stand side by side, so we choose their places."""
    together = {"kept_together": places.settings.keep_together}
    if channels == 1:
        return places.place(pools.replace(origin={**pools.origin, **together}))
    racks = places.racks()
    if racks.scan is not None or channels == 96:
        raise ValueError(
            f"with {channels} channels, a tube's place in the rack decides its pool, so samples "
            f"cannot be kept together; use {named('channels', 1)}, or give a sample sheet without "
            "wells and rack the tubes as the worklist says"
        )
    size = pools.origin["pool_size"]
    full = lines_of_size(pools.n_pools * size, size, channels)
    filled, spots = Counter[int](), []
    for sample in range(pools.n_samples):
        line, channel = divmod(pool := int(pools.pools_of(sample)[0]), channels)
        spots.append((line * size + filled[pool]) * channels + channel)
        filled[pool] += 1
    day = at_places(racks.layout_like(full), spots)
    assert places.pooled is not None
    origin = {**day.origin, **together, "scanned": True, "put_in": list(places.pooled.ids)}
    return places.with_ids(day.replace(origin=origin))
