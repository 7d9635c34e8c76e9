"""The step that chooses a design for the day's samples."""

from __future__ import annotations

import io
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from poolsieve import planning
from poolsieve._errors import StrPath, named
from poolsieve._extras import require
from poolsieve._progress import Progress
from poolsieve.assay import Assay
from poolsieve.design import Design
from poolsieve.designs._pipetting import HAND_PACE, ROBOT_PACE
from poolsieve.designs._summary import summary
from poolsieve.io.worklists._volumes import DEFAULT_CAPACITY, DEFAULT_VOLUME
from poolsieve.lab._design_checks import design_findings
from poolsieve.lab._inputs import Log
from poolsieve.lab._new_design import fixed_pool_size
from poolsieve.lab._places import Places, read_places
from poolsieve.lab._placing import Placed
from poolsieve.lab._plan_records import FORMAT_VERSION, flat_records, record
from poolsieve.lab._settings import OPTIONS, Settings
from poolsieve.options._decoding import CallRules
from poolsieve.options._option import with_defaults
from poolsieve.options._pipetting import Pipette
from poolsieve.options._planning import Expectations, Limits
from poolsieve.options._plates import Plates, Procedure
from poolsieve.options._reading import Targets
from poolsieve.options._samples import SheetColumns
from poolsieve.options._words import LabWords
from poolsieve.planning._plan import plan_and_advice
from poolsieve.report._data import finding_record
from poolsieve.rules._cutoff import or_default

_PLOT_ENDINGS = (".png", ".svg", ".pdf")
_GROUPS = (
    CallRules,
    Expectations,
    LabWords,
    Limits,
    Pipette,
    Plates,
    Procedure,
    SheetColumns,
    Targets,
)


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class PlanOutcome(Placed):
    """The recommended design, with the samples' ids and wells. `write` saves it.

    Attributes:
        plan: The forecasts, of this design and of the others.
        assay, readout, ct_cutoff, by_robot: What they assume.
        advice: Sentences for the person who reads the plan.
    """

    plan: planning.Plan
    assay: Assay
    readout: str
    advice: tuple[str, ...]
    ct_cutoff: float | None = None
    by_robot: bool = False

    def records(self) -> list[dict[str, Any]]:
        """A flat record for each forecast, which `pandas.DataFrame` takes."""
        return flat_records(self.plan)

    def to_dict(self) -> dict[str, Any]:
        """Every figure, as `plan --format json` gives it."""
        return {
            "format_version": FORMAT_VERSION,
            "fingerprint": self.fingerprint,
            "samples": self.design.n_samples,
            "readout": self.readout,
            "assay": dict(vars(self.assay)),
            "ct_cutoff": self.ct_cutoff,
            "by_robot": self.by_robot,
            "min_sensitivity": self.plan.min_sensitivity,
            **record(self.plan),
            "alternatives": [record(other) for other in self.plan.alternatives],
            "notes": [*self.advice, *self.warnings],
            "findings": [finding_record(self.design, each) for each in self.findings],
        }

    def write_plot(self, path: StrPath) -> None:
        """Draw the trade-off as .png, .svg or .pdf. This needs the extra `plot`."""
        picture = io.BytesIO()
        planning.plot_tradeoff(self.plan).savefig(picture, format=plot_format(path))
        self._write(path, picture.getvalue())

    def __repr__(self) -> str:
        return f"PlanOutcome({self.plan!r})"


