import numpy as np
import pytest
from scipy import integrate, stats

import poolsieve as ps
from poolsieve._detection import chance_in_pools_of, visible_chance


@pytest.mark.parametrize("sd", [0.02, 0.3, 1.83, 6])
@pytest.mark.parametrize("size", [0.5, 1, 32, 5000])
def test_the_counting_models_chance_equals_its_integral(sd, size):
    def lights(score):
        return stats.norm.pdf(score) * (1 - 20 ** -(10 ** (4 + sd * score) / (250 * size)))

    assay = ps.Assay(detection="poisson", lod=250, load_mean=4, load_sd=sd)
    exact, _ = integrate.quad(lights, -9, 9, points=range(-3, 4), epsabs=1e-11)
    assert chance_in_pools_of([size, np.inf], assay) == pytest.approx([exact, 0], abs=1e-9)


def test_past_loads_and_positives_of_one_strength():
    assay = ps.Assay(detection="poisson", lod=100, load_mean=3, load_sd=0)
    assert chance_in_pools_of(10, assay) == pytest.approx([0.95])
    assert chance_in_pools_of(10, assay, [1000, 2000]) == pytest.approx([(0.95 + 0.9975) / 2])


def test_every_pool_of_a_sample_is_a_chance_even_where_no_two_samples_are_alike():
    design = ps.designs.bernoulli(samples=3000, pools=60, p=0.1, seed=1)
    assay = ps.Assay(detection="poisson", lod=100, load_mean=3, load_sd=0)
    dark = [np.prod(20 ** -(10 / design.pool_sizes[design.pools_of(j)])) for j in range(3000)]
    assert visible_chance(design, assay) == pytest.approx(1 - np.array(dark), abs=5e-4)
