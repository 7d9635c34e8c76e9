"""`poolsieve bounds`."""

from __future__ import annotations

import json
from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from poolsieve.cli._assay_options import AssayOptions
from poolsieve.cli._common import (
    Format,
    FormatOption,
    OutOption,
    check_outputs,
    emit,
    format_for,
    note,
    table_text,
    warn,
    warn_of,
)
from poolsieve.lab._inputs import Log
from poolsieve.options._option import given
from poolsieve.options._samples import DesignFile

if TYPE_CHECKING:
    from poolsieve import Assay, Design

FORMAT_VERSION = 1

# Each figure's name for programs, its name for people, and how people see it.
_ROWS = {
    "p": ("p", "{:.4g}"),
    "best_p": ("Best p, 1/(2k+1)", "{:.4g}"),
    "max_p": ("Lemma 1: largest p", "{:.3g}"),
    "min_gap": ("Lemma 1: minimum gap at p", "{:.5f}"),
    "min_gap_noiseless": ("  without dispensing error", "{:.5f}"),
    "gap": ("Gap used by the theorems", "{:.5f}"),
    "counting": ("Counting bound, log2 C(n, k)", "{:,.1f} binary tests"),
    "target": ("Promised chance, 1 - delta", "{:.10g}"),
    "tests_known_k": ("Theorem 1, k known", "{:,} pools"),
    "ceiling_known_k": ("  dilution ceiling there", "{:.3f}"),
    "tests_unknown_k": ("Theorem 2, k unknown", "{:,} pools"),
    "ceiling_unknown_k": ("  dilution ceiling there", "{:.3f}"),
    "ceiling": ("Dilution ceiling of your design", "{:.3f}"),
}


def command(
    k: Annotated[int, typer.Option("--k", help="The number of positive samples.")],
    assay_options: AssayOptions,
    design_input: DesignFile,
    samples: Annotated[
        int | None, typer.Option(help="The number of samples, unless --design gives it.")
    ] = None,
    p: Annotated[
        str | None,
        typer.Option(
            "--p", metavar="P", help="Bernoulli rate: 0.03 or 1/32.", show_default="1/(2k+1)"
        ),
    ] = None,
    delta: Annotated[float, typer.Option(help="The chance of failure to allow.")] = 0.01,
    a: Annotated[float, typer.Option("--a", help="Reward for a positive pool.")] = 1,
    b: Annotated[float, typer.Option("--b", help="Penalty for a negative pool.")] = 10,
    gap: Annotated[
        float | None, typer.Option(help="The theorems' gap.", show_default="(1-p)^k / 2")
    ] = None,
    pools: Annotated[
        int | None, typer.Option(help="Also give the ceiling of a design with this many pools.")
    ] = None,
    weight: Annotated[
        int | None, typer.Option(help="With --pools: the pools for each sample, in place of --p.")
    ] = None,
    design_file: Annotated[
        Path | None,
        typer.Option("--design", metavar="FILE", help="Also give this design's ceiling."),
    ] = None,
    output_format: FormatOption = None,
    out: OutOption = None,
) -> None:
    """Show the paper's bounds on the number of pools, beside what dilution allows."""
    from poolsieve import bounds, designs
    from poolsieve._write import csv_text

    check_outputs([out], [design_file, assay_options.assay_file])
    assay = assay_options.build()
    design: Design | None = None
    if design_file is not None:
        if samples is not None or pools is not None or weight is not None:
            raise ValueError("--design fixes --samples, --pools and --weight; leave those out")
        log = Log()
        design = log.design(design_file, **given(design_input))
        for sentence in log.notes:
            note(sentence)
        warn_of(log.findings)
        samples = design.n_samples
    if samples is None:
        raise ValueError("give --samples, or a design with --design")
    if weight is not None:
        if pools is None:
            raise ValueError("--weight needs --pools")
        design = designs.constant_weight(samples=samples, pools=pools, weight=weight, seed=0)
    rate = bounds.best_p(k=k) if p is None else _rate(p)

    figures = _figures(samples, k, rate, assay, {"delta": delta, "a": a, "b": b, "gap": gap})
    if design is not None:
        figures["ceiling"] = bounds.ceiling(design, assay, k=k)
    elif pools is not None:
        figures["ceiling"] = bounds.bernoulli_ceiling(
            samples=samples, pools=pools, p=rate, k=k, assay=assay
        )
    doubts = _doubts(figures, assay)

    inputs = {"samples": samples, "k": k, "lod": assay.lod}
    output_format = format_for(output_format, out)
    if output_format is Format.json:
        content = {"format_version": FORMAT_VERSION, **inputs, **figures, "warnings": doubts}
        content["detection"] = assay.detection
        emit(json.dumps(content, indent=2) + "\n", out)
    elif output_format is Format.csv:
        emit(csv_text(zip(*(inputs | figures).items(), strict=True)), out)
    else:
        rows = [
            (name, (form if figures[key] < 1e15 else "{:.3g} pools").format(figures[key]))
            for key, (name, form) in _ROWS.items()
            if key in figures
        ]
        counted = ", counted molecules" if assay.detection == "poisson" else ""
        emit(
            f"{samples:,} samples, k = {k}, LOD {assay.lod:g}{counted}\n\n" + table_text(rows), out
        )
    for doubt in doubts:
        warn(doubt)


