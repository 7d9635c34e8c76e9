"""A made-up survey of villages and their sites, the same with every version of NumPy."""

import math
import random
from statistics import NormalDist


def villages(seed=1):
    """Columns of 720 pools: 12 villages, each with 4 sites."""
    draw = random.Random(seed).random

    def normal():
        return NormalDist().inv_cdf(draw())

    rows = []
    for village in range(12):
        around = 0.7 * normal()
        for site in range(4):
            own = around + 0.5 * normal()
            for _ in range(15):
                size, rain, kind = (5, 10, 25)[int(3 * draw())], round(normal(), 2), int(3 * draw())
                rate = math.exp(-3.5 + 0.4 * rain + 0.5 * (kind == 1) + own)
                result = int(draw() < 1 - math.exp(-size * rate))
                rows.append((f"V{village}", site, size, result, rain, "abc"[kind]))
    names = ("village", "site", "size", "result", "rain", "kind")
    return dict(zip(names, map(list, zip(*rows, strict=True)), strict=True))


def write_columns(path, columns):
    rows = [columns, *zip(*columns.values(), strict=True)]
    path.write_text("".join(",".join(map(str, row)) + "\n" for row in rows), encoding="utf-8")
    return path
