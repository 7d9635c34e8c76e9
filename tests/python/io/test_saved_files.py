"""Files as people save them read the same; damaged files give a result or our own error."""

import warnings
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import poolsieve as ps
from design_layouts import LAYOUTS, PAIRS
from exports import (
    BARE,
    DESIGN,
    EXPORTS,
    MATRIX,
    ROWS,
    padded,
    quantstudio_results,
    save,
    text,
    workbook,
)
from paths import DATA
from poolsieve.io import InputError, read_retests
from poolsieve.io.samples._loads import read_loads
from poolsieve.io.samples._priors import read_priors
from poolsieve.io.samples._sheet import read_sample_sheet

TRIALS = 40


def results(path):
    return ps.read_results(path, DESIGN)


def retests(path):
    return repr(read_retests(path, BARE))


def loads(path):
    return read_loads(path, ps.Assay()).tolist()


def priors(path):
    return read_priors(path, BARE, default=0.01).tolist()


# A reader and a clean table. An int is an id that could become '12.0'; a float is a measurement.
TABLES = {
    "typed": (results, [["pool", "ct"], *([i, row[3] or "ND"] for i, row in enumerate(ROWS, 1))]),
    "verdicts": (results, [["pool", "result"], *([p, "+" if c else "-"] for p, _, _, c in ROWS)]),
    "wells": (results, [["Well", "Cq"], *([well, ct or "NaN"] for _, well, _, ct in ROWS)]),
    "export": (results, quantstudio_results()),
    "design": (ps.read_design, [["pool", "sample"], *PAIRS]),
    "sheet": (read_sample_sheet, [["id", "well", "volume"], [12, "A1", 9.5], ["007", "B3", 80.0]]),
    "retests": (retests, [["sample", "ct"], ["S2", 25.5], ["S5", "Undetermined"]]),
    "loads": (loads, [["ct"], [25.5], [31.25]]),
    "priors": (priors, [["sample", "prior"], ["S2", 0.25]]),
}
ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "cp1250"]
TITLES = ["Run 5", "Süd lab, run 5; Monday", "Samples", 'Pool results for 5" tubes', "sep=;"]


@st.composite
def saved(draw, rows, *, headed=True):
    def maybe():
        return draw(st.booleans())

    decimal, zeros, pad = draw(st.sampled_from(".,")), maybe(), maybe()
    case = draw(st.sampled_from([str, str.upper, str.lower, str.title]))
    spaces = draw(st.sampled_from(["{}", " {}", "{}  ", "{}\u00a0"]))

    def cell(value):
        if isinstance(value, float) or (isinstance(value, int) and zeros):
            value = str(float(value)).replace(".", decimal)
        elif pad and value in ("A1", "A2", "A3", "B1", "B2", "B3"):
            value = padded(value)
        return spaces.format(case(str(value)))

    rows = [list(map(cell, row)) for row in rows]
    if headed:
        if maybe():
            rows = [[*row, "für Jo" if n else "Remark"] for n, row in enumerate(rows)]
        order = draw(st.permutations(range(len(rows[0]))))
        rows = [[row[place] for place in order] for row in rows]
    width = len(rows[0])
    for _ in range(draw(st.integers(0, 3))):
        rows.insert(draw(st.integers(0, len(rows))), draw(st.sampled_from([[], [""] * width])))
    if maybe():
        rows.insert(0, [draw(st.sampled_from(TITLES))] + [""] * (width - 1) * maybe())
    if maybe():
        rows = [[*row, "", ""] for row in rows]
    end = draw(st.sampled_from(["\n", "\r\n", "\r", "\r\r\n"]))
    content = text(rows, draw(st.sampled_from(",;\t")), end, quote_all=maybe())
    return (content.removesuffix(end) if maybe() else content).encode(
        draw(st.sampled_from(ENCODINGS))
    )


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("saved")


@pytest.mark.parametrize("kind", TABLES)
@settings(max_examples=60)
@given(data=st.data())
def test_every_way_of_saving_a_table_reads_the_same(kind, folder, data):
    read, rows = TABLES[kind]
    clean = read(save(folder, text(rows)))
    assert read(save(folder, data.draw(saved(rows)))) == clean


