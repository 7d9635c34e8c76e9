"""What a person should know of a design before pipetting it."""

from __future__ import annotations

from poolsieve.design import Design
from poolsieve.designs import _mistakes
from poolsieve.designs._pipetting import channels_of
from poolsieve.designs._summary import Summary
from poolsieve.findings import Finding
from poolsieve.io.designs._checks import left_out
from poolsieve.io.worklists._places import rack_findings


def design_findings(design: Design, summary: Summary, *, confirm: bool) -> list[Finding]:
    """With `confirm`, no slip in the pools can name the wrong person."""
    found = [*left_out(design), *rack_findings(design, channels_of(design))]
    if summary.pools > summary.samples:
        message = "There are more pools than samples: testing each sample alone takes fewer tests."
        found.append(Finding("more-pools-than-samples", "check", message))
    if not confirm and (warning := _mistakes.warning(design, summary.mistakable_samples)):
        found.append(Finding("fragile-design", "check", warning, (), summary.mistakable_samples))
    return found
