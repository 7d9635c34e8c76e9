"""The step from a dilution series to an assay."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from poolsieve._detection import Floats
from poolsieve._errors import InputError, StrPath, file_error, file_name, listed, named, quoted
from poolsieve.assay import Assay
from poolsieve.estimation._calibration import Fit, fit_series
from poolsieve.findings._finding import Finding
from poolsieve.io._assay_file import assay_text
from poolsieve.io.studies._quantities import PER_ML, PER_REACTION
from poolsieve.io.studies._series import SeriesFile, read_series
from poolsieve.lab._inputs import Log
from poolsieve.lab._settings import Settings
from poolsieve.lab._study import Study, flat, positive_number
from poolsieve.options._studies import Standards, StudyFile, StudyOptions, checked
from poolsieve.options._words import LabWords
from poolsieve.report import _calibration as page
from poolsieve.report._study import Section, study_page, with_limits
from poolsieve.rules._cutoff import DEFAULT_CUTOFF

_UNITS = {"ml": PER_ML, "ul": PER_ML, "reaction": PER_REACTION}
_ESTIMATES = ("lod", "slope", "efficiency", "ct_at_lod", "ct_sd", "late_blanks")
_FEWEST_LOADS = 5
_LEAST_NOISE = 0.05


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class CalibrationOutcome(Study):
    """A fitted dilution series. `write` takes .toml (the assay), .html, .csv and .json.

    Attributes:
        unit: Of the LOD and the loads.
    """

    unit: str
    _fits: tuple[Fit, ...]
    _past: Floats | None  # The loads of past positives.

    @property
    def targets(self) -> tuple[str, ...]:
        return tuple(fit.series.target for fit in self._fits)

    @property
    def assay(self) -> Assay:
        """Raises `InputError` for several targets, or a series that never reaches the limit."""
        assay = _assay(self.inputs[0], self._fits)
        if self._past is not None:
            logs = np.log10(self._past)
            mean, sd = float(logs.mean()), float(logs.std(ddof=1))
            return dataclasses.replace(assay, load_mean=round(mean, 3), load_sd=round(sd, 3))
        if self.unit == PER_ML:
            return assay
        default = Assay()  # Its loads are in copies/mL, so only their height above the LOD carries.
        mean = default.load_mean + math.log10(assay.lod / default.lod)
        return dataclasses.replace(assay, load_mean=round(mean, 3))

    def records(self) -> list[dict[str, Any]]:
        """A row for each target. Each estimate has its 95% limits as `_lower` and `_upper`."""
        return [
            flat(
                {
                    "target": fit.series.target,
                    "unit": self.unit,
                    **{name: getattr(fit, name) for name in _ESTIMATES},
                    "hit_rate_fit_p": fit.hit_rate_fit,
                    "curve_fit_p": fit.curve_fit,
                    "wells": len(fit.strays),
                    "strays": int(fit.strays.sum()),
                }
            )
            for fit in self._fits
        ]

    def html(self) -> str:
        sections = self._sections(charts=True)
        return study_page("Assay calibration", sections, self.notes, self.findings, page.METHOD)

    def _toml(self) -> str:
        assay, fit = self.assay, self._fits[0]
        past = "assumed" if self._past is None else f"from {len(self._past):,} past positives"
        remarks = {
            "lod": f"{self.unit} that amplify 95% of the time: {with_limits(fit.lod)}",
            "load_mean": f"log10 {self.unit}; {past}",
            "load_sd": past,
            "ct_at_lod": with_limits(fit.ct_at_lod, ".2f"),
            "ct_slope": with_limits(fit.slope, ".3f"),
            "ct_sd": with_limits(fit.ct_sd, ".2f"),
        }
        if fit.background:
            remarks["false_positive"] = f"late blanks: {with_limits(fit.late_blanks, '.1%')}"
        source = f"{fit.series.target} in {self.inputs[0].name}".removeprefix(" in ")
        heading = [
            f"Fitted by poolsieve calibrate to {source}, with 95% intervals.",
            *self.warnings,
        ]
        return assay_text(assay, remarks, heading)

    def _writers(self) -> dict[str, Callable[[], str]]:
        return {".toml": self._toml, **super()._writers()}

    def _content(self) -> dict[str, Any]:
        targets = self.records()
        for record, fit in zip(targets, self._fits, strict=True):
            record["levels"] = [flat(level._asdict()) for level in fit.levels]
        has_assay = len(self._fits) == 1 and self._fits[0].has_lod
        return {"targets": targets, "assay": dataclasses.asdict(self.assay) if has_assay else None}

    def _sections(self, *, charts: bool) -> list[Section]:
        return [page.section(fit, self.unit, charts=charts) for fit in self._fits]


def calibrate(
    series: StrPath,
    *,
    target: str | Sequence[str] | None = None,
    ct_cutoff: float | None = None,
    loads: StrPath | None = None,
    per: str | None = None,
    sample_ul: float | None = None,
    lod: float | None = None,
    quantity_column: str | None = None,
    sheet: str | None = None,
    settings: Settings | StrPath | None = None,
    **options: Any,
) -> CalibrationOutcome:
    """Fit the counting model to each target of a dilution series.

    Args:
        ct_cutoff: A later Ct is no amplification. By default every Ct counts.
        loads: The Cts or loads of the lab's past positives, which set the distribution of loads.
        per: The quantities are copies per "reaction", or per "ml" or "ul" of the sample. By
            default the column's heading says, or else they are per reaction.
        sample_ul: The microlitres of sample that one reaction stands for. It turns copies a
            reaction into copies/mL.
        lod: A known LOD in place of the fitted one, in the unit of the result.
        options: The command's other options, such as `ct_column` and `negative_words`.
    """
    arguments, log = dict(locals()), Log()
    log.read(series)
    stored = log.settings_for(arguments, StudyFile, Standards, LabWords)
    stored = log.settings(stored, ct_cutoff=ct_cutoff, loads=loads)
    reading = StudyOptions.of(arguments, stored)
    cutoff = reading.ct_cutoff
    standards = Standards(**checked(Standards, arguments))
    with log.catching():
        read = read_series(series, reading, standards)
    wells = sum(len(each.ct) for each in read.series)
    log.note(f"Read {wells:,} reactions from {file_name(series)}, with {read.form}.")
    unit, factor = _unit(log, read, standards.per, positive_number("sample_ul", sample_ul))
    known = positive_number("lod", lod)
    fits = tuple(
        fit_series(each._replace(quantity=each.quantity * factor), unit, known)
        for each in read.series
    )
    for fit in fits:
        log.found(*fit.findings)
    if cutoff is not None:
        log.note(f"A Ct above {cutoff:g} counts as no amplification.")
    elif late := sum(int((each.ct >= DEFAULT_CUTOFF).sum()) for each in read.series):
        message = (
            f"Cts of {DEFAULT_CUTOFF:g} or more count as amplified here ({late:,} wells); without "
            "a higher cut-off, decoding reads such pools as negative."
        )
        log.found(Finding("late-standards", "note", message))
    past = None
    if loads is not None or (stored.loads is not None and len(fits) == 1 and fits[0].has_lod):
        past = _past_loads(log, stored.loads or "", _assay(series, fits), unit)
    else:
        message = "No past Cts were given, so the distribution of loads is assumed."
        log.found(Finding("loads-assumed", "note", message))
    return CalibrationOutcome(unit=unit, _fits=fits, _past=past, **log.fields())


def _unit(log: Log, read: SeriesFile, per: str | None, volume: float | None) -> tuple[str, float]:
    """The unit of the result, and the factor from the file's quantities."""
    stated = read.unit
    unit = _UNITS[per] if per else stated or PER_REACTION
    if volume is not None and read.unit_is_rdmls and not per:
        message = (
            f"The quantities are in {stated}, but were taken as {PER_REACTION} because "
            f"a volume was given. If that is wrong, give {named('per', 'ul')} in its place."
        )
        log.found(Finding("unit-overruled", "check", message))
        unit = PER_REACTION
    elif per and stated and not stated.startswith("copies"):
        raise InputError(f"the series is in {stated}, and not in copies; leave out {named('per')}")
    if volume is not None:
        if unit != PER_REACTION:
            problem = f"the series is in {unit}, and a volume converts only copies a reaction"
            raise InputError(problem)._settled_by("sample_ul", f"leave out {named('sample_ul')}")
        log.note(f"One copy in {volume:g} \u00b5L of sample is {1000 / volume:g} {PER_ML}.")
        return PER_ML, 1000 / volume
    if unit != PER_ML:
        said = "are in" if per or stated else "have no unit, and were taken as"
        message = f"The quantities {said} {unit}, so the assay's LOD and loads are not in {PER_ML}."
        log.found(Finding("not-per-ml", "check", message))
    return unit, 1000.0 if per == "ul" else 1.0


