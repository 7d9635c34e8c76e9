"""Accepting a stop."""

from __future__ import annotations

from dataclasses import replace

from poolsieve._errors import quoted
from poolsieve.runs._changes import take
from poolsieve.runs._release import acknowledge, warnings
from poolsieve.runs._reports import Saved
from poolsieve.runs._run import Run
from poolsieve.runs._state import Change


def accept_stop(run: Run, code: str, reason: str) -> None:
    """Lift a stop for the samples that have a valid result of their own.

    It holds until a file of results is taken back or replaced.
    """
    with run._changing():
        reports = run._state.reports
        if not reports or code not in reports[-1].stops:
            raise ValueError(f"This run has no stop {quoted(code)}.")
        if not (reason := reason.strip()[:500]):
            raise ValueError("Give the reason for accepting this stop.")
        inputs = replace(run._inputs, accept=run._inputs.accept | {code: reason})
        take(run, inputs, Change("accepted", f"Accepted the stop {code}", reason))
        if run._state.question:
            return
        if run._state.reports[-1].totals == reports[-1].totals:
            raise ValueError(
                "Accepting this stop would change no call, because no sample that it holds has a "
                "valid result of its own. Test those samples again."
            )
        for each in warnings(Saved(run, run._state.reports[-1])):
            if each.code == code:
                acknowledge(run, each, reason)
