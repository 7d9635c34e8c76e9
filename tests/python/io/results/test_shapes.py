"""Results in unusual shapes, under unknown headings, and with rows that are no results."""

import gzip
import io
import math
import struct
import zipfile

import pandas as pd
import pytest

import poolsieve as ps
from exports import archive, save, without_controls, workbook
from paths import DATA
from poolsieve.io import InputError, read_retests

DESIGN = ps.Design.from_matrix([[1, 1, 0], [0, 1, 1], [1, 0, 1], [1, 1, 1]])
CTS = [27.41, 28.06, None, None]
RESULTS = ps.Results.from_ct(CTS, 40)
RP = {"control_target": "RP"}


def rows(form, none="Undetermined"):
    return "".join(
        form.format(n=n, ct=ct or none, sign="-+"[bool(ct)], call="Positive" if ct else "Negative")
        + "\n"
        for n, ct in enumerate(CTS, 1)
    )


def codes(results):
    return [finding.code for finding in results.findings if finding.severity != "note"]


@pytest.fixture
def read(tmp_path):
    return lambda content, **options: ps.read_results(save(tmp_path, content), DESIGN, **options)


SHAPES = {
    "a sign and a Ct under each dye": (
        "Sample No,Well,Name,FAM,,HEX,,Auto Interpretation\n,,,E gene,C(t),RP,C(t),\n"
        + rows("{n},A0{n},P{n},{sign},{ct},+,24.1,-", "N/A"),
        RP,
    ),
    "a sign and a Ct for each target": (
        "Well,Name,E,Ct,RP,Ct\n" + rows("A{n},P{n},{sign},{ct},+,24.1", "N/A"),
        {"target": "E", **RP},
    ),
    "targets above Ct and Call": (
        "pool,N1,,RP,\n,Ct,Call,Ct,Call\n" + rows("P{n},{ct},{call},25,Positive"),
        RP,
    ),
    "targets above Ct": (",,N1,RP\nWell,Sample,Ct,Ct\n" + rows("A{n},P{n},{ct},25"), RP),
    "targets below Ct": ("Well,Sample,Ct,\n,,N1,RP\n" + rows("A{n},P{n},{ct},25"), RP),
    "three rows of headings": (
        "Run,Run,Run,EvaGreen,EvaGreen,EvaGreen\nChamber,Sample,Sample,EvaGreen,Ct,Ct\n"
        "ID,Name,Type,Name,Value,Call\n" + rows("S0{n}-A01,P{n},Unknown,N1,{ct},Pass", "999"),
        {},
    ),
    "a titled table for each target": (
        "N1\npool,ct\n" + rows("P{n},{ct}") + "\nRP\npool,ct\n" + rows("P{n},25"),
        RP,
    ),
    "a maker's title for each target": (
        "".join(
            f"Start Worksheet - Analysis - Cycling - {target} - Result\nWell,Sample Name,Cq\n"
            + rows("{n},P{n}," + ct, "-1")
            for target, ct in (("N1", "{ct}"), ("RP", "25"))
        ),
        RP,
    ),
    "merged names": ("pool,target,ct\n" + rows("P{n},RP,25\n,N1,{ct}"), RP),
    "a grid of Cts": ("Ct values\n,1,2,3,4\nA,27.41,28.06,0,0\nB\n", {"match": "rows"}),
    "a turned grid": (",A,B,C,D\n1,27.41,28.06,0,0\n", {"match": "columns"}),
    "a grid for the names and each target": (
        "Sample,1,2,3,4\nA,P1,P2,P3,P4\n\nN1,1,2,3,4\nA,27.41,28.06,0,0\n\nRP,1,2,3,4\nA,9,9,9,9\n",
        RP,
    ),
    "a grid with merged letters": (
        ",,1,2\n,Content,Unkn,Unkn\nA,Sample,P1,P2\n,Cq,27.41,28.06\n"
        ",Content,Unkn,Unkn\nB,Sample,P3,P4\n,Cq,N/A,N/A\n",
        {},
    ),
    "rows and columns": ("Row,Column,Ct\n" + rows("A,{n},{ct}"), {"match": "rows"}),
    "names under an unknown heading": ("Lage;Probe;Ct\n" + rows("H{n};P{n};{ct}"), {}),
    "wells under an unknown heading": ("Lage;Ct\n" + rows("A{n};{ct}"), {"match": "rows"}),
    "row numbers under a known heading": (
        "Sample No,Note,Ct\n4,P1,27.41\n3,P2,28.06\n2,P3,0\n1,P4,0\n",
        {},
    ),
    "a fitted Cq beside a negative call": (
        "Position,Sample Name,Cq,Call,Excluded\n" + rows("A{n},P{n},{ct},{call},Unchecked", "74.3"),
        {},
    ),
    "a footer of two cells": ("pool,ct\n" + rows("P{n},{ct}") + "\nOperator,Jo\nLot,7\n", {}),
    "named columns": (
        "Lage,Probe,Gen,Wert,Ct\n" + rows("A{n},P{n},N1,{ct},9\nA{n},P{n},RP,25,9"),
        {"id_column": "probe", "well_column": "Lage", "target_column": "Gen"}
        | {"value_column": "Wert", **RP},
    ),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_shapes(shape, read):
    content, options = SHAPES[shape]
    results = read(content, **options)
    assert (without_controls(results), codes(results)) == (RESULTS, [])


@pytest.mark.parametrize("shape", ["targets above Ct and Call", "a grid with merged letters"])
def test_shapes_in_a_workbook(shape, read):
    content, options = SHAPES[shape]
    book = workbook(Notes=[["Ask Jo"]], Run=[line.split(",") for line in content.splitlines()])
    assert without_controls(read(book, **options)) == RESULTS


def test_gzip(read):
    packed = gzip.compress(("pool,ct\n" + rows("P{n},{ct}")).encode())
    assert read(packed) == RESULTS
    with pytest.raises(InputError, match="damaged gzip"):
        read(packed[:-9])
    with pytest.raises(InputError, match="unpacks to over the limit"):
        read(gzip.compress(bytes(65 * 2**20), 1))


def test_a_block_for_each_test_keeps_its_own_verdict(read):
    block = (
        "RESULT TABLE\nPatient ID,X{n}\nSample ID,P{n}\nTest Result,{call}\n\nAnalyte Result\n"
        "Analyte Name,Ct,EndPt\nN2,{ct},9\n\nDetail\nAnalyte Name,Prb Chk 1\nN2,33\n"
    )
    content = rows(block, "0.0").replace("P4\nTest Result,Negative", "P4\nTest Result,INVALID")
    results = read(content)
    assert (results.positive.tolist(), results.missing.tolist()) == ([1, 1, 0, 0], [0, 0, 0, 1])


def test_results_that_only_their_cells_mark_say_so(read):
    results = read("Sample,Wert,Volume\n" + rows("P{n},{ct},20"))
    assert (results, codes(results)) == (RESULTS, ["columns-guessed"])
    with pytest.raises(InputError) as caught:
        read("pool,FluA,RSV,IC\n" + rows("P{n},{ct},Undetermined,25"))
    assert caught.value.choices == ("FluA", "RSV", "IC")


def test_verdicts_after_a_pathogens_name(read):
    assert read("pool,result\n" + rows("P{n},SARS-CoV-2 {call}")).positive.tolist() == [1, 1, 0, 0]
    with pytest.raises(InputError, match="is not a result"):
        read("pool,result\n" + rows("P{n},IC {call}"))


@pytest.mark.parametrize(
    ("extra", "line"), [(",,22.5\n", 6), ("# A1,P1,22.5\n", 6), ("\nGroup,Of,Mean\nA1,P1,12\n", 8)]
)
def test_a_row_that_may_be_a_result_is_reported(extra, line, read):
    results = read("Well,Sample,Ct\n" + rows("A{n},P{n},{ct}") + extra)
    assert (results, codes(results)) == (RESULTS, ["unread-rows"])
    assert results.warnings[0].endswith(f"unread: {line}.")


@pytest.mark.parametrize(
    ("content", "options", "option", "choices"),
    [
        ("Probe,Wert\nP1,3\n", {}, "value_column", ("Probe", "Wert")),
        ("Probe,Ct\nX1,30\n", {}, "id_column", ("Probe", "Ct")),
        ("pool,ct\nP1,30\n", {"value_column": "Wert"}, "value_column", ("pool", "ct")),
        ("A,B,Ct\nP1,P2,30\nP2,P1,0\n", {}, "id_column", ("A", "B")),
        ("pool,ct\nP1,30\n", {}, "allow_absent", ()),
        ("pool,ct\nP1,>35\n", {}, "ct_cutoff", ()),
        ("Well,Ct\nA1,30\n", {}, "match", ("rows", "columns")),
    ],
)
def test_a_refusal_says_which_option_settles_it(content, options, option, choices, read):
    with pytest.raises(InputError, match=option) as caught:
        read(content, **options)
    assert (caught.value.option, caught.value.choices) == (option, choices)
    assert option not in caught.value.problem.rpartition("file.csv")[2]


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("run.ixo", '<objectstream signature="IXOS"><obj/></objectstream>', r"\.ixo\) of Roche"),
        ("run.mxp", b"\xd0\xcf\x11\xe0" + bytes(600), r"\.mxp\) of Agilent.*text report"),
        ("run.pcrd", b"\0\1\2", r"\.pcrd\) of Bio-Rad.*Cq Results"),
        ("run.zip", archive({"apldbio/sds/a.xml": "<a/>"}), r"\.eds\) of Applied"),
        ("run.xls", "<html><table><tr><td>P1</td></tr></table></html>", "XML or a web page"),
        ("run.csv", "%PDF-1.4\n", "is a PDF"),
        ("run.csv", "Well,Cq\nA1,74.3\n", "past a run's last cycle.*their calls"),
    ],
)
def test_a_refusal_says_what_the_file_is(name, content, message, tmp_path):
    with pytest.raises(InputError, match=message):
        ps.read_results(save(tmp_path, content, name), DESIGN)


