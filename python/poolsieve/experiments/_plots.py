"""The success curve and the sorted scores, with matplotlib (the extra `plot`)."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from poolsieve import Decoding
from poolsieve._checks import whole_number
from poolsieve._extras import require
from poolsieve.experiments._result import MEASURED, RATES

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Rows = Sequence[Mapping[str, Any]]

# Okabe and Ito's colours, which readers with colour blindness can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
MARKERS = "os^Dv"
RATE_NAMES = {
    "success": "Success (recall = 1)",
    "exact_recovery": "Exact recovery",
    "recall": "Recall",
    "precision": "Precision",
}


def plot_success(
    records: Iterable[Mapping[str, Any]],
    *,
    x: str = "pools",
    metric: str = "success",
    ax: Axes | None = None,
) -> Axes:
    """Draw a rate against the column `x`, with its 95% band and the dilution ceiling.

    `records` are a sweep's, or a DataFrame of them. Each combination of the other settings gets a
    line. `metric` is "success", "exact_recovery", "recall" or "precision".
    """
    as_table = getattr(records, "to_dict", None)
    rows = [
        {name: None if cell != cell else cell for name, cell in row.items()}  # NaN: not set.
        for row in (as_table("records") if as_table else records)
    ]
    if metric not in RATES:
        raise ValueError(f"metric must be one of {', '.join(RATES)}, got {metric!r}")
    if not rows or not all(isinstance(row.get(x), int | float) for row in rows):
        raise ValueError(f"x must name a column with a number in every record, and {x!r} does not")
    ax = ax or _new_axes()
    for row in rows:  # Records of the first release lack these.
        row["detection"] = row.get("detection") or "threshold"
        row["bayes_revision"] = row.get("bayes_revision") or None
    settings = [name for name in rows[0] if name != x and name not in MEASURED]
    telling = _telling(rows, settings, x)
    if any(
        len({row["bayes_revision"] for row in each}) > 1
        for each in _grouped(rows, telling).values()
    ):
        telling.append("bayes_revision")
    lines = _grouped(rows, telling)
    plates = _telling(rows, [name for name in settings if not name.startswith("decoder")], x)
    for place, (name, line) in enumerate(lines.items()):
        draw_rate(ax, line, x, metric, place, label=name or line[0]["decoder"])
    if metric in ("success", "exact_recovery"):
        ceilings = _grouped(rows, plates)
        for place, line in enumerate(ceilings.values()):
            own_colour = len(ceilings) == len(lines) > 1
            colour = COLOURS[place % len(COLOURS)] if own_colour else "0.25"
            draw_ceiling(ax, line, x, colour, labelled=place == 0)
    finish_axes(ax, rows, x, metric)
    ax.legend(fontsize="small")
    return ax


def plot_scores(
    scores: Decoding | ArrayLike, support: ArrayLike, *, top: int = 50, ax: Axes | None = None
) -> Axes:
    """Draw the `top` highest scores in falling order, with the true positives as stars.

    `scores` is a decoding that has scores, or one score for each sample. `support` holds the
    indices of the positives.
    """
    values = np.asarray(scores.scores if isinstance(scores, Decoding) else scores, dtype=float)
    if values.ndim != 1:
        raise ValueError("scores must have one number for each sample; decode with Score or MaxGap")
    truth = np.asarray(support)
    if truth.dtype == bool or not np.isin(truth, np.arange(values.size)).all():
        raise ValueError(f"support must hold sample indices from 0 to {values.size - 1}")
    order = np.argsort(-values, kind="stable")[: whole_number("top", top, minimum=1)]
    ax = ax or _new_axes()
    draw_scores(ax, values[order], np.isin(order, truth))
    return ax


def draw_scores(ax: Axes, ranked: ArrayLike, positive: ArrayLike) -> None:
    """Add one plate's falling scores to `ax`."""
    scores, starred = np.asarray(ranked), np.asarray(positive, dtype=bool)
    ranks = np.arange(1, scores.size + 1)
    ax.plot(ranks, scores, color="0.75", linewidth=0.6, zorder=1)
    dots = ax.scatter(ranks[~starred], scores[~starred], s=9, color=COLOURS[0], zorder=2)
    stars = ax.scatter(ranks[starred], scores[starred], s=40, color="#D62728", marker="*", zorder=3)
    ax.legend([stars, dots], ["positive", "negative"], loc="upper right", fontsize="small")
    ax.set(xlabel="Rank", ylabel="Score")


