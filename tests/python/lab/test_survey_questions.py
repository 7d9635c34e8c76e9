import csv
import json
import math
import pickle
from xml.etree import ElementTree

import numpy as np
import pytest

import poolsieve as ps
from command_line import run
from paths import ROOT
from pickles import load_pickle
from poolsieve import lab
from surveys import villages, write_columns

TWO_SPECIES = (
    "species,size,pools,positive,nights | a,1,5,0,1.5 | a,5,5,0,1.5 | a,10,5,1,1.5 | a,50,5,2,1.5"
    " | b,1,5,0,2 | b,5,5,1,2 | b,10,5,0,2 | b,50,5,4,2"
)
TRAPS = (
    "date,trap,species,size,result,nights,caught | 2024-07-01,T1,a,50,1,2,300 | "
    "2024-07-01,T1,a,50,0,2,300 | 2024-07-01,T1,b,20,0,2,20 | 2024-07-01,T2,,0,,1,0 | "
    "2024-07-02,T1,a,40,0,1,40"
)


@pytest.fixture
def saved(tmp_path):
    def save(text):
        (tmp_path / "pools.csv").write_text(text.replace(" | ", "\n") + "\n", encoding="utf-8")
        return tmp_path / "pools.csv"

    return save


@pytest.fixture
def survey(tmp_path):
    return lambda **changed: write_columns(tmp_path / "villages.csv", villages() | changed)


def codes(outcome):
    return [finding.code for finding in outcome.findings]


def test_clusters_and_a_threshold_reach_the_csv_and_the_plot(survey, tmp_path):
    options = ["--cluster", "village", "--cluster", "site", "--threshold", "10%", "--scale", 100]
    ran = run("prevalence", survey(), *options, "--format", "csv", "--plot", tmp_path / "p.svg")
    (row,) = csv.DictReader(ran.out.splitlines())
    columns = villages()
    levels = [columns["village"], columns["site"]]
    rate = ps.estimate_prevalence(
        columns["result"], columns["size"], clusters=levels, threshold=0.1
    )
    assert list(row)[:7] == ["pools", "positive", "samples", "estimate", "lower", "upper", "note"]
    assert float(row["upper"]) == pytest.approx(100 * rate.upper)
    assert float(row["at_most"]) == pytest.approx(100 * rate.one_sided[1])
    assert (row["clusters_village"], row["clusters_site"], row["verdict"]) == ("12", "48", "below")
    assert ElementTree.parse(tmp_path / "p.svg").findall(".//{*}path[@stroke-dasharray]")


def test_clustering_is_reported_only_where_it_is_real_and_ignored(survey):
    assert codes(lab.prevalence(survey())) == ["clustering-ignored"]
    assert codes(lab.prevalence(survey(), cluster="village")) == []
    for seed in range(5):
        mixed = np.random.default_rng(seed).permutation(villages()["village"])
        assert codes(lab.prevalence(survey(village=mixed))) == []


def test_a_group_of_one_cluster_gets_no_number(saved):
    path = saved("year,herd,size,result | 1,a,5,1 | 1,a,5,0 | 2,a,5,1 | 2,b,5,0 | 2,b,5,1")
    outcome = lab.prevalence(path, by="year", cluster="herd", threshold=0.5)
    assert codes(outcome) == ["one-cluster", "few-clusters"]
    first, second = json.loads(outcome.json())["groups"]
    assert (first["estimate"], first["verdict"], first["clusters"]) == (None, None, 1)
    assert second["lower"] < second["estimate"] < second["upper"]
    assert "<circle" in outcome.html()


def test_a_data_frame_gives_the_records_of_its_file(survey):
    pandas = pytest.importorskip("pandas")
    options = {"covariate": ["rain", "kind"], "cluster": "village"}
    frame = pandas.DataFrame(villages())
    assert (
        lab.prevalence(frame, **options).records() == lab.prevalence(survey(), **options).records()
    )