def test_a_stale_formula_is_no_negative_but_one_that_came_to_zero_is(read):
    book = zipfile.ZipFile(io.BytesIO(workbook(A=[["pool", "ct"], ["P1", "=1+1"], ["P2", 30]])))
    parts = {name: book.read(name) for name in book.namelist()}
    sheet = "xl/worksheets/sheet1.xml"
    parts[sheet] = parts[sheet].replace(b"<v />", b"<v>0</v>").replace(b"<v></v>", b"<v>0</v>")
    assert read(archive(parts), allow_absent=True).missing[0]
    parts["xl/workbook.xml"] = parts["xl/workbook.xml"].replace(b'fullCalcOnLoad="1"', b"")
    assert read(archive(parts), allow_absent=True).negative[0]


@pytest.mark.parametrize(
    ("first", "missing"),
    [(None, [1, 1]), (b"\2\0\7\0\0\0\xff\xff", [1, 0]), (struct.pack("<d", 30), [0, 0])],
)
def test_formulas_in_xls(first, missing, read):
    """Where one formula has a result, an empty one has come to empty text."""
    empty = b"\3\0\0\0\0\0\xff\xff"
    content = (DATA / "formulas.xls").read_bytes().replace(empty, first or empty, 1)
    assert read(content, allow_absent=True).missing.tolist() == [*missing, 0, 1]


