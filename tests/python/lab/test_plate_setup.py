import csv
import json

import pytest

import poolsieve as ps
from command_line import run
from plates import awkward_design
from poolsieve import lab

DYES = {"N": "FAM", "RP": "vic"}


@pytest.fixture(scope="module")
def day():
    return lab.design(samples=96, pools=24, weight=3, controls=["H11,H12"])


def table(data, start, delimiter):
    lines = data.decode().split("\r\n")
    top = next(at for at, line in enumerate(lines) if line.startswith(start))
    return list(csv.DictReader(lines[top + 1 :], delimiter=delimiter))


def only_file(design, **options):
    (data,) = lab.plate_setup(design, **{"dyes": DYES, **options}).files.values()
    return data


def test_a_quantstudio_setup_has_a_row_for_each_well_and_target(day):
    data = only_file(day.design, instrument="quantstudio-7", passive_reference="rox")
    assert data.startswith(
        b"* Instrument Type = QuantStudio(TM) 7 Flex System\r\n* Passive Reference = ROX\r\n"
    )
    names = ("Well", "Well Position", "Sample Name", "Target Name", "Task", "Reporter")
    rows = [[row[name] for name in names] for row in table(data, "[Sample Setup]", "\t")]
    assert len(rows) == 2 * 26
    assert rows[25] == ["13", "B1", f"P13_{day.fingerprint}", "RP", "UNKNOWN", "VIC"]
    assert rows[-4] == ["95", "H11", "NTC", "N", "NTC", "FAM"]
    assert rows[-2] == ["96", "H12", "PC", "N", "UNKNOWN", "FAM"]


@pytest.mark.parametrize("reference", [None, "none", "None"])
def test_no_passive_reference_is_an_empty_value(day, reference):
    data = only_file(day.design, instrument="quantstudio", passive_reference=reference)
    assert data.startswith(b"* Passive Reference = \r\n")


def test_its_header_is_that_of_a_real_export(day, shared_data):
    real = (shared_data / "qpcr" / "abi_qs7_standard_curve.txt").read_text().splitlines()
    ours = only_file(day.design, instrument="quantstudio-7").decode().splitlines()
    assert ours[0] in real
    assert ours[ours.index("[Sample Setup]") + 1] == real[real.index("[Sample Setup]") + 1]


@pytest.mark.parametrize(("size", "width", "well"), [(96, 30, "B01"), (384, 26, "A13")])
def test_a_cfx_setup_puts_each_target_in_its_dyes_channel(size, width, well):
    day = lab.design(samples=96, pools=24, weight=3, plate_size=size)
    dyes = {"E": "quasar670", **DYES}
    data = only_file(day.design, instrument="cfx", dyes=dyes, negative_controls=["G1", "G2"])
    assert {line.count(b",") + 1 for line in data.splitlines()} == {width}
    assert f"\r\nPlate Size,{size},".encode() in data
    rows = table(data, "Plate Data", ",")
    assert {name: cell for name, cell in rows[12].items() if cell} == {
        "Well": well,
        "Ch1 Dye": "FAM",
        "Ch2 Dye": "VIC",
        "Ch4 Dye": "Quasar 670",
        "Sample Type": "Unknown",
        "Sample Name": f"P13_{day.fingerprint}",
        "Ch1 Target Name": "N",
        "Ch2 Target Name": "RP",
        "Ch4 Target Name": "E",
    }
    assert [(row["Sample Type"], row["Sample Name"]) for row in rows[-2:]] == [
        ("NTC", "NTC"),
        ("NTC", "NTC2"),
    ]


def test_controls_that_nobody_named_are_announced(day):
    def found(**options):
        findings = lab.plate_setup(day.design, instrument="cfx", dyes=DYES, **options).findings
        return [each.message for each in findings if each.code == "assumed-controls"]

    assert "H11 as a negative control, H12 as a positive" in found()[0]
    assert "takes H12 as a negative" in found(positive_controls=["H11"])[0]
    assert found(positive_controls=["h11"], negative_controls=["H12"]) == []


