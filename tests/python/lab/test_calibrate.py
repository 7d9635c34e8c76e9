import json
import math

import numpy as np
import pytest

import poolsieve as ps
from command_line import run
from poolsieve import lab

LEVELS = [1, 3, 10, 100, 1000, 10000]


def wells():
    """LOD 10 and Ct 37 there."""
    random = np.random.default_rng(1)
    for level in np.repeat(LEVELS, 12).tolist():
        count = random.poisson(level / 10 * math.log(20))
        ct = 37 - 3.4 * math.log10(max(count, 1) / math.log(20)) + random.normal(0, 0.2)
        yield level, f"{ct:.2f}" if count else ""


WELLS = list(wells())


def saved(folder, header, row, *more, name="series.csv"):
    names = [f"{'ABCDEFGH'[at // 12]}{at % 12 + 1}" for at in range(len(WELLS))]
    rows = [row(well, level, ct) for well, (level, ct) in zip(names, WELLS, strict=True)]
    (folder / name).write_text("\n".join([header, *rows, *more, ""]), encoding="utf-8")
    return folder / name


@pytest.fixture
def typed(tmp_path):
    return saved(tmp_path, "copies_per_ml,ct", lambda _, q, ct: f"{q},{ct}", name="typed.csv")


FORMS = {
    "applied biosystems": (
        "* Block Type = 96-Well\n[Results]\n"
        "Well Position\tOmit\tSample Name\tTarget Name\tTask\tCT\tQuantity\tQuantity Mean",
        lambda w, q, ct: f"{w}\tfalse\t\tN1\tSTANDARD\t{ct or 'Undetermined'}\t{q:,.3f}\t",
        "H1\tfalse\tS1\tN1\tUNKNOWN\t20.1\t777.1\t777.1",
        "H2\ttrue\t\tN1\tSTANDARD\t36.0\t10,000.000\t",
    ),
    "bio-rad with decimal commas": (
        "Well;Fluor;Target;Content;Cq;Starting Quantity (SQ);Log Starting Quantity",
        lambda w, q, ct: f"{w};FAM;;Std-01;{ct or 'NaN'};{q:.3E};{math.log10(q):.3f}".replace(
            ".", ","
        ),
        "H1;FAM;;Unkn;20,1;7,7E+02;2,9",
    ),
    "lightcycler": (
        "Include\tPos\tName\tCp\tConcentration\tStandard",
        lambda w, q, ct: f"True\t{w}\tSample {w}\t{ct}\t{q * 1.3}\t{q}",
        "True\tH1\tSample 85\t20.1\t777\t0",
    ),
    "rotor-gene": (
        "No.;Name;Type;Ct;Given Conc (Copies);Calc Conc (Copies)",
        lambda w, q, ct: f"{(ord(w[0]) - 65) * 12 + int(w[1:])};x;Standard;{ct};{q};{q * 1.3}",
    ),
    "names only": ("Well,Sample,Cq", lambda w, q, ct: f"{w},{q} copies,{ct}", "H1,S17,20.1"),
    "45 for no Ct": ("copies/reaction,Cq", lambda _, q, ct: f"{q},{ct or 45}"),
    "logarithms": ("Copies (log10),ct", lambda _, q, ct: f"{math.log10(q):.9f},{ct or 'ND'}"),
    "powers": ("Ct,Concentration", lambda _, q, ct: f"{ct or 0},{q / 100} x 10^2"),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_of_a_series_gives_one_fit(tmp_path, typed, form):
    expected, found = lab.calibrate(typed), lab.calibrate(saved(tmp_path, *FORMS[form]))
    assert (expected.unit, found.unit) == ("copies/mL", "copies/reaction")
    for name in ("lod", "slope", "ct_at_lod", "ct_sd", "wells"):
        assert found.records()[0][name] == pytest.approx(expected.records()[0][name], rel=1e-3)


def test_replicates_may_stand_side_by_side(tmp_path, typed):
    rows = [[str(level), *(ct or "-" for q, ct in WELLS if q == level)] for level in LEVELS]
    header = ["copies/mL", *(f"Ct {at + 1}" for at in range(12))]
    (tmp_path / "wide.csv").write_text("\n".join(map(",".join, [header, *rows])))
    assert lab.calibrate(tmp_path / "wide.csv").assay == lab.calibrate(typed).assay


def test_copies_a_reaction_are_not_copies_per_ml(tmp_path, typed):
    path = saved(tmp_path, "quantity,ct", lambda _, q, ct: f"{q},{ct}")
    plain, per_ml = lab.calibrate(path), lab.calibrate(typed)
    assert "not-per-ml" in [finding.code for finding in plain.findings]
    assert plain.assay.load_mean - math.log10(plain.assay.lod) == pytest.approx(4.39, abs=1e-3)
    converted = lab.calibrate(path, sample_ul=20).assay
    assert converted.lod == pytest.approx(50 * per_ml.assay.lod, rel=2e-3)
    assert converted.ct_at_lod == pytest.approx(per_ml.assay.ct_at_lod, abs=0.01)
    assert lab.calibrate(path, per="mL").assay == per_ml.assay
    with pytest.raises(ValueError, match="is in copies/mL"):
        lab.calibrate(typed, sample_ul=20)
    (tmp_path / "loads.csv").write_text("load\n" + "1e4\n1e6\n" * 4)
    with pytest.raises(ValueError, match="has loads in copies/mL"):
        lab.calibrate(path, loads=tmp_path / "loads.csv")


def test_points_that_may_mark_thousands_are_refused(tmp_path, typed):
    def grouped(_, level, ct):
        return f"{level:,}".replace(",", ".") + f";{ct}"

    with pytest.raises(ps.io.InputError, match="could have thousands or decimals"):
        lab.calibrate(saved(tmp_path, "copies_per_ml;ct", grouped))
    decimals = saved(tmp_path, "copies_per_ml;ct", lambda _, level, ct: f"{level:.3f};{ct}")
    assert lab.calibrate(decimals).assay == lab.calibrate(typed).assay


def test_a_standard_with_no_quantity_is_reported(tmp_path):
    path = saved(tmp_path, "sample,copies,ct", lambda _, q, ct: f"STD,{q},{ct}", "STD,,30.5")
    assert "1 row with no quantity: line 74" in lab.calibrate(path).warnings[0]


def test_a_cutoff_turns_late_wells_silent(typed):
    assert lab.calibrate(typed, ct_cutoff=38).assay.lod > 1.5 * lab.calibrate(typed).assay.lod


def test_several_targets_are_all_fitted_but_give_no_assay(tmp_path):
    path = saved(tmp_path, "copies,N1 Ct,E Ct", lambda _, q, ct: f"{q},{ct},{ct}")
    both = lab.calibrate(path)
    assert both.targets == ("N1", "E")
    with pytest.raises(ps.io.InputError) as error:
        both.write(tmp_path / "assay.toml")
    assert (error.value.option, error.value.choices) == ("target", ("N1", "E"))
    assert lab.calibrate(path, target="e").targets == ("E",)


def test_a_series_that_never_reaches_the_limit_writes_no_assay(tmp_path):
    path, out = tmp_path / "high.csv", tmp_path / "assay.toml"
    path.write_text("copies_per_ml,ct\n" + "".join(f"{q},{ct}\n" for q, ct in WELLS if q > 10))
    ran = run("calibrate", path, "--out", out, expect=2)
    assert "not reached" in ran.out
    assert "never reaches the limit" in ran.err
    assert not out.exists()
    run("calibrate", path, "--out", out, "--lod", 10)
    assert ps.read_assay(out).ct_at_lod == pytest.approx(37, abs=0.3)


def test_from_a_series_through_plan_to_decode(tmp_path, typed, monkeypatch):
    monkeypatch.chdir(tmp_path)
    cts = np.linspace(18, 30, 50)
    (tmp_path / "past.csv").write_text("ct\n" + "".join(f"{ct}\n" for ct in cts))
    run("calibrate", typed, "--loads", "past.csv", "--out", "assay.toml")
    assay = ps.read_assay("assay.toml")
    assert assay.detection == "poisson"
    assert assay.ct_of(10**assay.load_mean) == pytest.approx(24, abs=0.01)
    assert assay.load_sd * assay.ct_slope == pytest.approx(cts.std(ddof=1), abs=0.01)
    assert (tmp_path / "assay.html").read_text(encoding="utf-8").count("<svg") == 2
    options = ["--assay", "assay.toml"]
    run(
        "plan",
        "--samples",
        96,
        "--prevalence",
        "2%",
        "--max-pools",
        32,
        "--out",
        "d.json",
        *options,
    )

    design = ps.read_design("d.json")
    truth = ps.Assay(detection="poisson", lod=10, ct_at_lod=37, ct_slope=3.4, ct_sd=0.2)
    loads = np.zeros(96)
    loads[[7, 60]] = truth.load_of([21, 27])
    plate = ps.simulate(design, truth, loads=loads, readout="ct", seed=0).results
    rows = [f"{pool},{ct:.2f}\n" for pool, ct in zip(design.pool_ids, plate.ct, strict=True)]
    (tmp_path / "plate.csv").write_text("pool,ct\n" + "".join(rows))
    run("decode", "d.json", "plate.csv", "--out", "calls.csv", *options)
    calls = (tmp_path / "calls.csv").read_text().splitlines()
    found = [line.split(",")[0] for line in calls if line.split(",")[1] == "positive"]
    assert sorted(found) == sorted(design.sample_ids[at] for at in (7, 60))


def test_the_usgs_series(shared_data):
    ran = run("calibrate", shared_data / "assays" / "usgs_dilution_series.csv", "--format", "json")
    fits = json.loads(ran.out)["targets"]
    assert {fit["target"]: fit["slope"] for fit in fits} == pytest.approx(
        {"SVC": 3.25, "BHC": 3.34}, abs=0.1
    )
    assert all(8 <= fit["lod"] <= 16 and fit["unit"] == "copies/reaction" for fit in fits)


@pytest.mark.parametrize(
    ("name", "slope"), [("abi_qs7_standard_curve.txt", 3.383), ("rdml_stepone_v1_0.rdml", 3.477)]
)
def test_real_exports_give_the_instruments_own_slope(shared_data, name, slope):
    (fit,) = lab.calibrate(shared_data / "qpcr" / name).records()
    assert (fit["slope"], fit["lod"]) == (pytest.approx(slope, abs=1e-3), None)


@pytest.mark.parametrize(
    ("code", "cycles", "more", "options"),
    [
        ("lod-disagrees", 1, (), {"lod": 1000}),
        ("stray-wells", 1, ("10000,35",), {}),
        ("late-standards", 1, ("1,41.3",), {}),
        ("unusual-efficiency", 0.7, (), {}),
    ],
)
def test_remarks_on_a_series(tmp_path, typed, code, cycles, more, options):
    path = saved(
        tmp_path, "copies_per_ml,ct", lambda _, q, ct: f"{q},{ct and float(ct) * cycles}", *more
    )
    assert code in [finding.code for finding in lab.calibrate(path, **options).findings]
    assert [finding.code for finding in lab.calibrate(typed).findings] == ["loads-assumed"]