def test_an_error_in_an_ods_sheet_is_missing(read):
    def row(*cells):
        kind = '<table:table-cell office:value-type="string" office:string-value='
        return f"<table:table-row>{''.join(f'{kind}{cell}/>' for cell in cells)}</table:table-row>"

    cells = (
        row('"pool"', '"ct"') + row('"P1"', '"" calcext:value-type="error"') + row('"P2"', '"30"')
    )
    parts = {
        "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
        "META-INF/manifest.xml": "<manifest:manifest/>",
        "content.xml": f'<o><table:table table:name="A">{cells}</table:table></o>',
    }
    results = read(archive(parts), allow_absent=True)
    assert (results.missing[0], results.ct[1]) == (True, 30)


class Columns(dict):
    """A frame in the manner of polars."""

    @property
    def columns(self):
        return list(self)


def test_data_frames_go_by_their_labels():
    frame = pd.DataFrame({"pool": DESIGN.pool_ids, "ct": CTS}).iloc[::-1]
    by_pool = frame.groupby("pool").ct.mean()
    for given in (frame, by_pool, [frame[:2], frame[2:]], Columns(pool=DESIGN.pool_ids, Cq=CTS)):
        results = ps.read_results(given, DESIGN)
        assert (results, results.findings) == (RESULTS, ())
    spelt = frame.assign(ct=[None, "Undetermined", 28.06, 27.41])
    assert ps.read_results(spelt, DESIGN).missing.tolist() == [0, 0, 0, 1]
    with pytest.raises(InputError, match=r"the data frame, line 2: .*no pool 'P9'"):
        ps.read_results(frame.replace("P4", "P9"), DESIGN)


def test_a_long_table_reads_like_a_short_one(tmp_path):
    count = 4500
    design = ps.Design.from_memberships(range(count), range(count), pools=count, samples=count)
    lines = [f"S{n},{20 + n % 9 if n % 7 == 0 else 'Undetermined'}" for n in range(1, count + 1)]
    lines[1500] = " S1501 , 33.5 "
    lines[2500:2500] = ["sample,ct"]
    retests = read_retests(save(tmp_path, "\n".join(["sample,ct", *lines, ""])), design)
    right = {n - 1: 20 + n % 9 if n % 7 == 0 else math.nan for n in range(1, count + 1)}
    assert retests == pytest.approx(right | {1500: 33.5}, nan_ok=True)
    lines[3600] = "S3600,maybe"
    with pytest.raises(InputError, match="line 3602: 'maybe'"):
        read_retests(save(tmp_path, "\n".join(["sample,ct", *lines, ""])), design)
