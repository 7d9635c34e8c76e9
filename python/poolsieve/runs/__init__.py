"""A lab's folder: its runs, their history, their release, and the search for a sample.

Open a `Workspace`, and start or open a `Run`. Each function that changes a run adds an event to
the history, with the workspace's `who`. The app is a front on these.
"""

from poolsieve.runs._accept import accept_stop
from poolsieve.runs._figures import control_charts, weekly_figures
from poolsieve.runs._late_tubes import add_late_tubes
from poolsieve.runs._lims import LimsFormat, lims_file
from poolsieve.runs._marks import exclude, marks, record_slip, unmark
from poolsieve.runs._plan import accept_plan, plan
from poolsieve.runs._pooling import plate_setup_file, record_pooled, worklist_file
from poolsieve.runs._questions import answer
from poolsieve.runs._release import release, released_report, review, void
from poolsieve.runs._reports import results
from poolsieve.runs._results import (
    add_results,
    record_lot,
    reread,
    take_new_settings,
    withdraw_results,
)
from poolsieve.runs._retests import add_retests
from poolsieve.runs._rounds import cancel_round, start_round
from poolsieve.runs._run import QuestionError, Run, StaleError, drop_question, rename, repair
from poolsieve.runs._samples import give_samples
from poolsieve.runs._search import find
from poolsieve.runs._store._events import DamageError
from poolsieve.runs._store._files import Upload
from poolsieve.runs._verify import repair_history, verify
from poolsieve.runs._workspace import Workspace

__all__ = [
    "DamageError",
    "LimsFormat",
    "QuestionError",
    "Run",
    "StaleError",
    "Upload",
    "Workspace",
    "accept_plan",
    "accept_stop",
    "add_late_tubes",
    "add_results",
    "add_retests",
    "answer",
    "cancel_round",
    "control_charts",
    "drop_question",
    "exclude",
    "find",
    "give_samples",
    "lims_file",
    "marks",
    "plan",
    "plate_setup_file",
    "record_lot",
    "record_pooled",
    "record_slip",
    "release",
    "released_report",
    "rename",
    "repair",
    "repair_history",
    "reread",
    "results",
    "review",
    "start_round",
    "take_new_settings",
    "unmark",
    "verify",
    "void",
    "weekly_figures",
    "withdraw_results",
    "worklist_file",
]
