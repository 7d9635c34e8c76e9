import datetime

import pytest

from exports import save, workbook
from poolsieve import Well
from poolsieve.io import InputError, InputWarning
from poolsieve.io.samples._sheet import SampleSheet, read_sample_sheet

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture
def read(tmp_path):
    return lambda content: read_sample_sheet(save(tmp_path, content))


@pytest.mark.parametrize(
    "content",
    [
        "007\n12\nX-1\n",
        "sample\n007\n12.0\nX-1",
        'Barcode\n="007"\n\n12\n X-1\u00a0\n',
        "Samples\nNo;Name;Barcode\n1;a;007\n2;b;12,0\n3;c;X-1\n",
        "Name,Monday run\nDate,today\nbarcode\n007\n12\nX-1\n",
        'id,note\n007,"two\nlines"\n12,5" tube\nid,note\nX-1,\n,unused\n',
    ],
)
def test_ids_alone(content, read):
    assert read(content) == SampleSheet(("007", "12", "X-1"))


def test_an_id_may_be_a_heading_elsewhere(read):
    assert read("sample\nA1\nname\nID\nB\n").ids == ("A1", "name", "ID", "B")


def test_plates_wells_and_volumes(read):
    rows = [
        ["Sample ID", "Rack", "Position", "Volume (mL)"],
        [12, 1, "a01", 0.2],
        ["b", 2, "P24", "50 µL"],
    ]
    assert read(workbook(Notes=[["hello"]], Samples=rows)) == SampleSheet(
        ("12", "b"), (Well("1", "A1"), Well("2", "P24")), 384, (200, 50)
    )
    assert read("id,row,column\na,B,3.0\n").wells == (Well("Samples1", "B3"),)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("sample\na\nb\n\na\n12\n12.0\n", r"'a' \(lines 2, 5\), '12' \(lines 6, 7\)"),
        ("sample,well\na,A1\nb,A01\n", r"'Samples1 A1' \(lines 2, 3\).*column 'plate'"),
        ("sample,well\na,A1\nb,\n", "line 3: '' is not a well"),
        ("sample,well\na,A1\nb,9\n", "line 3: '9' is not a well"),
        ("sample,plate,well\na,,A1\nb,x,A2\n", "line 2: has no plate"),
        ('sample,volume\na,"1,500"\n', "line 2: '1,500' is not a clear volume"),
        ("sample,volume\na,1.500\n", "line 2: '1.500' is not a clear volume"),
        ("sample,volume\na,-1\n", "line 2: '-1' is not a clear volume"),
        ("sample\n1.23457E+11\n", "line 2: .*changed by a spreadsheet"),
        ("sample\n#N/A\n", "line 2: .*changed by a spreadsheet"),
        ("Probe\nX1\nX2\n", "line 1: .*could be a title or a sample"),
        ("Run 5\nX1\nX2\n", "line 1: .*could be a title or a sample"),
        ("X1,Y1\nX2,Y2\n", "line 1: .*heading such as 'sample'.*id_column"),
        ("sample\n", "no rows"),
        ("sample,well\n,A1\n", "no ids"),
    ],
)
def test_what_cannot_be_read_safely_is_refused(content, message, read):
    with pytest.raises(InputError, match=f"file.csv.*{message}"):
        read(content)


def test_what_a_workbook_spoils_is_refused(read):
    for cell in (datetime.date(2026, 3, 1), 12345678901234567890):
        with pytest.raises(InputError, match=r"line 3: .*changed by a spreadsheet"):
            read(workbook(A=[[], ["sample"], [cell]]))
    with pytest.raises(InputError, match="each of the sheets A, B"):
        read(workbook(A=[["sample"], ["a"]], B=[["sample"], ["b"]]))


def test_a_guessed_code_page_and_a_total_are_pointed_out(read):
    with pytest.warns(InputWarning, match="Windows-1252.*'Åsa'"):
        assert read("sample\nÅsa\n".encode("cp1252")).ids == ("Åsa",)
    with pytest.warns(InputWarning, match="line 3: 'Total: 1'"):
        assert read("sample\na\nTotal: 1\n").ids == ("a",)
