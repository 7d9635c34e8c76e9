"""Readings from RDML, the instruments' common XML format."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

from poolsieve._errors import StrPath, file_error, listed, quoted
from poolsieve._text import number, whole
from poolsieve.findings._finding import Finding
from poolsieve.io.results._curves import Curve, curve_of
from poolsieve.io.results._lightcycler96 import Spot, read_calls
from poolsieve.io.results._values import fill_cts, is_ct
from poolsieve.io.results._xml import id_of, parse, text_of
from poolsieve.io.tables._cells import clean
from poolsieve.io.tables._source import Source
from poolsieve.layout import _canonical_name
from poolsieve.rules._readings import Export, Reading
from poolsieve.rules._replicates import median
from poolsieve.rules._words import Word, control_in, word_in

if TYPE_CHECKING:
    from xml.etree.ElementTree import Element

_ROOT = re.compile(r"<(?:\w+:)?rdml[\s>]|<!DOCTYPE rdml")
_GUID = re.compile(r"[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}", re.I)
_PLATES = {"48": (6, 8), "96": (8, 12), "384": (16, 24)}
_NAMED_PLATE = re.compile(r"(48|96|384)-well plate")


class _Reaction(NamedTuple):
    reading: Reading
    run: str
    spot: Spot
    cq: str
    excluded: bool
    curve: Curve | None


def read_rdml(source: Source, run: str | None = None) -> Export | None:
    """The readings, if the file is RDML: zipped under any name, or bare.

    `run` names one run, or several with commas, or their experiment.
    """
    document = _document(source)
    if document is None:
        return None
    curves: dict[Element, Curve | None] = {}

    def without_curves(element: Element) -> None:
        if element.tag == "data":
            points = [
                (number(text_of(p, "cyc")), number(text_of(p, "fluor")))
                for p in element.findall("adp")
            ]
            known = sorted((x, y) for x, y in points if x is not None and y is not None)
            curves[element] = curve_of([y for _, y in known])
            element[:] = [child for child in element if child.tag not in ("adp", "mdp")]

    root = parse(source.path, document, without_curves)
    runs = _runs(source.path, root, run)
    reactions = list(_reactions(root, runs, curves))
    if not reactions:
        raise file_error(
            source.path, "is XML with no RDML reactions in it; export the analysed run"
        )
    export = Export(source.path, "RDML", [reaction.reading for reaction in reactions])
    _set_shape(export, runs)
    _fill(export, reactions, read_calls(source))
    spots = {(each.reading.well, each.reading.target, each.run) for each in reactions}
    if max(Counter(spot[:2] for spot in spots).values()) > 1:
        export.runs = tuple(runs)
        for reaction in reactions:
            reaction.reading.plate = reaction.run
    about = (each for pair in runs.values() for each in pair)
    export.preambles = [f"{id_of(each)} {text_of(each, 'description')}" for each in about]
    return export


def _document(source: Source) -> bytes | str | None:
    found: list[bytes | str] = [
        part
        for part in source.members.values()
        if _ROOT.search(part[:4096].replace(b"\0", b"").decode("latin-1"))
    ]
    if source.text[:4096].lstrip().startswith("<") and "rdml" in source.text[:4096]:
        found.append(source.text.lstrip())
    if len(found) > 1:
        raise file_error(source.path, "holds several XML documents; export one run to a file")
    return found[0] if found else None


def _runs(path: StrPath, root: Element, wanted: str | None) -> dict[str, tuple[Element, Element]]:
    """Each run and its experiment, by its id; with the experiment's, where there are several."""
    pairs = [(each, run) for each in root.findall("experiment") for run in each.findall("run")]
    several = len({id_of(experiment) for experiment, _ in pairs}) > 1
    runs: dict[str, tuple[Element, Element]] = {}
    for place, (experiment, run) in enumerate(pairs, 1):
        name = f"{id_of(experiment)}/{id_of(run)}" if several else id_of(run)
        runs[f"{name} ({place})" if name in runs else name] = experiment, run
    if wanted is None:
        return runs
    chosen: dict[str, tuple[Element, Element]] = {}
    for name in [wanted] if wanted in runs else map(str.strip, wanted.split(",")):
        fits = (
            [name] if name in runs else [n for n, pair in runs.items() if name in map(id_of, pair)]
        )
        if not fits:
            raise file_error(path, f"has no run {quoted(name)}")._settled_by(
                "run", f"its runs are {listed(map(quoted, runs), 20)}", runs
            )
        chosen |= {fit: runs[fit] for fit in fits}
    return chosen


