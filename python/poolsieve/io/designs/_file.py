"""Our own design file (JSON), and the `pool,sample` export."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Iterable, Mapping
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np

from poolsieve._checks import instance
from poolsieve._errors import StrPath, check_version, file_error
from poolsieve._write import csv_text, write_atomically
from poolsieve.design import Design
from poolsieve.io.tables._bytes import DESIGN_LIMITS
from poolsieve.layout import Layout, Well

FORMAT = "poolsieve-design"
FORMAT_VERSION = 2  # The newest that is read. Version 2 adds null for an unknown sample volume.
_RESTORE = "restore the original file, which describes what was pipetted"


def write_design(design: Design, path: StrPath, *, overwrite: bool = True) -> None:
    """Save a design: as `pool,sample` rows if `path` ends in .csv, otherwise as our JSON file.

    Only the JSON file keeps wells, the order of the samples and how the design was made.
    """
    data = design_bytes(instance("design", design, Design), path)
    write_atomically(path, data, overwrite=overwrite)


def design_bytes(design: Design, path: StrPath) -> bytes:
    """The content of a design file with this name."""
    suffix = Path(path).suffix.lower()
    if suffix in (".xlsx", ".xls", ".npy", ".tsv"):
        raise file_error(path, f"a design cannot be saved as {suffix}; use .json or .csv")
    data = (pairs_text(design) if suffix == ".csv" else design_text(design)).encode()
    if len(data) > DESIGN_LIMITS.megabytes * 2**20 or data.count(b"\n") > DESIGN_LIMITS.rows:
        raise file_error(
            path,
            f"this design would take {len(data) / 2**20:,.0f} MB and could not be read back (the "
            f"limits are {DESIGN_LIMITS.megabytes} MB and {DESIGN_LIMITS.rows:,} rows); "
            "use .json, or a smaller design",
        )
    return data


def fingerprint(design: Design) -> str:
    """A short code, such as '3f2a-91c0-77de', for the ids and who is in which pool."""
    digest = hashlib.sha256(_compact([design.pool_ids, design.sample_ids]).encode())
    for indices in design.memberships():
        digest.update(np.ascontiguousarray(indices, dtype="<u4").tobytes())
    code = digest.hexdigest()
    return f"{code[:4]}-{code[4:8]}-{code[8:12]}"


def design_text(design: Design) -> str:
    """The JSON file: one line for each top-level key."""
    content = {
        "format": FORMAT,
        "format_version": _version_needed(design),
        "fingerprint": fingerprint(design),
        "origin": _origin_content(design),
        "pool_ids": design.pool_ids,
        "sample_ids": design.sample_ids,
        "memberships": _members(design),
        "layout": None if design.layout is None else _layout_content(design.layout),
    }
    parts = {key: _compact(value) for key, value in content.items()}
    parts["checksum"] = _compact(_checksum(parts))
    return "{\n" + ",\n".join(f'"{key}": {part}' for key, part in parts.items()) + "\n}\n"


def _version_needed(design: Design) -> int:
    """The oldest version that can hold the design, so that older releases read all they can."""
    volumes = design.layout.sample_volumes if design.layout is not None else None
    return 2 if None in (volumes or ()) else 1


def pairs_text(design: Design) -> str:
    """A row for each membership. An empty pool or a sample in no pool has one cell empty."""
    pools, samples = (_csv_cells(ids) for ids in (design.pool_ids, design.sample_ids))
    parts = ["pool,sample\n"]
    for pool, members in zip(pools, _members(design), strict=True):
        parts.append(f"{pool}," + f"\n{pool},".join([samples[j] for j in members]) + "\n")
    parts.extend(f",{samples[j]}\n" for j in np.flatnonzero(design.weights == 0))
    return "".join(parts)


def parse_design(path: StrPath, text: str) -> Design:
    """The design in the JSON `text`, once its version and checksum are right."""
    try:
        content = json.loads(text)
        parts = {key: _compact(value) for key, value in content.items() if key != "checksum"}
    except (ValueError, RecursionError) as error:
        raise file_error(path, f"is cut short or damaged ({error}); {_RESTORE}") from None
    if "format_version" in content:
        check_version(path, content["format_version"], FORMAT_VERSION)
    if content.get("format") != FORMAT:
        raise file_error(path, "is JSON but not a design; give the file from `poolsieve design`")
    if content.get("checksum") != _checksum(parts):
        raise file_error(path, f"does not match its checksum: edited or damaged; {_RESTORE}")
    try:
        return _design_from(content)
    except (ValueError, TypeError, KeyError, OverflowError) as error:
        raise file_error(path, f"is not a valid design ({error}); {_RESTORE}") from None


def _design_from(content: Mapping[str, Any]) -> Design:
    members = content["memberships"]
    design = Design.from_memberships(
        np.repeat(np.arange(len(members)), [len(pool) for pool in members]),
        np.fromiter(chain.from_iterable(members), dtype=np.int64),
        pools=len(content["pool_ids"]),
        samples=len(content["sample_ids"]),
        sample_ids=content["sample_ids"],
        pool_ids=content["pool_ids"],
        origin=content["origin"],
    )
    if content["layout"] is None:
        return design
    return design.replace(layout=_layout_from(content["layout"]))


def _compact(value: object) -> str:
    return json.dumps(value, separators=(",", ":"), sort_keys=True)


def _checksum(parts: Mapping[str, str]) -> str:
    """SHA-256 of the compact JSON with sorted keys, so spacing and line ends do not matter."""
    whole = ",".join(f"{_compact(key)}:{parts[key]}" for key in sorted(parts))
    return "sha256:" + hashlib.sha256(f"{{{whole}}}".encode()).hexdigest()


def _origin_content(design: Design) -> object:
    """The origin as it will be read back, so that its checksum will hold: keys become text."""
    try:
        return json.loads(json.dumps(dict(design.origin), default=_plain_number))
    except (TypeError, ValueError) as error:
        raise ValueError(f"the design's origin cannot be saved as JSON ({error})") from None


def _plain_number(value: object) -> object:
    if isinstance(value, np.generic | np.ndarray):
        return value.tolist()
    raise TypeError(f"it holds a {type(value).__name__}")


def _members(design: Design) -> list[list[int]]:
    samples = design.memberships()[1]
    return [pool.tolist() for pool in np.split(samples, np.cumsum(design.pool_sizes)[:-1])]


def _csv_cells(ids: Iterable[str]) -> list[str]:
    return [name if name.isalnum() else csv_text([[name]])[:-1] for name in ids]


def _layout_content(layout: Layout) -> dict[str, object]:
    def places(wells: Iterable[Well]) -> dict[str, list[str]]:
        return {"plates": [well.plate for well in wells], "wells": [well.name for well in wells]}

    return {
        "plate_size": layout.plate_size,
        "pool_wells": places(layout.pool_wells),
        "control_wells": places(layout.control_wells),
        "sample_plate_size": layout.sample_plate_size,
        "sample_wells": None if layout.sample_wells is None else places(layout.sample_wells),
        "sample_volumes": layout.sample_volumes,
    }


def _layout_from(content: Mapping[str, Any]) -> Layout:
    def wells(key: str) -> tuple[Well, ...]:
        return tuple(map(Well, content[key]["plates"], content[key]["wells"]))

    return Layout(
        pool_wells=wells("pool_wells"),
        plate_size=content["plate_size"],
        control_wells=wells("control_wells"),
        sample_wells=None if content["sample_wells"] is None else wells("sample_wells"),
        sample_plate_size=content["sample_plate_size"],
        sample_volumes=content["sample_volumes"],
    )
