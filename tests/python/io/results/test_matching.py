"""Finding the pool of each row of results."""

import pytest

import poolsieve as ps
from exports import (
    BARE,
    CTS,
    DESIGN,
    EXPORTS,
    NUMBERS,
    RESULTS,
    WELLS,
    alarms,
    save,
    text,
    without_controls,
)
from poolsieve.io import InputError

NAMES = BARE.pool_ids
UNNAMED = [""] * 6


def export(wells=WELLS, names=NAMES, cts=CTS, extra=""):
    rows = zip(wells, names, [ct or "Undetermined" for ct in cts], strict=True)
    return text([("Well", "Sample Name", "Ct"), *rows]) + extra


@pytest.fixture
def read(tmp_path):
    return lambda content, design=DESIGN, **options: ps.read_results(
        save(tmp_path, content), design, **options
    )


@pytest.mark.parametrize(
    "spelling", ["p{}", "P0{}", "Pool {}", "pool_{}", "{}", "{}.0", "P{} rep1"]
)
def test_spellings_of_a_pool(spelling, read):
    assert read(export(names=[spelling.format(n) for n in range(1, 7)]), BARE) == RESULTS


def test_a_loose_spelling_that_fits_two_pools_fits_neither(read):
    design = BARE.replace(pool_ids=["ab", "AB", *NAMES[2:]])
    assert (
        read(
            text([("pool", "ct"), *zip(design.pool_ids, [c or 0 for c in CTS], strict=True)]),
            design,
        )
        == RESULTS
    )
    with pytest.raises(InputError, match="no pool 'Ab'"):
        read("pool,ct\nAb,30\nP3,0\n", design)


def test_numbers_from_zero_must_be_complete(read):
    assert read(export(names=range(6)), BARE) == RESULTS
    with pytest.raises(InputError, match="no pool '0'"):
        read(export(WELLS[:5], range(5), CTS[:5]), BARE, allow_absent=True)


def test_an_absent_pool_is_an_error_or_missing_but_never_negative(read):
    for content in (export(WELLS[1:], NAMES[1:], CTS[1:]), export(WELLS[1:], UNNAMED[1:], CTS[1:])):
        with pytest.raises(InputError, match=r"1 of the 6 pools \(P1\).*allow_absent"):
            read(content)
        results = read(content, allow_absent=True)
        assert results.missing.tolist() == [1, 0, 0, 0, 0, 0]
        assert alarms(results) == ["pools-absent"]


def test_an_unnamed_well_among_named_ones_is_not_taken_for_its_pool(read):
    content = export(names=["P1", "", *NAMES[2:]])
    with pytest.raises(InputError, match=r"\(P2\).*match='well'"):
        read(content)
    assert read(content, match="well") == RESULTS


def test_rows_of_another_design_are_refused(read):
    content = export(extra="C1,P7,30\n")
    with pytest.raises(InputError, match=r"line 8: the design has no pool 'P7'.*match='name'"):
        read(content)
    assert alarms(read(content, match="name")) == ["unknown-names"]
    assert read(export(extra="C1,patient 7,30\n")) == RESULTS
    with pytest.raises(InputError, match="line 2: the design has no pool 'X'"):
        read("pool,ct\nX,30\n")


def test_names_that_contradict_the_wells_need_a_choice(read):
    content = export(names=["P2", "P1", *NAMES[2:]])
    with pytest.raises(InputError, match=r"line 2: well A1 is named 'P2'.*P1 there.*match"):
        read(content)
    assert read(content, match="well") == RESULTS
    assert read(content, match="name").positive.tolist() == [0, 1, 0, 1, 0, 1]


def test_a_plate_laid_out_anew_is_read_by_its_names(read):
    elsewhere = read(export([f"H{n}" for n in range(1, 7)]))
    assert (elsewhere, elsewhere.warnings) == (RESULTS, ())
    overlapping = read(export([f"{row}1" for row in "ABCDEF"]))
    assert overlapping == RESULTS
    assert alarms(overlapping) == ["names-moved"]


@pytest.mark.parametrize("name", ["NTC", "run5-pool4"])
def test_wells_are_not_trusted_against_what_they_are_called(name, read):
    content = export(names=[name, *UNNAMED[1:]])
    with pytest.raises(InputError, match=r"line 2: well A1 holds.*match='well'"):
        read(content)
    assert without_controls(read(content, match="well")) == RESULTS


