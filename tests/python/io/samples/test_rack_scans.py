"""Scanners' and robots' files as sample sheets."""

import pytest

from exports import save
from poolsieve.io import InputError, read_sample_sheet

pytestmark = pytest.mark.filterwarnings("ignore::poolsieve.io.InputWarning")
REPORT = "Record,Labware,Slot,Code\n1,R7,A1,TB0001\n2,R7,B1,TB0002\n3,R8,A1,TB0003\n"


@pytest.fixture
def read(tmp_path):
    return lambda content, **options: read_sample_sheet(save(tmp_path, content), **options)


def places(sheet):
    return dict(zip(sheet.ids, map(str, sheet.wells), strict=True))


def checks(sheet):
    return [finding.code for finding in sheet.findings if finding.severity != "note"]


@pytest.mark.parametrize(
    ("content", "codes"),
    [
        ("R7,A01,TB0001\nR7,B01,TB0002\nR7,C01,NO TUBE\nR8,A01,TB0003\n", []),
        ("R7\tA\t1\tTB0001\nR7\tB\t1\tTB0002\nR8\tA\t1\tTB0003\n", []),
        ("A1;TB0001;OK;R7\nB1;TB0002;OK;R7\nC1;No Read;;R7\nA1;TB0003;OK;R8\n", ["tube-not-read"]),
        ("Rack ID = R7\nA01,TB0001\nB01,TB0002\nRack ID = R8\nA01,TB0003\n", []),
        ("Rack: R7\nA01 TB0001\nB01 TB0002\nRack: R8\nA01 TB0003\n", []),
        ("Rack,R7\nwell,tube\nA1,TB0001\nB1,TB0002\nRack,R8\nwell,tube\nA1,TB0003\n", []),
        ("Rack,Row,Col,Tube barcode\nR7,1,1,TB0001\nR7,2,1,TB0002\nR8,1,1,TB0003\nR8,1,2,\n", []),
        ("Rack,Position,2D Barcode\nR7,1A,TB0001\nR7,B.1,TB0002\nR8,a-01,TB0003\n", []),
        ("Rack: R7\nID,1,2\nA,TB0001\nB,TB0002\n\nRack: R8\nID,1,2\nA,TB0003\n", []),
        ("rack,well,id\nR7,A1,TB0001\n,B1,TB0002\nR8,A1,TB0003\n", ["well-unknown"]),
        ("id,rack,well\nTB0001,R7,A1\nTB0002,R7,B1\nTB0003,R8,A1\nMade by X\n", ["unread-rows"]),
        (
            "rack,well,id\nR7,A1,TB0001\nR7,B1,TB0002\nR7,C1,NTC\nR8,A1,TB0003\nR8,C1,NTC\n",
            ["not-a-sample"],
        ),
        (
            "Sample,Tube label,rack,well\n1,TB0001,R7,A1\n2,TB0002,R7,B1\n3,TB0003,R8,A1\n",
            ["columns-guessed"],
        ),
        ("Name,Version\nPooling,1.2.3\n\n" + REPORT, ["columns-guessed"]),
        (REPORT + "\nName\nVersion 4.5.0.7977\n", ["columns-guessed", "unread-rows"]),
    ],
)
def test_two_racks(content, codes, read):
    sheet = read(content)
    assert places(sheet) == {"TB0001": "R7 A1", "TB0002": "R7 B1", "TB0003": "R8 A1"}
    assert checks(sheet) == codes


def test_columns_by_heading_or_number(read):
    content = "Von,Nach,Alt,Neu\nA1,B1,100001,200001\nA2,B2,100002,200002\n"
    with pytest.raises(InputError, match="well_column") as caught:
        read(content)
    assert caught.value.choices == ("Von", "Nach")
    with pytest.raises(InputError, match="id_column"):
        read(content, well_column="2")
    right = {"200001": "Samples1 A1", "200002": "Samples1 A2"}
    assert places(read(content, id_column="neu", well_column="Von")) == right
    assert places(read(content.partition("\n")[2], id_column="4", well_column="1")) == right
    with pytest.raises(InputError, match="no column 'Code'; its columns are 'Von'"):
        read(content, id_column="Code")


def test_a_grid_with_a_spoilt_number_loses_no_sample_unnoticed(read):
    rows = "".join(f"{row},{','.join(f'T{row}{n}' for n in range(8))}\n" for row in "ABCDEFGH")
    with pytest.raises(InputError, match="looks like a plate's grid"):
        read("Sample,1,2,x,4,5,6,7,8\n" + rows)
    assert checks(read("Sample,1,2,3,4,5,6,x,8\n" + rows)) == ["unread-rows"]


def test_a_sample_with_no_well_never_takes_anothers(read):
    sheet = read("barcode,well\nT1,A1\nT2,\nT3,A3\n")
    assert places(sheet) == {"T1": "Samples1 A1", "T2": "Unplaced A1", "T3": "Samples1 A3"}
    assert checks(sheet) == ["well-unknown"]


def test_row_numbers_stay_ids_unless_another_column_is_headed_as_ids(read):
    assert (sheet := read("id,name\n1,Jo\n2,Al\n")).ids == ("1", "2")
    assert checks(sheet) == []
    assert (sheet := read("id,Code\n1,TB0001\n2,TB0002\n")).ids == ("1", "2")
    assert checks(sheet) == ["columns-guessed"]


def test_names_that_only_start_like_a_controls_are_samples(read):
    ids = ("Water 1", "PC12", "NC-4", "Blank, J")
    assert read("name;note\n" + "\n".join(ids)).ids == ids


def test_volumes_follow_the_columns_own_decimal_mark(read):
    sheet = read("id;volume\na;1.250,5\nb;1 250\nc;n/a\nd;1.500\ne;\n")
    assert (sheet.volumes, checks(sheet)) == ((1250.5, 1250, None, 1500, None), ["volume-unknown"])
    assert read("id;volume\na;900\nb;1.500\n").volumes == (900, None)
