"""Retests, past loads, priors and the assay file."""

import math

import pytest

import poolsieve as ps
from exports import BARE, save
from poolsieve.io import InputError, InputWarning, read_loads, read_priors, read_retests

pytestmark = pytest.mark.filterwarnings("error")
ASSAY = ps.Assay(lod=100, ct_at_lod=38, ct_slope=3)


def test_retests(tmp_path):
    def read(content, **options):
        return read_retests(save(tmp_path, content), BARE, **options)

    expected = pytest.approx({0: 25.5, 2: math.nan}, nan_ok=True)
    assert (
        read("sample,ct\ns1,25.5\nS3,Undetermined\n", target="N", control_target="RP") == expected
    )
    assert read("S1,25.5\nS3,38\n", ct_cutoff=37) == expected
    assert read("sample,result\nS1,positive\nS3,negative\n") == {0: True, 2: False}
    export = "Well,Sample,Target,Cq\nA1,S1,N,25.5\nA1,S1,RP,20\nA2,S3,N,\nA2,S3,RP,20\nA3,NTC,N,\n"
    assert read(export, control_target="RP") == expected
    with pytest.warns(InputWarning, match="'Sample 4'"):
        assert read(export + "A4,Sample 4,N,30\n", target="N") == expected
    for unread in ("failed", ""):
        with pytest.warns(InputWarning, match="not read.*S3"):
            assert read(f"sample,ct\nS1,25.5\nS3,{unread}\n") == {0: 25.5}


@pytest.mark.parametrize(
    "content",
    [
        "sample,well,ct\nS1,G3,\nS2,H1,20\n",
        "sample,call,probability,estimated_ct,plate,well,ct\n"
        "S1,positive,1,25,Rack1,G3,\nS2,retest,0.5,20,Rack1,H1,20\n",
    ],
)
def test_a_blank_on_a_list_with_wells_is_not_a_negative_retest(content, tmp_path):
    with pytest.warns(InputWarning, match="no value.*S1"):
        assert read_retests(save(tmp_path, content), BARE) == {1: 20}


def test_our_own_calls_are_not_taken_for_retests(tmp_path):
    calls = "sample,call,estimated_ct{}\nS1,positive,25\nS2,retest,30{}\nS3,negative,\n"
    with pytest.raises(InputError, match="holds calls, not results"):
        read_retests(save(tmp_path, calls.format("", "")), BARE)
    with pytest.warns(InputWarning, match="no value.*S1, S3"):
        assert read_retests(save(tmp_path, calls.format(",ct", ",31")), BARE) == {1: 31}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("sample,ct\nS1,30\nS10,30\n", "line 3: the design has no sample 'S10'"),
        ("sample,ct\n1,30\n", "no sample '1'"),
        ("30\n0\n", "does not say which samples"),
        ("Well,Ct\nA1,30\n", "names no sample"),
    ],
)
def test_bad_retests(content, message, tmp_path):
    with pytest.raises(InputError, match=message):
        read_retests(save(tmp_path, content), BARE)


@pytest.mark.parametrize(
    "content",
    [
        "log10_load\n3\n5.0\n",
        "ct,Excluded\n35,Unchecked\n29,Unchecked\n",
        "N1 Cq,RP Cq\n35,25\n29,25\n",
        "id;Viral load (copies/mL)\na;1000\nb;0\nc;1,0E+05\n",
        "sample,task,Ct\na,,35\nb,,Undetermined\nc,,40\nd,STANDARD,20\ne,,29\n",
        "sample,load\n,copies/mL\na,1000\nb,100000\nTotal,101000\n",
        "sample,ct\na,35\nb,29\nMean,32\nSD,4.24\n",
        "sample;load\na;1 000\nb;100 000\n",
        "sample;load\na;1,000\nb;100,000.0\n",
        "sample;load\na;1.000\nb;100.000,0\n",
        "sample;load\na;1000.000\nb;100000.000\n",
    ],
)
def test_loads(content, tmp_path):
    assert read_loads(save(tmp_path, content), ASSAY) == pytest.approx([1e3, 1e5])


