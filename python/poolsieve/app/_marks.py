"""What the bench can say of a run on any of its pages."""

from __future__ import annotations

from poolsieve import runs
from poolsieve.app._requests import Actions, text, whole


def mark_actions(run: runs.Run) -> Actions:
    def unmark() -> None:
        with run._changing():  # On an old page, the number may mean another mark.
            if not 0 <= whole("mark") < len(marks := runs.marks(run)):
                raise runs.StaleError
            runs.unmark(run, marks[whole("mark")])

    return {
        "exclude": lambda: runs.exclude(run, text("sample"), text("reason")),
        "put_in": lambda: runs.record_slip(run, text("sample"), text("pool"), put_in=True),
        "left_out": lambda: runs.record_slip(run, text("sample"), text("pool"), put_in=False),
        "unmark": unmark,
        "new_settings": lambda: runs.take_new_settings(run),
    }