def test_the_published_comparison_and_vector_index(saved):
    options = {"trap_nights": "nights", "species": "species", "collection": "row"}
    (row,) = lab.prevalence(saved(TWO_SPECIES), compare="species").records()
    assert (row["first"], row["second"]) == ("a", "b")
    limits = [row[f"difference{end}"] for end in ("", "_lower", "_upper")]
    assert limits == pytest.approx([-0.01150181, -0.04414866, 0.01150545], abs=1e-6)
    rows = lab.prevalence(saved(TWO_SPECIES), **options).records()
    assert [each["per_night"] for each in rows] == [55, 41.25, 96.25]
    assert rows[-1]["vector_index"] == pytest.approx(1.468224, abs=1e-6)


def test_groups_are_compared_in_pairs_or_with_a_reference(survey):
    def pairs(**options):
        rows = lab.prevalence(survey(), compare="kind", **options).records()
        return [each["first"] + each["second"] for each in rows]

    assert pairs() == ["ab", "ac", "bc"]
    assert pairs(reference="B", by="site") == ["ab", "cb"] * 4


def test_clusters_widen_a_comparison(survey):
    path = survey(arm=["ab"[int(name[1:]) % 2] for name in villages()["village"]])
    plain, wide = (
        lab.prevalence(path, compare="arm", cluster=c).records()[0] for c in (None, "village")
    )
    assert (
        wide["ratio_upper"] / wide["ratio_lower"] > 2 * plain["ratio_upper"] / plain["ratio_lower"]
    )


def test_a_collections_nights_and_catch_count_once_and_empty_traps_count(saved):
    options = {"trap_nights": "nights", "species": "species"}
    outcome = lab.prevalence(saved(TRAPS), collected="caught", **options)
    a, b, both = outcome.records()
    assert (a["collected"], a["trap_nights"], b["per_night"], codes(outcome)) == (
        340,
        4,
        5,
        ["no-positive-pools"],
    )
    rate = ps.estimate_prevalence([1, 0, 0], [50, 50, 40])
    assert (a["vector_index"], a["upper"]) == pytest.approx((85 * rate.estimate, 85 * rate.upper))
    assert both["vector_index"] == a["vector_index"]
    assert both["upper"] > a["upper"]
    assert lab.prevalence(saved(TRAPS), trap_nights=1).records()[0]["per_night"] == 160 / 3
    untested = lab.prevalence(saved(TRAPS + " | 2024-07-02,T1,c,9,,1,9"), **options)
    assert "catch-untested" in codes(untested)


def test_a_date_is_a_trend_for_each_year_and_a_period_gives_categories(saved):
    path = saved("date,size,pools,positive | 2020-03-01,10,900,100 | 2024-03-01,10,900,200")
    change = math.log(math.log(7 / 9) / math.log(8 / 9))
    trend = lab.prevalence(path, covariate="date", link="cloglog")
    assert [each["coefficient"] for each in trend.records()] == pytest.approx(
        [math.log(-math.log(8 / 9) / 10), change / 4]
    )
    last = trend.records("fitted")[-1]
    assert (last["value"], last["estimate"]) == ("2024-03-01", pytest.approx(1 - (7 / 9) ** 0.1))
    year = lab.prevalence(path, covariate="year", reference="2024", link="cloglog").records()[1]
    assert (year["term"], year["rate_ratio"]) == ("2020", pytest.approx(math.exp(-change)))


def test_dates_within_a_year_are_a_trend_for_each_week(saved):
    path = saved("date,size,pools,positive | 2024-03-01,10,900,100 | 2024-03-22,10,900,200")
    trend = lab.prevalence(path, covariate="date", link="cloglog").records()[1]
    assert trend["term"] == "weeks from 2024-03-01"
    assert trend["rate_ratio"] ** 3 == pytest.approx(math.log(7 / 9) / math.log(8 / 9))


def test_a_mistyped_covariate_is_named_with_its_line(saved):
    rows = (f"{heat},10,9,2" for heat in (18, 19, "2O.1", 21, 22, 23))
    with pytest.raises(ValueError, match="on line 4"):
        lab.prevalence(saved(" | ".join(["heat,size,pools,positive", *rows])), covariate="heat")


