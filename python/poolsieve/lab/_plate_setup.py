"""The plate-setup step: the wells, names and targets for the qPCR instrument."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from poolsieve._errors import StrPath, listed, named
from poolsieve._write import refuse_input
from poolsieve.design import Design
from poolsieve.findings import Finding
from poolsieve.io._marks import fingerprint
from poolsieve.io.plate_setups._cfx import cfx_file
from poolsieve.io.plate_setups._plates import Control, plates_of
from poolsieve.io.plate_setups._quantstudio import MODELS, quantstudio_file
from poolsieve.io.worklists._places import with_pool_wells
from poolsieve.lab._inputs import Log
from poolsieve.lab._outcome import Outcome
from poolsieve.lab._settings import Settings
from poolsieve.layout import Layout, Well, well_list, well_names
from poolsieve.options._plates import Instrument
from poolsieve.options._reading import Controls


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class PlateSetupOutcome(Outcome):
    """The files to import into the instrument's software.

    Attributes:
        instrument: As it was given.
        files: The content of each plate's file, by the plate's name.
    """

    instrument: str
    files: Mapping[str, bytes]

    @property
    def suffix(self) -> str:
        """How the files' names should end."""
        return ".plrn" if self.instrument == "cfx" else ".txt"

    def write(self, path: StrPath) -> list[Path]:
        """Save the files and return their paths. With several plates, each name gains its own."""
        path = Path(path)
        if path.suffix.lower() != self.suffix:
            raise ValueError(f"{path}: a setup for {self.instrument} must end in {self.suffix}")
        paths = [path]
        if len(self.files) > 1:
            names = [re.sub(r"[^\w-]", "_", plate) for plate in self.files]
            if len({name.casefold() for name in names}) < len(names):
                names = [f"{number}_{name}" for number, name in enumerate(names, 1)]
            paths = [path.with_stem(f"{path.stem}_{name}") for name in names]
        for each in paths:
            refuse_input(each, [name for name in self.inputs if name.exists()])
        for each, data in zip(paths, self.files.values(), strict=True):
            self._write(each, data)
        return paths

    def __repr__(self) -> str:
        return f"PlateSetupOutcome({self.instrument}, {listed(self.files)})"


def plate_setup(
    design: Design | StrPath,
    *,
    instrument: str | None = None,
    dyes: Mapping[str, str] | None = None,
    negative_controls: Sequence[str] | None = None,
    positive_controls: Sequence[str] | None = None,
    passive_reference: str | None = None,
    plate_type: str | None = None,
    protocol: str | None = None,
    orientation: Literal["pools", "samples"] | None = None,
    index_base: int | None = None,
    settings: Settings | StrPath | None = None,
    shared_with: Sequence[Design | StrPath] = (),
    **options: Any,
) -> PlateSetupOutcome:
    """Plate setups whose pools' names carry the design's fingerprint, which `decode` checks.

    Args:
        instrument: "cfx" or "quantstudio", to which "-3", "-5", "-6" or "-7" adds the model.
        dyes: The dye of each target, the internal control included: {"N": "FAM", "RP": "VIC"}.
        negative_controls, positive_controls: Their wells on every plate. If neither is given, the
            last of the design's control wells is positive and the others, or an only one, negative.
        passive_reference: QuantStudio: the master mix's reference dye, such as "ROX". None by
            default.
        plate_type, protocol: CFX: "white" or "clear" wells, and the name of the protocol's file.
        orientation, index_base: For another tool's file, as in `read_design`.
        shared_with: The later rounds of other runs that take free wells of these plates.
    """
    arguments, log = dict(locals()), Log()
    settings = log.settings_for(arguments, Instrument, Controls)
    instrument = str(settings.instrument).lower()
    if instrument not in (*MODELS, "cfx"):
        got = "" if settings.instrument is None else f"; got {settings.instrument!r}"
        raise ValueError(f"{named('instrument')} must be one of {listed([*MODELS, 'cfx'])}{got}")
    used = ("plate_type", "protocol") if instrument == "cfx" else ("passive_reference",)
    for name in ("plate_type", "protocol", "passive_reference"):
        if arguments[name] is not None and name not in used:
            raise ValueError(
                f"{named('instrument', instrument)} does not use {named(name)}; leave that out"
            )
    own = {name: value for name in used if (value := getattr(settings, name)) is not None}
    targets = _checked_dyes(settings, all_named=dyes is None)

    design = log.design(design, orientation=orientation, index_base=index_base)
    layout, assumed = with_pool_wells(design)
    log.found(*assumed)
    if not isinstance(shared_with, list | tuple):
        raise ValueError(f"shared_with must be a list of designs, got {shared_with!r:.60}")
    shared = [log.design(each) for each in shared_with]
    log.found(*_missing_host(design, shared))
    plates = plates_of(design, layout, _controls(log, settings, layout), shared)
    if not plates:
        raise ValueError("the design puts no sample in any pool, so there is nothing to set up")
    files = {
        plate.name: cfx_file(plate, targets, **own)
        if instrument == "cfx"
        else quantstudio_file(plate, targets, model=instrument, **own)
        for plate in plates
    }
    first = next(each.name for each in plates[0].reactions if each.control is None)
    log.note(
        f"Design {plates[0].fingerprint}: pools named like {first} on {listed(files)}, with "
        f"{listed(f'{target} ({dye})' for target, dye in targets.items())}.",
        f"The plate type is {settings.plate_type or 'white'}."
        if instrument == "cfx"
        else f"The passive reference is {settings.passive_reference or 'none'}.",
    )
    return PlateSetupOutcome(instrument=instrument, files=files, **log.fields())


