import hashlib
import itertools
import math

import numpy as np
import pytest

import poolsieve as ps
from poolsieve.designs._channels import lines
from poolsieve.designs._pipetting import hours, strokes

multichannel = ps.designs.multichannel


def overlaps(design):
    """How many pairs of samples share 0, 1, 2, ... pools."""
    matrix = design.to_matrix()
    return np.bincount((matrix.T @ matrix)[np.triu_indices(design.n_samples, 1)]).tolist()


def fewest_pairs(items, boxes):
    """The pairs of items that share a box, when the boxes are filled evenly."""
    each, fuller = divmod(items, boxes)
    return fuller * math.comb(each + 1, 2) + (boxes - fuller) * math.comb(each, 2)


@pytest.mark.parametrize("size", [96, 384])
@pytest.mark.parametrize(("channels", "tips"), [(8, (8, 1)), (12, (1, 12)), (96, (8, 12))])
def test_the_channels_are_9_mm_apart_and_reach_each_well_once(size, channels, tips):
    found = lines(channels, size)
    assert sorted(itertools.chain(*found)) == sorted(ps.layout.well_names(size))
    pitch = 9 if size == 96 else 4.5
    for line in found:
        wells = [ps.Well("plate", name) for name in line]
        offsets = [(w.row - wells[0].row, w.column - wells[0].column) for w in wells]
        expected = [(9 * row, 9 * column) for column in range(tips[1]) for row in range(tips[0])]
        assert [(pitch * row, pitch * column) for row, column in offsets] == expected


@pytest.mark.parametrize(("channels", "same"), [(8, "row"), (12, "column"), (96, "name")])
def test_a_sample_stays_under_its_channel(channels, same):
    design = multichannel(
        samples=10 * channels - 3, pools=6 * channels, weight=3, channels=channels
    )
    layout = design.layout
    assert set(design.weights) == {3}
    for pool, sample in zip(*design.memberships(), strict=True):
        assert getattr(layout.pool_wells[pool], same) == getattr(layout.sample_wells[sample], same)
    assert strokes(design, channels) == 30


@pytest.mark.parametrize("seed", range(3))
def test_the_overlaps_of_384_samples_are_the_least_that_counting_allows(seed):
    def made(pools, **options):
        return overlaps(multichannel(samples=384, pools=pools, weight=3, seed=seed, **options))

    # 48 rack columns take 144 pairs of plate columns. Turning doubles the pairs to choose from.
    assert made(64)[2:] == [8 * fewest_pairs(144, 28)]
    assert made(64, turned=True)[2:] == [8 * fewest_pairs(144, 56)]
    assert made(48)[3:] == [8 * fewest_pairs(48, 20)]
    assert made(48, turned=True)[3:] == []


def test_weight_1_puts_consecutive_columns_into_one():
    design = multichannel(samples=80, pools=16, weight=1)
    wells = design.layout.sample_wells
    assert [wells[j].name for j in design.samples_of(10)] == ["C6", "C7", "C8", "C9", "C10"]
    assert design.layout.pool_wells[10].name == "C2"


def test_pools_that_would_be_empty_are_left_out():
    design = multichannel(samples=10, pools=16, weight=1)
    assert [well.name for well in design.layout.pool_wells[-3:]] == ["H1", "A2", "B2"]
    assert design.pool_sizes.all()


@pytest.mark.parametrize(("turned", "digest"), [(False, "efb3afc37605"), (True, "97482849b32d")])
def test_a_seed_gives_the_same_design_for_good(turned, digest):
    design = multichannel(samples=381, pools=56, weight=3, seed=7, turned=turned)
    assert hashlib.sha256(design.to_matrix(dtype=bool).tobytes()).hexdigest()[:12] == digest


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"pools": 60}, "multiple of 8, such as 64"),
        ({"pools": 16}, "at least 24 pools"),
        ({"channels": 16}, "8, 12 or 96"),
        ({"channels": 96, "pools": 288, "turned": True}, "cannot be turned"),
        ({"turned": "yes"}, "turned"),
        ({"samples": 0}, "samples"),
    ],
)
def test_a_shape_that_no_pipette_makes_is_refused(options, message):
    with pytest.raises(ValueError, match=message):
        multichannel(**{"samples": 96, "pools": 64, "weight": 3, **options})


def test_strokes_and_hours():
    design = multichannel(samples=384, pools=64, weight=3)
    assert (strokes(design, 8), strokes(design)) == (144, 1152)
    assert hours(144, by_robot=True) == pytest.approx(144 * 22 / 3600)
    for other, channels in (design, 12), (ps.designs.dorfman(samples=16, pool_size=2), 8):
        with pytest.raises(ValueError, match="cannot make this design"):
            strokes(other, channels)
