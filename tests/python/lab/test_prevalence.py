import csv
import json
from xml.etree import ElementTree

import pytest

import poolsieve as ps
from command_line import run
from poolsieve import lab
from poolsieve.estimation import estimate_prevalence


@pytest.fixture
def saved(tmp_path):
    def save(text):
        (tmp_path / "pools.csv").write_text(text.replace(" | ", "\n") + "\n", encoding="utf-8")
        return tmp_path / "pools.csv"

    return save


@pytest.mark.parametrize(
    "text",
    [
        "pool_size,result | 3,1 | 3,0 | 3,0 | 2,0",
        "Trap;NumMosquitos;WnvPresent | a;3;positive | b;3;negative | c;3;negative | d;2;negative",
        "Number of ticks,PCR result | 3,+ | 3,- | 3,- | 2,- | 0,- | 4,inconclusive | 5,",
        "x,m,n | 1,3,3 | 0,2,1",
        "Site,Pos,PoolSize,NumPools | a,1,3,3 | b,0,2,1 | Total,1,5,4",
        "size,result,count | 3,positive,1 | 3,negative,2 | 2,negative,1",
        "pool,size,Ct | P1,3,31.2 | P2,3,Undetermined | P3,3,41.5 | P4,2,0 | PC,1,20.5",
        "n,result,ct | 3,pos,41.2 | 3,neg,39.5 | 3,neg, | 2,neg,",
        "pool_id,pool_ct | " + "1,30.5 | " * 3 + "2,neg | " * 3 + "3,neg | " * 3 + "4,neg | 4,neg",
    ],
)
def test_every_form_of_a_table_gives_one_rate(saved, text):
    (record,) = lab.prevalence(saved(text)).records()
    assert (record["positive"], record["pools"], record["samples"]) == (1, 4, 11)
    assert record["estimate"] == pytest.approx(estimate_prevalence([1, 0], [3, 2], [3, 1]).estimate)


@pytest.mark.parametrize("count", ['"1,200"', "1.200", "1200.000"])
def test_a_count_may_mark_its_thousands(saved, count):
    path = saved(f"size,pools,positive | 5,{count},30")
    assert lab.prevalence(path).records()[0]["pools"] == 1200


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("size,pools,positive | 5,3,4", "line 2: has 4 positive pools of only 3"),
        ("size,positive | 5,3 | 5,0", "--pools-column"),
        ("size,result | 5.5,1", "whole number"),
        ("size,result | 5,maybe", "'maybe' is not a result"),
        ("site,result | a,1", "--size-column"),
        ("size,WNV result,SLEV result | 5,1,0", "--result-column"),
    ],
)
def test_an_unclear_table_is_refused(saved, text, message):
    assert message in run("prevalence", saved(text), expect=2).err


@pytest.mark.parametrize(
    "dates",
    [
        ("2021-01-03", "2021-01-14 08:00:00"),
        ("3/1/2021", "14/1/2021"),
        ("1/3/21", "1/14/21 12:01:00 AM"),
        ("03.01.2021", "14.01.2021"),
        ("3 Jan 2021", '"January 14, 2021"'),
        ("44199", "20210114"),
    ],
)
def test_dates_fall_into_periods(saved, dates):
    path = saved("Date,size,result | {},5,1 | {},5,0".format(*dates))
    periods = ["week", "epiweek", "month", "year"]
    found = [
        [each[name] for name in periods] for each in lab.prevalence(path, by=periods).records()
    ]
    assert found == [
        ["2020-W53", "2021-W01", "2021-01", "2021"],
        ["2021-W02", "2021-W02", "2021-01", "2021"],
    ]


def test_dates_that_read_both_ways_need_an_order(saved):
    path = saved("date,size,result | 1/2/2021,5,1")
    with pytest.raises(ps.io.InputError) as error:
        lab.prevalence(path, by="month")
    assert error.value.option == "date_order"
    assert lab.prevalence(path, by="month", date_order="dmy").records()[0]["month"] == "2021-02"


def test_groups_are_sorted_scaled_noted_and_plotted(saved, tmp_path):
    path = saved("trap,week,size,result | T10,9,5,0 | <T2>,10,5,1 | <t2>,10,5,0 | <T2>,9,5,1")
    options = ["--by", "trap", "--by", "week", "--scale", 1000, "--method", "mle"]
    ran = run("prevalence", path, *options, "--format", "csv", "--plot", tmp_path / "p.svg")
    rows = [
        (r["trap"], r["week"], float(r["estimate"]), r["note"])
        for r in csv.DictReader(ran.out.splitlines())
    ]
    assert rows == [
        ("<T2>", "9", 1000, "all-pools-positive"),
        ("<T2>", "10", pytest.approx(1000 * (1 - 0.5**0.2)), ""),
        ("T10", "9", 0, "no-positive-pools"),
    ]
    assert "No pool was positive in 1 group (T10 9)" in ran.err
    picture = ElementTree.parse(tmp_path / "p.svg")
    assert {"<T2>", "T10", "week"} <= {each.text for each in picture.findall(".//{*}text")}
    assert len(picture.findall(".//{*}circle")) == 3


def test_targets_are_never_added_together(saved):
    path = saved("target,size,result | WNV,5,1 | SLEV,5,0 | WNV,5,0 | SLEV,5,0")
    assert [(r["target"], r["positive"]) for r in lab.prevalence(path).records()] == [
        ("SLEV", 0),
        ("WNV", 1),
    ]
    assert [r["pools"] for r in lab.prevalence(path, target="wnv").records()] == [2]


def test_an_assay_corrects_every_group_from_the_cts_of_all(saved):
    assay, rows = ps.Assay(detection="poisson", ct_at_lod=36, load_mean=3.7, load_sd=1.3), []
    design, shares = ps.designs.dorfman(samples=40_000, pool_size=40), (0.0, 0.005, 0.02)
    for share in shares:
        plate = ps.simulate(design, assay, k=round(share * 40_000), readout="ct", seed=2).results
        rows += [f"{share},{ct:.2f}" for ct in plate.ct]
    path, given = saved(" | ".join(["site,ct", *rows])), ps.Assay(detection="poisson", ct_at_lod=36)
    records = lab.prevalence(path, by="site", pool_size=40, assay=given).records()
    for share, record in zip(shares, sorted(records, key=lambda r: float(r["site"])), strict=True):
        assert record["uncorrected"] <= 0.8 * share
        assert record["lower"] <= share < record["upper"] < 1.5 * share + 0.0002


def test_chicago(shared_data):
    path = shared_data / "prevalence" / "chicago_wnv_pools.csv"
    (whole,) = json.loads(run("prevalence", path, "--method", "mle", "--format", "json").out)[
        "groups"
    ]
    assert round(whole["estimate"], 7) == 0.0043094
    records = lab.prevalence(path, by=["Species", "year"]).records()
    assert [sum(each[name] for each in records) for name in ("pools", "positive")] == [10_506, 551]
