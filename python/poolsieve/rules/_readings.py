"""What every kind of results file comes down to: a reading for each well and target."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property

from poolsieve._errors import InputError, StrPath, file_error, listed, named, quoted
from poolsieve._text import whole
from poolsieve.findings._finding import Finding
from poolsieve.layout import _canonical_name, _smallest_plate


@dataclass(slots=True, eq=False)
class Reading:
    """One reaction as the file has it, before any cut-off. Text that the file lacks is empty."""

    line: int | None = None
    name: str = ""
    well: str = ""  # 'A1', or a number.
    plate: str = ""
    target: str = ""
    channel: str = ""
    quantity: str = ""  # A standard's, from RDML, with its unit: '1000 cop'.
    # 'negative', 'positive', 'standard', 'empty' for an empty pool, or 'other' if it is not ours.
    control: str | None = None
    ct: float | None = None
    called_positive: bool = False  # The file says so in a word, with or without a Ct.
    called_negative: bool = False  # The file says so in a word, beside a Ct.
    above: bool = False  # Written as '>35', with nothing to say if that is late or negative.
    empty: bool = False
    aside: bool = False  # From a control's own column, beside a column that names no target.
    flag: str | None = None  # 'omitted', 'inconclusive' or 'empty': it counts neither way.


@dataclass(eq=False)
class Export:
    """The readings of one file. `form` says which columns they came from.

    Once it is matched to a design, `indices` has the pool or sample of each reading, or None.
    """

    path: StrPath
    form: str
    readings: list[Reading]
    has_cts: bool = True
    typed: bool = False  # Every row is about a pool or a sample of the design, or a control.
    bare: bool = False  # It has nothing that only an instrument would add.
    in_order: bool = False  # A bare list: the rows have no names.
    tubes: bool = False  # Its numbers are places in a rotor, not on a plate.
    plate_shape: tuple[int, int] | None = None
    preambles: list[str] = field(default_factory=list)  # What it says about the run.
    runs: tuple[str, ...] = ()  # RDML runs that use the same wells. Each is a reading's `plate`.
    findings: list[Finding] = field(default_factory=list)
    indices: list[int | None] = field(default_factory=list)
    matched: str = "by name"
    unused: list[str] = field(default_factory=list)  # The headings of its other columns.
    shared: bool = False  # It also had the wells of another run, which were left out.
    idle: set[str] = field(default_factory=set)  # The options that cannot apply to it.

    @property
    def stops(self) -> list[Finding]:
        return [each for each in self.findings if each.severity == "stop"]

    @cached_property
    def is_blank(self) -> bool:
        return all(reading.empty for reading in self.readings if not reading.aside)

    def account(self) -> str:
        """Sentences on how it was read."""
        headings = listed(map(quoted, dict.fromkeys(self.unused)), 12)
        return (
            f"Read {self.path} as {self.form}, matched {self.matched}."
            + f" Columns not used: {headings}." * bool(headings)
            + " The wells of another run were left out." * self.shared
        )

    def plate_size(self) -> int:
        """The smallest plate that it could be of."""
        wells = {reading.well for reading in self.readings}
        rows, columns = self.plate_shape or (0, 0)
        if max(rows * columns, *(whole(well) or 0 for well in wells)) > 96:
            return 384
        return _smallest_plate(filter(_canonical_name, wells))

    def doubt(self, code: str, message: str, pools: Iterable[int] = ()) -> None:
        self.findings.append(Finding(code, "check", message, pools=sorted(set(pools))))

    def choose_run(self, problem: str) -> InputError:
        runs = listed(map(quoted, self.runs), 20)
        return file_error(self.path, f"has the runs {runs}, {problem}")._settled_by(
            "run", f"choose one with {named('run')}", self.runs
        )

    def error(self, reading: Reading, message: str) -> InputError:
        return file_error(self.path, message, line=reading.line)
