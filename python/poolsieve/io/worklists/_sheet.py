"""A sheet to print and tick off while pipetting by hand."""

from __future__ import annotations

from poolsieve._errors import StrPath
from poolsieve.io._templates import render_html
from poolsieve.io.worklists._run import HAND_PACE, Written, by_tip, effort, mixes
from poolsieve.io.worklists._transfers import Transfer, Worklist
from poolsieve.io.worklists._volumes import volume_range, volume_text
from poolsieve.layout import plate_shape


def write_sheet(worklist: Worklist, path: StrPath) -> None:
    """Write an HTML page with maps of the pool plates and a box to tick for each transfer."""
    sheet_file(worklist).save(path)


def sheet_file(worklist: Worklist) -> Written:
    layout = worklist.layout
    plates: dict[str, dict[str, list[Transfer]]] = {}
    for transfer in worklist.transfers:
        samples = plates.setdefault(transfer.source.plate, {})
        samples.setdefault(transfer.sample, []).append(transfer)
    pools = zip(worklist.design.pool_ids, worklist.pool_volumes, strict=True)
    volumes = {transfer.volume for transfer in worklist.transfers}
    page = render_html(
        "sheet.html.jinja",
        worklist=worklist,
        fingerprint=worklist.fingerprint,
        sample_plates=plates,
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
    tips = len(by_tip(worklist, worklist.transfers)) + mixed
    taken = effort(worklist, HAND_PACE, tips=[tips], strokes=mixed * worklist.mix)
    return Written(page.encode(), taken)