@pytest.mark.parametrize("content", ["3\n5\n", "35\n29\n", "1000\n100000\n"])
def test_bare_loads_are_told_by_their_size(content, tmp_path):
    with pytest.warns(InputWarning, match="by their size"):
        assert read_loads(save(tmp_path, content), ASSAY) == pytest.approx([1e3, 1e5])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("200\n70\n", "the heading ct"),
        ("ct\nUndetermined\n", "no positive test"),
        ("log10_load\n3\n1000\n", "line 3"),
        ('load\n"1,500"\n', "line 2"),
        ("load\n980\n1.500\n35.000\n", "line 3.*thousands or decimals"),
        ("sample,load\na1,about 1500\na2,2000\n", "line 2"),
        ("target,ct\nN,30\nRP,25\n", "mixes the targets N, RP"),
    ],
)
def test_bad_loads(content, message, tmp_path):
    with pytest.raises(InputError, match=message):
        read_loads(save(tmp_path, content), ASSAY)


@pytest.mark.parametrize(
    "content",
    [
        "copies_per_ml,ct\n1000,30\n1000,30.2\n50,34\n50,Undetermined\n",
        "copies,ct\n10,37\n100,34\n1000,31\n10000,28\n",
        "Sample,Cq,SQ\nA,30,1000\nB,30.2,1000\nC,34,100\nD,34.1,100\n",
        "Sample,Cq\nSTD_1000,30\nSTD_100,33\nNTC,NA\n",
    ],
)
def test_a_dilution_series_is_not_past_positives(content, tmp_path):
    with pytest.raises(InputError, match=r"dilution series.*calibrate"):
        read_loads(save(tmp_path, content), ASSAY)


def test_past_tests_without_a_number_are_reported(tmp_path):
    path = save(tmp_path, "sample,ct\na,35\nb,#DIV/0!\nc,positive\nd,Undetermined\ne,29\n")
    with pytest.warns(InputWarning, match="2 rows with no number: lines 3, 4"):
        assert read_loads(path, ASSAY) == pytest.approx([1e3, 1e5])


def test_patients_beside_standards(tmp_path):
    content = "Sample,Cq,SQ\nStd 1,20,1e6\nStd 1,20,1e6\nA,35,1043\nB,29,98211\n"
    assert read_loads(save(tmp_path, content), ASSAY) == pytest.approx([1e3, 1e5])


def test_a_real_dilution_series(shared_data):
    with pytest.raises(InputError, match="dilution series"):
        read_loads(shared_data / "assays" / "usgs_dilution_series.csv", ASSAY)


def test_real_loads(shared_data):
    loads = read_loads(shared_data / "loads" / "jones2021_first_positive.csv", ASSAY)
    assert (len(loads), loads[0]) == (4344, pytest.approx(10**2.88))


def test_priors(tmp_path):
    path = save(tmp_path, "Sample;Prior\nS2;0,2\ns9;5 %\nS1;\n")
    assert read_priors(path, BARE, default=0.01).tolist() == [0.01, 0.2, *[0.01] * 6, 0.05]
    with pytest.raises(InputError, match=r"no prior for S1, S3.*prevalence"):
        read_priors(path, BARE)


@pytest.mark.parametrize("row", ["S2,5", "S2,0", "S2,high", "S10,0.1", "S1,0.1", ",0.1"])
def test_bad_priors(row, tmp_path):
    with pytest.raises(InputError, match="line 3"):
        read_priors(save(tmp_path, f"sample,prior\nS1,0.1\n{row}\n"), BARE, default=0.01)


def test_the_assay_file(tmp_path):
    for content in (
        "lod = 50\nct_sd = 0.3",
        "format_version = 1\r\n[assay]\r\nlod=50\r\nct_sd=0.3",
    ):
        path = save(tmp_path, content.encode("utf-8-sig"))
        assert ps.read_assay(path) == ps.Assay(lod=50, ct_sd=0.3)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("lod: 5", "not TOML"),
        ("limit = 5", "no setting 'limit'; use lod"),
        ('lod = "5"', "without quotes"),
        ("lod = -5", "lod"),
        ("lod = 5\n[assay]\nlod = 6", "keep one"),
        ("format_version = 99", "newer"),
    ],
)
def test_bad_assay_files(content, message, tmp_path):
    with pytest.raises(InputError, match=f"file.csv.*{message}"):
        ps.read_assay(save(tmp_path, content))
