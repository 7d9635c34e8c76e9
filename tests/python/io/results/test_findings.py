"""What the readers report as data: controls, retests, panels, fingerprints and short days."""

import math
import pickle
import warnings

import pytest

import poolsieve as ps
from exports import (
    BARE,
    CTS,
    DESIGN,
    RESULTS,
    WELLS,
    cqs,
    rdml,
    save,
    text,
    without_controls,
    workbook,
)
from poolsieve._errors import collected
from poolsieve.io import InputError, InputWarning, read_retests
from poolsieve.io._marks import fingerprint, marked

OWN, OTHER = fingerprint(DESIGN), "101f-7e1e-0f63"


def export(names=BARE.pool_ids, cts=CTS, extra=""):
    rows = zip(WELLS, names, [ct or "Undetermined" for ct in cts], strict=False)
    return text([("Well", "Sample", "Ct"), *rows]) + extra


def kinds(read):
    return [(f.code, f.severity, f.pools or f.samples) for f in read.findings]


@pytest.fixture
def read(tmp_path):
    return lambda content, design=DESIGN, name="run.csv", **options: ps.read_results(
        save(tmp_path, content, name), design, **options
    )


@pytest.mark.parametrize(
    ("ct", "cutoff", "severity"),
    [(33, None, "stop"), (38.5, 37, "check"), (41.2, None, "check"), (2.1, None, "check"),
     (40, 37, None), (45, None, None), ("Undetermined", None, None)],
)  # fmt: skip
def test_any_ct_in_a_negative_control(ct, cutoff, severity, read):
    results = read(export(extra=f"H12,NTC,{ct}\n"), ct_cutoff=cutoff)
    assert kinds(results) == ([("negative-control-amplified", severity, ())] if severity else [])


def test_failed_controls_hold_calls_back(read):
    cts = [30, None, None, 30, None, None]
    for extra, positives, retests in [("", 1, 0), ("H12,NTC,30\n", 0, 1), ("H12,PC,0\n", 1, 8)]:
        decoding = ps.decode(DESIGN, read(export(cts=cts, extra=extra)))
        assert (len(decoding.positive), len(decoding.retest)) == (positives, retests)


def test_a_plates_controls_speak_for_its_own_pools(tmp_path):
    paths = [
        save(tmp_path, export(BARE.pool_ids[:3], extra="H11,PC,25\nH12,NTC,31\n"), "a.csv"),
        save(tmp_path, export(BARE.pool_ids[3:], extra="H11,PC,Undetermined\n"), "b.csv"),
    ]
    assert kinds(ps.read_results(paths, BARE)) == [
        ("negative-control-amplified", "stop", (0, 1, 2)),
        ("positive-control-failed", "stop", (3, 4, 5)),
    ]


def test_an_export_with_no_value_holds_negatives_back(read):
    results = read(export(cts=[None] * 6).replace("Undetermined", ""))
    assert kinds(results) == [("no-ct-values", "stop", tuple(range(6)))]
    assert len(ps.decode(DESIGN, results).retest) == DESIGN.n_samples


def test_retests_that_say_nothing_are_inconclusive(tmp_path):
    content = "sample,ct\nS1,22\nS2,inconclusive\nS3,missing\nS4,\nS5,Undetermined\nNTC,30\n"
    with pytest.warns(InputWarning) as caught:
        retests = read_retests(save(tmp_path, content), BARE)
    assert retests == pytest.approx({0: 22, 4: math.nan}, nan_ok=True)
    assert retests.inconclusive == (1, 2, 3)
    assert kinds(retests) == [
        ("negative-control-amplified", "stop", (0, 1, 2, 3, 4)),
        ("well-inconclusive", "check", (1, 2)),
        ("well-empty", "check", (3,)),
    ]
    assert tuple(each.message.finding for each in caught) == retests.findings


