"""The control wells of the lab's settings, in exports that do not name them."""

import pytest

from poolsieve import lab

SETTINGS = lab.Settings(negative_controls=["h11"], positive_controls=["H12"])


@pytest.mark.parametrize(
    ("controls", "codes", "retests"),
    [
        ({"H11": "Undetermined", "H12": 28}, [], 0),
        ({"H11": "Undetermined", "H12": "Undetermined"}, ["positive-control-failed"], 24),
        ({"H11": 30, "H12": 28}, ["negative-control-amplified"], 0),
        ({"H11": "Undetermined"}, ["control-absent"], 0),
    ],
)
def test_they_are_checked(tmp_path, controls, codes, retests):
    design = lab.design(samples=24, pools=12, weight=3).design
    cts = {well.name: "Undetermined" for well in design.layout.pool_wells} | controls
    path = tmp_path / "run.csv"
    path.write_text("Well,Target,Cq\n" + "".join(f"{well},N,{ct}\n" for well, ct in cts.items()))
    decoded = lab.decode(design, path, settings=SETTINGS)
    assert [each.code for each in decoded.findings if each.severity != "note"] == codes
    assert len(decoded.retest) == retests


@pytest.mark.parametrize(("name", "severity"), [("PC", "check"), ("PC RSV", "note")])
def test_a_failed_positive_control_beside_a_working_one(tmp_path, name, severity):
    design = lab.design(samples=24, pools=12, weight=3).design
    wells = [
        (well.name, pool, "", "")
        for well, pool in zip(design.layout.pool_wells, design.pool_ids, strict=True)
    ]
    wells += [("H11", "PC", 28, ""), ("H12", name, "", "")]
    path = tmp_path / "run.csv"
    rows = (
        f"{well},{sample},{target},{ct or 'Undetermined'}\n"
        for well, sample, *cts in wells
        for target, ct in zip("NE", cts, strict=True)
    )
    path.write_text("Well,Sample,Target,Cq\n" + "".join(rows))
    decoded = lab.decode(design, path, target=["N", "E"])
    [found] = [each for each in decoded.findings if each.code == "positive-control-failed"]
    assert found.severity == severity
    assert f"H12 '{name}'" in found.message
    assert not decoded.retest
