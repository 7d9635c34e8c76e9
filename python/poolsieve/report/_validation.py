"""The tables and charts on samples tested alone and in pools."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from poolsieve._errors import listed
from poolsieve.report._chart import GREY, ORANGE, Chart, linear_axis, log_axis, svg
from poolsieve.report._study import Section, with_limits

if TYPE_CHECKING:
    from poolsieve.estimation._validation import Agreement, Comparison, Line, Losses

METHOD = (
    "Intervals are 95%: exact for agreement, Student's for the shift, Wilson's for losses. The "
    "expected shift is the slope times log10 of the pool size. This page reports the lab's own "
    "measurements. It is not an approval by anyone."
)


def agreement_section(comparisons: Sequence[Comparison]) -> Section:
    rows = [["test", "positive agreement", "negative agreement", "lost in the pool (Ct alone)"]]
    for each in comparisons:
        lost = [name if math.isnan(ct) else f"{name} ({ct:.1f})" for name, ct in each.missed]
        rows.append(
            [
                _name(each),
                _agreed(each.positive),
                _agreed(each.negative),
                listed(lost, 20) or "none",
            ]
        )
    return Section("Agreement with the test alone", "", [rows])


def shift_section(comparisons: Sequence[Comparison], *, charts: bool) -> Section:
    shifts = [["test", "pairs", "mean shift", "sd", "expected"]]
    lines = [["test", "regression", "slope", "intercept"]]
    for each in comparisons:
        spread = "-" if math.isnan(each.shift_sd) else f"{each.shift_sd:.2f}"
        count, expected = len(each.pairs.with_cts[0]), f"{each.expected_shift:.2f}"
        shifts.append([_name(each), str(count), with_limits(each.shift, ".3f"), spread, expected])
        lines.append([_name(each), "Passing-Bablok", *_line(each.passing_bablok)])
        lines.append(["", "least squares", *_line(each.least_squares)])
    return Section(
        "Ct in the pool against Ct alone",
        "",
        [shifts, lines],
        [svg(_scatter(each)) for each in comparisons] if charts else [],
        "The solid line is Passing and Bablok's; the dashed one is what dilution alone gives. Open "
        "circles along the top were lost in the pool.",
        tables_above=1,
    )


def loss_section(losses: Losses, *, charts: bool) -> Section:
    from poolsieve.estimation._validation import LARGEST_POOL

    wanted = f"{losses.min_sensitivity * 100:g}% of the {losses.positives:,} past positives"
    if losses.largest < 2:
        lead = f"No pool size keeps {wanted}."
    elif losses.largest == LARGEST_POOL:
        lead = f"Every pool size up to {LARGEST_POOL:,} keeps {wanted}."
    else:
        lead = f"The largest pool that keeps {wanted} has {losses.largest} samples."
    rows = [["pool size", "positives lost"]]
    rows += [
        [str(size) if size > 1 else "alone", with_limits(share, ".1%")]
        for size, share in losses.lost.items()
    ]
    return Section(
        "What each pool size would lose",
        lead,
        [rows],
        [svg(_loss_chart(losses))] if charts else [],
        "The dashed line is the loss that is allowed.",
    )


def _name(comparison: Comparison) -> str:
    pairs = comparison.pairs
    return f"{pairs.target}, pools of {pairs.pool_size}".removeprefix(", ")


def _agreed(agreement: Agreement) -> str:
    share = with_limits(agreement.share, ".1%")
    return f"{agreement.agreed} of {agreement.total}: {share}" if agreement.total else "-"


def _line(line: Line) -> list[str]:
    return [with_limits(line.slope, ".3f"), with_limits(line.intercept, ".2f")]


def _scatter(comparison: Comparison) -> Chart:
    alone, pooled = comparison.pairs.with_cts
    lost = [ct for _, ct in comparison.missed if math.isfinite(ct)]
    x = linear_axis("Ct alone", [*alone, *lost])
    ends = np.array([min([*alone, *lost]), max([*alone, *lost])])
    expected = ends + comparison.expected_shift
    line = comparison.passing_bablok
    fitted = line.intercept.value + line.slope.value * ends
    y = linear_axis("Ct in the pool", [*(pooled + 1), *pooled, *expected, *fitted])
    chart = Chart(_name(comparison), x, y, width=330, height=270, left=44)
    chart.line(zip(ends, expected, strict=True), GREY, dashed=True)
    if np.isfinite(fitted).all():
        chart.line(zip(ends, fitted, strict=True))
    chart.dot(zip(alone, pooled, strict=True))
    chart.dot([(ct, y.high) for ct in lost], ORANGE, hollow=True)
    return chart


def _loss_chart(losses: Losses) -> Chart:
    allowed = 100 * (1 - losses.min_sensitivity)
    x = log_axis("pool size", 0.9, max(*losses.lost, 100) * 1.1)
    y = linear_axis(
        "positives lost", [0, allowed, *(100 * each.high for each in losses.lost.values())], "%"
    )
    chart = Chart("Past positives lost", x, y, height=230)
    chart.line([(x.low, allowed), (x.high, allowed)], ORANGE, dashed=True)
    chart.segments([(size, 100 * end) for end in each[1:]] for size, each in losses.lost.items())
    chart.dot((size, 100 * each.value) for size, each in losses.lost.items())
    return chart
