"""One declaration gives the flag, the setting, the form's box and the manual's row."""

from collections import Counter

import pytest
import typer

from app_driver import tab_on
from command_line import run
from paths import CASES, ROOT
from poolsieve import lab
from poolsieve._errors import named, naming
from poolsieve.app._fields import FIELDS, label
from poolsieve.cli._app import COMMANDS, build_app
from poolsieve.lab._settings import GROUPS, OPTIONS
from poolsieve.options._option import all_groups, options_of

DAY = CASES / "day"


def test_every_group_with_a_section_is_in_the_settings_under_names_of_its_own():
    assert {group for group in all_groups() if group._section} <= set(GROUPS)
    names = Counter(name for group in GROUPS for name in options_of(group))
    assert [name for name, count in names.items() if count > 1] == []


def test_labels_and_help_are_sentences_that_name_no_flag():
    for option in (each for group in all_groups() for each in options_of(group).values()):
        assert option.label[0].isupper() or option.label[0].isdigit(), option.name
        assert option.help.endswith("."), option.name
        assert "--" not in option.label + option.help, option.name


def test_a_reading_option_works_in_every_front(tmp_path):
    def failed(**options):
        found = lab.decode(DAY / "design.json", DAY / "pc_late.csv", **options).findings
        return "positive-control-failed" in {each.code for each in found}

    settings = DAY / "lab.toml"
    assert not failed(settings=settings)
    assert failed(settings=settings, positive_control_range=(25, 29))
    files = DAY / "design.json", DAY / "pc_late.csv", "--settings", settings
    ran = run("decode", *files, "--positive-control-range", "25-29", "--format", "json")
    assert "positive-control-failed" in ran.out

    tab_on(tmp_path).open("setup").send("save", positive_control_range="25-29")
    saved = lab.Settings.read(tmp_path / "lab.toml")
    assert saved.positive_control_range == (25, 29)
    assert failed(settings=saved, target="M", control_target="IC", ct_cutoff=38)
    assert "`positive_control_range`" in (ROOT / "docs" / "settings.md").read_text("utf-8")


def test_the_form_has_a_box_for_each_setting_that_asks_for_one():
    assert {name for name, each in OPTIONS.items() if each.form} <= {f.name for f in FIELDS}


def test_each_front_has_its_own_name_for_an_option():
    assert named("match", "well") == "match='well'"
    with naming(label):
        assert named("ct_cutoff") == "\u201cCt cut-off\u201d"
    files = DAY / "design.json", DAY / "pools.csv"
    assert "--pathogen" in run("decode", *files, "--target", "M", "--panel", expect=2).err
    with pytest.raises(ValueError, match="with pathogens"):
        lab.decode(*files, target="M", panel=True)


@pytest.mark.parametrize("command", COMMANDS)
def test_no_command_has_one_flag_for_two_options(command):
    declared = typer.main.get_command(build_app([command])).commands[command].params
    flags = [flag for each in declared for flag in (*each.opts, *each.secondary_opts)]
    assert len(flags) == len(set(flags)) > 0


def test_a_step_refuses_an_option_of_another_step():
    with pytest.raises(TypeError, match="tip_per"):
        lab.decode(DAY / "design.json", DAY / "pools.csv", tip_per="sample")


def test_a_second_value_for_a_flag_is_never_taken_in_silence():
    decode = "decode", DAY / "design.json", DAY / "pools.csv", "--settings", DAY / "lab.toml"
    refusal = run(*decode, "--value-column", "Cq", "--value-column", "Ct", expect=2).err
    assert "--value-column takes one value" in refusal
    told = run(*decode, "--ct-cutoff", 35, "--ct-cutoff", 37).err
    assert "--ct-cutoff takes one value" in told
    assert "above 37 is negative" in told
    assert "one value" not in run(*decode, "--ct-cutoff", 38, "--ct-cutoff", 38).err
