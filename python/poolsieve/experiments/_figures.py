"""The paper's seven figures. Where exact recovery differs from success, both are drawn."""

from __future__ import annotations

import io
import itertools
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np

from poolsieve._extras import require
from poolsieve.experiments._paper import BS, BUDGETS, KS
from poolsieve.experiments._plots import (
    COLOURS,
    RATE_NAMES,
    Rows,
    draw_ceiling,
    draw_rate,
    draw_scores,
    finish_axes,
    plot_success,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_BOTH = ("success", "exact_recovery")


def png(name: str, rows: Rows) -> bytes:
    """The figure of this name, drawn from its table."""
    title, draw = FIGURES[name]
    figure = require("matplotlib.figure", extra="plot").Figure(layout="constrained")
    draw(figure, rows)
    detail = f"; {rows[0]['trials']} trials a point, 95% intervals" if "trials" in rows[0] else ""
    figure.suptitle(f"{title} (5000 samples{detail})")
    picture = io.BytesIO()
    figure.savefig(picture, format="png", dpi=120)
    return picture.getvalue()


def _where(rows: Rows, **columns: Any) -> Rows:
    return [row for row in rows if all(row[name] == value for name, value in columns.items())]


def _one_legend(figure: Figure, source: Axes) -> None:
    handles, labels = source.get_legend_handles_labels()
    for ax in figure.axes:
        if legend := ax.get_legend():
            legend.remove()
    figure.legend(handles, labels, loc="outside lower center", ncols=6, frameon=False)


def _panels(column: str, word: str, *, told_k: bool) -> Callable[[Figure, Rows], None]:
    """A panel for each of a column's four values. Told k, success is exact recovery."""

    def draw(figure: Figure, rows: Rows) -> None:
        figure.set_size_inches(*((11, 8) if told_k else (15, 7.5)))
        grid = figure.subplots(2, 2 if told_k else 4, sharex=True, sharey="row")
        values = sorted({row[column] for row in rows})
        panels = itertools.product(_BOTH[:1] if told_k else _BOTH, values)
        for (metric, value), ax in zip(panels, grid.flat, strict=True):
            plot_success(_where(rows, **{column: value}), metric=metric, ax=ax)
            ax.set_title(f"{word} = {value:g}")
            ax.label_outer()
        _one_legend(figure, grid[0, 0])

    return draw


def _by_p(figure: Figure, rows: Rows) -> None:
    figure.set_size_inches(11, 5.5)
    ax = figure.subplots()  # Score returns k samples, so its success is its exact recovery.
    for place, p in enumerate(sorted({row["p"] for row in rows}, reverse=True)):
        draw_rate(ax, _where(rows, p=p), "pools", "success", place, label=f"p = 1/{1 / p:.0f}")
        draw_ceiling(ax, _where(rows, p=p), "pools", COLOURS[place], labelled=False)
    ax.plot([], [], ":", color="0.25", label="dilution ceiling at each p")
    finish_axes(ax, rows, "pools", "success")
    _one_legend(figure, ax)


def _by_b(figure: Figure, rows: Rows) -> None:
    figure.set_size_inches(13, 5.5)
    for metric, ax in zip(_BOTH, figure.subplots(1, 2), strict=True):
        for place, b in enumerate(BS):
            for decoder, dashes in (("heuristic-max-gap", "-"), ("max-gap", "--")):
                line = _where(rows, decoder=decoder, decoder_b=b)
                name = f"{decoder.removesuffix('-max-gap')}, b = {b:g}"
                draw_rate(ax, line, "pools", metric, place, label=name, linestyle=dashes)
        draw_ceiling(ax, rows, "pools", "0.25", labelled=True)
        finish_axes(ax, rows, "pools", metric)
    _one_legend(figure, figure.axes[0])


def _baselines(figure: Figure, rows: Rows) -> None:
    figure.set_size_inches(14, 8.5)
    grid = figure.subplots(2, len(BUDGETS), sharey="row")
    times = {"design_seconds": "Design", "decode_seconds": "Decoding"}
    for pools, (upper, lower) in zip(BUDGETS, grid.T, strict=True):
        methods = _where(rows, pools=pools)
        for place, row in enumerate(methods):
            width = 0.84 / len(methods)
            shift = (place - (len(methods) - 1) / 2) * width
            name = "score" if row["design"] == "bernoulli" else row["design"]
            bar = {"width": width, "color": COLOURS[place], "label": name}
            _bars(upper, row, RATE_NAMES, shift, 100, "{:.1f}", bar)
            _bars(lower, row, times, shift, 1000, "{:.2g}", bar)
            at = np.array([0, 1]) + shift
            ceiling = [100 * row["ceiling"]] * 2
            upper.hlines(ceiling, at - width / 2, at + width / 2, "k", ":")
        upper.set(title=f"At most {pools} pools", ylabel="%", ylim=(0, 102))
        lower.set(ylabel="Time a trial, ms", yscale="log")
        lower.margins(y=0.2)
    grid[0, 0].plot([], [], "k:", label="dilution ceiling")
    _one_legend(figure, grid[0, 0])


def _bars(
    ax: Axes, row: Any, names: dict[str, str], shift: float, unit: int, form: str, bar: Any
) -> None:
    value, low, high = (
        np.array([row[name + end] * unit for name in names]) for end in ("", "_low", "_high")
    )
    at = np.arange(len(names))
    errors = np.nan_to_num(np.maximum([value - low, high - value], 0))
    ax.bar(at + shift, value, yerr=errors, ecolor="0.2", **bar)
    foot: Any = {"transform": ax.get_xaxis_transform(), "ha": "center", "color": "white", "size": 8}
    for x, each in zip(at + shift, value, strict=True):
        ax.text(x, 0.02, form.format(each), **foot)
    ax.set_xticks(at, list(names.values()))


def _scores(figure: Figure, rows: Rows) -> None:
    figure.set_size_inches(11, 8)
    for k, ax in zip(KS, figure.subplots(2, 2).flat, strict=True):
        panel = _where(rows, k=k)
        for trial in sorted({row["trial"] for row in panel}):
            plate = _where(panel, trial=trial)
            draw_scores(ax, [row["score"] for row in plate], [row["positive"] for row in plate])
        ax.set_title(f"k = {k}, {panel[0]['pools']} pools")


# In the paper's order.
FIGURES: dict[str, tuple[str, Callable[[Figure, Rows], None]]] = {
    "success-by-k": ("Known k: p = 1/32, LOD 1", _panels("k", "k", told_k=True)),
    "baselines": ("Score against SAFFRON and fast splitting: k = 10, LOD 1", _baselines),
    "success-by-p": ("Score by p: k = 10, LOD 1", _by_p),
    "success-by-lod": ("Known k by LOD: k = 10, p = 1/32", _panels("lod", "LOD", told_k=True)),
    "blind-by-k": ("Unknown k: p = √2/32, LOD 1", _panels("k", "k", told_k=False)),
    "sorted-scores": ("The highest scores of ten trials: p = 1/16, LOD 1", _scores),
    "gaps-by-b": ("Max-gap and its heuristic by b: k = 10, p = √2/32, LOD 1", _by_b),
}
