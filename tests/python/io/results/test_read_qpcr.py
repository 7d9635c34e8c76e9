import io
import json
import struct
import warnings
import zipfile

import pytest

import poolsieve as ps
from exports import CTS, DESIGN, EXPORTS, RESULTS, archive, cqs, rdml, rotor_gene, save, workbook
from paths import DATA
from poolsieve.io import InputError, QpcrRow


@pytest.mark.parametrize("kind", EXPORTS)
def test_every_kind_of_export_reads_with_no_options(kind, tmp_path):
    path = save(tmp_path, EXPORTS[kind](), "export")
    results = ps.read_results(path, DESIGN)
    assert (results, results.warnings) == (RESULTS, ())
    assert [row.ct if (row.ct or 0) < 40 else None for row in ps.read_qpcr(path)] == CTS


def test_an_xls_workbook_reads():
    assert ps.read_results(DATA / "quantstudio.xls", DESIGN) == RESULTS


def test_rows_say_what_the_file_says(tmp_path):
    first = {kind: ps.read_qpcr(save(tmp_path, EXPORTS[kind]()))[0] for kind in ("cfx", "sds")}
    assert first["cfx"] == QpcrRow("A1", None, None, 27.31, "FAM")
    assert first["sds"] == QpcrRow("1", "P1", "N1", 27.31)


def test_real_exports_match_their_labels(shared_data):
    expected = json.loads((shared_data / "qpcr" / "expected.json").read_text())
    assert len(expected) == len(list((shared_data / "qpcr").iterdir())) - 1
    for name, labels in expected.items():
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ps.io.InputWarning)
            rows = ps.read_qpcr(shared_data / "qpcr" / name)
        assert len(rows) == labels["rows"], name
        assert len({row.well for row in rows}) == labels["wells"], name
        assert sum(row.ct is not None for row in rows) == labels["rows_with_numeric_ct"], name
        assert sorted({row.target for row in rows} - {None}) == labels["targets"], name
        for spot in labels["spot_checks"]:
            well = spot["well"] if spot["well"].isdigit() else ps.Well("-", spot["well"]).name
            assert any(
                (row.well, row.sample, row.target, row.ct)
                == (well, spot["sample"], spot["target"], spot["ct"])
                and spot.get("block") in (None, row.channel)
                for row in rows
            ), (name, spot)


@pytest.mark.parametrize("name", ["Green", "cycling a.green (page 1)"])
def test_rotor_gene_blocks_are_targets(name, tmp_path):
    path = save(tmp_path, rotor_gene(Yellow=[25.0] * 6, Green=CTS))
    with pytest.raises(InputError, match=r"A\.Yellow.*A\.Green.*target"):
        ps.read_results(path, DESIGN)
    with pytest.raises(InputError, match="several targets that fit 'Page 1'"):
        ps.read_results(path, DESIGN, "Page 1")
    assert ps.read_results(path, DESIGN, name) == RESULTS


def test_rdml_runs_are_dyes_and_exclusions_are_missing(tmp_path):
    control = ["<cq>25</cq>"] * 4 + [
        "<cq>25</cq><excl>bubble</excl>",
        "<cq>25</cq><excl>false</excl>",
    ]
    path = save(tmp_path, archive({"x.xml": rdml("1.1", {"MS2": control, "N1": cqs(-1)})}))
    assert ps.read_results(path, DESIGN, "N1") == RESULTS
    assert ps.read_results(path, DESIGN, "dye N1") == RESULTS
    assert ps.read_results(path, DESIGN, control_target="MS2").missing.tolist() == [
        0,
        0,
        0,
        0,
        1,
        0,
    ]


def test_rdml_that_was_not_analysed_is_not_quietly_negative(tmp_path):
    with pytest.raises(InputError, match="must be analysed first"):
        ps.read_results(save(tmp_path, rdml("1.1", {"N1": [""] * 6})), DESIGN)


def test_two_lightcycler_filters_are_not_replicates(tmp_path):
    fam = EXPORTS["lightcycler"]()
    paths = [save(tmp_path, fam, "a"), save(tmp_path, fam.replace("FAM", "Cy5"), "b")]
    with pytest.raises(InputError, match="target"):
        ps.read_results(paths, DESIGN)
    assert ps.read_results(paths, DESIGN, "FAM") == RESULTS


