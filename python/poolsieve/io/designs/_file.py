"""Our own design file (JSON), and the `pool,sample` export."""

from __future__ import annotations

import hashlib
import json
import re
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from poolsieve._checks import instance
from poolsieve._errors import InputError, StrPath, check_version, file_error
from poolsieve._fingerprint import compact, default_ids_json, fingerprint_of, ids_json
from poolsieve._write import csv_text, write_atomically
from poolsieve.design import Design
from poolsieve.io._marks import fingerprint as fingerprint
from poolsieve.io.designs._indices import lists_json, parse_lists
from poolsieve.io.tables._bytes import DESIGN_LIMITS
from poolsieve.layout import Layout, Well

FORMAT = "poolsieve-design"
FORMAT_VERSION = 2  # The newest that is read. Version 2 adds null for an unknown sample volume.
_STORED_FINGERPRINT = re.compile(rb'"([0-9a-f-]{14})"')
_KEY = re.compile(rb'"([a-z_]+)": ')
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
    data = pairs_text(design).encode() if suffix == ".csv" else _json_file(design)
    too_long = suffix == ".csv" and data.count(b"\n") > DESIGN_LIMITS.rows
    if too_long or len(data) > DESIGN_LIMITS.megabytes * 2**20:
        raise file_error(
            path,
            f"this design would take {len(data) / 2**20:,.0f} MB and could not be read back (the "
            f"limits are {DESIGN_LIMITS.megabytes} MB and {DESIGN_LIMITS.rows:,} rows); "
            "use .json, or a smaller design",
        )
    return data


def _json_file(design: Design) -> bytes:
    """One line for each top-level key."""
    ids = ids_json(design._pool_ids or design.n_pools, design._sample_ids or design.n_samples)
    members, follows = design._native.members(), design.origin.get("follows")
    design._fingerprint = fingerprint_of(ids, design.pool_sizes, members, follows)
    parts = {
        "format": compact(FORMAT),
        "format_version": compact(_version_needed(design)),
        "fingerprint": compact(design._fingerprint),
        "origin": compact(_origin_content(design)),
        "pool_ids": ids[0],
        "sample_ids": ids[1],
        "memberships": lists_json(design.pool_sizes, members, design.n_samples),
        "layout": compact(None if design.layout is None else _layout_content(design.layout)),
    }
    parts["checksum"] = compact(_checksum(parts))
    return b"".join([*_pieces(parts.items(), b"{\n", b": ", b",\n"), b"\n}\n"])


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
        parts = {key: compact(value) for key, value in json.loads(text).items()}
    except (ValueError, RecursionError) as error:
        raise file_error(path, f"is cut short or damaged ({error}); {_RESTORE}") from None
    return _checked_design(path, parts, sound=_is_sound(parts))


def parse_untouched(path: StrPath, data: bytes) -> Design | None:
    """The same, far sooner, for a file that is still just as it was written. None for any other."""
    if not (data.startswith(b'{\n"format": ') and data.endswith(b"\n}\n")):
        return None
    parts: dict[str, bytes] = {}
    start = 2
    while (line := _KEY.match(data, start)) and len(parts) < 20:
        start = data.index(b"\n", start) + 1
        parts[line[1].decode()] = data[line.end() : start - 1 - (line[1] != b"checksum")]
    if start != len(data) - 2 or not _is_sound(parts):
        return None
    design = _checked_design(path, parts, sound=True)
    if stored := _STORED_FINGERPRINT.fullmatch(parts.get("fingerprint", b"")):
        design._fingerprint = stored[1].decode()  # The checksum covers it.
    return design


def _is_sound(parts: Mapping[str, bytes]) -> bool:
    return parts.get("checksum") == compact(_checksum(parts))


def _checked_design(path: StrPath, parts: Mapping[str, bytes], *, sound: bool) -> Design:
    """`parts` has the compact JSON of each key."""
    try:
        check_version(path, json.loads(parts.get("format_version", b"1")), FORMAT_VERSION)
        if parts.get("format") != compact(FORMAT):
            problem = "is JSON but not a design; give the file from `poolsieve design`"
        elif not sound:
            problem = f"does not match its checksum: edited or damaged; {_RESTORE}"
        else:
            return _design_from(parts)
    except InputError:
        raise
    except (ValueError, TypeError, KeyError, OverflowError, RecursionError) as error:
        problem = f"is not a valid design ({error}); {_RESTORE}"
    raise file_error(path, problem)


def _design_from(parts: Mapping[str, bytes]) -> Design:
    if (members := parse_lists(parts["memberships"])) is None:
        raise ValueError("its memberships are not lists of indices")
    sizes, samples = members
    n_pools, pool_ids = _ids_from(parts["pool_ids"], "P")
    n_samples, sample_ids = _ids_from(parts["sample_ids"], "S")
    design = Design.from_memberships(
        np.repeat(np.arange(len(sizes)), sizes),
        samples,
        pools=n_pools,
        samples=n_samples,
        sample_ids=sample_ids,
        pool_ids=pool_ids,
        origin=json.loads(parts["origin"]),
    )
    layout = json.loads(parts["layout"])
    return design if layout is None else design.replace(layout=_layout_from(layout))


def _ids_from(part: bytes, prefix: str) -> tuple[int, list[str] | None]:
    """How many ids there are, and which, unless they are the default ones."""
    count = part.count(b",") + 1
    if part.startswith(b'["%s1"' % prefix.encode()) and part == default_ids_json(prefix, count):
        return count, None
    ids = json.loads(part)
    return len(ids), ids


def _checksum(parts: Mapping[str, bytes]) -> str:
    """SHA-256 of the compact JSON with sorted keys, so spacing and line ends do not matter."""
    digest = hashlib.sha256()
    covered = sorted(item for item in parts.items() if item[0] != "checksum")
    for piece in (*_pieces(covered, b"{", b":", b","), b"}"):
        digest.update(piece)
    return "sha256:" + digest.hexdigest()


def _pieces(
    parts: Iterable[tuple[str, bytes]], start: bytes, colon: bytes, comma: bytes
) -> Iterator[bytes]:
    """A JSON object up to its closing brace, without copying its long values."""
    for at, (key, part) in enumerate(parts):
        yield (comma if at else start) + compact(key) + colon
        yield part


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
