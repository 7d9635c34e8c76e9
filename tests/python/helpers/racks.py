"""Rack scans, and what a pipette with several channels does to the racks that they show."""

import csv
import io

ROWS = "ABCDEFGHIJKLMNOP"


def scan(folder, racks=("R1",), changes=None, *, size=(8, 12), last=None, extra=None):
    """A scan along the rows, in which each tube is named after its place, as in 'R1-C4x'.

    `changes` has other texts for some places, by (rack, well). In the last rack, the columns after
    `last` are empty. `extra` gives further columns: a function of the place for each heading.
    """
    extra, lines = extra or {}, []
    for rack in racks:
        for row in ROWS[: size[0]]:
            for column in range(1, size[1] + 1):
                well = f"{row}{column}"
                beyond = rack == racks[-1] and last is not None and column > last
                tube = "NO TUBE" if beyond else (changes or {}).get((rack, well), f"{rack}-{well}x")
                more = ["" if tube == "NO TUBE" else value(rack, well) for value in extra.values()]
                lines.append(",".join([rack, well, tube, *more]))
    path = folder / f"scan{len(list(folder.glob('scan*')))}.csv"
    path.write_text("\n".join([",".join(["rack", "well", "barcode", *extra]), *lines]))
    return path


def pool_wells(design):
    """The wells of each sample's pools, by the sample's id."""
    wells = design.layout.pool_wells
    return {
        name: {(wells[i].plate, wells[i].name) for i in design.pools_of(j)}
        for j, name in enumerate(design.sample_ids)
    }


def under_the_tips(well, channels, size):
    """The wells that the channels reach together with this one, from its name alone."""
    row, column, step = ROWS.index(well[0]), int(well[1:]) - 1, 1 if size == 96 else 2
    rows = [row] if channels == 12 else range(row % step, 8 * step, step)
    columns = [column] if channels == 8 else range(column % step, 12 * step, step)
    return [f"{ROWS[r]}{c + 1}" for c in columns for r in rows]


def pipetted(design, strokes, channels):
    """What `pool_wells` comes to if every channel of every stroke moves whatever it finds.

    A stroke is (rack, one of its wells, plate, one of its wells), and then True if it is turned.
    """
    layout = design.layout
    tubes = {
        (w.plate, w.name): n for w, n in zip(layout.sample_wells, design.sample_ids, strict=True)
    }
    found = {name: set() for name in design.sample_ids}
    for rack, tube, plate, well, *turned in strokes:
        sources = under_the_tips(tube, channels, layout.sample_plate_size)
        wells = under_the_tips(well, channels, layout.plate_size)[:: -1 if any(turned) else 1]
        for source, to in zip(sources, wells, strict=True):
            if (rack, source) in tubes:
                assert (plate, to) not in found[tubes[rack, source]], "a stroke was made twice"
                found[tubes[rack, source]].add((plate, to))
    return found


def csv_strokes(data):
    """The strokes of a CSV worklist, for `pipetted`."""
    rows = list(csv.DictReader(io.StringIO(data.decode())))
    return list({row["stroke"]: tuple(row.values())[:4] for row in rows}.values())
