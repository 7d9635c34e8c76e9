"""The arguments and flags that describe a run, which `decode` and `next` share."""

from __future__ import annotations

import functools
import inspect
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Any

from typer import Argument

from poolsieve import lab
from poolsieve.cli._assay_options import AssayOptions
from poolsieve.cli._common import DesignArgument, SettingsOption, chosen_assay
from poolsieve.options._decoding import BenchNotes, CallRules, Method, MethodOptions
from poolsieve.options._option import given
from poolsieve.options._reading import READING
from poolsieve.options._samples import DesignFile

_RESULTS_HELP = "An instrument's export, or pool,ct or pool,result rows; one file for each plate."
_GROUPS = (BenchNotes, CallRules, *READING, DesignFile, Method)
_PARAMETERS: dict[str, Any] = {
    "design_file": DesignArgument,
    "results_files": Annotated[list[Path], Argument(metavar="RESULTS...", help=_RESULTS_HELP)],
    "settings": SettingsOption,
    **{group.__name__: group for group in _GROUPS},
    "method_options": MethodOptions,
    "assay": AssayOptions,
}


@dataclass(frozen=True)
class RunInput:
    """A run, as the command line describes it."""

    design_file: Path
    results_files: list[Path]
    settings: Path | None
    method_options: MethodOptions
    assay: AssayOptions
    options: dict[str, Any]

    @property
    def files(self) -> list[Path]:
        return [self.design_file, *self.results_files]

    def decode(self) -> lab.DecodeOutcome:
        decoded = lab.decode(
            self.design_file,
            self.results_files,
            settings=self.settings,
            assay=chosen_assay(self.assay, self.settings),
            method_options=given(self.method_options),
            **self.options,
        )
        file = self.assay.assay_file
        return decoded if file is None else replace(decoded, inputs=(*decoded.inputs, file))


def taking_a_run(command: Callable[..., None]) -> Callable[..., None]:
    """`command`, with a run's arguments and flags in place of its first parameter."""

    @functools.wraps(command)
    def expanded(**words: Any) -> None:
        options = given(*(words.pop(group.__name__) for group in _GROUPS))
        own = {name: words.pop(name) for name in _PARAMETERS if name in words}
        command(RunInput(**own, options=options), **words)

    _, *parameters = inspect.signature(command).parameters.values()
    kind = inspect.Parameter.KEYWORD_ONLY
    parameters += [
        inspect.Parameter(
            name, kind, default=None if name == "settings" else inspect.Parameter.empty
        )
        for name in _PARAMETERS
    ]
    vars(expanded)["__signature__"] = inspect.Signature(parameters)
    expanded.__annotations__ = inspect.get_annotations(command, eval_str=True) | _PARAMETERS
    return expanded
