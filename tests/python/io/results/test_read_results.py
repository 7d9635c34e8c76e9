"""Values, targets, controls and replicates. Finding each row's pool is in test_matching.py."""

import pytest

import poolsieve as ps
from exports import BARE, CTS, RESULTS, alarms, save, text
from poolsieve.io import InputError

VERDICTS = ps.Results.from_binary(RESULTS.positive)
PAIR = ps.Design.from_matrix([[1, 1, 0], [0, 1, 1]])


def states(results):
    """Such as [30.5, '-', '?'], with '+' for a positive pool that has no Ct."""
    cts = ["+"] * results.n_pools if results.ct is None else results.ct.tolist()
    return [
        ct if positive else "?" if missing else "-"
        for ct, positive, missing in zip(cts, results.positive, results.missing, strict=True)
    ]


@pytest.fixture
def read(tmp_path):
    return lambda content, design=PAIR, **options: ps.read_results(
        save(tmp_path, content), design, **options
    )


def table(heading, cells):
    return text([("pool", heading), *zip(BARE.pool_ids, cells, strict=True)])


@pytest.mark.parametrize(
    "none",
    [
        *("Undetermined", "UNDET.", "0", "0.00", "-1", "No Ct", "ND", "n.d.", "neg", "-", "\u2013"),
        *("40", "45.0", ">40", "NaN", "N/A", "not detected"),
    ],
)
def test_spellings_of_no_amplification(none, read):
    cells = [ct or none for ct in CTS]
    for content in (table("ct", cells), table("result", cells), text([cell] for cell in cells)):
        results = read(content, BARE)
        assert (results, results.warnings) == (RESULTS, ())


@pytest.mark.parametrize(
    "words",
    ["1/0", "1.0/0.0", "+/-", "POS/neg", "True/False", "Detected/Not Detected", "yes/no", "1/-1"],
)
def test_spellings_of_verdicts(words, read):
    cells = [words.split("/")[ct is None] for ct in CTS]
    for content in (
        table("result", cells),
        table("ct", cells),
        text([cell] for cell in cells),
        text([cells]),
        text(zip(BARE.pool_ids, cells, strict=True)),
    ):
        assert read(content, BARE) == VERDICTS


@pytest.mark.parametrize(
    "content",
    [
        "27,31\n0\n0\n31,5\n0\n35,08\n",
        "27,31\n0,0\n0,0\n31,5\n0,0\n35,08\n",
        "Ct\n27.31\n0\n\n0\n31.5\n0\n35.08",
        "27.31 0 0 31.5 0 35.08",
        "27,31;0;0;31,5;0;35,08",
        "2.731e+01\n0.0e+00\n0.0e+00\n3.15e+01\n0.0e+00\n3.508e+01\n",
        "6,35.08\n1,27.31\n2,0\n3,0\n4,31.5\n5,0\n",
        "pool number\tC(t) E\n1\t27.31\n2\t0\n3\t0\n4\t31.5\n5\t0\n6\t35.08\n",
        "pool ct\nP1 27.31\nP2 0\nP3 0\nP4 31.5\nP5 0\nP6 35.08\nExported\n",
    ],
)
def test_lists_and_other_tools_results(content, read):
    assert read(content, BARE) == RESULTS


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("pool,ct\nP1,30\nP2,maybe\n", "line 3: 'maybe' is not a result"),
        ("pool,ct\nP1,30\nP2,2579\n", "line 3: '2579' cannot be a Ct"),
        ("pool,ct\nP1,30\nP2,-5\n", "line 3: '-5' cannot be a Ct"),
        ("pool,ct\nP1,30,5\nP2,0\n", "line 2: has 3 cells under 2 headings"),
        ("pool,ct\nP1,30\nP2,>35\n", "line 3: .*ct_cutoff"),
        ("pool,ct\nP1,30\nP2", "line 3: .*cut short"),
        ("pool,ct\nP1,\nP2,\n", "only empty results"),
        ("pool,ct\nP1,30\n,31\n", "line 3: has a result but no name"),
        ("pool,ct,ct\nP1,30,0\nP2,0,0\n", "line 1: the columns 'ct' and 'ct'"),
        ("pool,ct,omit\nP1,30,perhaps\nP2,0,no\n", "line 2: 'perhaps'"),
        ("pool,result\nP1,2\nP2,0\n", "line 2: '2' is among values"),
        ("pool,result\nP1,-1\nP2,0\n", "line 2: has -1 beside"),
        ("pool,ct\n", "no rows under"),
        ("pool,N1\nP1,30\nP2,0\n", "target"),
        ("1\n0\n1\n", "lists 3 values for 2 pools"),
        ("0.35\n0\n", "neither all 0 or 1 nor all Cts"),
    ],
)
def test_what_cannot_be_read_safely_is_refused(content, message, read):
    with pytest.raises(InputError, match=f"file.csv.*{message}"):
        read(content)