def plan(
    *,
    samples: int | None = None,
    sample_sheet: StrPath | None = None,
    prevalence: float | Mapping[str, float] | None = None,
    assay: Assay | StrPath | None = None,
    loads: StrPath | None = None,
    readout: str | None = None,
    max_pools: int | None = None,
    min_sensitivity: float | None = None,
    max_pool_size: int | None = None,
    max_weight: int | None = None,
    sample_volume: float | None = None,
    transfer_volume: float | None = None,
    plate_size: int | None = None,
    controls: Sequence[str] | None = None,
    worksheet: str | None = None,
    sample_id_column: str | None = None,
    sample_well_column: str | None = None,
    sample_plate_column: str | None = None,
    rounds: int | None = None,
    settings: Settings | StrPath | None = None,
    trials: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    progress: Progress | None = None,
    **options: Any,
) -> PlanOutcome:
    """Choose a design for a number of samples or a sample sheet; see `poolsieve.plan`.

    Args:
        prevalence: One share, or one for each pathogen of a panel. One share with settings that
            name `pathogens` is that of each.
        sample_volume: By default, the least on the sheet, or else the settings'.
        transfer_volume: By default, the settings' `volume`, or else 10 uL.
        rounds: By default, the settings' `max_rounds`, or else 2.
        options: Such as `channels`, `ct_cutoff`, `confirm`, `test_cost` and `hour_cost`.
        progress: Called in the caller's thread with the trials done and an estimate of their
            total. To cancel, raise from it: the work stops, and the exception comes out here.
    """
    arguments, log = dict(locals()), Log()
    lab = log.settings(
        log.settings_for(arguments, *_GROUPS), volume=transfer_volume, max_rounds=rounds
    )
    places = read_places(log, lab, samples=samples, sample_sheet=sample_sheet, worksheet=worksheet)
    filled, assay = with_defaults(lab), lab.assay or Assay()
    channels = 1 if lab.channels is None else OPTIONS["channels"].checked(lab.channels)
    cutoff, by_robot = or_default(lab.ct_cutoff), lab.robot not in (None, "sheet")
    places.refuse_groups()
    size = fixed_pool_size(lab)
    routine = {
        "places": places.racks().taken(channels) if channels > 1 else None,
        "by_robot": by_robot,
        "tip_per_sample": lab.tip_per == "sample",
        "mix": lab.mix or 0,
        "follow_up": filled.follow_up,
        "fixed_size": size and OPTIONS["pool_size"].checked(size),
        "fixed_scheme": lab.scheme and tuple(OPTIONS["scheme"].checked(lab.scheme)),
    }
    found, advice = plan_and_advice(
        {
            **vars(filled),
            "samples": places.count,
            "prevalence": _prevalence(lab),
            "assay": assay,
            "load_distribution": log.loads(lab.loads, assay),
            "sample_volume": _spare(log, lab, places) if sample_volume is None else sample_volume,
            "transfer_volume": filled.volume,
            "ct_cutoff": cutoff,
            "confirm": bool(lab.confirm),
            "rounds": 2 if lab.max_rounds is None else lab.max_rounds,
            "channels": channels,
            "turned": bool(lab.turned),
            "lab": routine,
            "decoder": None,
            "trials": trials,
            "seed": seed,
            "threads": threads,
            "progress": progress or False,
        }
    )
    design = places.place(found.design)
    _note_overflow(log, design, lab)
    if alone := sum(places.alone):
        advice += (f"The figures leave out the samples that are tested alone: {alone:,}.",)
    log.found(*design_findings(design, summary(design, assay), confirm=bool(lab.confirm)))
    return PlanOutcome(
        design=design,
        plan=found,
        assay=assay,
        readout=str(filled.readout),
        ct_cutoff=cutoff,
        by_robot=by_robot,
        advice=(*advice, _assumptions(assay, cutoff, by_robot)),
        **log.fields(),
    )


def plot_format(path: StrPath) -> str:
    """The format that a plot's name asks for, if it can be drawn."""
    if (ending := Path(path).suffix.lower()) not in _PLOT_ENDINGS:
        raise ValueError(f"{path}: the plot's name must end in {' or '.join(_PLOT_ENDINGS)}")
    require("matplotlib", extra="plot")
    return ending[1:]


def _prevalence(settings: Settings) -> float | Mapping[str, float]:
    if settings.prevalence is None:
        raise ValueError(
            f"a plan needs {named('prevalence')}: the share of samples that you expect to be "
            "positive, such as 1%"
        )
    if settings.pathogens and not isinstance(settings.prevalence, Mapping):
        return dict.fromkeys(settings.pathogens, settings.prevalence)
    return settings.prevalence


def _spare(log: Log, settings: Settings, places: Places) -> float | None:
    """The uL that every sample can give."""
    sheet, least = places.pooled, settings.sample_volume
    volumes = zip(sheet.volumes, sheet.ids, strict=True) if sheet and sheet.volumes else ()
    if known := [(volume, name) for volume, name in volumes if volume is not None]:
        least, name = min(known)
        log.note(f"The smallest sample, {name}, has {least:g} uL.")
    return None if least is None else max(least - (settings.dead_volume or 0), 0)


def _note_overflow(log: Log, design: Design, settings: Settings) -> None:
    """Say now what the worklist would refuse, since another plan may be the answer."""
    assert design.layout is not None
    if settings.pool_volume is not None:
        return
    capacity = settings.well_capacity or DEFAULT_CAPACITY[design.layout.plate_size]
    volume = settings.volume or DEFAULT_VOLUME
    if (size := design.pool_sizes.max()) > (most := int(capacity / volume + 1e-9)):
        log.note(
            f"A pool of {size} transfers of {volume:g} uL overflows a well of {capacity:g} uL. "
            f"Pipette less, or plan with {named('max_pool_size', max(most, 1))}."
        )


def _assumptions(assay: Assay, cutoff: float, by_robot: bool) -> str:
    start = f"Hours are for pipetting {(ROBOT_PACE if by_robot else HAND_PACE).name}. "
    start += f"The forecast takes a Ct above {cutoff:g} as negative, and the LOD"
    lod = f"{assay.lod:g} copies/mL"
    if assay.detection == "poisson":
        return f"{start} as a kit states it: {lod} amplifies 95% of the time."
    return (
        f"{start}, {lod}, as a sharp limit. A kit's stated LOD is the load that amplifies 95% of "
        f"the time: for that, plan with {named('detection', 'poisson')}."
    )
