"""A sheet to print and tick off while pipetting by hand."""

from __future__ import annotations

from poolsieve._errors import StrPath
from poolsieve.designs._channels import LINE_WORDS, Line
from poolsieve.designs._pipetting import HAND_PACE
from poolsieve.io._templates import render_html
from poolsieve.io.worklists._order import is_later_round
from poolsieve.io.worklists._run import Written, effort, mixes, tip_changes
from poolsieve.io.worklists._transfers import Stroke, Worklist
from poolsieve.io.worklists._volumes import volume_range, volume_text
from poolsieve.layout import plate_shape


def write_sheet(worklist: Worklist, path: StrPath) -> None:
    """Write an HTML page with maps of the pool plates and a box to tick for each stroke."""
    sheet_file(worklist).save(path)


def sheet_file(worklist: Worklist) -> Written:
    layout = worklist.layout
    racks: dict[str, dict[Line, list[Stroke]]] = {}
    for stroke in worklist._strokes:
        racks.setdefault(stroke.source.plate, {}).setdefault(stroke.source, []).append(stroke)
    tubes = {(t.source.plate, t.source.name): t.sample for t in worklist.transfers}
    pools = zip(worklist.design.pool_ids, worklist.pool_volumes, strict=True)
    volumes = {transfer.volume for transfer in worklist.transfers}
    page = render_html(
        "sheet.html.jinja",
        worklist=worklist,
        fingerprint=worklist.fingerprint,
        racks=racks,
        tubes=tubes,
        strokes=worklist._strokes,
        line_word=LINE_WORDS[worklist.channels],
        picking=is_later_round(worklist.design),
        shape=plate_shape(layout.plate_size),
        pools={
            (well.plate, well.row, well.column): pool
            for well, pool in zip(layout.pool_wells, pools, strict=True)
        },
        controls={(well.plate, well.row, well.column) for well in layout.control_wells},
        volumes=volume_range(volumes),
        volumes_differ=len(volumes) > 1,
        volume_text=volume_text,
    )
    mixed = len(mixes(worklist))
    changes = tip_changes(worklist) + mixed
    taken = effort(worklist, HAND_PACE, changes=[changes], further=mixed * worklist.mix)
    return Written(page.encode(), taken)
