"""No filled row vanishes without a finding, and no way of saving makes a positive well negative."""

import csv
import gzip
import io
import re
from random import Random

import pytest

import poolsieve as ps
from exports import DESIGN, EXPORTS, save, text, workbook
from paths import DATA
from poolsieve._errors import collected
from poolsieve.io import InputError, read_sample_sheet

pytestmark = pytest.mark.filterwarnings("ignore::poolsieve.io.InputWarning")
WELLS = [f"{row}{column}" for row in "ABCDEFGH" for column in range(1, 13)]


def reported(findings):
    """The lines that findings give, singly or as a range."""
    lines = set()
    for finding in findings:
        said = finding.message.partition(", ")[2]
        lines |= set(map(int, re.findall(r"(?:line |: |, )([0-9]+)(?=[:,.]|$)", said)))
        for first, last in re.findall(r"lines ([0-9]+) to ([0-9]+)", said):
            lines |= set(range(int(first), int(last) + 1))
    return lines


def untidy(rows, random):
    """The rows with gaps, notes, repeated headers and comments put in, and cells taken out."""
    header, body = rows[0], [list(row) for row in rows[1:]]
    for _ in range(random.randint(1, 4)):
        at = random.randrange(1, len(body))
        slip = random.randrange(7)
        if slip < 4:
            body[at:at] = [[[]], [["Checked by Jo"]], [header], [[], ["Mean", "Of", "Group"]]][slip]
        elif slip == 4 and body[at]:
            body[at] = [f"# {body[at][0]}", *body[at][1:]]
        else:
            body[at] = [cell if random.random() < 0.6 else "" for cell in body[at]]
    return [header, *body]


def test_no_result_vanishes(tmp_path):
    read = 0
    for seed in range(300):
        random = Random(seed)
        cts = [f"{ct / 100:.2f}" for ct in random.sample(range(1500, 3900), 8)]
        columns = {"Well": WELLS, "Sample": [f"P{n}" for n in range(1, 9)], "Target": ["N"] * 8}
        columns = {
            name: columns[name] for name in random.sample(list(columns), random.randint(2, 3))
        }
        rows = untidy([[*columns, "Ct"], *zip(*columns.values(), cts, strict=False)], random)
        try:
            with collected() as findings:
                kept = {row.ct for row in ps.read_qpcr(save(tmp_path, text(rows, "\t")))}
        except InputError:
            continue
        read += 1
        for line, row in enumerate(rows, 1):
            if row and row[-1] in cts:
                assert float(row[-1]) in kept or line in reported(findings), (seed, line)
    assert read > 150


def test_no_sample_vanishes(tmp_path):
    read = 0
    for seed in range(300):
        random = Random(seed)
        ids = [f"TB{n}" for n in random.sample(range(10**5, 10**6), 8)]
        columns = {"barcode": ids, "well": WELLS[:8], "rack": ["RK001"] * 8}
        names = ["barcode", *random.sample(["well", "rack"], random.randint(0, 2))]
        random.shuffle(names)
        rows = untidy([names, *zip(*map(columns.get, names), strict=True)], random)
        if "well" in names and random.random() < 0.3:
            rows = [row for row in rows if row != names]
        try:
            sheet = read_sample_sheet(save(tmp_path, text(rows)))
        except InputError:
            continue
        read += 1
        for line, row in enumerate(rows, 1):
            for name in set(ids) & {cell.removeprefix("# ") for cell in row}:
                assert name in sheet.ids or line in reported(sheet.findings), (seed, line)
        for name, well in zip(sheet.ids, sheet.wells or (), strict=False):
            if name in ids and well.plate != "Unplaced":
                assert well.name == WELLS[ids.index(name)], seed
    assert read > 150


def resaved(rows, random):
    """As a spreadsheet or an editor might save them."""
    case = random.choice([str, str, str.upper, str.lower])
    comma = random.random() < 0.4
    rows = [
        [re.sub(r"^(-?\d+)\.(\d+)$", r"\1,\2", c) if comma else case(c) for c in row]
        for row in rows
    ]
    if random.random() < 0.5:
        width = max(map(len, rows))
        rows = [row + [""] * (width - len(row)) for row in rows]
    if random.random() < 0.3:
        rows = [["Run of Monday"], [], *rows]
    if random.random() < 0.04:
        return workbook(Sheet=rows)
    content = text(
        rows, random.choice(",;\t|"), random.choice(["\n", "\r\n", "\r"]), random.random() < 0.3
    ).encode(random.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"]), "replace")
    return gzip.compress(content) if random.random() < 0.2 else content


OF_MAKERS = {
    "seegene_viewer.csv": {"target": "BB"},
    "qtower_goi_columns.csv": {"target": "N1"},
    "genexpert_dx.csv": {"target": "N2"},
    "abbott_m2000_two_dye_blocks.txt": {"target": "FAM"},
    **{name: {} for name in ("mxpro_well_name.txt", "panther_lis.txt", "cfx_plate_view.csv")},
    **{name: {} for name in ("cfx_end_point.csv", "eco_excluded.csv")},
}
TEXTS = [kind for kind in EXPORTS if not re.search("xlsx|rdml|code page|rotor", kind)]


@pytest.mark.parametrize("kind", [*OF_MAKERS, *TEXTS])
def test_a_positive_well_stays_positive_however_it_is_saved(kind, tmp_path):
    design, options = DESIGN, OF_MAKERS.get(kind, {})
    if kind in OF_MAKERS:
        design = ps.read_design(DATA / "files" / "design.json")
        content = (DATA / "files" / kind).read_text("utf-16" if "genexpert" in kind else "utf-8")
    else:
        content = EXPORTS[kind]().replace("\r\n", "\n").replace("\r", "\n")
    original = ps.read_results(save(tmp_path, content), design, **options)
    assert original.positive.any()
    delimiter = next(each for each in "\t;," if each in content)
    rows = list(csv.reader(io.StringIO(content), delimiter=delimiter))
    for seed in range(12):
        path = save(tmp_path, resaved(rows, Random(f"{kind} {seed}")))
        assert ps.read_results(path, design, **options) == original, seed
