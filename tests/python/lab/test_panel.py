import json

import numpy as np
import pytest

import poolsieve as ps
from exports import save, text
from poolsieve import lab

DESIGN = ps.designs.balanced(samples=96, pools=24, weight=3, seed=0)
VIRUSES = ("Covid", "FluA", "FluB", "RSV")


def export(folder, infected, *, design=DESIGN, changes=(), order=slice(None)):
    """`infected` has each virus's samples. `changes` replace cells, by pool and target."""
    cells = {(pool, "IC"): 27 for pool in design.pool_ids}
    for virus in VIRUSES:
        loads = np.zeros(design.n_samples)
        loads[infected.get(virus, [])] = 1e6
        cts = ps.simulate(design, loads=loads, readout="ct", seed=1).results.ct[order]
        for pool, ct in zip(design.pool_ids, cts, strict=True):
            cells[pool, virus] = "Undetermined" if np.isnan(ct) else round(ct, 2)
    rows = [(*key, cell) for key, cell in (cells | dict(changes)).items()]
    return save(folder, text([("pool", "target", "ct"), *rows]), "export.csv")


def decode(path, design=DESIGN, **options):
    return lab.decode(design, path, **{"control_target": "IC", "panel": True, **options})


def not_negative(decoded):
    rows = [row for row in decoded.calls if row["call"] != "negative"]
    return {(row["sample"], row["pathogen"]): row["call"] for row in rows}


@pytest.mark.parametrize(("method", "seed"), [("bayes", 0), ("bayes", 1), ("scomp", 2)])
def test_on_a_sound_plate_a_panel_equals_separate_decodes(method, seed, tmp_path):
    groups = {virus: virus for virus in VIRUSES}
    plate = lab.simulate(DESIGN, prevalence=0.02, pathogens=groups, control_target="IC", seed=seed)
    plate.write(tmp_path / "export.csv")
    panel = decode(tmp_path / "export.csv", method=method)
    assert panel.positive
    content = json.loads(panel.text("json"))
    for virus in VIRUSES:
        alone = decode(tmp_path / "export.csv", method=method, panel=False, target=virus)
        rows = [row for row in panel.calls if row.pop("pathogen") == virus]
        assert rows == alone.calls
        own = content["pathogens"][virus]
        assert [row.pop("pathogen") for row in own["calls"]] == [virus] * len(own["calls"])
        assert own == json.loads(alone.text("json"))


def test_two_infections_and_an_exclusion(tmp_path):
    decoded = decode(export(tmp_path, {"Covid": [4], "RSV": [4, 70]}), exclude="S9")
    assert not_negative(decoded) == {
        **dict.fromkeys([("S5", "Covid"), ("S5", "RSV"), ("S71", "RSV")], "positive"),
        **{("S9", virus): "not tested" for virus in VIRUSES},
    }
    assert (decoded.positive, decoded.not_tested) == (["S5", "S71"], ["S9"])
    assert [finding.code for finding in decoded.findings] == ["not-tested"]
    with pytest.raises(ValueError, match="pathogens"):
        _ = decoded.decoding


def test_targets_are_grouped_and_the_rest_join_only_a_panel(tmp_path):
    path, flu = export(tmp_path, {"FluB": [30], "RSV": [70]}), {"Flu": ["flua", "FluB"]}
    assert list(decode(path, pathogens=flu).pathogens) == ["Flu", "Covid", "RSV"]
    only = decode(path, pathogens=flu, panel=None)
    assert not_negative(only) == {("S31", "Flu"): "positive"}
    (unread,) = [finding for finding in only.findings if finding.code == "target-not-read"]
    assert "Covid, RSV" in unread.message


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"control_target": None}, "'IC' looks like a control"),
        ({"pathogens": {"A": "FluA", "B": ["FluA", "FluB"]}}, "given to both A and B"),
        ({"pathogens": {"RSV": "FluA"}}, "both a pathogen's name and a target"),
        ({"pathogens": {"Flu": ["FluA", "FluC"]}}, "no target 'FluC'"),
    ],
)
def test_a_panel_that_makes_no_sense_is_refused(options, message, tmp_path):
    with pytest.raises(ValueError, match=message):
        decode(export(tmp_path, {}), **options)


@pytest.mark.parametrize("failure", [("IC", "Undetermined"), ("FluA", "failed")])
def test_a_well_fails_for_every_pathogen(failure, tmp_path):
    target, cell = failure
    changes = {(DESIGN.pool_ids[pool], target): cell for pool in DESIGN.pools_of(9)}
    decoded = decode(export(tmp_path, {}, changes=changes))
    assert not_negative(decoded).items() >= {(("S10", virus), "retest") for virus in VIRUSES}
    assert ("failure-shared" in [each.code for each in decoded.findings]) == (target != "IC")


def test_a_mishap_that_one_pathogen_shows_holds_for_the_others(tmp_path):
    # Turned by half, the pools of S2 are those of S1, so that RSV alone shows nothing.
    design = ps.designs.balanced(samples=960, pools=96, weight=3, seed=0)
    matrix = design.to_matrix()
    matrix[:, 0] = matrix[::-1, 1]
    design = ps.Design.from_matrix(matrix)
    path = export(tmp_path, {"Covid": [816, 300], "RSV": [1]}, design=design, order=np.s_[::-1])
    assert decode(path, design, panel=False, target="RSV").positive == ["S1"]
    panel = decode(path, design)
    assert not_negative(panel).items() >= {(("S2", "RSV"), "retest"), (("S1", "RSV"), "retest")}
    assert decode(path, design, reorient="rotated").positive == ["S2", "S301", "S817"]


def test_a_finding_of_one_pathogen_names_it_and_holds_only_its_calls(tmp_path):
    path = export(tmp_path, {"Covid": [4], "RSV": [70]}, changes={("NTC", "RSV"): 30})
    decoded = decode(path)
    assert not_negative(decoded) == {("S5", "Covid"): "positive", ("S71", "RSV"): "retest"}
    assert decoded.warnings[0].startswith("RSV: ")


def test_retests_count_only_for_the_pathogen_that_they_name(tmp_path):
    changes = {(DESIGN.pool_ids[pool], "IC"): "Undetermined" for pool in DESIGN.pools_of(9)}
    path = export(tmp_path, {}, changes=changes)

    def calls(retests):
        typed = save(tmp_path, retests, "retests.csv")
        decoded = decode(path, retests=typed, pathogens={"Flu": ["FluA", "FluB"]})
        return {row["pathogen"]: row["call"] for row in decoded.calls if row["sample"] == "S10"}

    expected = {"Flu": "negative", "Covid": "retest", "RSV": "positive"}
    assert calls("sample,target,ct\nS10,RSV,24\nS10,FluA,ND\nS10,FluB,ND\n") == expected
    assert calls("sample,pathogen,ct\nS10,RSV,24\nS10,Flu,ND\n") == expected
    assert calls("sample,RSV,Flu,Covid\nS10,24,ND,\n") == expected
    for retests, message in [
        ("sample,ct\nS10,24\n", "which pathogen"),
        ("sample,target,ct\nS10,FluA,ND\n", "no target 'FluB'"),
        ("sample,target,ct\nS10,Measles,ND\n", "none of the pathogens"),
    ]:
        with pytest.raises(ValueError, match=message):
            calls(retests)
