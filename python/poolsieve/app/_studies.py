"""The pages that work on one file of their own: prevalence, and a dilution series.

The file is kept in the lab's folder, and the options are in the page's address.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any
from urllib.parse import urlencode

from flask import Blueprint, abort, g, request, url_for

from poolsieve import lab
from poolsieve._errors import InputError
from poolsieve.app._fields import Field
from poolsieve.app._questions import NUMBERS, Question, answer, question
from poolsieve.app._requests import (
    BOTH,
    Actions,
    answered,
    procedure,
    sent,
    text,
    uploads,
    workspace,
)
from poolsieve.app._wording import problem
from poolsieve.io.studies._dates import PERIODS
from poolsieve.options._option import options_of
from poolsieve.options._studies import Standards, StudyFile, SurveyColumns
from poolsieve.options._surveys import Questions

pages = Blueprint("studies", __name__)
_SCALES = {100: "100 samples (%)", 1000: "1,000 samples", 100_000: "100,000 samples"}
_SURVEY = options_of(Questions) | options_of(SurveyColumns)
_SURVEY_FIELDS = [
    Field("scale", _SURVEY["scale"].label, "choice", choices=_SCALES),
    Field.of(_SURVEY["threshold"]),
    Field.of(_SURVEY["pool_size"]),
]
_SURVEY_ANSWERS = (*options_of(StudyFile), *options_of(SurveyColumns).keys() - {"pool_size"})
_SERIES_FIELDS = [Field.of(options_of(Standards)[name]) for name in ("per", "sample_ul")]
_SERIES_ANSWERS = (*options_of(StudyFile), *options_of(Standards).keys() - {"per", "sample_ul"})


@pages.route("/prevalence", methods=BOTH)
def prevalence() -> Any:
    def estimate() -> Any:
        options = {"scale": 100, **_options(_SURVEY_FIELDS, _SURVEY_ANSWERS)}
        for name in ("by", "cluster"):
            options[name] = [each for each in request.args.getlist(name) if each] or None
        for name in ("compare", "reference"):
            options[name] = request.args.get(name, "").strip() or None
        settings = procedure().settings if request.args.get("correct") else None
        return lab.prevalence(_file(), settings=settings, **options)

    def columns() -> Sequence[str]:
        """To offer again after a choice that was refused."""
        try:
            return lab.prevalence(_file(), **_options(_SURVEY_FIELDS[2:], _SURVEY_ANSWERS)).columns
        except (ValueError, OSError):
            return ()

    return _study(
        "prevalence",
        estimate,
        _SURVEY_FIELDS,
        _SURVEY_ANSWERS,
        periods=list(PERIODS),
        columns=columns,
        declared=_SURVEY,
        comparing=_comparing,
    )


def _comparing(columns: Sequence[str]) -> list[Field]:
    compare, reference = _SURVEY["compare"], _SURVEY["reference"]
    return [
        Field.of(compare)._replace(kind="choice", choices={name: name for name in columns}),
        Field("reference", reference.label, "text", reference.help),
    ]


@pages.route("/setup/assay", methods=BOTH)
def assay() -> Any:
    def fit() -> Any:
        options = _options(_SERIES_FIELDS, _SERIES_ANSWERS)
        fitted = lab.calibrate(_file(), settings=procedure().settings, **options)
        _ = fitted.assay  # This asks what is needed for one.
        return fitted

    def use() -> str:
        procedure()._save_if_unchanged(text("checksum"), assay=fit().assay)
        return url_for("setup.setup", fitted=1, **_procedure())

    return _study("assay", fit, _SERIES_FIELDS, _SERIES_ANSWERS, {"use": use})


def _study(
    template: str,
    work: Callable[[], Any],
    fields: list[Field],
    answers: Collection[str],
    actions: Actions | None = None,
    **more: Any,
) -> Any:
    if (form := request.args.get("save")) in ("csv", "html", "svg"):
        write = work()._writers().get(f".{form}") or abort(404)
        return sent(f"{template}.{form}", write().encode(), show=form == "html")

    def attempt() -> tuple[Any, InputError | None]:
        try:
            return work() if "file" in request.args else None, None
        except (ValueError, OSError) as error:
            option = error.option if isinstance(error, InputError) else None
            if isinstance(error, InputError) and option in answers and _askable(error):
                return None, error
            g.error = problem(error)
            return None, None

    def values() -> dict[str, Any]:
        outcome, doubt = attempt()
        asked: Question | None = None
        if doubt and doubt.option:
            asked = question(doubt.option, doubt.problem, doubt.choices)
        kept = workspace()._files().kept.get(request.args.get("file", ""))
        return {
            "outcome": outcome,
            "sections": outcome._sections(charts=True) if outcome else [],
            "question": asked,
            "fields": fields,
            "file": kept,
            "settled": {
                n: request.args[n] for n in ("file", "procedure", *answers) if n in request.args
            },
            "here": _here,
            "procedure": procedure(),
            **more,
        }

    def give() -> str:
        if not (files := uploads()):
            raise ValueError("Choose a file first.")
        return url_for(request.endpoint or "", file=workspace()._keep(files[0]), **_procedure())

    def settle() -> str:
        _, doubt = attempt()
        if doubt is None or doubt.option is None:
            return _here()
        return _here(**{doubt.option: answer(doubt.option, doubt.choices)})

    return answered(
        template,
        values,
        {"give": give, "answer": settle, "cancel": lambda: None, **(actions or {})},
    )


def _askable(error: InputError) -> bool:
    return bool(error.choices) or error.option in NUMBERS


def _here(**changes: Any) -> str:
    query = urlencode({**request.args.to_dict(flat=False), **changes}, doseq=True)
    return f"{request.script_root}{request.path}?{query}"


def _procedure() -> dict[str, Any]:
    return {"procedure": request.args.get("procedure")}


def _file() -> Any:
    return workspace()._upload(request.args.get("file", "")) or abort(404)


def _options(fields: list[Field], answers: Collection[str]) -> Mapping[str, Any]:
    given = {field.name: field.read(request.args.get(field.name, "")) for field in fields}
    for name in answers:
        typed = request.args.get(name, "")
        given[name] = NUMBERS[name].read(typed) if name in NUMBERS else typed or None
    return {name: value for name, value in given.items() if value is not None}
