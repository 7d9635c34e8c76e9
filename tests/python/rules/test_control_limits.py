"""The limits of controls, repeats of failed plates, and wells that are not the design's."""

import math

import pytest

import poolsieve as ps
from exports import save, text
from poolsieve.io import InputError

DESIGN = ps.designs.dorfman(samples=8, pool_size=2)
NONE = "Undetermined"
SOUND = {"P1": (24, 26), "P2": (NONE, 26.2), "P3": (NONE, 25.9), "P4": (NONE, 26.1)}
CONTROLS = {"NTC": (NONE, 26), "PC": (27, 26)}


def export(wells, dye="VIC"):
    """`wells` has each name's Cts of the pathogen and of the internal control."""
    rows = [
        (f"H{n}", name, target, channel, ct)
        for n, (name, cts) in enumerate(wells.items(), 1)
        for target, channel, ct in zip(("M", "IC"), ("FAM", dye), cts, strict=True)
    ]
    return text([("Well", "Sample", "Target", "Fluor", "Cq"), *rows])


@pytest.fixture
def read(tmp_path):
    def read(*plates, **options):
        contents = [each if isinstance(each, str) else export(each) for each in plates]
        paths = [save(tmp_path, each, f"{n}.csv") for n, each in enumerate(contents)]
        return ps.read_results(paths, DESIGN, **{"control_target": "IC", **options})

    return read


def states(results):
    pairs = zip(results.positive, results.missing, strict=True)
    return "".join("+" if positive else "?" if missing else "-" for positive, missing in pairs)


def kinds(results):
    return [(each.code, each.severity) for each in results.findings]


@pytest.mark.parametrize(
    ("ct", "options", "state"),
    [
        (32, {}, "-"),
        (36.5, {}, "?"),
        (32, {"control_ct_limit": 31.9}, "?"),
        (32, {"control_ct_limit": 32}, "-"),
        (29.5, {"control_ct_delay": 3}, "?"),
        (28.9, {"control_ct_delay": 3}, "-"),
        (32, {"ct_cutoff": 30}, "-"),
        (41.5, {"control_ct_limit": 42, "control_ct_delay": 20}, "-"),
    ],
)
def test_a_late_internal_control(ct, options, state, read):
    results = read(SOUND | {"P2": (NONE, ct)}, **options)
    assert states(results) == f"+{state}--"
    assert kinds(results) == [("internal-control-failed", "check")] * (state == "?")


def test_the_controls_reach_the_model(read):
    results = read(
        SOUND | {"P3": (NONE, 31), "P4": (NONE, NONE), "NTC": (39, 26), "NC": (0, 26)}, ct_cutoff=38
    )
    assert results.control_ct == pytest.approx([26, 26.2, 31, math.nan], nan_ok=True)
    assert results._native.negative_controls == pytest.approx([39, math.nan], nan_ok=True)


def test_each_plate_has_its_own_median(read):
    late = {"P3": (NONE, 31), "P4": (NONE, 31.4)}
    results = read({"P1": SOUND["P1"], "P2": SOUND["P2"]}, late, control_ct_delay=2)
    assert (states(results), kinds(results)) == ("+---", [])


@pytest.mark.parametrize("control", [NONE, 39])
def test_an_amplified_target_counts_whatever_its_control_did(control, read):
    results = read(SOUND | {"P1": (15, control)})
    assert (results.ct[0], kinds(results)) == (15, [("internal-control-failed", "note")])


@pytest.mark.parametrize("span", ["25-29", "25 to 29", (25, 29.0)])
@pytest.mark.parametrize(("ct", "fails"), [(25, 0), (29, 0), (29.1, 1), (24, 1), (NONE, 1)])
def test_the_range_of_the_positive_control(span, ct, fails, read):
    results = read(SOUND | {"PC": (ct, 26)}, positive_control_range=span)
    assert kinds(results) == [("positive-control-failed", "stop")] * fails


def test_a_limit_that_cannot_be_checked_is_not_passed_over(read):
    assert kinds(read(SOUND, positive_control_range="25-29")) == [("control-absent", "check")]
    with pytest.raises(InputError) as caught:
        read(SOUND, target="M", control_target=None, control_ct_limit=30)
    assert caught.value.option == "control_target"
    for span in ("29-25", "25", 25, (1, 2, 3), "nan-nan"):
        with pytest.raises(ValueError, match="positive_control_range"):
            read(SOUND, positive_control_range=span)


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize(
    "failed",
    [
        SOUND | {"P2": (33, 26), "NTC": (32, 26), "PC": (27, 26)},
        SOUND | {"P1": (NONE, 26), "NTC": (NONE, 26), "PC": (NONE, 26)},
        dict.fromkeys(SOUND, ("", "")),
    ],
)
def test_a_valid_repeat_replaces_a_failed_plate(failed, order, read):
    results = read(*[failed, SOUND | CONTROLS][::order])
    assert results.ct == pytest.approx([24, math.nan, math.nan, math.nan], nan_ok=True)
    assert (states(results), kinds(results)) == ("+---", [("plate-repeated", "note")])


def test_what_a_repeat_does_not_replace(read):
    failed = SOUND | {"PC": (NONE, 26)}
    [stop] = read(failed, {"P2": SOUND["P2"]} | CONTROLS).findings
    assert (stop.code, stop.pools) == ("positive-control-failed", (0, 2, 3))
    assert kinds(read(failed, failed)) == [("positive-control-failed", "stop")] * 2
    # A failed positive control does not explain a pool that amplified.
    results = read(failed, SOUND | {"P1": (NONE, 26)} | CONTROLS)
    assert states(results) == "+---"
    assert ("replicates-disagree", "check") in kinds(results)


