"""One design, in the layouts that other tools write."""

import io

import numpy as np

from exports import MATRIX, text

ONES = np.array(MATRIX)
PAIRS = (np.argwhere(ONES) + 1).tolist()
POOLS = [f"Pool {i}" for i in range(6)]
SAMPLES = [f"Sample {j}" for j in range(9)]


def lists(matrix, base=1):
    return [(np.flatnonzero(row) + base).tolist() for row in matrix]


def labelled(labels, rows):
    return [[label, *row] for label, row in zip(labels, rows, strict=True)]


def npy(array):
    buffer = io.BytesIO()
    np.save(buffer, array)
    return buffer.getvalue()


LAYOUTS = {
    "pairs": text([("pool", "sample"), *((f"P{i}", f"S{j}") for i, j in PAIRS[::-1])]),
    "pairs, turned": text([("Sample ID", "note", "Pool"), *((j, "x", i) for i, j in PAIRS)]),
    "pairs from 0": text([("pool", "sample"), *((i - 1, j - 1) for i, j in PAIRS)]),
    "pairs, no header": text((f"S{j}", f"P{i}") for i, j in PAIRS),
    "numbered pairs, no header": text(PAIRS),
    "p-best pairs": "pool\t sample\n" + "".join(f"{i}\t {j}\n" for i, j in PAIRS),
    "p-best lists": text(
        ([f"sample_{j}", *row, ""] for j, row in enumerate(lists(ONES.T), 1)), "\t"
    ),
    "tapestry": text(MATRIX, " "),
    "tapestry, floats": text(ONES.astype(float), " "),
    "savetxt": text(([f"{x:.18e}" for x in row] for row in MATRIX), " "),
    "wgs-tb": text(MATRIX),
    "with a title": "Design 5, made on Monday\n\n" + text(MATRIX, ";"),
    "poolpy": text([["", *POOLS], *labelled(SAMPLES, ONES.T)]),
    "poolpy, numbered": text([["", *POOLS], *labelled(range(9), ONES.T)]),
    "poolpy, turned": text([["", *SAMPLES], *labelled(POOLS, ONES)]),
    "pandas": text([["", *range(9)], *labelled(range(6), ONES)]),
    "r": text([[f"V{j}" for j in range(1, 10)], *labelled(range(1, 7), ONES)], " ", quote_all=True),
    "header only": text([POOLS, *ONES.T]),
    "labels only": text(labelled(SAMPLES, ONES.T)),
    "booleans": text(ONES == 1),
    "ticks": text([["pool", *"abcdefghi"], *labelled("uvwxyz", np.where(ONES, "x", ""))]),
    "cleary": text(lists(ONES.T)),
    "cleary from 0": text(lists(ONES.T, 0)),
    "cleary, turned": text(lists(ONES)),
    "cleary, turned, from 0": text(lists(ONES, 0), " "),
    "numbered lists": text(labelled(range(1, 10), lists(ONES.T))),
    "lists in a cell": text(
        [("sample", "pools"), *enumerate(text([r])[:-1] for r in lists(ONES.T))]
    ),
    "lists under a header": text(
        [("sample", "pool 1", "pool 2"), *labelled(SAMPLES, lists(ONES.T))]
    ),
    "lists of ids": text(
        [f"P{i}", *(f"S{j}" for j in row)] for i, row in enumerate(lists(ONES), 1)
    ),
    "lists of barcodes": text(lists(ONES, 700100)),
    "savetxt lists": text(([f"{x:.18e}" for x in row] for row in lists(ONES.T)), " "),
    "pairs under plurals": text([("pools", "samples"), *PAIRS]),
    "ids in a cell": "pool,samples\n"
    + "".join(f"P{i},S{a};S{b};S{c}\n" for i, (a, b, c) in enumerate(lists(ONES))),
    "hyper": npy(np.asfortranarray(ONES)),
    "npy of booleans": npy(ONES == 1),
}
