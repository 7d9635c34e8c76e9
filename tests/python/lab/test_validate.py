import csv
import json

import numpy as np
import pytest

from command_line import run
from pages import text_of
from poolsieve import lab

PAIRS = [("A1", 20.5, 22.5), ("B2", 25.5, 28.5), ("C3", 30.5, 33.0), ("D4", 36.5, None)]


def saved(folder, header, row, name="pairs.csv"):
    rows = [row(sample, alone, pooled or "Undetermined") for sample, alone, pooled in PAIRS]
    (folder / name).write_text("\n".join([header, *rows, ""]))
    return folder / name


def beside(sample, alone, pooled):
    return f"{sample},{alone},{pooled}"


def check(outcome):
    (found,) = outcome.records()
    figures = [found[name] for name in ("pool_size", "positives", "positives_found", "shift")]
    assert figures == pytest.approx([5, 4, 3, 2.5])
    assert found["expected_shift"] == pytest.approx(2.32, abs=0.01)


FORMS = {
    **{
        header: (header, beside)
        for header in (
            "sample,ct_alone,ct_pooled",
            "id,Individual Ct,Pool Ct",
            "Specimen,Ct (neat),Ct (1:5)",
            "sample,ct,ct_pool",
            "sample,IndividualCt,PoolOf5Ct",
            "sample,single,pool",
            "sample,N1 Cq unpooled,N1 Cq 5-sample pool",
        )
    },
    "pooled first, with extras": (
        "sample,pool,Pooled result,Pooled Ct,Individual result,Individual Ct,Delta Ct",
        lambda s, a, p: f"{s},P{s},x,{p},x,{a},1".replace("x", "pos"),
    ),
    "empty for no Ct": (
        "sample,alone,pooled",
        lambda *row: beside(*row).replace("Undetermined", ""),
    ),
    "a column of conditions": (
        "sample,condition,ct",
        lambda s, a, p: f"{s},individual,{a}\n{s},pooled,{p}",
    ),
    "numbered names": ("sample,ct", lambda s, a, p: f"Ind {s[1]},{a}\nPool {s[1]},{p}"),
    "a row of units": ("sample,alone,pooled\n,cycles,cycles", beside),
    "a column of sizes": ("sample,pool_size,ct", lambda s, a, p: f"{s},1,{a}\n{s},5,{p}"),
    "an export, with replicates": (
        "Well,Sample Name,Target Name,CT",
        lambda s, a, p: f"{s[0]}1,{s},N,{a - 0.1}\n{s[0]}2,{s},N,{a + 0.1}\n{s[0]}3,{s}_pool,N,{p}",
    ),
    "a row for each member": (
        "sample,pool_id,pool_ct,individual_ct",
        lambda s, a, p: f"{s},P{s},{p},{a}\nx{s},P{s},{p},Negative",
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_of_pairs_gives_one_answer(tmp_path, form):
    check(lab.validate(saved(tmp_path, *FORMS[form]), pool_size=5))


def test_the_two_results_may_be_in_two_files(tmp_path):
    alone = saved(tmp_path, "sample,ct", lambda s, a, _: f"{s},{a}", "alone.csv")
    pooled = saved(tmp_path, "sample,ct", lambda s, _, p: f"{s},{p}", "pooled.csv")
    check(lab.validate(alone, pooled, pool_size=5))


def test_a_file_with_no_pooled_results_is_refused(tmp_path):
    with pytest.raises(ValueError, match="no results for the pools"):
        lab.validate(
            saved(tmp_path, "sample,alone,pooled", lambda s, a, _: f"{s},{a},"), pool_size=5
        )


def test_rows_of_means_are_no_samples(tmp_path):
    path = saved(tmp_path, "sample,alone,pooled", beside)
    path.write_text(path.read_text() + "Mean,28.2,28.0\nSD,6.8,5.3\n")
    check(lab.validate(path, pool_size=5))


def test_a_row_of_dashes_for_units_is_no_negative_sample(tmp_path):
    [record] = lab.validate(
        saved(tmp_path, "sample,ct_alone,ct_pooled\n,-,-", beside), pool_size=5
    ).records()
    [plain] = lab.validate(
        saved(tmp_path, "sample,ct_alone,ct_pooled", beside), pool_size=5
    ).records()
    assert record == plain


def test_sizes_in_the_headings_are_used_and_checked(tmp_path):
    path = saved(tmp_path, "sample,alone,pool5,pool10", lambda *row: f"{beside(*row)},{row[1] + 3}")
    assert [(r["pool_size"], r["shift"]) for r in lab.validate(path).records()] == [
        (5, 2.5),
        (10, 3),
    ]
    check(lab.validate(path, pool_size=5))
    with pytest.raises(ValueError, match="has pools of 5, 10, not of 8"):
        lab.validate(path, pool_size=8)


def test_unknown_headings_are_asked_for(tmp_path):
    path = saved(tmp_path, "sample,before,after", beside)
    assert "--alone-column" in run("validate", path, "--pool-size", 5, expect=2).err
    check(lab.validate(path, pool_size=5, alone_column="before", pooled_column="after"))


def test_a_sample_is_found_if_any_target_is(tmp_path):
    header = "sample,N alone,N pool,E alone,E pool,MS2 alone,MS2 pool"
    path = saved(tmp_path, header, lambda *row: f"{beside(*row)},30,32,25,25")
    content = json.loads(lab.validate(path, pool_size=5).json())
    assert [(r["target"], r["positives_found"]) for r in content["targets"]] == [("N", 3), ("E", 4)]
    assert content["any_target"][0]["positives_found"] == 4


def test_the_page_has_the_losses_and_claims_no_approval(tmp_path):
    (tmp_path / "past.csv").write_text("ct\n" + "20.5\n" * 17 + "34.5\n35.5\n36.5\n")
    path, page = saved(tmp_path, "sample,alone,pooled", beside), tmp_path / "page.html"
    path.write_text(path.read_text().replace("D4", "<i>D4"))
    options = ["--loads", tmp_path / "past.csv", "--min-sensitivity", "90%", "--report", page]
    ran = run("validate", path, "--pool-size", 5, *options)
    lead = "The largest pool that keeps 90% of the 20 past positives has 11 samples."
    assert lead in ran.out
    markup = page.read_text(encoding="utf-8")
    assert all(words in text_of(markup) for words in (lead, "not an approval", "<i>D4 (36.5)"))
    assert "<i>" not in markup


@pytest.mark.parametrize("name", ["symptomatic", "asymptomatic"])
def test_the_lstc_pairs_give_their_own_shifts(shared_data, name):
    path = shared_data / "assays" / f"lstc_pool5_{name}.csv"
    rows = list(csv.DictReader(path.read_text(encoding="utf-8-sig").splitlines()))
    own = {
        gene: np.mean([float(cell) for row in rows if (cell := row[f"{gene}_shift"])])
        for gene in ("ORF1ab", "N gene", "S gene")
    }
    found = {each["target"]: each["shift"] for each in lab.validate(path, pool_size=5).records()}
    assert found == pytest.approx(own, abs=1e-3)