def test_signs_of_another_layout_are_pointed_out(read):
    assert alarms(read(export(names=UNNAMED, extra="H12,,25\n"))) == ["stray-well-amplified"]
    assert alarms(read(export(names="aabbcc"))) == ["shared-names"]
    with pytest.raises(InputError, match=r"384-well plate.*match='well'"):
        read(export(names=UNNAMED, extra="P24,,Undetermined\n"))
    with pytest.raises(InputError, match="line 8: has well A1 twice"):
        read(export(names=UNNAMED, extra="A1,,25\n"))


@pytest.mark.parametrize(
    ("match", "wells"),
    [("rows", [f"A{n}" for n in range(1, 7)]), ("columns", [f"{row}1" for row in "ABCDEF"])],
)
def test_a_design_without_wells_needs_their_order(match, wells, read):
    with pytest.raises(InputError, match=r"no wells.*match='rows' or match='columns'"):
        read(export(wells, UNNAMED), BARE)
    assert read(export(wells, UNNAMED), BARE, match=match) == RESULTS


def test_pools_may_be_named_for_wells_but_p1_is_no_well(read):
    assert read(EXPORTS["cfx"](), BARE.replace(pool_ids=WELLS)) == RESULTS
    in_row_p = ["P6", "P5", *WELLS[2:]]
    assert read(export(in_row_p, "123456"), BARE.replace(pool_ids=in_row_p)) == RESULTS
    assert read(export(NAMES, UNNAMED), BARE) == RESULTS
    with pytest.raises(InputError, match="no wells"):
        read(export(NAMES, UNNAMED, extra="A1,,30\n"), BARE)


def test_a_column_of_pools_that_is_left_empty(read):
    assert read(export(names=UNNAMED).replace("Sample Name", "Pool")) == RESULTS


def test_well_numbers_follow_the_plate_size(read):
    large = BARE.replace(layout=ps.Layout(DESIGN.layout.pool_wells, 384))
    assert read(export([1, 2, 3, 25, 26, 27], UNNAMED), large) == RESULTS
    with pytest.raises(InputError, match="no result for 3"):
        read(export(NUMBERS, UNNAMED), large)


def test_tubes_are_not_wells(read):
    content = export(range(1, 7), UNNAMED).replace("Well", "No.")
    with pytest.raises(InputError, match=r"tubes.*match='rows'"):
        read(content)
    assert read(content, match="rows") == RESULTS


class TestSeveralPlates:
    wells = tuple(ps.Well(f"Pools{n}", well) for n in (1, 2) for well in WELLS[:3])
    design = BARE.replace(layout=ps.Layout(wells, 96))

    def files(self, folder, first, second, names=UNNAMED):
        return [
            save(folder, export(WELLS[:3], names[:3], CTS[:3]), first),
            save(folder, export(WELLS[:3], names[3:], CTS[3:]), second),
        ]

    def test_in_order_or_by_any_name(self, tmp_path):
        for paths in (
            self.files(tmp_path, "run_pools1.csv", "run_pools2.csv")[::-1],
            self.files(tmp_path, "1400_plate1.csv", "0900_Plate 2.csv")[::-1],
            self.files(tmp_path, "a1.csv", "a2.csv", NAMES),
            self.files(tmp_path, "a1.csv", "a2.csv", NAMES)[::-1],
        ):
            results = ps.read_results(paths, self.design)
            assert (results, results.warnings) == (RESULTS, ())
        by_order = ps.read_results(self.files(tmp_path, "x.csv", "y.csv"), self.design)
        assert by_order == RESULTS
        assert alarms(by_order) == ["plate-order"]

    def test_a_typed_rerun_is_no_plate(self, tmp_path):
        again = save(tmp_path, f"pool,ct\nP1,{CTS[0] or 0}\n", "again.csv")
        paths = [again, *self.files(tmp_path, "template2_Pools_1.csv", "template1_Pools_2.csv")]
        assert ps.read_results(paths, self.design) == RESULTS

    def test_by_a_column(self, read):
        rows = [
            (well.plate[-1], well.name, ct or 0) for well, ct in zip(self.wells, CTS, strict=True)
        ]
        assert read(text([("Plate", "Well", "Ct"), *rows[::-1]]), self.design) == RESULTS

    def test_a_doubt_about_the_plate_stops_the_reading(self, tmp_path):
        paths = self.files(tmp_path, "run1.csv", "run2.csv")
        for doubtful in (paths[::-1], paths[1:]):
            with pytest.raises(InputError, match="plates Pools1, Pools2"):
                ps.read_results(doubtful, self.design, allow_absent=True)
        with pytest.raises(InputError, match="given twice"):
            ps.read_results([paths[0], paths[0]], self.design)
