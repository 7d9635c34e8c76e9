"""`poolsieve plan-survey`."""

from __future__ import annotations

from typing import Annotated

from poolsieve.cli._common import FormatOption, OutOption, SettingsOption, check_outputs
from poolsieve.cli._groups import Only, Without
from poolsieve.cli._study import show
from poolsieve.options._assay import AssayFields
from poolsieve.options._option import given
from poolsieve.options._planning import Expectations
from poolsieve.options._reading import Targets
from poolsieve.options._surveys import Estimation, SurveyDesign, SurveyGoal


def command(
    *,
    form: FormatOption = None,
    out: OutOption = None,
    settings: SettingsOption = None,
    goal: SurveyGoal,
    design: SurveyDesign,
    test: Annotated[Estimation, Without("method", "interval")],
    assay: Annotated[AssayFields, Only("assay_file")],
    past: Annotated[Expectations, Only("loads")],
    cutoff: Annotated[Targets, Only("ct_cutoff")],
) -> None:
    """Find how many sites and pools a survey needs, and the best pool size."""
    from poolsieve.lab._plan_survey import plan_survey

    check_outputs([out], [assay.assay_file, past.loads, settings])
    options = given(goal, design, test, past, cutoff)
    show(plan_survey(assay=assay.assay_file, settings=settings, **options), form, out)