def _rate(text: str) -> float:
    try:
        return float(Fraction(text) if "/" in text else text)
    except (ValueError, ArithmeticError):
        raise ValueError(f"--p must be a number such as 0.03 or 1/32, got {text!r:.60}") from None


def _figures(
    samples: int, k: int, p: float, assay: Assay, theorem: dict[str, Any]
) -> dict[str, float]:
    from poolsieve import bounds

    setting: dict[str, Any] = {"samples": samples, "k": k, "p": p}
    figures = {
        "p": p,
        "best_p": bounds.best_p(k=k),
        "max_p": bounds.max_p(samples=samples, k=k, assay=assay),
        "min_gap": bounds.min_gap(**setting, assay=assay),
        "min_gap_noiseless": bounds.min_gap(**setting, assay=assay, noiseless=True),
        "gap": (1 - p) ** k / 2 if theorem["gap"] is None else theorem["gap"],
        "counting": bounds.counting(samples=samples, k=k),
        "target": 1 - theorem["delta"],
    }
    for name, tests in (("known_k", bounds.tests_known_k), ("unknown_k", bounds.tests_unknown_k)):
        pools = figures[f"tests_{name}"] = tests(**setting, **theorem)
        figures[f"ceiling_{name}"] = bounds.bernoulli_ceiling(**setting, pools=pools, assay=assay)
    return figures


def _doubts(figures: dict[str, float], assay: Assay) -> list[str]:
    doubts = []
    if figures["p"] > figures["max_p"]:
        admitted = f"p up to {figures['max_p']:.3g}" if figures["max_p"] else "no p"
        doubts.append(
            f"Lemma 1 fails at p = {figures['p']:.4g}: with this assay it admits {admitted}, "
            "so the theorems do not apply."
        )
    elif figures["gap"] > figures["min_gap"]:
        doubts.append(f"Lemma 1 assures a gap of {figures['min_gap']:.3g}, less than --gap.")
    for name, whose in (("ceiling_known_k", "at Theorem 1's pools"), ("ceiling", "of your design")):
        if figures["target"] > figures.get(name, 1):
            doubts.append(
                f"1 - delta = {figures['target']:.10g} is above the dilution ceiling {whose}, "
                f"{figures[name]:.4g}: on the other plates, a positive is too weak to light any "
                "of its pools. Use smaller pools or a lower LOD."
            )
    if assay.false_positive or assay.false_negative:
        doubts.append("These bounds leave out the assay's false positive and false negative pools.")
    return doubts