def test_a_mean_is_never_read_as_the_ct(tmp_path):
    with pytest.raises(InputError, match="no rows under"):
        ps.read_qpcr(save(tmp_path, "Well,Sample,Cq Mean,Mean Ct,Delta Ct\nA1,P1,0,0,0\n"))


def test_a_target_named_ct_is_not_a_header(tmp_path):
    path = save(tmp_path, "Well,Sample,Target,Cq\nA1,Pool,CT,Undetermined\nA2,Pool,CT,30\n")
    assert [(row.target, row.ct) for row in ps.read_qpcr(path)] == [("CT", None), ("CT", 30)]


def test_sheets_that_each_hold_results_need_a_choice(tmp_path):
    path = save(
        tmp_path, workbook(Mon=[["Well", "Cq"], ["A1", 30]], Tue=[["Well", "Cq"], ["A1", 20]])
    )
    with pytest.raises(InputError, match=r"'Mon', 'Tue'.*sheet"):
        ps.read_qpcr(path)
    assert ps.read_qpcr(path, sheet="tue")[0].ct == 20
    with pytest.raises(InputError, match="its sheets are Mon, Tue"):
        ps.read_qpcr(path, sheet="Wed")


def test_a_spreadsheet_error_is_not_an_empty_ct(tmp_path):
    path = save(tmp_path, workbook(A=[["Well", "Cq"], ["A1", "#REF!"], ["A2", ""]]))
    assert [row.flag for row in ps.read_qpcr(path)] == ["inconclusive", None]


def binary_workbook(rows):
    """An xlsb file. A cell is text, or the type of a record that holds #REF!."""

    def record(kind, body=b""):
        return bytes([kind] if kind < 128 else [kind | 128, 1]) + bytes([len(body)]) + body

    def wide(text):
        return struct.pack("<I", len(text)) + text.encode("utf-16-le")

    sheet = record(148, struct.pack("<4I", 0, len(rows) - 1, 0, 1)) + record(145)
    for at, row in enumerate(rows):
        sheet += record(0, struct.pack("<I13x", at))
        for column, cell in enumerate(row):
            kind, value = (6, wide(cell)) if isinstance(cell, str) else (cell, b"\x17" + bytes(10))
            sheet += record(kind, struct.pack("<I4x", column) + value)
    book = record(156, struct.pack("<2I", 0, 1) + wide("rId1") + wide("A")) + record(144)
    link = '<Relationship Id="rId1" Type="worksheet" Target="worksheets/sheet1.bin"/>'
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        archive.writestr("xl/workbook.bin", book + record(132))
        archive.writestr("xl/_rels/workbook.bin.rels", f"<Relationships>{link}</Relationships>")
        archive.writestr("xl/worksheets/sheet1.bin", sheet + record(146))
    return data.getvalue()


def test_nor_is_it_in_a_binary_workbook(tmp_path):
    rows = [["Well", "Cq"], ["A1", 3], ["A2", ""], ["A3", 11], ["A4", "30"]]
    read = ps.read_qpcr(save(tmp_path, binary_workbook(rows)))
    assert [row.flag for row in read] == ["inconclusive", None, "inconclusive", None]
    assert read[3].ct == 30


@pytest.mark.parametrize("heading", ["C_", "C?", "C\u00d1\u201a", "C\u2014\u00c7", "\u0421\u0442"])
def test_the_cyrillic_heading_after_a_wrong_code_page(heading, tmp_path):
    path = save(tmp_path, f"Well,{heading},{heading} Mean,?{heading}\nA1,30,20,1\n")
    assert ps.read_qpcr(path)[0].ct == 30


def test_a_later_block_of_other_data_is_not_read(tmp_path):
    raw = "\r\nRaw Data For Cycling A.Green\r\nID;Page 1;1;2;3\r\n1;P2;4,5;4,6;24,7\r\n"
    assert len(ps.read_qpcr(save(tmp_path, rotor_gene(Green=CTS) + raw.encode()))) == 6
