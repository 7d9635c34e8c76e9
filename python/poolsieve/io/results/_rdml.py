"""Readings from RDML, the instruments' common XML format."""

from __future__ import annotations

import io
import re
from typing import TYPE_CHECKING

from poolsieve._errors import InputError, StrPath, file_error, listed, quoted
from poolsieve.io.results._readings import Export, Reading
from poolsieve.io.results._values import fill_cts
from poolsieve.io.results._words import control_in
from poolsieve.io.tables._bytes import MAX_XML_ELEMENTS
from poolsieve.io.tables._cells import clean, whole
from poolsieve.io.tables._source import Source
from poolsieve.layout import _canonical_name

if TYPE_CHECKING:
    from xml.etree.ElementTree import Element

_ROOT = re.compile(r"<(?:\w+:)?rdml[\s>]|<!DOCTYPE rdml")
_GUID = re.compile(r"[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}", re.I)
_CURVES = ("adp", "mdp")


def read_rdml(source: Source, run: str | None = None) -> Export | None:
    """The readings, if the file is RDML: zipped under any name, or bare."""
    found: list[io.BytesIO | io.StringIO] = [
        io.BytesIO(part)
        for part in source.members.values()
        if _ROOT.search(part[:4096].replace(b"\0", b"").decode("latin-1"))
    ]
    if source.text.lstrip().startswith("<") and "rdml" in source.text[:4096]:
        found.append(io.StringIO(source.text.lstrip()))
    if len(found) > 1:
        raise file_error(source.path, "holds several XML documents; export one run to a file")
    return _export(source.path, _parse(source.path, found[0]), run) if found else None


def _parse(path: StrPath, stream: io.BytesIO | io.StringIO) -> Element:
    """The tree without namespaces and curves."""
    from defusedxml import DefusedXmlException
    from defusedxml.ElementTree import ParseError, iterparse

    count = 0
    try:
        for event, element in iterparse(stream, ("start", "end"), forbid_dtd=True):
            if event == "start":
                count += 1
                if count > MAX_XML_ELEMENTS:
                    raise file_error(
                        path, f"is over the limit of {MAX_XML_ELEMENTS:,} XML elements; export CSV"
                    )
                continue
            element.tag = element.tag.rpartition("}")[2]
            if element.tag in _CURVES:
                element.clear()
    except InputError:
        raise
    except DefusedXmlException:
        raise file_error(path, "declares a DTD or XML entities; export it again") from None
    except (ParseError, ValueError, LookupError) as error:
        raise file_error(path, f"is cut short or damaged ({error}); export it again") from None
    root: Element = element
    return root


def _export(path: StrPath, root: Element, wanted: str | None) -> Export:
    samples = {_id(sample): sample for sample in root.findall("sample")}
    dyes = {_id(target): _reference(target, "dyeId") for target in root.findall("target")}
    export, cells = Export(path, "RDML", []), []
    runs = root.findall("experiment/run")
    if wanted is not None and wanted not in (names := list(map(_id, runs))):
        raise file_error(path, f"has no run {quoted(wanted)}")._settled_by(
            "run", f"its runs are {listed(map(quoted, names))}", names
        )
    for run in runs:
        if wanted not in (None, _id(run)):
            continue
        rows, columns = (whole(_text(run, f"pcrFormat/{size}")) for size in ("rows", "columns"))
        if rows and columns:
            export.plate_shape, export.tubes = (rows, columns), 1 in (rows, columns)
        for reaction in run.findall("react"):
            name = _reference(reaction, "sample")
            sample = samples.get(name, reaction)
            if _GUID.fullmatch(name):
                name = _text(sample, "description") or name
            for data in reaction.findall("data"):
                target = _reference(data, "tar")
                export.readings.append(
                    Reading(
                        name=name,
                        well=_canonical_name(_id(reaction)) or _id(reaction),
                        target=target,
                        quantity=_text(sample, "quantity/value"),
                        channel=dyes.get(target, ""),
                        control=control_in(_text(sample, "type")) or control_in(name),
                    )
                )
                excluded = data.find("excl") is not None and _text(data, "excl").lower() != "false"
                cells.append((_text(data, "cq"), excluded))
    if not cells:
        raise file_error(path, "is XML with no RDML reactions in it; export the analysed run")
    fill_cts(export, export.readings, [cq for cq, _ in cells])
    for reading, (_, excluded) in zip(export.readings, cells, strict=True):
        reading.flag = "omitted" if excluded else reading.flag
    return export


def _id(element: Element) -> str:
    return clean(element.get("id", ""))


def _text(element: Element, child: str) -> str:
    return clean(element.findtext(child) or "")


def _reference(element: Element, child: str) -> str:
    """RDML 1.0 gives some references as text, and later versions as an attribute."""
    found = element.find(child)
    return "" if found is None else _id(found) or clean(found.text or "")