def test_an_assay_corrects_comparisons_and_regressions(saved):
    weak, random = ps.Assay(detection="poisson", load_mean=3, load_sd=1), np.random.default_rng(0)
    rows = ["arm,size,pools,positive"]
    for arm, size in (("a", 5), ("b", 50)):
        design = ps.designs.dorfman(samples=200_000, pool_size=size)
        plate = ps.simulate(design, weak, k=2000, seed=int(random.integers(99))).results
        rows.append(f"{arm},{size},{design.n_pools},{plate.positive.sum()}")
    path = saved(" | ".join(rows))
    assert lab.prevalence(path, compare="arm").records()[0]["ratio"] > 1.5
    assert lab.prevalence(path, compare="arm", assay=weak).records()[0]["ratio"] == pytest.approx(
        1, abs=0.08
    )
    fitted = lab.prevalence(path, covariate="arm", assay=weak).records("fitted")
    assert [each["estimate"] for each in fitted] == pytest.approx([0.01, 0.01], rel=0.08)


def test_what_a_regression_leaves_out_is_reported(survey):
    columns = villages()
    path = survey(
        rain=["", *columns["rain"][1:]],
        kind=[*columns["kind"][:-1], "rare"],
        result=[
            x * (site != 0) for x, site in zip(columns["result"], columns["site"], strict=True)
        ],
    )
    outcome = lab.prevalence(path, by="site", covariate=["rain", "kind"])
    assert {"empty-values", "no-fit", "category-left-out"} <= set(codes(outcome))
    assert {each["site"] for each in outcome.records()} == {"1", "2", "3"}
    assert "rare" not in {each["term"] for each in outcome.records()}
    assert len(ElementTree.fromstring(outcome.svg()).findall("{*}g")) == 6


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (TRAPS, "--cluster farm", "no column 'farm'"),
        (TRAPS, "--cluster trap", "only one cluster"),
        ("size,result,site | 5,1,a | 5,0,", "--cluster site", "empty in 1"),
        (TRAPS, "--compare trap", "nothing to compare"),
        (TRAPS, "--compare species --reference z", "--reference z"),
        (TRAPS, "--link cloglog", "--covariate"),
        (TRAPS, "--species species", "--trap-nights"),
        (TRAPS, "--table fitted", "choose from rates"),
        (TRAPS, "--threshold 5", "--threshold"),
        (TRAPS, "--trap-nights nights --collection trap", "both 1 and 2"),
        (TRAPS, "--trap-nights 0", "above 0"),
        (TRAPS, "--trap-nights species", "must be a number"),
        (TRAPS, "--covariate caught", "cannot be fitted"),
        (TWO_SPECIES, "--trap-nights nights", "--collection row"),
        ("size,result,mm" + " | 5,1,3 | 5,0,4" * 3 + " | 5,0,wet", "--covariate mm", "'wet'"),
    ],
)
def test_what_cannot_be_answered_is_refused(saved, text, options, message):
    assert message in run("prevalence", saved(text), *options.split(), expect=2).err


def test_outcomes_of_now_and_of_the_last_release_can_be_pickled(saved):
    outcome = lab.prevalence(
        saved(TWO_SPECIES), covariate="species", trap_nights=1, collection="row"
    )
    assert pickle.loads(pickle.dumps(outcome)).html() == outcome.html()
    (path,) = (ROOT / "tests" / "python" / "released" / "0.2.0").rglob("PrevalenceOutcome.pickle")
    old = load_pickle(path)
    assert [r["upper"] for r in old.records()] == [e.upper * old.scale for e in old.estimates]
    assert "<circle" in old.html()


def test_chicago_by_year_and_species(shared_data):
    path = shared_data / "prevalence" / "chicago_wnv_pools.csv"
    outcome = lab.prevalence(path, covariate=["year", "Species"], cluster="Trap")
    assert codes(outcome) == ["category-left-out"]
    years = {r["term"]: r["odds_ratio"] for r in outcome.records() if r["covariate"] == "year"}
    assert years["2009"] < years["2011"] < 1 < years["2013"]