def test_each_plate_gets_a_file_with_its_controls(tmp_path):
    design = lab.design(samples=200, kind="dorfman", pool_size=2, controls=["A1"]).design
    paths = lab.plate_setup(design, instrument="cfx", dyes=DYES).write(tmp_path / "run.plrn")
    assert [path.name for path in paths] == ["run_Pools1.plrn", "run_Pools2.plrn"]
    assert [len(table(path.read_bytes(), "Plate Data", ",")) for path in paths] == [96, 6]


@pytest.mark.parametrize("instrument", ["quantstudio", "cfx"])
def test_an_export_with_the_setups_names_decodes_only_with_its_design(tmp_path, day, instrument):
    day.write(tmp_path / "today.json")
    yesterday = day.design.replace(sample_ids=[f"Y{j}" for j in range(96)])
    ps.write_design(yesterday, tmp_path / "yesterday.json")
    setup = run("plate-setup", tmp_path / "today.json", "--instrument", instrument,
                "--target", "N=FAM").out.encode()  # fmt: skip
    if instrument == "cfx":
        lines, none = [",Well,Fluor,Target,Content,Sample,Cq"], "NaN"
        form = ",{Well},{Ch1 Dye},{Ch1 Target Name},Unkn,{Sample Name},"
        rows = table(setup, "Plate Data", ",")
    else:
        lines, none = (
            ["[Results]", "Well,Well Position,Sample Name,Target Name,Task,CT"],
            "Undetermined",
        )
        form = "{Well},{Well Position},{Sample Name},{Target Name},{Task},"
        rows = table(setup, "[Sample Setup]", "\t")
    lit = {"PC", *(f"P{i + 1}_{day.fingerprint}" for i in day.design.pools_of(40))}
    lines += [form.format(**row) + ("28.1" if row["Sample Name"] in lit else none) for row in rows]
    (tmp_path / "export.csv").write_text("\n".join(lines))
    ran = run("decode", tmp_path / "today.json", tmp_path / "export.csv", "--format", "json")
    assert (json.loads(ran.out)["positive"], "Warning" in ran.err) == (["S41"], False)
    ran = run("decode", tmp_path / "yesterday.json", tmp_path / "export.csv", expect=2)
    assert day.fingerprint in ran.err


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"instrument": None}, "instrument must be one of"),
        ({"dyes": None}, "needs the dye of each target"),
        ({"dyes": None, "settings": lab.Settings(dyes=DYES, control_target="IC")}, "dye of IC"),
        ({"dyes": {"N": "FAM", "E": "fam"}}, "two targets have one dye"),
        ({"dyes": {"N": "HEX", "E": "VIC"}}, "in one channel"),
        ({"dyes": {"N": "JUN"}}, "no channel for 'JUN'"),
        ({"dyes": {"N,E": "FAM"}}, "has the character ','"),
        ({"passive_reference": "ROX"}, "does not use passive_reference"),
        ({"instrument": "quantstudio", "passive_reference": "VIC"}, "both a target's dye"),
        ({"instrument": "quantstudio", "dyes": {"N": "FMA"}}, "no channel for 'FMA'"),
        ({"instrument": "quantstudio", "dyes": {"N": "HEX", "E": "VIC"}}, "in one channel"),
        ({"instrument": "quantstudio-3", "dyes": {"N": "Cy5"}}, "no channel for 'Cy5'"),
        ({"instrument": "quantstudio", "passive_reference": "RXO"}, "no channel for 'RXO'"),
        (
            {"instrument": "quantstudio", "passive_reference": "ROX", "dyes": {"N": "JUN"}},
            "in one channel",
        ),
        ({"negative_controls": ["A1"]}, "holds pool P1"),
        ({"negative_controls": ["P24"]}, "not on a 96-well plate"),
        ({"negative_controls": ["H1"], "positive_controls": ["H01"]}, "negative and as a positive"),
    ],
)
def test_a_setup_that_would_mislead_is_refused(day, options, message):
    with pytest.raises(ValueError, match=message):
        lab.plate_setup(day.design, **{"instrument": "cfx", "dyes": DYES, **options})


def test_an_id_cannot_break_out_of_its_cell():
    with pytest.raises(ValueError, match="cannot hold"):
        only_file(awkward_design(), instrument="quantstudio")
