"""The ids of a design's samples and pools."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from typing import Any

import numpy as np

Ids = Iterable[str | int]


def numbered(prefix: str, count: int, separator: str) -> str:
    """The default ids, joined. Whole thousands are made at once, which is ten times as quick."""
    thousands = range(1, (count + 1) // 1000)
    head = range(1, min(count + 1, 1000))
    tail = range(1000 * (len(thousands) + 1), count + 1)
    endings = [f"{number:03}" for number in range(1000 * bool(thousands))]
    blocks = (str(each) + f"{separator}{prefix}{each}".join(endings) for each in thousands)
    return prefix + (separator + prefix).join([*map(str, head), *blocks, *map(str, tail)])


def label_ids(labels: Iterable[Any]) -> list[Any] | None:
    """A frame's labels, if they are ids and not just positions."""
    ids = [int(each) if _is_exact_float(each) else each for each in labels]
    if any(isinstance(each, bool) or not isinstance(each, str | int | np.integer) for each in ids):
        return None
    if not ids or any(isinstance(each, str) for each in ids):
        return ids
    counts = ids[0] in (0, 1) and ids == list(range(ids[0], ids[0] + len(ids)))
    restarts = max(ids) <= len(ids) and len(set(ids)) < len(ids)  # As in frames that were joined.
    return None if counts or restarts else ids


def _is_exact_float(label: object) -> bool:
    return isinstance(label, float) and label.is_integer() and abs(label) < 2**53


def checked_ids(role: str, given: Ids | None, count: int) -> tuple[str, ...] | None:
    if given is None:
        return None
    if isinstance(given, str | bytes | set | frozenset) or not isinstance(given, Iterable):
        raise ValueError(f"{role}_ids must be a sequence of ids, got {given!r:.60}")
    ids: tuple[Any, ...] = tuple(given)
    if set(map(type, ids)) != {str}:
        ids = tuple(_id_text(role, each) for each in ids)
    if len(ids) != count:
        raise ValueError(f"the design has {count} {role}s, but {len(ids)} {role}_ids were given")
    if not all(map(str.strip, ids)):
        raise ValueError(f"a {role} id is empty; give every {role} an id")
    if len(set(ids)) != count:
        name, times = Counter(ids).most_common(1)[0]
        raise ValueError(f"duplicate {role} id {name!r}: it is given {times} times")
    return ids


def _id_text(role: str, value: object) -> str:
    if isinstance(value, bool) or not isinstance(value, str | int | np.integer):
        raise ValueError(f"a {role} id must be text or a whole number, got {value!r:.60}")
    return str(value)
