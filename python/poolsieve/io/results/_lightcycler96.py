"""The calls of a LightCycler 96, which stand beside its RDML in the archive.

It fits a Cq to every well, amplified or not, so only its call says what the Cq is worth.
"""

from __future__ import annotations

from poolsieve.io.results._xml import id_of, parse, text_of
from poolsieve.io.tables._source import Source

Spot = tuple[str, str, str]
"""A run, a reaction and a target, by their ids."""


def read_calls(source: Source) -> dict[Spot, str] | None:
    """Each reaction's call, such as 'Positive', 'Invalid' or 'Excluded'; None for other files."""
    parts = {name.rpartition("/")[2].lower(): part for name, part in source.members.items()}
    if "calculated_data.xml" not in parts:
        return None
    names = [name for name in ("calculated_data.xml", "app_data.xml") if name in parts]
    roots = [parse(source.path, parts[name]) for name in names]
    edited = {
        text_of(row, "graphId"): text_of(row, "call")
        for row in roots[0].iter()
        if row.tag.endswith("DataSource") and text_of(row, "editedCall") == "true"
    }
    spots: dict[str, Spot] = {}
    calls: dict[str, str] = {}
    for run in (run for root in roots for run in root.findall("experiment/run")):
        for reaction in run.findall("react"):
            for graph in reaction.findall("factGraph"):
                name = id_of(graph)
                if target := graph.get("targetId"):
                    spots[name] = id_of(run), id_of(reaction), target.strip()
                if graph.get("isExcluded") == "true":
                    calls[name] = "Excluded"
                elif call := edited.get(name) or text_of(graph, "call"):
                    calls.setdefault(name, call)
    return {spots[name]: call for name, call in calls.items() if name in spots} or None
