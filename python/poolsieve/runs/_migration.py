"""Giving a folder of release 0.2.0 its history.

Each run is taken over in one transaction, and no file is changed or removed. So a kill loses
nothing, and the next start goes on with the runs that are left.
"""

from __future__ import annotations

import contextlib
import csv
import dataclasses
import io
import json
from collections import Counter
from datetime import datetime
from pathlib import Path
from typing import Any

from poolsieve._errors import check_version, file_error
from poolsieve.io._marks import fingerprint
from poolsieve.lab._inputs import Log
from poolsieve.runs import _guide, _samples
from poolsieve.runs._run import REPORT_FILES, Run, report_file
from poolsieve.runs._setup import FIRST, Setup
from poolsieve.runs._state import Change, Inputs, Pooling, Question, Report, inputs_of
from poolsieve.runs._store._events import DamageError
from poolsieve.runs._store._files import Files, Kept, checksum

_RECORD, _UPLOADS, _GUIDE = "run.json", "uploads/index.json", "guide.json"
_CALLS = ("positive", "retest", "not tested", "negative")
_INPUTS = ("settings", "sheets", "sheet_options", "exports", "options", "retests", "excluded")
_FAULTS = (ValueError, KeyError, TypeError, AttributeError, RecursionError, csv.Error, OSError)


def migrate_uploads(setup: Setup) -> None:
    """Those of the lab itself."""
    if (setup.folder / _UPLOADS).is_file() and _UPLOADS not in setup._files().kept:
        with setup._history.writing():
            files = setup._files()
            _register(files, "uploads/*", "earlier/*")
            setup._record(
                "migrated", "Took over the lab's files from poolsieve 0.2.0", files=files.new
            )


def migrate(run: Run) -> bool:
    """Give a run that has no events its first. False if its folder holds no run."""
    folder = run.folder
    if not any((folder / name).exists() for name in (_RECORD, "design.json", "reports")):
        return False
    with run._changing(checked=False, any_revision=True):
        if not run.events:
            try:
                _take_over(run)
            except _FAULTS as error:
                fault = f"it lacks {error}" if isinstance(error, KeyError) else error
                message = f"The run {run.id} has no history, and its {_RECORD} cannot be used"
                raise DamageError(f"{message} ({fault}).", run.id, _RECORD) from error
    run._seen = run._state.revision
    return True


def _take_over(run: Run) -> None:
    files, record = run._files, _read(run.folder / _RECORD)
    if (run.folder / "releases").exists():
        raise ValueError("the run was released after that file was written")
    _register(files, "*.json", "*.toml", "*.csv", "uploads/*", "out/*", "reports/*/*")
    reports, newest = _reports(run, record["reports"])
    inputs = _inputs(newest or record["inputs"], str(record["lab_settings"]))
    for file in (inputs.settings, *inputs.sheets, *inputs.result_files, "plan.json"):
        if file not in files.kept and (file != "plan.json" or record["design"]):
            raise FileNotFoundError(f"{file} is missing")
    fields: dict[str, Any] = {"sample_ids": []}
    if record["design"]:
        design = Log().design(files.path("design.json"))
        if fingerprint(design) != record["design"]:
            raise ValueError(f"design.json does not have the fingerprint {record['design']}")
        fields |= {"design_file": "design.json", "plan_file": "plan.json"}
        fields["sample_ids"] = list(design.sample_ids)
    elif reports or inputs.exports:
        raise ValueError("the run has reports, but that file names no design")
    elif inputs.sheets:
        fields["sample_ids"] = list(_samples.samples_of(run, inputs).sheet.ids)
    if not record["design"]:  # A dropped plan's file will be replaced.
        files.kept.pop("design.json", None)
        files.new.pop("design.json", None)
    if (asked := record["asked"]) and not newest:
        waiting = _inputs(asked["inputs"], inputs.setup)
        change = Change(asked["stage"], f"Added {asked['stage']}")
        fields["question"] = Question(**asked | {"inputs": waiting, "change": change})
    run._commit(
        Change("migrated", "Took over the run from poolsieve 0.2.0, which recorded no names"),
        **{name: str(record[name]) for name in ("name", "created", "design")},
        accepted=str(record["accepted"] or (reports[0].written if reports else "")),
        procedure="" if record["example"] else FIRST,
        example=bool(record["example"]),
        inputs=inputs,
        reports=reports,
        **fields,
    )
    if run._state.accepted and (pooling := _pooling(run)) != Pooling():
        change = Change("migrated", "Took over the place in the pipetting guide")
        run._note(change, pooling={"1": dataclasses.asdict(pooling)})


def _read(path: Path) -> dict[str, Any]:
    content = json.loads(path.read_text(encoding="utf-8-sig"))
    if not isinstance(content, dict):
        raise file_error(path.name, "holds no object")
    check_version(path.name, content.get("format_version"), 1)
    return content


