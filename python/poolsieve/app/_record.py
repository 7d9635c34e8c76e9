"""A run's history, and what to do when the folder is damaged."""

from __future__ import annotations

from itertools import groupby
from typing import Any

from flask import Blueprint, g, render_template, url_for

from poolsieve import runs
from poolsieve._errors import listed
from poolsieve.app._requests import BOTH, answered, link, open_run, text, uploads, workspace
from poolsieve.runs._store._events import Event

pages = Blueprint("record", __name__)


@pages.route("/runs/<run_id>/history", methods=BOTH)
def history(run_id: str) -> Any:
    run = open_run(run_id, checked=False)
    return answered(
        "history",
        lambda: {"events": _told(run.events), "damage": run._files.damage()},
        {
            "rename": lambda: runs.rename(run, text("name")),
            "void": lambda: runs.void(run, text("reason")),
        },
    )


def _told(events: list[Event]) -> list[Event]:
    """Newest first. One person's steps through the guide are one line."""
    told = []
    for (kind, *_), group in groupby(
        (each for each in events if each.kind != "guide"), lambda each: (each.kind, each.who)
    ):
        own = list(group)
        if kind == "pooled":
            names = [name for each in own for name in each.data["about"]]
            own = [own[-1]._replace(what=f"Pooled {len(names):,}: {listed(names, 4)}")]
        told += own
    return told[::-1]


@pages.route("/runs/<run_id>/repair", methods=BOTH)
def repair(run_id: str) -> Any:
    run = open_run(run_id, checked=False)

    def put_back() -> str | None:
        if not runs.repair(run, uploads()):
            raise ValueError(
                "That is not a good copy of a damaged file. It must be exactly the same."
            )
        return None if run._files.damage() else link("home.run", run)

    def decode_again() -> str:
        runs.reread(run)
        return link("home.run", run)

    return answered(
        "damage",
        lambda: _damage_of(run),
        {"repair": put_back, "decode": decode_again},
    )


@pages.route("/verify", methods=BOTH)
def verify() -> Any:
    def repair_history() -> str:
        runs.repair_history(workspace())
        return url_for("record.verify")

    return answered(
        "verify", lambda: {"damage": runs.verify(workspace())}, {"repair": repair_history}
    )


def _damage_of(run: runs.Run) -> dict[str, Any]:
    in_use = run._damage()
    only_reports = all(each.file.startswith("reports/") for each in in_use)
    return {"damage": run._files.damage(), "in_use": in_use, "only_reports": only_reports}


def damaged(error: runs.DamageError) -> Any:
    """The page in place of one that needs something which is damaged."""
    if error.file and (run := g.get("run")) and run.id == error.run:
        return render_template("damage.html.jinja", **_damage_of(run)), 409
    g.pop("run", None)
    return render_template("verify.html.jinja", damage=[error]), 409
