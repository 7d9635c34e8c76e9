"""The steps of a lab's day, from files to files. The command line and the app are fronts on these.

A step takes paths (or the objects that they hold) and options named as the flags are. It prints
and writes nothing: its outcome has `notes`, `findings` and a method `write`.
"""

from typing import TYPE_CHECKING

from poolsieve._lazy import lazy_names as _lazy_names

if TYPE_CHECKING:
    from poolsieve.lab._calibrate import CalibrationOutcome, calibrate
    from poolsieve.lab._decode import decode
    from poolsieve.lab._decode_outcome import DecodeOutcome
    from poolsieve.lab._demo import Demo, demo
    from poolsieve.lab._design import DesignOutcome, design
    from poolsieve.lab._next import NextOutcome, next_round
    from poolsieve.lab._outcome import Outcome
    from poolsieve.lab._plan import PlanOutcome, plan
    from poolsieve.lab._plan_survey import SurveyPlanOutcome, plan_survey
    from poolsieve.lab._plate_setup import PlateSetupOutcome, plate_setup
    from poolsieve.lab._prevalence import PrevalenceOutcome, prevalence
    from poolsieve.lab._settings import Settings
    from poolsieve.lab._simulate import SimulateOutcome, simulate
    from poolsieve.lab._validate import ValidationOutcome, validate
    from poolsieve.lab._worklist import WorklistOutcome, worklist
else:
    __getattr__, __dir__ = _lazy_names(
        __name__,
        {
            "decode": "_decode",
            "DecodeOutcome": "_decode_outcome",
            "Demo": "_demo",
            "demo": "_demo",
            "CalibrationOutcome": "_calibrate",
            "calibrate": "_calibrate",
            "DesignOutcome": "_design",
            "design": "_design",
            "NextOutcome": "_next",
            "next_round": "_next",
            "Outcome": "_outcome",
            "PlanOutcome": "_plan",
            "plan": "_plan",
            "PlateSetupOutcome": "_plate_setup",
            "plate_setup": "_plate_setup",
            "PrevalenceOutcome": "_prevalence",
            "prevalence": "_prevalence",
            "SurveyPlanOutcome": "_plan_survey",
            "plan_survey": "_plan_survey",
            "Settings": "_settings",
            "SimulateOutcome": "_simulate",
            "simulate": "_simulate",
            "ValidationOutcome": "_validate",
            "validate": "_validate",
            "WorklistOutcome": "_worklist",
            "worklist": "_worklist",
        },
    )

__all__ = [
    "CalibrationOutcome",
    "DecodeOutcome",
    "Demo",
    "DesignOutcome",
    "NextOutcome",
    "Outcome",
    "PlanOutcome",
    "PlateSetupOutcome",
    "PrevalenceOutcome",
    "Settings",
    "SimulateOutcome",
    "SurveyPlanOutcome",
    "ValidationOutcome",
    "WorklistOutcome",
    "calibrate",
    "decode",
    "demo",
    "design",
    "next_round",
    "plan",
    "plan_survey",
    "plate_setup",
    "prevalence",
    "simulate",
    "validate",
    "worklist",
]
