"""The pages that work on one file of their own: prevalence, and a dilution series.

The file is kept in the lab's folder, and the options are in the page's address.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from typing import Any
from urllib.parse import urlencode

from flask import Blueprint, abort, g, request, url_for

from poolsieve import lab
from poolsieve._errors import InputError
from poolsieve.app._fields import UL, Field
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

pages = Blueprint("studies", __name__)
_SCALES = {100: "100 samples (%)", 1000: "1,000 samples", 100_000: "100,000 samples"}
_PERIODS = ("day", "week", "epiweek", "month", "year")
_SURVEY_FIELDS = [
    Field("scale", "Rates per", "choice", choices=_SCALES),
    Field("pool_size", "Samples in each pool", "whole", "Only if the file does not say."),
]
_SURVEY_ANSWERS = (
    *(f"{name}_column" for name in ("size", "result", "pools", "ct", "date")),
    *("date_order", "sheet", "target"),
)
_PER = {"ml": "mL of sample", "ul": f"{UL} of sample", "reaction": "reaction"}
_SERIES_FIELDS = [
    Field("per", "The file gives copies per", "choice", choices=_PER),
    Field("sample_ul", "Sample in one reaction", "number", "For copies per reaction.", unit=UL),
]
_SERIES_ANSWERS = ("quantity_column", "sheet", "target", "lod")


@pages.route("/prevalence", methods=BOTH)
def prevalence() -> Any:
    def estimate() -> Any:
        options = {"scale": 100, **_options(_SURVEY_FIELDS, _SURVEY_ANSWERS)}
        by = [name for name in request.args.getlist("by") if name]
        usual = procedure().settings if request.args.get("correct") else None
        return lab.prevalence(_file(), by=by, settings=usual, **options)

    return _study("prevalence", estimate, _SURVEY_FIELDS, _SURVEY_ANSWERS, periods=_PERIODS)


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
    if (form := request.args.get("save")) in ("csv", "html"):
        return sent(f"{template}.{form}", getattr(work(), form)().encode(), show=form == "html")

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