@pytest.mark.parametrize(
    ("heading", "cells", "options", "state", "code"),
    [
        ("ct", "failed", {}, "?", "well-inconclusive"),
        ("ct", "2.33", {}, "?", "ct-artefact"),
        ("ct", "41.3", {}, "-", "late-ct"),
        ("ct", "41.3", {"ct_cutoff": 45}, 41.3, None),
        ("ct", "40", {"ct_cutoff": 45}, "-", None),
        ("ct", "45", {"ct_cutoff": 45}, "-", None),
        ("ct", "35", {"ct_cutoff": 35}, 35, None),
        ("ct", "35.1", {"ct_cutoff": 35}, "-", None),
        ("ct", ">35", {"ct_cutoff": 35}, "-", None),
        ("ct", "", {}, "-", "blank-ct"),
        ("Cp", ">35.00", {}, 35, None),
        ("ct,omit", "25,TRUE", {}, "?", "well-omitted"),
        ("ct,omit", "25,WAHR", {}, "?", "well-omitted"),
        ("Cp,Include", "25,False", {}, "?", "well-omitted"),
        ("Cq,Amp Status", "25,INCONCLUSIVE", {}, "?", "well-inconclusive"),
        ("Cq,Amp Status", "Undetermined,AMP", {}, "?", "well-inconclusive"),
        ("Cq,Amp Status", "33,NO_AMP", {}, "?", "call-contradicts-ct"),
        ("Cq,Amp Status", "38,NO_AMP", {"ct_cutoff": 37}, "-", None),
        ("Cp,Status", "33,? - Detector Call uncertain", {}, "?", "well-inconclusive"),
        ("Cp,Call", ",pdcUncertain", {}, "?", "well-inconclusive"),
        ("Cp,Call", "40.00,pdcPositive", {}, "?", "late-ct"),
        ("Cp,Call", "40.00,pdcPositive", {"ct_cutoff": 45}, 40, None),
        ("Cp,Status", "40.00,> - Late Cp call (last five cycles)", {}, "?", "late-ct"),
        ("Ct,Ct Comment", ",NEG (Multi Ct)", {}, "?", "well-inconclusive"),
    ],
)
def test_one_doubtful_value(heading, cells, options, state, code, read):
    results = read(f"pool,{heading}\nP1,30\nP2,{cells}\n", **options)
    assert states(results) == [30, state]
    assert [(each.code, each.pools) for each in results.findings] == [(code, (1,))] * bool(code)


@pytest.mark.parametrize(
    "content",
    [
        "pool,ct\nP1,Undetermined\nP2,\n",
        "pool,ct\nP1,0\nP2,\n",
        "pool,result\nP1,negative\nP2,\n",
        "pool,result\nP1,negative\nP2,NA\n",
        "pool,result\nP1,negative\nP2,undetermined\n",
    ],
)
def test_no_value_beside_spelt_negatives_is_missing(content, read):
    results = read(content)
    assert states(results) == ["-", "?"]
    assert [each.pools for each in results.findings] == [(1,)]


def test_a_positive_with_no_ct_makes_the_results_binary(read):
    results = read("pool,ct\nP1,30\nP2,positive\n")
    assert states(results) == ["+", "+"]
    assert alarms(results) == ["cts-unused"]


@pytest.mark.parametrize(
    ("cts", "state", "code"),
    [
        ([30, 31], 30.5, None),
        ([0, 0], "-", None),
        ([30, "failed"], 30, "well-inconclusive"),
        ([36, 0], 36, "replicates-disagree"),
        ([36, 0, 0], "?", "replicates-disagree"),
        ([30, 30.5, 37], 30.5, "replicates-disagree"),
    ],
)
def test_replicates(cts, state, code, read):
    long = text([("pool", "ct"), *(("P1", 0) for _ in cts), *(("P2", ct) for ct in cts)])
    names = [f"Ct rep {n}" for n in range(len(cts))]
    wide = text([("pool", *names), ("P1", *[0] * len(cts)), ("P2", *cts)])
    for results in (read(long), read(wide)):
        assert states(results) == ["-", state]
        assert alarms(results) == [code] * bool(code)


def test_a_repeated_row_is_pointed_out(read):
    assert alarms(read("pool,ct\nP1,0\nP2,30\nP2,30\n")) == ["repeated-name"]


def taqpath(**wells):
    """Each keyword is a name, with the Cts of ORF1ab, N, S and MS2."""
    return text(
        [("Well", "Sample", "Target", "Cq")]
        + [
            (f"A{n}", name, target, ct or "Undetermined")
            for n, (name, cts) in enumerate(wells.items(), 1)
            for target, ct in zip(("ORF1ab", "N gene", "S gene", "MS2"), cts, strict=True)
        ]
    )