def _reactions(
    root: Element, runs: dict[str, tuple[Element, Element]], curves: dict[Element, Curve | None]
) -> Iterator[_Reaction]:
    samples = {id_of(sample): _Sample.of(sample) for sample in root.findall("sample")}
    dyes = {id_of(target): _reference(target, "dyeId") for target in root.findall("target")}
    for label, (_, run) in runs.items():
        for reaction in run.findall("react"):
            name, place = _reference(reaction, "sample"), id_of(reaction)
            sample = samples.get(name) or _Sample(name, {}, {})
            for data in reaction.findall("data"):
                target = _reference(data, "tar")
                task = sample.tasks.get(target) or sample.tasks.get("", "")
                reading = Reading(
                    name=sample.name,
                    well=_canonical_name(place) or place,
                    target=target,
                    channel=dyes.get(target, ""),
                    quantity=sample.quantities.get(target) or sample.quantities.get("", ""),
                    control=control_in(task) or control_in(sample.name),
                )
                excluded = (
                    data.find("excl") is not None and text_of(data, "excl").lower() != "false"
                )
                spot = id_of(run), place, target
                yield _Reaction(reading, label, spot, text_of(data, "cq"), excluded, curves[data])


class _Sample(NamedTuple):
    name: str
    quantities: dict[str, str]  # Both are by target, and '' is for all.
    tasks: dict[str, str]

    @classmethod
    def of(cls, sample: Element) -> _Sample:
        name = id_of(sample)
        return cls(
            (_GUID.fullmatch(name) and text_of(sample, "description")) or name,
            {
                each.get(
                    "targetId", ""
                ): f"{text_of(each, 'value')} {text_of(each, 'unit')}".strip()
                for each in sample.findall("quantity")
                if text_of(each, "value")
            },
            {task.get("targetId", ""): clean(task.text or "") for task in sample.findall("type")},
        )


def _set_shape(export: Export, runs: dict[str, tuple[Element, Element]]) -> None:
    """Numbers are places on a plate only where the format says so: not in a rotor or a list."""
    numbered = any(reading.well.isdigit() for reading in export.readings)
    for _, run in runs.values():
        rows, columns = (whole(text_of(run, f"pcrFormat/{size}")) for size in ("rows", "columns"))
        if named := _NAMED_PLATE.match(text_of(run, "pcrFormat")):
            rows, columns = _PLATES[named[1]]
        if rows and columns and 1 < rows <= 16 and 1 < columns <= 24:
            export.plate_shape = rows, columns
        elif run.find("pcrFormat") is not None:
            export.tubes = numbered


def _fill(export: Export, reactions: list[_Reaction], calls: dict[Spot, str] | None) -> None:
    words = [Word.POSITIVE if calls is None else word_in(calls.get(r.spot, "")) for r in reactions]
    cells = [
        r.cq if word is Word.POSITIVE else "NaN" for r, word in zip(reactions, words, strict=True)
    ]
    fill_cts(export, export.readings, cells)
    if calls is None:
        _doubt_absent_cqs(export, reactions)
        _doubt_fitted_cqs(export)
    for reaction, word in zip(reactions, words, strict=True):
        reading = reaction.reading
        if calls is not None:
            reading.called_positive = word is Word.POSITIVE
            reading.flag = None if word in (Word.POSITIVE, Word.NEGATIVE) else "inconclusive"
        if reaction.excluded or (calls or {}).get(reaction.spot) == "Excluded":
            reading.flag = "omitted"


def _doubt_absent_cqs(export: Export, reactions: list[_Reaction]) -> None:
    """No Cq is no amplification only where the run was analysed, and the curve agrees."""
    if all(number(reaction.cq) is None for reaction in reactions):
        if not all(each.excluded or (each.curve and not each.curve.rises) for each in reactions):
            raise file_error(
                export.path,
                "has no Cq values, even for a control, and no flat curves to show that nothing "
                "amplified; the run must be analysed first, and exported again",
            )
        for reading in export.readings:
            reading.empty = False
        return
    heights: dict[str, list[float]] = {}
    for reaction in reactions:
        if reaction.curve and reaction.curve.rises and is_ct(reaction.cq):
            heights.setdefault(reaction.reading.target, []).append(reaction.curve.height)
    usual = {target: median(each) for target, each in heights.items()}
    overall = median(usual.values()) if usual else 0
    spelt = {each.run for each in reactions if each.cq and each.reading.ct is None}
    for reading, run, _, cq, _, curve in reactions:
        height = curve.height if curve and curve.rises else 0
        if not cq and run in spelt:
            reading.flag = "empty"
        elif reading.ct is None and 2 * height > usual.get(reading.target, overall):
            reading.flag = "inconclusive"


def _doubt_fitted_cqs(export: Export) -> None:
    if all(r.channel and r.target.startswith(f"{r.channel}@") for r in export.readings):
        message = (
            f"{export.path} is from a LightCycler 96, which fits a Cq to every well, and lacks the "
            "instrument's calls. Give the whole .lc96p or .rdml file of the analysed run."
        )
        export.findings.append(Finding("calls-absent", "stop", message))


def _reference(element: Element, child: str) -> str:
    """RDML 1.0 gives some references as text, and later versions as an attribute."""
    found = element.find(child)
    return "" if found is None else id_of(found) or clean(found.text or "")
