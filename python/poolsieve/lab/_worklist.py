"""The worklist step: pipetting instructions for a robot or a person."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from poolsieve._errors import StrPath, listed, named
from poolsieve.design import Design
from poolsieve.designs._pipetting import channels_of
from poolsieve.io.worklists import _csv, _opentrons, _sheet, _tecan
from poolsieve.io.worklists._order import is_later_round
from poolsieve.io.worklists._robots import channels_of_pipette
from poolsieve.io.worklists._run import Effort, Written
from poolsieve.io.worklists._transfers import Worklist, make_worklist
from poolsieve.io.worklists._volumes import volume_range
from poolsieve.lab._inputs import Log
from poolsieve.lab._outcome import Outcome
from poolsieve.lab._settings import Settings
from poolsieve.options._option import arguments_for
from poolsieve.options._pipetting import Pipette, Robots, Transfers

_SUFFIXES = {"csv": ".csv", "tecan": ".gwl", "ot2": ".py", "flex": ".py", "sheet": ".html"}
_TECAN_OPTIONS = ("liquid_class", "tip_capacity")
_OPENTRONS_OPTIONS = ("pipette", "mount", "sample_labware", "pool_labware", "mix_pipette")
_ROBOT_OPTIONS = {"tecan": _TECAN_OPTIONS, "ot2": _OPENTRONS_OPTIONS, "flex": _OPENTRONS_OPTIONS}


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class WorklistOutcome(Outcome):
    """Checked transfers, in one robot's format.

    Attributes:
        worklist: The transfers, a sample at a time, with every well.
        robot: "csv", "tecan", "ot2", "flex" or "sheet".
        data: The file's content.
        effort: Its `tips`, `racks`, `pauses` and rough `minutes`, with the `assumptions`.
    """

    worklist: Worklist
    robot: str
    data: bytes
    effort: Effort

    @property
    def suffix(self) -> str:
        """How the file's name should end."""
        return _SUFFIXES[self.robot]

    def write(self, path: StrPath) -> None:
        """Save the file, unless its name is that of another format."""
        robot_for(path, self.robot)
        self._write(path, self.data)

    def __repr__(self) -> str:
        return f"WorklistOutcome({self.robot}, {self.worklist!r}, {self.effort.tips} tips)"


def worklist(
    design: Design | StrPath,
    *,
    robot: str | None = None,
    volume: float | None = None,
    pool_volume: float | None = None,
    min_volume: float | None = None,
    well_capacity: float | None = None,
    sample_volume: float | None = None,
    dead_volume: float | None = None,
    sample_order: Literal["rows", "columns"] | None = None,
    rack_shape: str | None = None,
    tip_per: Literal["transfer", "sample"] | None = None,
    mix: int | None = None,
    liquid_class: str | None = None,
    tip_capacity: float | None = None,
    pipette: str | None = None,
    mount: Literal["left", "right"] | None = None,
    sample_labware: str | None = None,
    pool_labware: str | None = None,
    mix_pipette: str | None = None,
    channels: int | None = None,
    orientation: Literal["pools", "samples"] | None = None,
    index_base: int | None = None,
    settings: Settings | StrPath | None = None,
    **options: Any,
) -> WorklistOutcome:
    """The instructions that make a design's pools, or a ValueError if the volumes cannot work.

    `robot` is "csv" (the default), "tecan", "ot2", "flex", or "sheet" for a page to print. The
    other options are those of `make_worklist`, `write_tecan` and `write_opentrons` in
    `poolsieve.io.worklists`, and of `read_design`.
    """
    arguments, log = dict(locals()), Log()
    settings = log.settings_for(arguments, Pipette, Transfers, Robots)
    if options.get("turned") is not None:
        raise ValueError(f"{named('turned')} is for making a design; leave that out")
    design = log.design(design, orientation=orientation, index_base=index_base)
    robot = settings.robot or ("sheet" if design.origin.get("turned") else "csv")
    own = _robot_options(robot, settings, arguments)
    layout = design.layout

    # A setting holds for every day, so it is dropped on a day to which it does not apply.
    transfers = arguments_for(vars(settings), Transfers)
    transfers.pop("robot", None)
    if sample_order is None and layout is not None and layout.sample_wells is not None:
        transfers.pop("sample_order", None)
    has_volumes = layout is not None and layout.sample_volumes is not None
    if sample_volume is None and has_volumes:
        transfers.pop("sample_volume", None)
    if channels is None:
        channels = _channels(log, design, settings)
        for name in ("pipette", "mix_pipette"):
            other = name in own and channels_of_pipette(own[name]) not in (channels, None)
            if other and arguments[name] is None:
                del own[name]

    made = make_worklist(design, channels=channels, **transfers)
    written = _file(made, robot, own)
    log.note(*_described(made, written.effort, checked=has_volumes or "sample_volume" in transfers))
    log.found(*(each for each in made.findings if each not in log.findings), *written.findings)
    return WorklistOutcome(
        worklist=made, robot=robot, data=written.data, effort=written.effort, **log.fields()
    )