VIRAL = ["ORF1ab", "n gene", "S gene"]
CLEAN = (0, 0, 0, 25)


def test_several_targets_are_listed_and_asked_for(read):
    content = taqpath(P1=(30, 32, 0, 25), P2=CLEAN)
    with pytest.raises(InputError, match=r"'ORF1ab', 'N gene', 'S gene', 'MS2'.*target"):
        read(content)
    with pytest.raises(InputError, match="no target 'E'; choose from 'ORF1ab'"):
        read(content, target="E")
    with pytest.raises(InputError, match="both target and control"):
        read(content, target="MS2", control_target="MS2")
    assert states(read(content, target="S gene")) == ["-", "-"]
    for target in (VIRAL, ", ".join(VIRAL)):
        results = read(content, target=target)
        assert states(results) == [31, "-"]
        assert alarms(results) == ["targets-disagree"]


def test_a_failed_control_makes_the_pool_missing(read):
    options = {"target": VIRAL, "control_target": "MS2", "ct_cutoff": 35}
    assert states(read(taqpath(P1=(0, 0, 0, 0), P2=(0, 0, 0, 37)), **options)) == ["?", "-"]
    results = read(taqpath(P1=(15, 15, 15, 0), P2=CLEAN), **options)
    assert (states(results), results.warnings) == ([15, "-"], ())


def test_a_control_is_for_its_own_well_or_else_for_its_pool(read):
    head = "Well,Sample,Target,Cq\n"
    same = "A1,P1,N,0\nA1,P1,RP,0\nA2,P1,N,30\nA2,P1,RP,25\nA3,P2,N,0\n"
    apart = "A1,P1,N,30\nB1,P1,RP,25\nA2,P2,N,0\nB2,P2,RP,0\n"
    for rows in (same, apart):
        results = read(head + rows, control_target="RP")
        assert states(results) == [30, "?"]
        assert "replicates-disagree" not in alarms(results)


def test_targets_in_columns(read):
    content = "pool,N1 Ct,Ct (N2),RP Cq\nP1,30,31,25\nP2,0,0,0\n"
    assert states(read(content, target=["N1", "N2"], control_target="RP")) == [30.5, "?"]
    assert states(read("pool,N1,RP\nP1,30,25\nP2,0,25\n", target="N1")) == [30, "-"]


def test_one_target_name_on_two_dyes_is_two_targets(read):
    content = "Well,Fluor,Target,Sample,Cq\n" + "".join(
        f"A{n},FAM,cov,P{n},NaN\nA{n},HEX,cov,P{n},25\n" for n in (1, 2)
    )
    with pytest.raises(InputError, match="target"):
        read(content)
    assert states(read(content, target="FAM")) == ["-", "-"]


def test_plate_controls(read):
    def found(**controls):
        return alarms(read(taqpath(P1=CLEAN, P2=CLEAN, **controls), target=VIRAL))

    assert found(NTC=CLEAN, PC=(28, 28, 28, 0)) == []
    assert found(NTC=(0, 36.2, 0, 25)) == ["negative-control-amplified"]
    assert found(PC=CLEAN) == ["positive-control-failed"]
    assert alarms(read("pool,ct\nP1,0\nP2,0\nneg ctrl,33\n")) == ["negative-control-amplified"]
    untargeted = "Well,Fluor,Target,Content,Sample,Cq\nA1,FAM,N,Unkn,P1,\nA2,FAM,N,Unkn,P2,\n"
    assert alarms(read(untargeted + "A3,FAM,,NTC,,33\n")) == ["negative-control-amplified"]


@pytest.mark.parametrize(
    "options", [{"ct_cutoff": 0}, {"ct_cutoff": "35"}, {"target": 1}, {"match": "x"}, {"design": 1}]
)
def test_bad_arguments(options, read):
    with pytest.raises(ValueError, match=next(iter(options))):
        read("pool,ct\nP1,30\nP2,0\n", **options)


def test_two_targets_with_no_names_are_not_replicates(read):
    with pytest.raises(InputError, match=r"line 3: has well A1 twice.*column of targets"):
        read("Well,Sample,Cq\nA1,P1,Undetermined\nA1,P1,25\nA2,P2,Undetermined\nA2,P2,25\n")


def test_a_pool_may_be_named_like_a_control(read):
    results = read("pool,ct\nNC-1,30\nNC-2,0\n", PAIR.replace(pool_ids=["NC-1", "NC-2"]))
    assert (states(results), results.warnings) == ([30, "-"], ())


def test_an_empty_ct_from_applied_biosystems_is_not_negative(read):
    assert states(read("Well,Omit,Sample,Cq\nA1,false,P1,30\nA2,false,P2,\n")) == [30, "?"]


def test_two_verdicts_on_one_line(read):
    assert states(read("1,0\n")) == ["+", "-"]