def draw_rate(ax: Axes, rows: Rows, x: str, metric: str, place: int, **style: Any) -> None:
    """Add a line with its band, in the colour and marker of number `place`."""
    ordered = sorted(rows, key=lambda row: row[x])
    at, rate, low, high = (
        np.array([row[name] for row in ordered], dtype=float)
        for name in (x, metric, f"{metric}_low", f"{metric}_high")
    )
    colour, marker = COLOURS[place % len(COLOURS)], MARKERS[place % len(MARKERS)]
    size = max(7 - 1.2 * place, 3.5)  # Hollow and shrinking, so that equal lines all show.
    ax.plot(at, rate, color=colour, marker=marker, ms=size, mfc="none", linewidth=1.2, **style)
    ax.fill_between(at, low, high, color=colour, alpha=0.06, linewidth=0)


def draw_ceiling(ax: Axes, rows: Rows, x: str, colour: str, *, labelled: bool) -> None:
    points = dict(sorted((row[x], row["ceiling"]) for row in rows))
    ax.plot(
        list(points),
        list(points.values()),
        color=colour,
        linestyle=":",
        marker="_" if len(points) == 1 else "",
        label="dilution ceiling" if labelled else None,
    )


def finish_axes(ax: Axes, rows: Rows, x: str, metric: str) -> None:
    least, most = min(row[x] for row in rows), max(row[x] for row in rows)
    if 0 < 10 * least < most:
        ticker = require("matplotlib.ticker", extra="plot")
        ax.set_xscale("log")
        ax.xaxis.set_major_locator(
            ticker.LogLocator(subs=(1, 2, 5) if most < 1e3 * least else (1,))
        )
        ax.xaxis.set_major_formatter("{x:g}")
        ax.xaxis.set_minor_formatter(ticker.NullFormatter())
    ax.set(xlabel=x, ylabel=RATE_NAMES[metric], ylim=(-0.02, 1.02))
    ax.grid(alpha=0.25)


def _new_axes() -> Axes:
    ax: Axes = require("matplotlib.pyplot", extra="plot").subplots(layout="constrained")[1]
    return ax


def _telling(rows: Rows, settings: list[str], x: str) -> list[str]:
    """The settings that make separate lines: not those that only follow x or earlier settings."""

    def splits(line: Rows, name: str) -> bool:
        values, xs = {row.get(name) for row in line}, {row[x] for row in line}
        follows_x = len({(row.get(name), row[x]) for row in line}) == len(values) == len(xs)
        return len(values) > 1 and (name in ("design", "decoder") or not follows_x)

    kept: list[str] = []
    for name in settings:
        if any(splits(line, name) for line in _grouped(rows, kept).values()):
            kept.append(name)
    return kept


def _grouped(rows: Rows, names: list[str]) -> dict[str, list[Mapping[str, Any]]]:
    """The rows of each combination of these columns, under a label for it."""
    groups: dict[str, list[Mapping[str, Any]]] = {}
    for row in rows:
        words = [
            row[name] if name in ("design", "decoder") else _setting(name, row[name])
            for name in names
            if row.get(name) is not None
        ]
        groups.setdefault(", ".join(words).replace("$", r"\$"), []).append(row)
    return groups


def _setting(name: str, value: object) -> str:
    shown = f"{value:.8g}" if isinstance(value, float) else value
    return f"{name.removeprefix('decoder_')} = {shown}"
