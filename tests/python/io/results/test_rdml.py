"""RDML's runs, curves and the LightCycler 96's calls."""

import pytest

import poolsieve as ps
from exports import BARE, CTS, DESIGN, NUMBERS, RESULTS, WELLS, archive, cqs, rdml, save
from poolsieve.io import InputError


def curve(ct):
    rise = (1000 / (1 + 2.0 ** (ct + 3 - n)) if ct else 0 for n in range(1, 41))
    points = (f"<cyc>{n}</cyc><fluor>{100 + n % 3 + up}</fluor>" for n, up in enumerate(rise, 1))
    return "".join(f"<adp>{point}</adp>" for point in points)


@pytest.fixture
def read(tmp_path):
    return lambda content, design=DESIGN, **options: ps.read_results(
        save(tmp_path, content), design, **options
    )


def test_flat_curves_show_that_nothing_amplified(read):
    results = read(rdml("1.1", {"N1": [curve(None)] * 6}))
    assert (results.negative.all(), results.findings) == (True, ())
    with pytest.raises(InputError, match="analysed first"):
        read(rdml("1.1", {"N1": [curve(None)] * 5 + [curve(35)]}))


@pytest.mark.parametrize("none", [None, -1, "NaN"])
def test_a_rising_curve_with_no_cq_is_missing(none, read):
    data = [cq + curve(ct) for cq, ct in zip(cqs(none), CTS, strict=True)]
    assert read(rdml("1.1", {"N1": data})) == RESULTS
    data[1] = cqs(none)[1] + curve(25)
    assert read(rdml("1.1", {"N1": data})).missing.tolist() == [0, 1, 0, 0, 0, 0]


def test_runs_are_matched_to_plates_by_name(read):
    wells = tuple(ps.Well(f"Pools{n}", well) for n in (1, 2) for well in WELLS[:3])
    design = BARE.replace(layout=ps.Layout(wells, 96))
    runs = {"Pools2": cqs(-1)[3:] + cqs(-1)[1:2] * 3, "Pools1": cqs(-1)[:3] + cqs(-1)[1:2] * 3}
    content = rdml("1.1", runs, named=False)
    for run in runs:
        content = content.replace(f'<tar id="{run}"', '<tar id="N1"')
    assert read(content, design) == RESULTS
    with pytest.raises(InputError, match=r"runs 'Tue2', 'Tue1'.*run"):
        read(content.replace("Pools", "Tue"), DESIGN)
    with pytest.raises(InputError, match="no run 'Wed'; its runs are 'Pools2', 'Pools1'"):
        read(content, design, run="Wed")


def test_the_lightcycler_96s_call_decides(read):
    fitted = rdml("1.1", {"FAM@N1": ["<cq>30</cq>"] * 6}).replace("dye FAM@N1", "FAM")

    def graphs(parts):
        reactions = (
            f'<react id="{n}"><factGraph id="g{n}" targetId="FAM@N1"{part}</factGraph></react>'
            for n, part in zip(NUMBERS, parts, strict=True)
        )
        return f'<r><experiment><run id="FAM@N1">{"".join(reactions)}</run></experiment></r>'

    calls = ["Positive", "Negative", "Invalid", "Negative", "Negative", ""]
    edit = "<graphId>g14</graphId><call>Positive</call><editedCall>true</editedCall>"
    parts = {
        "rdml_data.xml": fitted,
        "calculated_data.xml": graphs(f"><call>{call}</call>" for call in calls).replace(
            "</run>", f"<absQuantDataSource>{edit}</absQuantDataSource></run>"
        ),
        "app_data.xml": graphs(f' isExcluded="{str(n == 13).lower()}">' for n in NUMBERS),
    }
    results = read(archive(parts), target="N1")
    assert results.positive.tolist() == [1, 0, 0, 0, 1, 0]
    assert results.missing.tolist() == [0, 0, 1, 1, 0, 1]
    assert [(f.code, f.severity) for f in read(fitted).findings] == [("calls-absent", "stop")]
