"""Files past the stated limits, and files that are not there or not tables."""

import sys

import openpyxl
import pytest

import poolsieve as ps
from exports import BARE, EXPORTS, archive, cqs, rdml, save, workbook
from poolsieve.io import InputError
from poolsieve.io.results import _xml
from poolsieve.io.samples._sheet import read_sample_sheet
from poolsieve.io.tables import _bytes, _workbook

READERS = [
    ps.read_design,
    ps.read_qpcr,
    ps.read_assay,
    read_sample_sheet,
    lambda path: ps.read_results(path, BARE),
]


@pytest.mark.parametrize("read", READERS)
def test_what_is_no_table(read, tmp_path):
    large = tmp_path / "large"
    with large.open("wb") as stream:
        stream.truncate(2**28 + 1)
    for path, message in [
        (tmp_path / "absent", "cannot be read"),
        (tmp_path, "cannot be read"),
        (large, "larger than the limit"),
        (save(tmp_path, "", "empty"), "is empty"),
        (save(tmp_path, b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "picture"), "not text"),
        (save(tmp_path, archive({"run.bin": "1"}), "run.eds"), "no table|not text"),
    ]:
        with pytest.raises(InputError, match=message):
            read(path)


def test_too_many_rows(tmp_path):
    with pytest.raises(InputError, match="over the limit of 2,000,000"):
        ps.read_qpcr(save(tmp_path, "\n" * 2_000_001))


def test_too_much_in_an_archive(tmp_path, monkeypatch):
    monkeypatch.setattr(_bytes, "MAX_UNPACKED_MEGABYTES", 1)
    for members in ({"a": b"0" * 2**21}, dict.fromkeys(map(str, range(2001)), b"")):
        with pytest.raises(InputError, match=r"unpacks to .* over the limit"):
            ps.read_qpcr(save(tmp_path, archive(members)))


def test_xml_entities_and_elements(tmp_path, monkeypatch):
    document = rdml("1.1", {"&n;": cqs(40)}).replace("?>", '?><!DOCTYPE rdml [<!ENTITY n "N1">]>')
    for content in (document, archive({"a.xml": document})):
        with pytest.raises(InputError, match="XML entities"):
            ps.read_qpcr(save(tmp_path, content))
    monkeypatch.setattr(_xml, "MAX_XML_ELEMENTS", 20)
    with pytest.raises(InputError, match="limit of 20 XML elements"):
        ps.read_qpcr(save(tmp_path, EXPORTS["rdml 1.0"]()))


def test_too_many_cells(tmp_path, monkeypatch):
    monkeypatch.setattr(_workbook, "MAX_WORKBOOK_CELLS", 5)
    with pytest.raises(InputError, match=r"limit of 5 cells \(6 cells\)"):
        ps.read_qpcr(save(tmp_path, workbook(A=[[1, 2, 3]] * 2)))


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux caps the reader's memory")
def test_a_stray_cell_in_the_far_corner_does_not_end_the_process(tmp_path):
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = 1
    book.save(tmp_path / "corner.xlsx")
    with pytest.raises(InputError, match="over the limit"):
        ps.read_qpcr(tmp_path / "corner.xlsx")


def test_small_files_that_stand_for_huge_tables(tmp_path):
    names = [f"n{n}" for n in range(20_000)]
    grid = "," + ",".join(names) + "\n" + "".join(f"{name},1\n" for name in names)
    with pytest.raises(InputError, match="too large as a 20,000 x 20,000 matrix"):
        ps.read_design(save(tmp_path, grid))
    wide = "pool," + ",".join(f"Ct {name}" for name in names[:2000]) + "\n" + "P1,30\n" * 2000
    with pytest.raises(InputError, match="over the limit"):
        ps.read_results(save(tmp_path, wide), BARE)


@pytest.mark.parametrize("read", [ps.read_design, ps.read_qpcr, ps.read_assay])
def test_something_other_than_a_path_is_refused(read):
    with pytest.raises(ValueError, match="path must name a file, got NoneType"):
        read(None)