def _register(files: Files, *patterns: str) -> None:
    """An upload keeps the checksum that it had when it was given, if the index still has it."""
    found: dict[str, Kept] = {}
    for path in sorted(path for each in patterns for path in files.root.glob(each)):
        file = path.relative_to(files.root).as_posix()
        with contextlib.suppress(ValueError, IsADirectoryError):  # Not a name that we give.
            found[file] = Kept(file, checksum(files.path(file).read_bytes()))
    with contextlib.suppress(*_FAULTS):
        found |= {f: Kept(**each) for f, each in _read(files.root / _UPLOADS)["files"].items()}
    files.new |= {file: each for file, each in found.items() if file not in files.kept}
    files.kept |= files.new


def _inputs(raw: dict[str, Any], setup: str) -> Inputs:
    """A field that is absent takes no default: that could undo an exclusion."""
    own = {name: raw[name] for name in (*_INPUTS, "put_in", "left_out")}
    if any(type(value) is not type(getattr(Inputs(), name)) for name, value in own.items()):
        raise TypeError("its inputs are not as release 0.2.0 wrote them")
    own["options"] = options = dict(own["options"])
    parts = {n: options.pop(f"retests_{n}") for n in ("sheet", "run") if f"retests_{n}" in options}
    return inputs_of(own | {"setup": setup, "retest_options": dict.fromkeys(own["retests"], parts)})


def _reports(run: Run, listed: list[dict[str, Any]]) -> tuple[list[Report], dict[str, Any] | None]:
    """With any whole report that is newer than run.json, and then the inputs of the newest."""
    reports, inputs = [], None
    for number, each in enumerate(listed, 1):
        totals = {call: int(each["totals"][call]) for call in _CALLS}
        report = Report(
            number=number, written=each["written"], reason=each["reason"], totals=totals
        )
        shown, counted = _contents(run, number)
        if shown is None or counted != totals:
            names = [report_file(number, name) for name in REPORT_FILES]
            run._files.new |= {file: Kept(file, "") for file in names}
        reports.append(_with_figures(report, shown))
    while (path := run.folder / report_file(len(reports) + 1, "shown.json")).exists():
        _read(path)  # One of a later release has lost its history, and must not be passed over.
        shown, counted = _contents(run, number := len(reports) + 1)
        if shown is None:
            raise ValueError(f"it does not list report {number}, which is damaged")
        written = (
            datetime.fromtimestamp(path.stat().st_mtime).astimezone().isoformat("T", "seconds")
        )
        reason = f"Found in the folder; {_RECORD} was older"
        report = Report(number=number, written=written, reason=reason, totals=counted)
        reports.append(_with_figures(report, shown))
        inputs = shown["inputs"]
    return reports, inputs


def _with_figures(report: Report, shown: dict[str, Any] | None) -> Report:
    if shown is None:
        return report
    retested = {row["place"] for row in shown["rows"] if row["retest"]}
    stops = [each["code"] for each in shown["findings"] if each["severity"] == "stop"]
    tests = len(shown["pathogens"][0]["pools"]) + len(retested)
    return dataclasses.replace(report, tests=tests, stops=stops)


def _contents(run: Run, number: int) -> tuple[dict[str, Any] | None, dict[str, int]]:
    """A report's shown.json and totals. None unless its four files are whole, and agree."""
    page, table, data, shown_file = (run.folder / report_file(number, n) for n in REPORT_FILES)
    try:
        shown, text = _read(shown_file), table.read_bytes().decode()
        rows = list(csv.DictReader(io.StringIO(text)))
        size, calls = len(shown["pathogens"]), [row["call"] for row in rows]
        own = [set(calls[at : at + size]) for at in range(0, len(calls), size)]
        totals = {call: sum(call in each for each in own) for call in _CALLS[:3]}
        totals["negative"] = own.count({"negative"})
        listed = (calls, *([r["call"] for r in rs] for rs in (shown["rows"], _read(data)["calls"])))
        counts = [Counter(call for call in each if call != "negative") for each in listed]
        is_whole = text.endswith("\n") and b"</html>" in page.read_bytes()[-100:]
    except _FAULTS:
        return None, {}
    return shown if is_whole and counts[0] == counts[1] == counts[2] else None, totals


def _pooling(run: Run) -> Pooling:
    """Release 0.2.0 kept only the place in the guide, which went one sample at a time."""
    state = run._state
    in_doubt = dict.fromkeys(state.inputs.excluded, False)
    if not run._files.path(_GUIDE).exists():
        return Pooling(pooled=in_doubt)
    try:
        guide = _read(run.folder / _GUIDE)
        step = range(state.samples + 1)[guide["step"]]
        order = _guide.sample_order(run) if step < state.samples else state.sample_ids
    except (*_FAULTS, IndexError):
        return Pooling(pooled=in_doubt if state.reports else dict.fromkeys(state.sample_ids, False))
    pooled = dict.fromkeys(order[:step], True) | in_doubt
    return Pooling(step=step, scanned=guide.get("scanned") is True, pooled=pooled)