def test_collected_findings_are_no_python_warnings(tmp_path):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        with collected() as findings:
            ps.io.read_loads(save(tmp_path, "3\n5\n"), ps.Assay())
        assert [finding.code for finding in findings] == ["columns-guessed"]
        with pytest.raises(InputWarning):
            ps.io.read_loads(save(tmp_path, "3\n5\n"), ps.Assay())


def test_a_refusal_keeps_its_choices_in_a_pickle(tmp_path):
    rows = [(p, ct or 0, 0 if ct else 30, 25) for p, ct in zip(BARE.pool_ids, CTS, strict=True)]
    path = save(tmp_path, text([("pool", "Flu Ct", "RSV Ct", "IC Ct"), *rows]))
    with pytest.raises(InputError) as caught:
        ps.read_results(path, BARE, control_target="IC")
    copy = pickle.loads(pickle.dumps(caught.value))
    assert (str(copy), copy.option, copy.choices) == (str(caught.value), "target", ("Flu", "RSV"))
    assert without_controls(ps.read_results(path, BARE, "Flu", control_target="IC")) == RESULTS


def carrying(code):
    """Files with a fingerprint in each place that one can travel: their content and name."""
    lines = [line.split(",") for line in export().splitlines()]
    return [
        (export(), f"run-{code}.csv"),
        (f"# Experiment Name: pools {code.upper()}\n" + export(), "run.csv"),
        (f"# {code}\n" + "".join(f"{ct or 0}\n" for ct in CTS), "run.csv"),
        (export([marked(pool, code) for pool in BARE.pool_ids]), "run.csv"),
        (rdml("1.1", {"N1": cqs(-1)}).replace('id="e"', f'id="{code}"'), "run.xml"),
        (workbook(**{"0": lines, "Run Information": [["Run ID", code]]}), "run.xlsx"),
    ]


@pytest.mark.parametrize("place", range(6))
def test_another_designs_fingerprint_is_refused(place, read):
    content, name = carrying(OWN)[place]
    assert read(content, name=name) == RESULTS
    content, name = carrying(OTHER)[place]
    with pytest.raises(InputError, match=f"fingerprint {OTHER} in its .* design's is {OWN}"):
        read(content, name=name)


def test_what_only_looks_like_a_fingerprint(read):
    guid = "# ID: 1c76448f-03d2-453f-8628-d764e1ca1d55\n"
    assert read(guid + export(), name="2026-0115-0930.csv") == RESULTS
    with pytest.raises(InputError, match="fingerprint 2026-0115-0930"):
        read("# design 2026-0115-0930\n" + export())


def test_two_designs_on_one_plate(read):
    names = [marked(pool, OWN) for pool in BARE.pool_ids]
    content = export(names, extra=f"H1,{marked('P2', OTHER)},20\n")
    with pytest.raises(InputError, match="match='name'"):
        read(content)
    assert read(content, match="name") == RESULTS


def test_a_short_days_empty_pools_may_still_be_listed(read):
    kept = [0, 1, 3, 5]
    design = ps.Design.from_matrix(
        [[1]] * 4, pool_ids=[BARE.pool_ids[pool] for pool in kept]
    ).replace(
        layout=ps.Layout([DESIGN.layout.pool_wells[pool] for pool in kept], 96),
        origin={"kind": "partial", "empty_pools": ["P3", "P5"]},
    )
    right = ps.Results.from_ct([CTS[pool] for pool in kept], 40)
    typed = text([("pool", "ct"), *zip(BARE.pool_ids, [ct or 0 for ct in CTS], strict=True)])
    for content in (export(), export([""] * 6), typed, text([ct or 0] for ct in CTS)):
        results = read(content, design)
        assert (results, results.findings) == (right, ())
    assert read(export(cts=[None] * 6), design).findings == ()
    assert kinds(read(typed.replace("P5,0", "P5,30"), design)) == [
        ("stray-well-amplified", "check", ())
    ]
