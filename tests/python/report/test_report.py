import hashlib
import re

import numpy as np
import pytest

import poolsieve as ps
from pages import rows_of, sections, text_of
from paths import CASES
from plates import on_plates
from poolsieve.io._marks import fingerprint
from poolsieve.layout import Layout, Well
from poolsieve.report._calls import probability_text
from poolsieve.report._pathogen import Pathogen

NAN = float("nan")
# S1 is alone in P1. S2 and S3 cannot be told apart. P4 is a stray, and S5's only pool failed.
DESIGN = ps.Design.from_matrix(
    [
        [1, 0, 0, 0, 0, 0],
        [1, 1, 1, 0, 0, 0],
        [0, 1, 1, 0, 0, 0],
        [0, 0, 0, 1, 0, 1],
        [0, 0, 0, 1, 0, 1],
        [0, 0, 0, 0, 1, 0],
    ]
).replace(
    layout=Layout(
        Layout.for_pools(6).pool_wells,
        96,
        control_wells=[Well("Pools1", "H12")],
        sample_wells=[Well("Rack", f"B{column}") for column in range(1, 7)],
    )
)
RESULTS = ps.Results.from_ct(
    [24.04, 25, 31, 36.5, NAN, NAN], cutoff=38, missing=[0, 0, 0, 0, 0, 1], warnings=["NTC rose."]
)
PLAIN = ps.decode(DESIGN, RESULTS, ps.decoders.Scomp())
MODELLED = PLAIN._replace(
    retest=np.array([1, 2, 4]),
    negative=np.array([0, 0, 0, 1, 0, 1], bool),
    probabilities=np.array([0.99999, 0.5, 0.5, 0, 0.02, 0]),
    loads=np.array([1e6, 1e3, 1e3, 50, NAN, 0]),
    expected_missed=0.25,
)


@pytest.fixture
def report(tmp_path):
    def write(design=DESIGN, results=RESULTS, decoding=MODELLED, **options):
        ps.report.write_report(tmp_path / "report.html", design, results, decoding, **options)
        return sections(tmp_path / "report.html")

    return write


def test_calls_have_probabilities_cts_and_source_wells(report):
    page = report(assay=ps.Assay(lod=100, ct_at_lod=37, ct_slope=3))
    assert rows_of(page["calls"]) == [
        ["Sample", "Call", "Probability", "Tested alone", "Source well"],
        ["S1", "positive", ">99.9%", "Ct 24.0", "Rack B1"],
    ]
    assert rows_of(page["retest"])[1:] == [
        ["S2", "retest", "50.0%", "no (estimated Ct 34.0)", "Rack B2"],
        ["S3", "retest", "50.0%", "no (estimated Ct 34.0)", "Rack B3"],
        ["S5", "retest", "2.0%", "no", "Rack B5"],
    ]
    assert "1 positive 3 to retest 2 negative" in text_of(page["top"])
    assert re.findall('<li class="id">(.*?)<', page["negative"]) == ["S4", "S6"]
    assert "0.25" in page["negative"]


def test_columns_that_nothing_fills_are_left_out(report):
    bare = ps.Design.from_matrix(DESIGN.to_matrix())
    page = report(design=bare, decoding=PLAIN)
    assert rows_of(page["calls"]) == [
        ["Sample", "Call", "Tested alone"],
        ["S1", "positive", "Ct 24.0"],
    ]
    assert "drawn in order" in page["plates"]
    binary = ps.Results.from_binary(RESULTS.positive, missing=RESULTS.missing)
    page = report(results=binary, decoding=ps.decode(DESIGN, binary))
    assert "Ct" not in page["calls"] + page["plates"]


def test_the_plate_map_and_the_evidence_show_each_pool(report):
    page = report()
    assert re.findall("<title>(.*?)</title>", page["plates"]) == [
        "P1, A1: Ct 24.0",
        "P2, A2: Ct 25.0",
        "P3, A3: Ct 31.0",
        "P4, A4: Ct 36.5",
        "P5, A5: negative",
        "P6, A6: missing",
    ]
    assert "4 positive, 1 negative, 1 missing. A Ct above 38" in text_of(page["plates"])
    rows = rows_of(page["evidence"])
    assert rows[0] == ["S1 positive 2 of 2 pools positive", "P1 A1 Ct 24.0 P2 A2 Ct 25.0"]
    assert rows[-1] == ["S5 retest 0 of 1 pools positive, 1 missing", "P6 A6 missing"]
    assert re.findall('alone"><span class="id">(.*?)<', page["evidence"]) == ["P1"]


def test_warnings_are_given_once_with_the_pools_that_need_a_look(report):
    page = report()
    assert "".join(page.values()).count("NTC rose.") == page["warnings"].count("NTC rose.") == 1
    assert re.search(r"Unexplained .* P4 A4 \(Ct 36.5\)\. Missing .* P6", text_of(page["warnings"]))


def test_an_all_negative_plate_says_so(report):
    results = ps.Results.from_ct([NAN] * 6)
    page = report(results=results, decoding=ps.decode(DESIGN, results, ps.decoders.Scomp()))
    assert "0 positive 0 to retest 6 negative" in text_of(page["top"])
    assert "No sample is called positive." in page["calls"]
    assert text_of(page["warnings"]) == "Warnings None."


def test_retests_stand_beside_their_calls(report):
    retests = {"S1": 1, "S2": 27.5, 2: NAN, np.int64(4): False}
    final = ps.decode(DESIGN, RESULTS, ps.decoders.Scomp(), retests=retests)
    page = report(decoding=final, retests=retests)
    assert [row[-2] for row in rows_of(page["calls"])] == ["Tested alone", "positive", "Ct 27.5"]
    assert rows_of(page["negative"])[1:] == [["S3"], ["S5"]]


