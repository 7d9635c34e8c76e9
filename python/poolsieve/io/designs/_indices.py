"""Lists of indices as compact JSON, without a Python object for each of millions."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

Indices = NDArray[np.int64]

_BATCH = 1 << 15  # Values at a time, so that the work stays in the cache.


def lists_json(sizes: Indices, values: Indices, count: int) -> bytes:
    """'[[0,5],[],[2]]', from the size of each list and all their `values`, each under `count`."""
    numerals = _numerals(count)
    ends = np.cumsum(sizes[sizes > 0]) - 1
    pieces = []
    for start in range(0, len(values), _BATCH):
        cells = numerals.take(values[start : start + _BATCH]).view(np.uint8)
        first, last = np.searchsorted(ends, [start, start + _BATCH])
        cells[(ends[first:last] - start + 1) * numerals.itemsize - 1] = ord("\n")
        pieces.append(cells.tobytes().translate(None, b"\0"))
    filled = iter(b"".join(pieces).split(b"\n"))
    lists = [next(filled) if size else b"" for size in sizes.tolist()]
    lists[0] = b"[[" + lists[0]
    lists[-1] += b"]]"
    return b"],[".join(lists)


def _numerals(count: int) -> NDArray[np.void]:
    """'0,' to the last index, each with zero bytes before it to one width."""
    places = len(str(count - 1))
    table = np.zeros((count, max(places + 1, 8)), dtype=np.uint8)  # 8 bytes move quickest.
    table[:, -1] = ord(",")
    for place in range(places):
        step = 10**place
        cycle = np.frombuffer(b"0123456789"[: count // step + 1], np.uint8).repeat(step)
        start = step if place else 0
        table[start:, -2 - place] = np.tile(cycle, count // len(cycle) + 1)[start:count]
    return table.view(f"V{table.shape[1]}").ravel()


def parse_lists(text: bytes) -> tuple[Indices, Indices] | None:
    """The sizes and the values that `lists_json` was given. None for any other text."""
    pieces = text.split(b"]")
    if len(pieces) < 3 or pieces[-2:] != [b"", b""]:
        return None
    if pieces[0][:2] != b"[[" or any(piece[:2] != b",[" for piece in pieces[1:-2]):
        return None
    lists = [piece[2:] for piece in pieces[:-2]]
    sizes, values = [], []
    for start in range(0, len(lists), 500):
        batch = lists[start : start + 500]
        sizes += [each.count(b",") + 1 if each else 0 for each in batch]
        joined = b",".join(filter(None, batch))
        if joined and not _is_numerals(joined):
            return None
        values.append(np.fromstring(joined, dtype=np.int64, sep=","))
    return np.array(sizes, dtype=np.int64), np.concatenate(values)


def _is_numerals(text: bytes) -> bool:
    """Whether it is numbers with one comma between each two."""
    letters = np.frombuffer(text, np.uint8)
    commas, digits = letters == ord(","), letters - np.uint8(ord("0")) < 10
    doubled = commas[1:] & commas[:-1]
    return bool((commas | digits).all() and not (commas[0] or commas[-1] or doubled.any()))
