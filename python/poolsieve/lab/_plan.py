"""The step that chooses a design for the day's samples."""

from __future__ import annotations

import io
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from poolsieve import planning
from poolsieve._errors import StrPath
from poolsieve._extras import require
from poolsieve._progress import Progress
from poolsieve.assay import Assay
from poolsieve.designs._summary import summary
from poolsieve.lab._design_checks import design_findings
from poolsieve.lab._inputs import Log
from poolsieve.lab._placing import Placed, Places, read_places
from poolsieve.lab._plan_records import FORMAT_VERSION, flat_records, record
from poolsieve.lab._settings import Settings
from poolsieve.report._data import finding_record

_PLOT_ENDINGS = (".png", ".svg", ".pdf")


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class PlanOutcome(Placed):
    """The recommended design, with the samples' ids and wells. `write` saves it.

    Attributes:
        plan: The forecasts, of this design and of the others.
        assay, readout: What they assume.
        advice: Sentences for the person who reads the plan.
    """

    plan: planning.Plan
    assay: Assay
    readout: str
    advice: tuple[str, ...]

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
    settings: Settings | StrPath | None = None,
    trials: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    progress: Progress | None = None,
) -> PlanOutcome:
    """Choose a design for a number of samples or a sample sheet; see `poolsieve.plan`.

    Args:
        prevalence: One share, or one for each pathogen of a panel. One share with settings that
            name `pathogens` is that of each.
        sample_volume: By default, the least on the sheet, or else the settings'.
        transfer_volume: By default, the settings' `volume`, or else 10 uL.
        progress: Called in the caller's thread with the trials done and an estimate of their
            total. To cancel, raise from it: the work stops, and the exception comes out here.
    """
    log = Log()
    usual = log.settings(
        settings,
        prevalence=prevalence,
        assay=assay,
        loads=loads,
        readout=readout,
        max_pools=max_pools,
        min_sensitivity=min_sensitivity,
        max_pool_size=max_pool_size,
        max_weight=max_weight,
        volume=transfer_volume,
        plate_size=plate_size,
        controls=controls,
        sample_id_column=sample_id_column,
        sample_well_column=sample_well_column,
        sample_plate_column=sample_plate_column,
    )
    places = read_places(
        log, usual, samples=samples, sample_sheet=sample_sheet, worksheet=worksheet
    )
    used = usual.assay or Assay()
    options: dict[str, Any] = {"readout": "binary" if usual.readout is None else usual.readout}
    if usual.volume is not None:
        options["transfer_volume"] = usual.volume
    found = planning.plan(
        samples=places.count,
        prevalence=_prevalence(usual),
        assay=used,
        load_distribution=log.loads(usual.loads, used),
        max_pools=usual.max_pools,
        min_sensitivity=usual.min_sensitivity,
        max_pool_size=usual.max_pool_size,
        max_weight=usual.max_weight,
        sample_volume=_spare(log, usual, places) if sample_volume is None else sample_volume,
        trials=trials,
        seed=seed,
        threads=threads,
        progress=progress or False,
        **options,
    )
    design = places.place(found.design)
    log.found(*design_findings(design, summary(design, used)))
    said = {finding.message for finding in log.findings}
    return PlanOutcome(
        design=design,
        plan=found,
        assay=used,
        readout=options["readout"],
        advice=(*(note for note in found.notes if note not in said), _model(used)),
        **log.fields(),
    )


def plot_format(path: StrPath) -> str:
    """The format that a plot's name asks for, if it can be drawn."""
    if (ending := Path(path).suffix.lower()) not in _PLOT_ENDINGS:
        raise ValueError(f"{path}: the plot's name must end in {' or '.join(_PLOT_ENDINGS)}")
    require("matplotlib", extra="plot")
    return ending[1:]


def _prevalence(usual: Settings) -> float | Mapping[str, float]:
    if usual.prevalence is None:
        raise ValueError(
            "a plan needs the prevalence: the share of samples expected to be positive"
        )
    if usual.pathogens and not isinstance(usual.prevalence, Mapping):
        return dict.fromkeys(usual.pathogens, usual.prevalence)
    return usual.prevalence


def _spare(log: Log, usual: Settings, places: Places) -> float | None:
    """The uL that every sample can give."""
    sheet, least = places.sheet, usual.sample_volume
    volumes = zip(sheet.volumes, sheet.ids, strict=True) if sheet and sheet.volumes else ()
    if known := [(volume, name) for volume, name in volumes if volume is not None]:
        least, name = min(known)
        log.note(f"The smallest sample, {name}, has {least:g} uL.")
    return None if least is None else max(least - (usual.dead_volume or 0), 0)


def _model(assay: Assay) -> str:
    if assay.detection == "poisson":
        return (
            f"The forecast counts molecules: {assay.lod:g} copies/mL amplifies 95% of the time, "
            "as a kit's stated LOD means."
        )
    return (
        f"The forecast takes the LOD, {assay.lod:g} copies/mL, as a sharp limit. A kit's stated "
        "LOD is instead the load that amplifies 95% of the time: for that, plan with detection "
        "poisson."
    )
