import dataclasses
import re

import pytest

import poolsieve as ps
from exports import save
from paths import ROOT
from poolsieve.lab import Settings
from poolsieve.lab._inputs import Log

FIRST_VERSION = """format_version = 1
[assay]
lod = 250
detection = "poisson"
[results]
control_target = "RNase P"
panel = true
pathogens = { Flu = ["FluA", "FluB"], "SARS-CoV-2" = "N" }
[plates]
layout = "layouts/384.json"
controls = ["H11", "H12"]
[plan]
prevalence = { Flu = "2%", "SARS-CoV-2" = 0.01 }
[worklist]
robot = "flex"
volume = 5
"""


def test_a_file_reads_and_comes_back_the_same_after_its_folder_is_moved(tmp_path):
    (tmp_path / "old").mkdir()
    settings = Settings.read(save(tmp_path / "old", FIRST_VERSION, "lab.toml"))
    assert settings == Settings(
        assay=ps.Assay(lod=250, detection="poisson"),
        control_target="RNase P",
        panel=True,
        pathogens={"Flu": ["FluA", "FluB"], "SARS-CoV-2": ["N"]},
        layout=tmp_path / "old" / "layouts" / "384.json",
        controls=["H11", "H12"],
        prevalence={"Flu": 0.02, "SARS-CoV-2": 0.01},
        robot="flex",
        volume=5,
    )
    assert settings.targets == ("FluA", "FluB", "N")
    settings = dataclasses.replace(settings, liquid_class='5" \\ é')
    settings.write(tmp_path / "old" / "saved.toml")
    moved = (tmp_path / "old").rename(tmp_path / "new")
    layout = moved / "layouts" / "384.json"
    assert Settings.read(moved / "saved.toml") == dataclasses.replace(settings, layout=layout)
    assert (moved / "saved.toml").read_text("utf-8").startswith("format_version = 1")


def test_what_people_type(tmp_path):
    typed = "[worklist]\ncontrol-target\u00a0= \u201cMS2\u201d\nlod = 50\n"
    expected = Settings(control_target="MS2", assay=ps.Assay(lod=50))
    assert Settings.read(save(tmp_path, typed, "lab.toml")) == expected


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("format_version = 2", "upgrade poolsieve"),
        ("ct_cutof = 38", "did you mean ct_cutoff"),
        ("[result]\nct_cutoff = 38", "did you mean results"),
        ('ct_cutoff = "38"', "ct_cutoff must be a number"),
        ("volume = nan", "volume must be a number"),
        ("lod = -1", "lod"),
        ("target = [1]", "target must be a name"),
        ('robot = "hamilton"', "robot must be one of"),
        ("prevalence = 2", "prevalence must be a share"),
        ("layout = 5", "layout must be text"),
        ('target = "N"\npanel = true', "target and panel are both set"),
        ("volume = 1\n[worklist]\nvolume = 2", "sets volume twice"),
        ("target = N", "is not TOML"),
    ],
)
def test_a_bad_file_is_refused_by_name(content, message, tmp_path):
    with pytest.raises(ps.io.InputError, match=f"lab.toml: .*{message}"):
        Settings.read(save(tmp_path, content, "lab.toml"))


def test_an_argument_replaces_its_setting_and_that_settings_rival():
    settings = Settings(volume=10, panel=True, pathogens={"Flu": ["A", "B"]}, ct_cutoff=38)

    def given(**arguments):
        return Log().settings(settings, **arguments)

    assert given(volume=None) == settings
    assert given(pool_volume=200) == dataclasses.replace(settings, volume=None, pool_volume=200)
    assert given(target="A") == Settings(volume=10, target=["A"], ct_cutoff=38)
    assert given(target=[""]) == Settings(volume=10, ct_cutoff=38)
    assert given(panel=False) == Settings(volume=10, panel=False, ct_cutoff=38)


def test_the_manuals_example_reads(tmp_path):
    page = (ROOT / "docs" / "settings.md").read_text(encoding="utf-8")
    example = re.search(r"```toml\n(.*?)```", page, re.DOTALL)[1]
    assert Settings.read(save(tmp_path, example, "lab.toml")).panel