def _missing_host(design: Design, shared: Sequence[Design]) -> list[Finding]:
    """A finding if a round is on the plate of a design that is not in the setup."""
    present = {None, *map(fingerprint, [design, *shared])}
    return [
        Finding(
            "shared-plate",
            "check",
            f"Design {fingerprint(each)} is on the plate of design {each.origin['shares']}, whose "
            "wells are not in this setup.",
        )
        for each in [design, *shared]
        if each.origin.get("shares") not in present
    ]


def _checked_dyes(settings: Settings, *, all_named: bool) -> dict[str, str]:
    """No dye is guessed: in the wrong channel, every pool would read negative."""
    dyes = dict(settings.dyes or {})
    wanted = [*settings.targets, settings.control_target] if all_named else []
    lacking = [name for name in wanted if name is not None and name not in dyes]
    if lacking or not dyes:
        raise ValueError(
            f"a plate setup needs the dye of {listed(lacking) or 'each target'}; give each with "
            f"{named('dyes')}, such as N=FAM"
        )
    if len({dye.upper() for dye in dyes.values()}) < len(dyes):
        pairs = listed(f"{target}={dye}" for target, dye in dyes.items())
        raise ValueError(f"two targets have one dye ({pairs}); in one well, each needs its own")
    return dyes


def _controls(log: Log, settings: Settings, layout: Layout) -> dict[str, Control]:
    """The kind of control in each well, by the well's name."""
    reserved = list(dict.fromkeys(well.name for well in layout.control_wells))
    negative, positive = (
        [Well("plate", name).name for name in well_list(wells)]
        for wells in (settings.negative_controls, settings.positive_controls)
    )
    if both := set(negative) & set(positive):
        raise ValueError(f"{min(both)} is named as a negative and as a positive control")
    if outside := {*negative, *positive} - set(well_names(layout.plate_size)):
        raise ValueError(f"control well {min(outside)} is not on a {layout.plate_size}-well plate")
    controls: dict[str, Control] = dict.fromkeys(negative, "negative")
    controls.update(dict.fromkeys(positive, "positive"))
    if unnamed := [name for name in reserved if name not in controls]:
        controls.update(dict.fromkeys(unnamed, "negative"))
        if not positive and len(controls) > 1:
            controls[unnamed[-1]] = "positive"
        chosen = listed(f"{name} as a {controls[name]} control" for name in unnamed)
        log.found(Finding("assumed-controls", "check", f"The plate setup takes {chosen}."))
    return controls