UNHEADED = {
    "matrix": (ps.read_design, MATRIX),
    "lists": (ps.read_design, [[i for i, j in PAIRS if j == sample] for sample in range(1, 10)]),
    "values": (results, [[row[3] or 0] for row in ROWS]),
}


@pytest.mark.parametrize("kind", UNHEADED)
@settings(max_examples=60)
@given(data=st.data())
def test_every_way_of_saving_a_file_with_no_header_reads_the_same(kind, folder, data):
    read, rows = UNHEADED[kind]
    clean = read(save(folder, text(rows)))
    assert read(save(folder, data.draw(saved(rows, headed=False)))) == clean


@pytest.mark.parametrize("kind", TABLES)
def test_a_workbook_reads_the_same(kind, folder):
    read, rows = TABLES[kind]
    book = workbook(Notes=[["Ask Jo"]], Data=[["Run 5"], [], *(["", *row] for row in rows)])
    assert read(save(folder, book)) == read(save(folder, text(rows)))


def damage(content, random):
    """`content` cut short, or with a few bytes changed, dropped, repeated or added."""
    data = bytearray(content.encode() if isinstance(content, str) else content)
    if random.random() < 0.3:
        return bytes(data[: random.randrange(len(data))])
    pieces = [
        b'"',
        b",",
        b"\n",
        b"\t",
        b"-",
        b"0",
        b"9" * 30,
        b"1e999",
        b"\xff",
        b"\0",
        b"\xc2\xb2",
    ]
    for _ in range(random.randint(1, 4)):
        start = random.randrange(len(data) + 1)
        end = start + random.choice([0, 1, 1, 8])
        data[start:end] = random.choice([b"", random.randbytes(1), data[start:end] * 2, *pieces])
    return bytes(data)


def assert_result_or_our_error(read, content, folder, trials):
    for seed in range(trials):
        path = save(folder, damage(content, Random(seed)))
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            warnings.simplefilter("ignore", ps.io.InputWarning)
            try:
                outcome = read(path)
            except InputError as error:
                outcome = str(error).startswith(str(path)) or None
        assert outcome is not None, seed


@pytest.mark.parametrize("kind", EXPORTS)
def test_damaged_exports(kind, folder):
    assert_result_or_our_error(results, EXPORTS[kind](), folder, 10 if "xlsx" in kind else TRIALS)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_damaged_designs(layout, folder):
    assert_result_or_our_error(ps.read_design, LAYOUTS[layout], folder, TRIALS)


@pytest.mark.parametrize("kind", [*TABLES, *UNHEADED])
def test_damaged_tables(kind, folder):
    read, rows = {**TABLES, **UNHEADED}[kind]
    assert_result_or_our_error(read, text(rows), folder, TRIALS)


def test_other_damaged_files(folder):
    assert_result_or_our_error(results, (DATA / "quantstudio.xls").read_bytes(), folder, 10)
    assert_result_or_our_error(ps.read_assay, "[assay]\nlod = 50\nct_sd = 0.3\n", folder, TRIALS)


def test_a_damaged_design_file_is_never_another_design(folder):
    original = ps.read_design(DATA / "design_v1.json")

    def read(path):
        design = ps.read_design(path)
        assert (design, design.layout) == (original, original.layout)
        return design

    assert_result_or_our_error(read, (DATA / "design_v1.json").read_bytes(), folder, 5 * TRIALS)


@pytest.mark.parametrize("kind", ["quantstudio results alone", "cfx", "lightcycler, quoted", "sds"])
def test_cutting_an_export_short_never_makes_a_positive_pool_negative(kind, folder):
    content = EXPORTS[kind]()
    positive = results(save(folder, content)).positive
    for length in range(len(content) // 2, len(content)):
        try:
            cut = ps.read_results(save(folder, content[:length]), DESIGN, allow_absent=True)
        except InputError:
            continue
        assert not (cut.negative & positive).any(), content[:length]
