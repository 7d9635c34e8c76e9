"""The lab's settings as a form shows them."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any, Literal, NamedTuple


class Field(NamedTuple):
    """`name` is that of a setting, or of a field of the assay. Empty leaves it at its default."""

    name: str
    label: str
    kind: Literal["text", "number", "whole", "percent", "wells", "choice"]
    help: str = ""
    choices: Mapping[Any, str] = {}
    unit: str = ""

    def shown(self, value: Any) -> str:
        if value is None or isinstance(value, Mapping):
            return ""
        if self.kind in ("number", "percent"):
            return f"{value * (100 if self.kind == 'percent' else 1):.12g}"
        return ", ".join(value) if self.kind == "wells" else str(value)

    def read(self, typed: str) -> Any:
        if not (typed := typed.strip()):
            return None
        if self.kind == "text":
            return typed
        if self.kind == "wells":
            return typed.upper().replace(",", " ").replace(";", " ").split() or None
        if self.kind == "choice":
            for value in self.choices:
                if str(value) == typed:
                    return value
            raise ValueError(f"Choose \u201c{self.label}\u201d from its list.")
        return self._number(typed.removesuffix(self.unit or "%").strip())

    def _number(self, typed: str) -> float:
        whole, comma, rest = typed.partition(",")
        if comma and (len(rest) != 3 or whole == "0"):  # '1,000' could be either of two numbers.
            typed = f"{whole}.{rest}"
        try:
            number = int(typed) if self.kind == "whole" else float(typed)
        except ValueError:
            number = -1
        if not 0 <= number < (100.000001 if self.kind == "percent" else math.inf):
            wanted = {"whole": "a whole number, such as 48", "percent": "a percentage, such as 1.5"}
            what = wanted.get(self.kind, "a number, such as 250 or 2.5")
            raise ValueError(f"\u201c{self.label}\u201d must be {what}.")
        return number / 100 if self.kind == "percent" else number


class Group(NamedTuple):
    """`more` are seldom needed, and folded away."""

    fields: list[Field]
    more: list[Field]


UL = "\u00b5L"
ROBOTS = {
    "sheet": "By hand",
    "ot2": "Opentrons OT-2",
    "flex": "Opentrons Flex",
    "tecan": "Tecan",
    "csv": "Another robot (CSV)",
}
_INSTRUMENTS = {
    "cfx": "Bio-Rad CFX",
    **{f"quantstudio-{model}": f"QuantStudio {model}" for model in "3567"},
    "quantstudio": "Another QuantStudio",
}
_DETECTION = {"poisson": "95% of reactions amplify", "threshold": "A sharp limit"}
_ORDERS = {"rows": "Along the rows (A1, A2, ...)", "columns": "Down the columns (A1, B1, ...)"}
_TIPS = {"transfer": "Each transfer", "sample": "Each sample"}

PREVALENCE = Field(
    "prevalence",
    "Expected positives",
    "percent",
    "The share of samples that you expect to be positive. A rough figure will do.",
    unit="%",
)
MAX_POOLS = Field(
    "max_pools",
    "Most pools",
    "whole",
    "The reactions that you can spare. If empty, the plan takes few tests that find nearly all "
    "positives, with some to spare against a mix-up.",
)
# fmt: off
GROUPS = {
    "assay": Group(
        [
            Field("lod", "Limit of detection", "number", "As the kit states it.", unit="copies/mL"),
            Field("ct_at_lod", "Ct at that limit", "number"),
            Field("ct_cutoff", "Ct cut-off", "number",
                  "A later Ct is negative. If empty, 40 or more is."),
        ],
        [
            Field("detection", "The limit means", "choice", choices=_DETECTION),
            Field("ct_slope", "Cycles for a tenfold dilution", "number"),
            Field("ct_sd", "Standard deviation of a Ct", "number"),
            Field("load_mean", "Mean load of positives", "number", unit="log10"),
            Field("load_sd", "Standard deviation of loads", "number", unit="log10"),
            Field("false_positive", "Blank wells that amplify", "percent", unit="%"),
            Field("false_negative", "Positive wells that fail", "percent", unit="%"),
        ],
    ),
    "plates": Group(
        [
            Field("instrument", "PCR instrument", "choice",
                  "For the plate setup. Other instruments' exports are read too.", _INSTRUMENTS),
            Field("negative_controls", "Negative control wells", "wells", "Such as H11."),
            Field("positive_controls", "Positive control wells", "wells", "Such as H12."),
            Field("plate_size", "Pool plate", "choice", "", {96: "96 wells", 384: "384 wells"}),
        ],
        [
            Field("controls", "Other wells to keep free", "wells"),
            Field("passive_reference", "Passive reference", "text", "QuantStudio: such as ROX."),
            Field("plate_type", "Well colour", "choice", "For a CFX.",
                  {"white": "White", "clear": "Clear"}),
            Field("protocol", "Protocol file", "text", "For a CFX."),
        ],
    ),
    "pipetting": Group(
        [
            Field("robot", "Pools are made", "choice", choices=ROBOTS),
            Field("volume", "Volume of a transfer", "number", "From a sample to one of its pools.",
                  unit=UL),
            Field("dead_volume", "Leave in a tube", "number", "Enough for a retest.",
                  unit=UL),
            Field("sample_volume", "Volume in a tube", "number", "If your sheets do not say.",
                  unit=UL),
        ],
        [
            Field("pool_volume", "Volume of a finished pool", "number",
                  "In place of the volume of a transfer.", unit=UL),
            Field("min_volume", "Least accurate volume", "number", unit=UL),
            Field("well_capacity", "Capacity of a pool's well", "number", unit=UL),
            Field("tip_per", "A new tip for", "choice", choices=_TIPS),
            Field("mix", "Mixing strokes", "whole"),
            Field("rack_shape", "Rack shape", "text", "Rows x columns, such as 4x6."),
            Field("sample_order", "Order in the racks", "choice", "If sheets give no wells.",
                  _ORDERS),
            Field("liquid_class", "Liquid class", "text", "For a Tecan."),
            Field("tip_capacity", "Capacity of a tip", "number", "For a Tecan.", unit=UL),
            Field("pipette", "Pipette", "text", "Opentrons: its load name."),
            Field("mount", "Mount", "choice", "Opentrons.", {"left": "Left", "right": "Right"}),
            Field("mix_pipette", "Pipette for mixing", "text", "Opentrons: its load name."),
            Field("sample_labware", "Sample labware", "text", "Opentrons: its load name."),
            Field("pool_labware", "Pool labware", "text", "Opentrons: its load name."),
        ],
    ),
    "planning": Group(
        [PREVALENCE, MAX_POOLS],
        [
            Field("min_sensitivity", "Least sensitivity", "percent", unit="%"),
            Field("max_pool_size", "Most samples in a pool", "whole"),
            Field("max_weight", "Most pools for a sample", "whole"),
            Field("readout", "Results will be", "choice", "",
                  {"ct": "Cts", "binary": "Only positive or negative"}),
        ],
    ),
}
# fmt: on
FIELDS = [field for group in GROUPS.values() for field in (*group.fields, *group.more)]
LABELS = {field.name: field.label for field in FIELDS} | {
    "transfer_volume": "Volume of a transfer",
    "control_target": "Internal control",
}
