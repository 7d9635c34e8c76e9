"""The made-up studies on which release 0.2.0 went wrong, each with its right answer."""

import pytest

from paths import CASES
from poolsieve import lab
from poolsieve.io import InputError

STUDIES = CASES / "studies"


def checks(outcome):
    return {finding.code for finding in outcome.findings if finding.severity != "note"}


@pytest.mark.parametrize(
    ("name", "options", "positive", "pools", "estimate"),
    [
        ("prev_call_column_unread", {"result_column": "test_code"}, 2, 8, 0.00618),
        ("prev_export_standards_counted", {"pool_size": 50}, 1, 4, 0.00503),
        ("prev_pathogens_merged", {"target": "Flavivirus sp."}, 1, 3, 0.01047),
        ("prev_na_is_untested", {}, 1, 4, 0.05026),
        ("prev_summer_rows_dropped", {}, 3, 6, 0.06065),
        ("prev_crash", {"pool_size": 3}, 1, 3, 0.1121),
        ("prev_first_row_dropped", {"pool_size": 10}, 1, 4, 0.02513),
        ("prev_row_taken_for_header", {"pool_size": 10}, 2, 5, 0.04469),
        ("prev_vectorsurv", {"target": "WNV"}, 1, 3, 0.00876),
        ("prev_vectorsurv", {"target": "SLEV"}, 0, 3, 0),
        ("prev_design_analysis_export", {"pool_size": 20}, 1, 3, 0.01682),
        ("prev_ordinary_headings", {}, 1, 3, 0.01186),
    ],
)
def test_rates(name, options, positive, pools, estimate):
    (record,) = lab.prevalence(STUDIES / f"{name}.csv", **options).records()
    assert (record["positive"], record["pools"]) == (positive, pools)
    assert record["estimate"] == pytest.approx(estimate, rel=1e-3)


@pytest.mark.parametrize(
    ("name", "counts", "codes"),
    [
        ("prev_member_rows_with_size", [(1, 2, 5)], set()),
        ("survey-repeated-pool", [(1, 3, 150)], {"repeated-id"}),
        ("survey-failed-control", [(1, 2, 100)], {"internal-control-failed"}),
        ("prev_na_is_untested", [(1, 4, 20)], {"rows-skipped"}),
        ("prev_vectorsurv", [(0, 3, 115), (1, 3, 115)], set()),
        ("prev_pathogens_merged", [(0, 3, 95), (1, 3, 95), (0, 3, 95), (1, 1, 30)], set()),
    ],
)
def test_pools(name, counts, codes):
    outcome = lab.prevalence(STUDIES / f"{name}.csv")
    assert [(r["positive"], r["pools"], r["samples"]) for r in outcome.records()] == counts
    assert checks(outcome) == codes


def test_the_labs_own_call_beside_the_cts_is_asked_about():
    path = STUDIES / "prev_call_column_unread.csv"
    with pytest.raises(InputError) as caught:
        lab.prevalence(path)
    assert (caught.value.option, caught.value.choices) == ("result_column", ("test_code", "cq"))
    assert lab.prevalence(path, result_column="cq").records()[0]["positive"] == 4


@pytest.mark.parametrize(
    ("name", "expected", "code"),
    [
        ("cal_rows_without_well.csv", {"wells": 11, "lod": 26.0}, "lod-uncertain"),
        ("cal_names_with_k.csv", {"wells": 8, "slope": 3.40}, "quantities-from-names"),
        ("cal_names_negative_powers.csv", {"wells": 6, "slope": 3.45}, "not-per-ml"),
        ("cal_sentinel_ct.csv", {"lod": 76.2}, "number-for-no-ct"),
        ("cal_quantities_on_other_sheet.xlsx", {"wells": 6, "slope": 3.32}, "lod-not-reached"),
    ],
)
def test_series(name, expected, code):
    outcome = lab.calibrate(STUDIES / name)
    (record,) = outcome.records()
    assert {name: record[name] for name in expected} == pytest.approx(expected, rel=2e-3)
    assert code in checks(outcome)


def test_rdml_has_a_quantity_for_each_target_in_copies_a_microlitre():
    path = STUDIES / "cal_quantity_for_each_target.xml"
    (in_ng,) = lab.calibrate(STUDIES / "cal_nanograms.xml").records()  # It has N's own numbers.
    assert in_ng["unit"] == "ng/\u00b5L"
    own = in_ng["lod"]
    (record,) = lab.calibrate(path, target="N").records()
    assert (record["lod"], record["unit"]) == (pytest.approx(own), "copies/\u00b5L")
    assert lab.calibrate(path, per="ul").records()[0]["lod"] == pytest.approx(1000 * own, rel=1e-3)
    converted = lab.calibrate(path, target="N", sample_ul=20)
    assert converted.records()[0]["lod"] == pytest.approx(50 * own, rel=1e-3)
    assert "unit-overruled" in checks(converted)
    for options in ({"per": "ml"}, {"sample_ul": 20}):
        with pytest.raises(InputError, match="ng/"):
            lab.calibrate(STUDIES / "cal_nanograms.xml", **options)


def found(outcome):
    return [
        (r["target"], r["pool_size"], r["positives_found"], r["positives"])
        for r in outcome.records()
    ]


def test_genes_under_merged_headings():
    outcome = lab.validate(STUDIES / "val_three_row_header.xlsx")
    assert found(outcome) == [("ORF1ab", 5, 4, 4), ("N gene", 5, 3, 4), ("S gene", 5, 2, 4)]


def test_sizes_side_by_side():
    path = STUDIES / "val_sizes_side_by_side.csv"
    every = [("", 5, 4, 4), ("", 10, 4, 4), ("", 20, 3, 4)]
    assert found(lab.validate(path)) == every
    assert found(lab.validate(path, alone_column="1", pooled_column=["1:5", "1:20"])) == every[::2]


def test_controls_are_left_out_but_neg1_is_a_sample():
    path = STUDIES / "validate_neg_names.csv"
    (record,) = lab.validate(path, pool_size=5, ct_cutoff=38).records()
    assert (record["negatives_found"], record["negatives"], record["positives"]) == (2, 3, 6)
    outcome = lab.validate(STUDIES / "pairs-with-controls.csv", pool_size=5)
    assert found(outcome) == [("", 5, 6, 6)]
    assert "pools-earlier" not in checks(outcome)


def test_swapped_columns_and_weak_studies_are_pointed_out():
    assert "pools-earlier" in checks(lab.validate(STUDIES / "pairs-swapped.csv", pool_size=5))
    outcome = lab.validate(STUDIES / "val_no_weak_positives.csv", pool_size=32, ct_cutoff=38)
    assert checks(outcome) == {"few-weak-positives", "small-study"}