def test_a_repeat_settles_a_failed_well(read):
    results = read(SOUND | {"P3": (NONE, NONE)}, {"P3": SOUND["P3"]})
    assert (states(results), kinds(results)) == ("+---", [])


@pytest.mark.parametrize("control", ["IC", "VIC", "HEX"])
@pytest.mark.parametrize("named", [2, 1, 0])
def test_another_instrument_has_another_dye(control, named, read):
    plates = [
        export({"P1": SOUND["P1"], "P2": SOUND["P2"]} | CONTROLS),
        export({"P3": SOUND["P3"], "P4": (NONE, NONE)} | CONTROLS, "HEX"),
    ]
    plates[named:] = [p.replace(",M,", ",,").replace(",IC,", ",,") for p in plates[named:]]
    control = "VIC" if control == "IC" and not named else control
    assert states(read(*plates, control_target=control)) == "+--?"


def test_single_samples_have_their_own_cutoff(tmp_path):
    design = ps.Design.from_matrix([[1, 1, 0], [0, 0, 1]])
    path = save(tmp_path, "pool,ct\nP1,38\nP2,38\n")
    assert states(ps.read_results(path, design, ct_cutoff=39, single_ct_cutoff=37)) == "+-"
    assert states(ps.read_results(path, design, ct_cutoff=37, single_ct_cutoff=39)) == "-+"
    path = save(tmp_path, "sample,ct\nS1,38\n")
    assert ps.io.read_retests(path, design, ct_cutoff=37, single_ct_cutoff=39) == {0: 38}


def test_the_default_cutoff_is_an_explicit_40(tmp_path):
    rows = ["39.9,", "40,", "40,pos", "40.4,", "41,pos", "45,", ">40,", "35,neg"]
    content = "pool,ct,call\n" + "".join(f"P{n},{row}\n" for n, row in enumerate(rows, 1))
    path, design = save(tmp_path, content), ps.designs.dorfman(samples=16, pool_size=2)
    default = ps.read_results(path, design)
    assert (default, default.cutoff) == (ps.read_results(path, design, ct_cutoff=40), 40)
    assert states(default) == "+-?----?"


STOP, NOTE = [("positive-control-failed", "stop")], [("unknown-names", "note")]


@pytest.mark.parametrize(
    ("wells", "options", "found"),
    [
        ({"Zeptometrix": NONE}, {}, STOP),
        ({"Kontrolle": NONE, "NTC": NONE}, {}, STOP),
        ({"HPC lot 7": NONE, "PC": 27}, {}, STOP),
        ({"Zeptometrix": NONE, "PC": 27}, {}, NOTE),
        ({"EXT NEG": NONE}, {}, NOTE),
        ({"EXT NEG": 31.2}, {}, [("negative-control-amplified", "stop")]),
        ({"K1": 27, "K2": NONE}, {}, [("stray-well-amplified", "check"), *NOTE]),
        ({"V2623001": NONE}, {}, [("unknown-names", "check")]),
        ({"V2623001": NONE, "PC": 27}, {}, NOTE),
        ({"Sample 77": NONE, "spare": NONE}, {}, []),
        ({"K1": 27, "K2": NONE}, {"positive_control_names": "K1", "other_wells": "k*"}, []),
        ({"Zeptometrix": 25}, {"other_wells": ["h5"]}, []),
        ({"K1": NONE}, {"positive_control_names": ["k?"]}, STOP),
        ({"K2": 30}, {"negative_control_names": "K2"}, [("negative-control-amplified", "stop")]),
        ({"Zeptometrix": 25}, {"positive_controls": "H5"}, []),
    ],
)
def test_wells_that_are_not_ours(wells, options, found, read):
    results = read(SOUND | {name: (ct, 26) for name, ct in wells.items()}, **options)
    assert kinds(results) == found
    assert not found or repr(next(iter(wells))) in results.findings[0].message


def test_a_plate_on_which_nothing_amplified(read):
    results = read(SOUND | {"P1": (NONE, 26), "Sample 96": (NONE, NONE)})
    assert kinds(results) == [("nothing-amplified", "check")]


def test_a_declared_control_in_a_typed_table(read):
    content = "pool,ct\nP1,24\nP2,0\nP3,0\nP4,0\nZepto,0\n"
    with pytest.raises(InputError, match="positive_control_names"):
        read(content, control_target=None)
    assert kinds(read(content, control_target=None, positive_control_names="Zepto")) == STOP


@pytest.mark.parametrize(
    ("content", "option", "value"),
    [
        ("pool,ct\nP1,24\nP2,0\nP3,0\nP4,0\n", "target", "N"),
        ("pool,ct\nP1,24\nP2,0\nP3,0\nP4,0\n", "sheet", "Results"),
        ("pool,ct\nP1,24\nP2,0\nP3,0\nP4,0\n", "run", "first"),
        ("pool,result\nP1,+\nP2,-\nP3,-\nP4,-\n", "ct_cutoff", 35),
        ("24\n0\n0\n0\n", "match", "well"),
    ],
)
def test_an_option_that_cannot_take_effect_is_refused(content, option, value, read):
    with pytest.raises(InputError, match=option):
        read(content, control_target=None, **{option: value})
    with pytest.raises(TypeError, match="panel"):
        read(content, panel=True)
