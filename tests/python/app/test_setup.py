"""The form that writes the settings file, and the pages that take one file."""

import dataclasses
import io
import math

import numpy as np
import pytest

import poolsieve as ps
from poolsieve import lab
from poolsieve.app._fields import FIELDS, Field


def test_the_form_writes_the_file_that_the_command_line_reads(new_tab, folder):
    targets = {
        "name": ["A1", "A2", "RSV"],
        "dye": ["FAM", "VIC", ""],
        "pathogen": ["Flu", "Flu", ""],
    }
    new_tab().open("setup").send(
        "save",
        **targets,
        panel="yes",
        control_target="IC",
        lod="250",
        prevalence="2,5 %",
        negative_controls="h11",
        positive_controls="H12",
        robot="tecan",
    )
    assert lab.Settings.read(folder / "lab.toml") == lab.Settings(
        assay=ps.Assay(detection="poisson", lod=250),
        panel=True,
        pathogens={"Flu": ["A1", "A2"], "RSV": ["RSV"]},
        control_target="IC",
        dyes={"A1": "FAM", "A2": "VIC"},
        controls=["H11", "H12"],
        negative_controls=["H11"],
        positive_controls=["H12"],
        plate_size=96,
        prevalence=0.025,
        readout="ct",
        confirm=True,
        robot="tecan",
        volume=10,
    )


def test_saving_keeps_what_the_form_does_not_show(new_tab, folder):
    usual = lab.Settings(
        assay=ps.Assay(volume_sd=0.03, ct_sd=1 / 3),
        pathogens={"Flu": ["A", "B"], "RSV": ["RSV"]},
        prevalence={"Flu": 0.01, "RSV": 0.02},
        retest_threshold=0.02,
        match="well",
        controls=["H12"],
    )
    tab = new_tab()
    usual.write(folder / "lab.toml")
    before = (folder / "lab.toml").read_bytes()
    tab.open("setup").send("save", lod="50")
    assay = dataclasses.replace(usual.assay, lod=50)
    assert lab.Settings.read(folder / "lab.toml") == dataclasses.replace(usual, assay=assay)
    assert (folder / "earlier" / "lab.toml").read_bytes() == before


@pytest.mark.parametrize(
    ("typed", "said"),
    [
        ({"lod": "1,000"}, "\u201cLimit of detection\u201d must be a number"),
        ({"pool_volume": "200"}, "\u201cVolume of a finished pool\u201d"),
        ({"negative_controls": "Z40"}, "not a well"),
        ({"name": ["N", "n"]}, "same name"),
        ({"layout": (io.BytesIO(b"%PDF\0"), "old.pdf")}, "old.pdf"),
        ({"checksum": "0"}, "another tab"),
    ],
)
def test_a_wrong_entry_saves_nothing_and_loses_nothing(tab, folder, typed, said):
    before = (folder / "lab.toml").read_bytes()
    tab.open("setup").send("save", **typed, protocol="typed before", expect=400)
    assert said in tab.text
    assert 'value="typed before"' in tab.html
    assert (folder / "lab.toml").read_bytes() == before


def test_a_damaged_setup_can_be_made_again(tab, folder):
    (folder / "lab.toml").write_text("volume = = 3")
    assert "cannot be read" in tab.open("setup").text
    tab.send("save")
    assert lab.Settings.read(folder / "lab.toml").volume == 10


def test_every_field_is_a_setting():
    assert {field.name for field in FIELDS} <= {*vars(lab.Settings()), *vars(ps.Assay())}
    assert Field("x", "X", "number").read("0,125") == 0.125


def test_prevalence_is_that_of_the_step(tab, tmp_path):
    rows = [
        f"{site},10,{'pos' if at < k else 'neg'}"
        for site, k in (("north", 2), ("south", 5))
        for at in range(20)
    ]
    (path := tmp_path / "pools.csv").write_text("\n".join(["site,tubes in it,result", *rows]))
    tab.open("prevalence").send("give", ("pools.csv", path.read_bytes()))
    assert "the size of each pool?" in tab.text
    tab.send("answer", answer="1").open(tab.address + "&by=site")
    assert 'class="chart"' in tab.html
    expected = lab.prevalence(path, by="site", size_column="tubes in it", scale=100)
    assert tab.client.get(tab.address + "&save=csv").text == expected.csv()


def test_a_fitted_assay_becomes_the_lab_s(tab, folder, tmp_path):
    random, rows = np.random.default_rng(0), ["target,copies/mL,ct"]
    for target in ("N", "E"):
        for load in np.repeat([20, 60, 200, 2e3, 2e5], 12):
            copies = random.poisson(load / 60)
            ct = 38 - 3.3 * math.log10(copies) + random.normal(0, 0.2) if copies else "Undetermined"
            rows.append(f"{target},{load},{ct}")
    (path := tmp_path / "series.csv").write_text("\n".join(rows))
    tab.open("setup/assay").send("give", ("series.csv", path.read_bytes()))
    tab.send("answer", answer="1").send("use")
    assert lab.Settings.read(folder / "lab.toml").assay == lab.calibrate(path, target="E").assay
