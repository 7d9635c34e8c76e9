"""One round's exports: shared plates, plates that are still running, and later rounds."""

import pytest

import poolsieve as ps
from exports import save, text
from poolsieve.io import InputError
from poolsieve.io._marks import fingerprint, marked
from poolsieve.lab._inputs import Log
from poolsieve.lab._reading import read_round
from poolsieve.lab._retests import read_retest_file
from poolsieve.options._reading import ReadingOptions

NONE = "Undetermined"


def placed(design, *wells):
    pairs = (well.split() if " " in well else ("Pools1", well) for well in wells)
    return design.replace(layout=ps.Layout([ps.Well(*pair) for pair in pairs], 96))


HOST = placed(ps.designs.dorfman(samples=8, pool_size=2), "A1", "A2", "A3", "A4")
GUEST = placed(
    ps.Design.from_matrix(
        [[1, 1, 0], [0, 0, 1]], pool_ids=["R2P1", "R2P2"], sample_ids=["Y7", "Y8", "Y9"]
    ),
    "A5",
    "A6",
).replace(
    origin={
        "kind": "round",
        "round": 2,
        "follows": "0123-4567-89ab",
        "shares": fingerprint(HOST),
        "other_wells": [["Pools1", f"A{n}"] for n in range(1, 5)],
    }
)
CTS = [24, NONE, NONE, NONE, NONE, 29]


def export(names, cts=CTS, controls=(("H11", "NTC", NONE), ("H12", "PC", 27))):
    rows = [(f"A{n}", *pair) for n, pair in enumerate(zip(names, cts, strict=True), 1)]
    return text([("Well", "Sample", "Cq"), *rows, *controls])


def read(design, *paths, options=None, **more):
    return read_round(design, paths, ReadingOptions.of(options or {}), Log(), **more)


def summary(one):
    results = one.results
    pairs = zip(results.positive, results.missing, strict=True)
    states = "".join("+" if positive else "?" if missing else "-" for positive, missing in pairs)
    return states, [each.code for each in results.findings]


def both(name):
    return [name(design, pool) for design in (HOST, GUEST) for pool in design.pool_ids]


@pytest.mark.parametrize(
    ("names", "must_be_told"),
    [
        (both(lambda design, pool: marked(pool, fingerprint(design))), False),
        (both(lambda design, pool: pool), False),
        ([*HOST.pool_ids, "R2P1", "Y9"], True),
        ([""] * 6, True),
        ([f"Sample {n}" for n in range(1, 7)], True),
    ],
)
@pytest.mark.parametrize("file", ["run.csv", f"{fingerprint(HOST)}.csv"])
def test_one_export_serves_two_runs(names, must_be_told, file, tmp_path):
    path = save(tmp_path, export(names), file)
    assert summary(read(GUEST, path)[""]) == ("-+", [])
    assert summary(read(HOST, path, neighbours=[GUEST])[""]) == ("+---", [])
    warned = ["stray-well-amplified"] * must_be_told
    assert summary(read(HOST, path)[""]) == ("+---", warned)


def test_the_controls_of_a_shared_plate_count_for_both(tmp_path):
    path = save(tmp_path, export(both(lambda _, pool: pool), controls=[("H12", "PC", NONE)]))
    for design in (HOST, GUEST):
        assert summary(read(design, path)[""])[1] == ["positive-control-failed"]


def test_another_rounds_export_is_not_taken_for_this_one(tmp_path):
    for names in ([*HOST.pool_ids, "R3P1", "R3P2"], [*HOST.pool_ids, "P5", "P6"]):
        with pytest.raises(InputError):
            read(GUEST, save(tmp_path, export(names)))
    with pytest.raises(InputError, match="0123-4567-89ab"):
        read(GUEST, save(tmp_path, export([""] * 6), "0123-4567-89ab.csv"))


TWO = placed(HOST, "Pools1 A1", "Pools1 A2", "Pools2 A1", "Pools2 A2")


@pytest.mark.parametrize("named", [True, False])
def test_plates_may_be_waiting_or_repeated_alone(named, tmp_path):
    def plate(number, cts, name, control=27):
        names = TWO.pool_ids[2 * number - 2 : 2 * number] if named else ["", ""]
        content = export(names, cts, [("H12", "PC", control)])
        return save(tmp_path, content, f"Pools{number}{name}.csv")

    first, failed = plate(1, [24, NONE], ""), plate(2, [NONE, NONE], "", NONE)
    one = read(TWO, first, waiting=True)[""]
    assert (summary(one), one.waiting) == (("+-??", []), (2, 3))
    with pytest.raises(InputError, match="no result for 2"):
        read(TWO, first)
    [stop] = read(TWO, first, failed)[""].results.findings
    assert (stop.severity, stop.pools) == ("stop", (2, 3))
    again = read(TWO, first, failed, plate(2, [NONE, 33], " again"))[""]
    assert summary(again) == ("+--+", ["plate-repeated"])
    assert [(each.ct, each.passed) for each in again.controls] == [(27, 1), (None, 0), (27, 1)]


def test_half_a_plate_is_not_waiting(tmp_path):
    with pytest.raises(InputError, match=r"no result for 1 .*P2"):
        read(TWO, save(tmp_path, export(["P1"], [24])), waiting=True)


def test_a_later_round_of_a_panel_counts_only_for_the_pathogens_that_it_names(tmp_path):
    later = {"pathogens": {"Flu": ["FluA", "FluB"], "RSV": ["RSV"]}}
    later["options"] = {"control_target": "IC"}
    found = read(GUEST, save(tmp_path, "pool,Flu\nR2P1,0\nY9,31\n"), **later)
    assert [summary(each) for each in found.values()] == [("-+", []), ("??", [])]
    with pytest.raises(InputError, match="which pathogen"):
        read(GUEST, save(tmp_path, "pool,ct\nR2P1,0\nR2P2,31\n"), **later)


def test_the_table_of_controls(tmp_path):
    rows = [(f"A{n}", f"P{n}", NONE, ct) for n, ct in enumerate([26, 26.5, 37, 27], 1)]
    content = text([("Well", "Sample", "M Ct", "IC Ct"), *rows, ("H12", "PC", 37.9, 26.2)])
    options = {"control_target": "IC", "positive_control_range": "25-29"}
    table = read(HOST, save(tmp_path, content), options=options)[""].controls
    assert [each[2:] for each in table] == [
        ("H12", "PC", "positive", "M", 37.9, "Ct 25 to 29", False),
        ("", "median of the plate", "internal", "IC", 26.5, "Ct up to 36.5", True),
        ("A3", "P3", "internal", "IC", 37, "Ct up to 36.5", False),
    ]


def test_a_setting_that_had_no_effect_is_reported(tmp_path):
    options = ReadingOptions.of({}, ps.lab.Settings(control_ct_limit=33))
    path = save(tmp_path, export(HOST.pool_ids, CTS[:4]))
    assert summary(read_round(HOST, path, options, Log())[""]) == ("+---", ["option-unused"])


@pytest.mark.parametrize(
    ("ct", "second", "counts"), [(NONE, "a.csv", 0), (NONE, "b.csv", 1), (31.2, "b.csv", 0)]
)
def test_one_retest_does_not_pass_for_two(ct, second, counts, tmp_path):
    log, seen = Log(), set()
    for name in ("a.csv", second):
        path = save(tmp_path, f"sample,ct\nS1,{NONE}\nS2,{ct}\n", name)
        found = read_retest_file(path, HOST, {"": ()}, ReadingOptions(), log, seen)
    assert len(found) == counts
    assert [each.code for each in log.findings] == ["file-repeated"] * (1 - counts)