def day(tmp_path, pools="pools.csv", **options):
    folder = CASES / "day"
    outcome = ps.lab.decode(
        folder / "design.json", folder / pools, settings=folder / "lab.toml", **options
    )
    outcome.write(tmp_path / "report.html")
    return sections(tmp_path / "report.html")


def test_plain_pools_are_listed_by_pool(tmp_path):
    page = day(tmp_path)
    assert "1 positive pool 5 to retest 15 negative" in text_of(page["top"])
    assert re.search(r"Pool P1 A1 ?: Ct 24\.\d V01 .*V05", text_of(page["retest"]))


def test_the_report_shows_no_full_path_and_no_python(tmp_path):
    text = text_of("".join(day(tmp_path, retests=CASES / "day" / "ret_weak_only.csv").values()))
    assert "ret_weak_only.csv" in text
    assert str(CASES) not in text
    assert not re.search(r"\w\(\w+=|None|True", text)


def test_controls_show_their_results(tmp_path):
    page = day(tmp_path, "pc_late.csv", positive_control_range=(25, 29))
    (row,) = (row for row in rows_of(page["controls"]) if row[1].startswith("positive"))
    assert (row[4], row[-1]) == ("37.9", "failed")
    assert re.search(r"Positive control, \w+: 37.9, failed", page["plates"])


def test_an_accepted_stop_shows_its_reason(tmp_path):
    accept = {"pool-left-unexplained": "<b>tubes checked"}
    page = day(tmp_path, retests=CASES / "day" / "ret_allneg.csv", accept=accept)
    assert "pool-left-unexplained . Reason: <b>tubes checked" in text_of(page["recorded"])


def test_the_record_names_the_software_the_settings_and_the_inputs(report, tmp_path):
    export = tmp_path / "export.csv"
    export.write_bytes(b"pool,ct\r\n")
    page = report(settings={"method": "scomp", "k": None}, inputs=[export], notes=["Read Cq."])
    assert rows_of(page["record"]) == [
        ["software", f"poolsieve {ps.__version__}"],
        ["method", "scomp"],
        ["export.csv", hashlib.sha256(b"pool,ct\r\n").hexdigest()],
    ]
    assert "Read Cq." in page["record"]
    assert "not a certified diagnostic device" in page["record"]
    assert fingerprint(DESIGN) in page["top"]


def test_users_text_is_escaped_everywhere(report):
    text = "<x>\u202e\x1b\udcff"
    page = report(
        design=DESIGN.replace(
            sample_ids=[f"<x>{j}" for j in range(6)], pool_ids=[f"<x>{i}" for i in range(6)]
        ),
        decoding=MODELLED._replace(findings=(ps.Finding(text, "check", text),)),
        settings={text: text},
        notes=[text],
    )
    assert "<x>" not in "".join(page.values())
    assert page["record"].count(r"&lt;x&gt;\u202e\x1b\udcff") == 3


def test_a_large_run_keeps_every_call_and_says_what_it_leaves_out(report, tmp_path):
    design = on_plates(ps.designs.constant_weight(samples=25_000, pools=2500, weight=2, seed=1))
    run = ps.simulate(design, ps.Assay(), k=250, readout="ct", seed=1)
    decoding = ps.decode(design, run.results, ps.decoders.Comp())
    page = report(design, run.results, decoding)
    listed = [row[0] for name in ("calls", "retest") for row in rows_of(page[name])]
    assert {design.sample_ids[j] for j in (*decoding.positive, *decoding.retest)} <= set(listed)
    assert "first 24 of 27 plates" in page["plates"]
    assert "first 200 calls" in page["evidence"]
    assert "too many to list" in page["negative"]
    assert (tmp_path / "report.html").stat().st_size < 2**20


def test_of_very_many_pools_the_negative_ones_are_shown(report):
    design = ps.Design.from_matrix(np.ones((60, 1), dtype=int))
    results = ps.Results.from_binary([1] * 59 + [0])
    page = report(design, results, ps.Decoding(design, results, [0]))
    ((summary, pools),) = rows_of(page["evidence"])
    assert "59 of 60" in summary
    assert pools.startswith("P60 negative")
    assert pools.endswith("and 12 more")


def test_a_refused_report_leaves_the_old_file(report, tmp_path):
    (tmp_path / "report.html").write_text("old")
    with pytest.raises(ValueError, match="not of this design"):
        report(results=ps.Results.from_binary([1]))
    with pytest.raises(ValueError, match="not of this design"):
        report(design=ps.Design.from_matrix(np.eye(6, 7, dtype=int)))
    with pytest.raises(ValueError, match="one of the input files"):
        report(inputs=[tmp_path / "report.html"])
    with pytest.raises(ValueError, match=r"name it \.html"):
        ps.report.write_report(tmp_path / "report.pdf", DESIGN, RESULTS, PLAIN)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_call_rows_cover_every_sample_and_give_negatives_no_estimate():
    rows = Pathogen(DESIGN, RESULTS, MODELLED).rows(np.arange(5))
    assert [row.call for row in rows] == ["positive", "retest", "retest", "negative", "retest"]
    assert rows[0][1:6] == (
        "S1",
        "positive",
        0.99999,
        24.04,  # Measured, since it is alone in P1.
        Well("Rack", "B1"),
    )
    assert rows[1].ct == pytest.approx(38 - 3.32)
    assert (rows[3].probability, rows[3].ct) == (0, None)


def test_a_probability_never_reads_as_certain():
    texts = [probability_text(value) for value in (0, 0.001, 0.999, 0.9996, 1, None)]
    assert texts == ["<0.1%", "0.1%", "99.9%", ">99.9%", ">99.9%", ""]
