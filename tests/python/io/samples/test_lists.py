"""Controls among samples, and typed lists of ids."""

import pytest

import poolsieve as ps
from exports import save, workbook
from paths import CASES
from poolsieve._errors import collected, warn
from poolsieve.io import InputError, read_loads, read_priors, read_sample_sheet
from poolsieve.io.samples._exclusions import read_exclusions
from poolsieve.io.tables._ids import IdFinder
from poolsieve.rules._words import Words

pytestmark = pytest.mark.filterwarnings("ignore::poolsieve.io.InputWarning")
DESIGN = ps.read_design(CASES / "typed" / "design.json")


def checks(findings):
    return [finding.code for finding in findings if finding.severity != "note"]


@pytest.mark.parametrize(
    ("name", "code", "named"),
    [
        ("sheet_control_names", "not-a-sample", ["PC1", "NC1", "NEC", "COVID NTC"]),
        ("sheet_qc_controls", "not-a-sample", ["QC-CTRLINTPOS-0001", "QC-CTRLINTNEG-0002"]),
        ("sheet_numbered_positions", "well-unknown", ["position"]),
    ],
)
def test_sheets_of_four_samples(name, code, named):
    sheet = read_sample_sheet(CASES / "day" / f"{name}.csv")
    assert (len(sheet.ids), checks(sheet.findings)) == (4, [code])
    assert all(repr(each) in sheet.findings[-1].message for each in named)
    assert (sheet.wells is not None) == (name == "sheet_control_names")


@pytest.mark.parametrize(
    ("last", "kept", "codes"),
    [
        ("K+,A9,", False, ["not-a-sample"]),
        ("Kit 7,A9,", False, ["not-a-sample"]),
        ("X9,A9,NTC", False, ["not-a-sample"]),
        ("X9,A9,water", True, []),
        ("NEG1,A9,", True, []),
        ("QC-H,A9,", True, ["may-be-control"]),
    ],
)
def test_what_marks_a_control(tmp_path, last, kept, codes):
    path = save(tmp_path, f"id,well,type\nX1,A1,swab\nX2,A2,swab\nX3,A3,swab\n{last}\n")
    sheet = read_sample_sheet(path, words=Words(positive_control_names=["kit *"]), columns=["TYPE"])
    assert (len(sheet.ids), checks(sheet.findings)) == (3 + kept, codes)
    assert [well.name for well in sheet.other_tubes] == ["A9"] * (not kept)
    assert sheet.columns["TYPE"][:3] == ("swab",) * 3


@pytest.mark.parametrize("stem", ["PC", "NC", "STD-", "POS", "NC-2031-"])
def test_a_long_series_is_samples_whatever_its_letters(tmp_path, stem):
    ids = tuple(f"{stem}{n}" for n in range(1, 21))
    sheet = read_sample_sheet(save(tmp_path, "\n".join(["sample", *ids])))
    assert (sheet.ids, checks(sheet.findings)) == (ids, [])


def test_samples_that_a_column_rejects_are_pointed_out(tmp_path):
    sheet = read_sample_sheet(save(tmp_path, "id,receipt\nX1,accepted\nX2,rejected\n"))
    assert checks(sheet.findings) == ["unused-column"]
    sheet = read_sample_sheet(save(tmp_path, "id,reason\nX1,\nX2,retest\n"))
    assert checks(sheet.findings) == []


def excluded(path):
    with collected() as findings:
        reasons = read_exclusions(path, IdFinder(DESIGN.sample_ids))
    return {DESIGN.sample_ids[at]: reason for at, reason in reasons.items()}, checks(findings)


def test_every_id_in_a_list_of_exclusions_counts():
    typed = CASES / "typed"
    assert excluded(typed / "exclude-header-midway.csv") == (
        {"T1011": "clotted", "T1020": "lost", "T1033": "lost"},
        [],
    )
    assert excluded(typed / "exclude-two-ids-one-reason.csv")[0] == dict.fromkeys(
        ["T1011", "T1020"], "clotted"
    )
    with pytest.raises(InputError, match="T10333"):
        excluded(typed / "exclude-typo.csv")


@pytest.mark.parametrize(
    "content",
    [
        "T1011,T1020 clotted\n",
        "sample,reason,also\nT1011,lost,T1020\n",
        "sample,reason\nT1011,lost\n# T1020,lost\n",
        "T1011,lost\n# T1020,lost\n",
        workbook(A=[["sample"], ["T1011"]], B=[["T1020"]]),
    ],
    ids=range(5),
)
def test_an_id_that_was_not_excluded_is_reported(tmp_path, content):
    reasons, codes = excluded(save(tmp_path, content))
    assert (list(reasons), codes) == (["T1011"], ["unread-rows"])


@pytest.mark.parametrize(
    "content", ["T1011,T1O20\n", "sample,reason\nT1011,T1020\n", "T1O20,lost\nsample\nT1011\n"]
)
def test_a_mistyped_exclusion_is_refused(tmp_path, content):
    with pytest.raises(InputError, match=r"T1.20"):
        excluded(save(tmp_path, content))


def test_every_id_in_a_list_of_priors_counts(tmp_path):
    with pytest.raises(InputError, match="T10333"):
        read_priors(save(tmp_path, "sample,prior\nT1011,5%\nT10333,\n"), DESIGN, default=0.01)
    for content, code in [
        ("T1020,9%\nsample,prior\nT1011,5%\n", "unread-rows"),
        ("sample,prior,revised\nT1011,5%,20%\n", "unused-column"),
    ]:
        with collected() as findings:
            read_priors(save(tmp_path, content), DESIGN, default=0.01)
        assert checks(findings) == [code]


@pytest.mark.parametrize("heading", ["Gene", "Target", "Erreger"])
def test_a_controls_cts_are_never_patients_loads(tmp_path, heading):
    content = (CASES / "studies" / "loads_with_control.csv").read_text().replace("Gene", heading)
    with pytest.raises(InputError, match="mixes the targets N, MS2"):
        read_loads(save(tmp_path, content), ps.Assay())


def test_a_file_that_is_open_in_excel_gets_advice(tmp_path, monkeypatch):
    with pytest.raises(InputError, match="the workbook itself"):
        read_sample_sheet(save(tmp_path, b"\x02Jo" + b" " * 160, "~$samples.xlsx"))
    path = save(tmp_path, "sample\nX1\n")

    def denied(*_):
        raise PermissionError(13, "Permission denied")

    monkeypatch.setattr(type(path), "open", denied)
    with pytest.raises(InputError, match="open in Excel"):
        read_sample_sheet(path)


@pytest.mark.parametrize(
    ("read", "content", "code"),
    [
        (read_sample_sheet, "sample\n\u00c5sa\n".encode("cp1252"), "code-page"),
        (ps.read_design, "pool,sample\nP1,\u00c5sa\n".encode("cp1252"), "design-code-page"),
        (ps.read_design, "1,1\n0,1\n", "design-orientation"),
        (lambda _: warn("Look at this."), "x", "input-warning"),
    ],
)
def test_guesses_have_their_codes(tmp_path, read, content, code):
    with collected() as findings:
        read(save(tmp_path, content))
    assert checks(findings) == [code]