def robot_for(path: StrPath, robot: str | None, setting: str | None = None) -> str | None:
    """The format of a file with this name: `robot` if that fits, or else the one that it names.

    The lab's `setting` settles a name that fits several.
    """
    suffix = Path(path).suffix.lower()
    if suffix in (".json", ".pdf", ".xls", ".xlsx"):
        raise ValueError(
            f"a worklist cannot be saved as {suffix}; use .csv, .gwl (Tecan), .py (Opentrons) "
            "or .html (a sheet to print)"
        )
    ending = ".html" if suffix == ".htm" else suffix
    fitting = [name for name, each in _SUFFIXES.items() if each == ending]
    if not fitting or robot in fitting:
        return robot
    if robot is None and (len(fitting) == 1 or setting in fitting):
        return setting if setting in fitting else fitting[0]
    wanted = " or ".join(named("robot", name) for name in fitting)
    raise ValueError(f"{path}: a {suffix} file needs {wanted}; give that, or another name")


def _channels(log: Log, design: Design, settings: Settings) -> int:
    """Those of the lab's pipette, or else those that the design was made for."""
    if is_later_round(design) and (settings.channels or 1) > 1:
        log.note("The tubes of a later round stand apart, so it is pipetted with one channel.")
        return 1
    return settings.channels or channels_of(design)


def _robot_options(robot: str, settings: Settings, arguments: dict[str, Any]) -> dict[str, Any]:
    """The options of this robot. Those of another are refused, unless they are settings."""
    if robot not in _SUFFIXES:
        raise ValueError(f"{named('robot')} must be one of {listed(_SUFFIXES)}; got {robot!r}")
    used = _ROBOT_OPTIONS.get(robot, ())
    if unused := [name for name in arguments_for(arguments, Robots) if name not in used]:
        raise ValueError(f"{named('robot', robot)} does not use {named(unused[0])}; leave that out")
    own = {name: value for name in used if (value := getattr(settings, name)) is not None}
    if "pool_labware" in own and settings.well_capacity is None:
        raise ValueError(
            f"{named('pool_labware')} needs {named('well_capacity')}: how many uL its wells hold"
        )
    if arguments["mix_pipette"] is None and not settings.mix:
        own.pop("mix_pipette", None)
    return own


def _file(made: Worklist, robot: str, options: dict[str, Any]) -> Written:
    if robot == "csv":
        return _csv.csv_file(made)
    if robot == "tecan":
        return _tecan.tecan_file(made, **options)
    if robot == "sheet":
        return _sheet.sheet_file(made)
    return _opentrons.opentrons_file(made, robot=robot, **options)


def _described(made: Worklist, effort: Effort, *, checked: bool) -> list[str]:
    volumes = volume_range(transfer.volume for transfer in made.transfers)
    minutes = max(5, 5 * round(effort.minutes / 5))
    time = f"{minutes} min" if minutes < 90 else f"{minutes / 60:,.1f} h"
    pauses = f", with {_counted(effort.pauses, 'pause')} for tips or plates" * (effort.pauses > 0)
    strokes = f" in {_counted(made._n_strokes, 'stroke')}" * (made.channels > 1)
    return [
        f"Design {made.fingerprint}: {len(made.transfers):,} transfers of {volumes}{strokes}, with "
        f"a new tip for each {made.tip_per}.",
        f"From {listed(made.sample_plates)}: each sample gives {volume_range(made.drawn_volumes)}"
        + ("." if checked else " (not checked: no sample volume is known)."),
        f"Into {listed(made.layout.pool_plates)}: each pool gets "
        f"{volume_range(made.pool_volumes)}, in wells of {made.well_capacity:g} uL.",
        f"It takes {_counted(effort.tips, 'tip')} in {_counted(effort.racks, 'rack')} and roughly "
        f"{time}{pauses} (assuming {effort.assumptions}).",
    ]


def _counted(count: int, thing: str) -> str:
    return f"{count:,} {thing}{'' if count == 1 else 's'}"