def _assay(path: StrPath, fits: Sequence[Fit]) -> Assay:
    if len(fits) > 1:
        names = [fit.series.target for fit in fits]
        problem = file_error(
            path, f"has the targets {listed(map(quoted, names), 20)}, and an assay is for one"
        )
        raise problem._settled_by("target", f"choose it with {named('target')}", names)
    fit = fits[0]
    if not fit.has_lod:
        raise file_error(
            path, "never reaches the limit of detection, so it gives no assay"
        )._settled_by(
            "lod", f"add levels at which only some wells amplify, or give a known {named('lod')}"
        )
    if not (fit.slope.value > 0 and fit.ct_at_lod.value > 0):
        raise file_error(
            path,
            f"gives a Ct of {fit.ct_at_lod.value:.1f} at the limit of detection, and "
            f"{fit.slope.value:.1f} cycles for a tenfold dilution, which no assay has; check the "
            "quantities, the Cts and any known limit",
        )
    return Assay(
        detection="poisson",
        lod=float(f"{fit.lod.value:.4g}"),
        ct_at_lod=round(fit.ct_at_lod.value, 3),
        ct_slope=round(fit.slope.value, 3),
        ct_sd=round(max(fit.ct_sd.value, _LEAST_NOISE), 3),
        false_positive=round(fit.background, 5),
    )


def _past_loads(log: Log, path: StrPath, assay: Assay, unit: str) -> Floats:
    loads = log.loads(path, assay)
    if loads is None or len(loads) < _FEWEST_LOADS:
        raise file_error(path, f"has under {_FEWEST_LOADS} positives, too few for a distribution")
    # Loads that do not move with the assay were written as such, in copies/mL, and not as Cts.
    other = dataclasses.replace(assay, lod=2 * assay.lod)
    if unit != PER_ML and np.array_equal(loads, np.asarray(Log().loads(path, other))):
        raise InputError(f"{path} has loads in {PER_ML}, but the series is in {unit}")._settled_by(
            "sample_ul", f"convert the series with {named('sample_ul')}, or give past Cts"
        )
    log.note(f"The loads are those of {len(loads):,} past positives in {file_name(path)}.")
    return loads
