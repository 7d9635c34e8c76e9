"""What the bench can say of a run on any of its pages."""

from __future__ import annotations

from poolsieve.app._requests import Actions, revision, text, whole, workspace
from poolsieve.lab._runs import _marks, _results
from poolsieve.lab._runs._run import Run


def mark_actions(run: Run) -> Actions:
    def slip(*, put_in: bool) -> None:
        _marks.slip(run, text("sample"), text("pool"), revision(), put_in=put_in)

    return {
        "exclude": lambda: _marks.exclude(run, text("sample"), text("reason"), revision()),
        "put_in": lambda: slip(put_in=True),
        "left_out": lambda: slip(put_in=False),
        "unmark": lambda: _marks.unmark(run, whole("mark"), revision()),
        "new_settings": lambda: _results.take_lab_settings(workspace(), run, revision()),
    }
