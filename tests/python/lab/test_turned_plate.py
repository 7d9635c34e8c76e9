"""A partly filled plate that was turned has its pools in wells that should be empty."""

import pytest

import poolsieve as ps
from poolsieve.layout import Layout, well_names

DESIGN = ps.designs.balanced(samples=384, pools=48, weight=4, seed=1).replace(
    layout=Layout.for_pools(48)
)
WELLS = well_names(96)
REACHED = {"rotated": WELLS[::-1], "transposed": well_names(96, order="columns")}


def export(path, lit, *, named=True):
    names = dict(zip(WELLS, DESIGN.pool_ids, strict=False)) if named else {}
    rows = [f"{w},{names.get(w, '')},N,{25.1 if w in lit else 'Undetermined'}\n" for w in WELLS]
    path.write_text("Well,Sample Name,Target Name,CT\n" + "".join(rows))
    return path


@pytest.mark.parametrize("named", [True, False])
@pytest.mark.parametrize("how", REACHED)
@pytest.mark.parametrize("sample", [20, 101, 333])
def test_it_clears_nobody_and_is_decoded_on_request(tmp_path, how, named, sample):
    lit = {REACHED[how][pool] for pool in DESIGN.pools_of(sample)}
    file = export(tmp_path / "run.csv", lit, named=named)
    as_read = ps.lab.decode(DESIGN, file)
    assert (f"plate-{how}", "stop") in [(each.code, each.severity) for each in as_read.findings]
    assert len(as_read.retest) == 384

    turned = ps.lab.decode(DESIGN, file, reorient=how)
    assert (list(turned.positive), list(turned.retest)) == ([DESIGN.sample_ids[sample]], [])
    assert [each.code for each in turned.findings] == ["plate-reoriented"]
    assert "as asked" in turned.text("html")


def test_unnamed_controls_beside_a_sound_plate_hold_nobody_back(tmp_path):
    lit = {WELLS[pool] for pool in DESIGN.pools_of(20)} | {"H11", "H12"}
    outcome = ps.lab.decode(DESIGN, export(tmp_path / "run.csv", lit))
    assert (list(outcome.positive), list(outcome.retest)) == (["S21"], [])
    assert [each.code for each in outcome.findings] == ["stray-well-amplified"]
