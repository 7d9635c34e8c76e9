"""The file for a lab's information system: released results only, in the lab's own format."""

from __future__ import annotations

import csv
import io
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime

from poolsieve._errors import listed, quoted
from poolsieve._write import as_text
from poolsieve.runs._release import released_results
from poolsieve.runs._reports import newest
from poolsieve.runs._run import Run
from poolsieve.runs._setup import Setup
from poolsieve.runs._state import Change
from poolsieve.runs._summary import lots_of

COLUMNS = {
    "sample": "The sample's barcode",
    "target": "The pathogen, or its targets",
    "result": "The result",
    "basis": "Whether it was tested alone or pooled",
    "measured_ct": "The Ct alone, if it was measured",
    "pool": "The sample's pools",
    "run": "The run's id",
    "run_name": "The run's name",
    "date": "The day on which the run began",
    "released": "The day of the release",
    "released_by": "Who released it",
    "status": "Final, or amended",
    "procedure": "The procedure",
    "lot": "The kit's lot",
    "rack": "The sample's rack",
    "position": "Its position in the rack",
}
WORDS = (
    "positive",
    "negative",
    "pooled negative",
    "not tested",
    "alone",
    "pooled",
    "final",
    "amended",
)
SEPARATORS = {",": "Comma", ";": "Semicolon", "\t": "Tab", "|": "Vertical bar"}
DATES = {"%Y-%m-%d": "2026-03-31", "%d/%m/%Y": "31/03/2026", "%m/%d/%Y": "03/31/2026"}
DATES |= {"%d.%m.%Y": "31.03.2026", "%Y%m%d": "20260331"}
_DEFAULT = ("sample", "target", "result", "basis", "measured_ct", "run", "released", "status")


@dataclass(frozen=True, kw_only=True)
class LimsFormat:
    """How a lab's system wants its results.

    Attributes:
        columns: The heading of each column, in order, by its name: sample, target, result, basis,
            measured_ct, pool, run, run_name, date, released, released_by, status, procedure, lot,
            rack or position.
        words: The lab's word or code for any of: positive, negative, pooled negative, not tested,
            alone, pooled, final and amended. A pooled negative has that of a negative by default.
        dates: A format for `strftime`.
    """

    columns: Mapping[str, str] = field(default_factory=lambda: {name: name for name in _DEFAULT})
    words: Mapping[str, str] = field(default_factory=dict)
    separator: str = ","
    decimal_comma: bool = False
    dates: str = "%Y-%m-%d"
    header: bool = True

    def __post_init__(self) -> None:
        for given, known in (
            (self.columns, COLUMNS),
            (self.words, WORDS),
            ([self.separator], SEPARATORS),
        ):
            if unknown := [name for name in given if name not in known]:
                choices = listed(map(repr, known), 20)
                raise ValueError(
                    f"The file cannot have {quoted(unknown[0])}. Choose from {choices}."
                )
        if not {"sample", "result"} <= {*self.columns}:
            raise ValueError("The file needs the columns for the sample and for the result.")
        others = {self.word(each).casefold() for each in ("positive", "not tested")}
        if len(others) < 2 or others & {self.word(each).casefold() for each in WORDS[1:3]}:
            raise ValueError("Positive, negative and not tested each need a word of their own.")

    def word(self, name: str) -> str:
        own = self.words.get(name)
        return own or (self.word("negative") if name == "pooled negative" else name)


def lims_format(workspace: Setup) -> LimsFormat:
    saved = workspace._recorded("lims")
    return LimsFormat(**{k: v for k, v in saved.items() if k in LimsFormat.__annotations__})


def lims_file(run: Run, release: int | None = None) -> bytes:
    """The results that stand released: all, or those of one `release`. The run keeps a copy."""
    with run._changing(any_revision=True):
        form, rows = lims_format(run._setup), _rows(run, release)
        if not rows:
            raise ValueError("There is no released result to put in the file.")
        if len({row["target"] for row in rows}) > 1 and "target" not in form.columns:
            raise ValueError(
                "This run is a panel, so the LIMS file needs the column for the target."
            )
        text = io.StringIO()
        writer = csv.writer(text, delimiter=form.separator, lineterminator="\r\n")
        table = [[_cell(form, name, row[name]) for name in form.columns] for row in rows]
        writer.writerows([[*map(as_text, form.columns.values())]] * form.header + table)
        file = run._files.add("out/lims.csv", text.getvalue())
        samples = list(dict.fromkeys(row["sample"] for row in rows))
        if run._files.new:
            what = f"Made the LIMS file {file.removeprefix('out/')}"
            run._note(Change("lims", what, about=samples))
    return text.getvalue().encode()


def _rows(run: Run, release: int | None) -> list[dict[str, str]]:
    state, saved, layout = run._state, newest(run), run.design.layout
    wells = layout.sample_wells if layout else None
    pools: dict[str, dict[str, None]] = {}
    rounds: dict[str, set[int]] = {}
    for reading in saved.readings if saved else ():
        for sample in reading.samples:
            rounds.setdefault(sample, set()).add(reading.round)
            if len(reading.samples) > 1:
                pools.setdefault(sample, {})[reading.pool] = None
    amended = {row[0] for each in state.amendments for row in each.changed}
    shared = {
        "run": run.id,
        "run_name": state.name,
        "date": state.created,
        "procedure": run._setup.procedure(state.procedure).name,
    }
    targets = "+".join(state.inputs.options.get("target") or run.settings.targets)
    return [
        {
            "sample": row.sample,
            "target": row.pathogen or targets,
            "result": "pooled negative" if row.words == "negative" else row.call,
            "basis": "" if row.call == "not tested" else row.basis,
            "measured_ct": f"{row.measured_ct:.2f}" if row.measured_ct else "",
            "pool": "" if row.call == "not tested" else " ".join(pools.get(row.sample, ())),
            "lot": lots_of(state, rounds.get(row.sample, ()), retested=bool(row.retest)),
            "released": own.when,
            "released_by": own.who,
            "status": "amended" if row.sample in amended else "final",
            "rack": wells[row.place].plate if wells else "",
            "position": wells[row.place].name if wells else "",
            **shared,
        }
        for row, own in released_results(run)
        if release in (None, own.number)
    ]


def _cell(form: LimsFormat, column: str, value: str) -> str:
    if column in ("result", "basis", "status"):
        word = form.word(value)  # No spreadsheet runs a bare sign, and a LIMS needs it exactly.
        return as_text(word) if word.strip("+-/") else word
    if column in ("date", "released"):
        value = datetime.fromisoformat(value).strftime(form.dates)
    has_comma = column == "measured_ct" and form.decimal_comma
    return as_text(value.replace(".", ",") if has_comma else value)
