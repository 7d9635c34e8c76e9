import math

import numpy as np
import pytest
from scipy import stats

from poolsieve.estimation._calibration import Series, fit_series


def drawn(levels, wells, seed, noise=0.25):
    """LOD 10, slope 3.4 and Ct 37 at the LOD."""
    random, quantity = np.random.default_rng(seed), np.repeat(np.array(levels, float), wells)
    counts = random.poisson(quantity / 10 * math.log(20))
    ct = 37 - 3.4 * np.log10(np.maximum(counts, 1) / math.log(20))
    return quantity, np.where(counts > 0, ct + random.normal(0, noise, len(ct)), np.nan)


def fitted(quantity, ct, lod=None):
    return fit_series(Series("", quantity, ct, [f"w{at}" for at in range(len(ct))]), "copies", lod)


def codes(fit):
    return [finding.code for finding in fit.findings]


def test_the_intervals_cover_the_truth():
    covered = []
    for seed in range(40):
        fit = fitted(*drawn([1, 3, 10, 100, 1000, 1e4], 12, seed))
        found = zip(
            (fit.lod, fit.slope, fit.ct_at_lod, fit.ct_sd), (10, 3.4, 37, 0.25), strict=True
        )
        covered.append([each.low <= truth <= each.high for each, truth in found])
        assert fit.slope.high - fit.slope.low < 1.5
    assert np.mean(covered) >= 0.9
    assert np.mean(covered, axis=0).min() >= 0.85


def test_one_informative_level_gives_the_closed_form():
    quantity, ct = drawn([2, 1000, 1e4, 1e5], 40, 1)
    silent = np.isnan(ct).sum()
    lod = 2 * math.log(20) / -math.log(silent / 40)
    assert fitted(quantity, ct).lod.value == pytest.approx(lod, rel=1e-3)


def test_far_above_the_limit_the_curve_is_least_squares_and_there_is_no_lod():
    quantity, ct = drawn([1e4, 1e5, 1e6, 1e7], 4, 2)
    fit, line = fitted(quantity, ct), stats.linregress(np.log10(quantity), ct)
    half = line.stderr * stats.t.ppf(0.975, 14)
    assert fit.slope == pytest.approx(-line.slope + np.array([0, -half, half]), abs=2e-3)
    assert fit.efficiency.value == pytest.approx(10 ** (-1 / line.slope) - 1)
    assert not fit.has_lod
    assert codes(fit) == ["lod-not-reached"]
    assert fitted(quantity, ct, 10).ct_at_lod.value == pytest.approx(37, abs=0.5)


def test_one_failed_well_among_steady_cts_is_no_limit():
    quantity, ct = drawn([1250, 2500, 5000, 1e4, 2e4], 4, 3, noise=0.1)
    ct[0] = np.nan
    fit = fitted(quantity, ct)
    assert not fit.has_lod
    assert np.flatnonzero(fit.strays).tolist() == [0]


def test_a_series_that_is_all_below_the_limit_has_no_lod():
    fit = fitted(*drawn([0.1, 0.3, 1, 3], 200, 4))
    assert not fit.has_lod
    assert fit.lod.low > 3


@pytest.mark.parametrize("spoil", [np.nan, 5, -5])
@pytest.mark.parametrize("wells", [3, 20])
def test_a_stray_well_is_named_and_changes_little(spoil, wells):
    quantity, ct = drawn([1, 4, 100, 1000, 1e4, 1e5], wells, 5)
    sound = fitted(quantity, ct)
    ct[-2] += spoil
    fit = fitted(quantity, ct)
    assert np.flatnonzero(fit.strays).tolist() == [len(ct) - 2]
    assert f"w{len(ct) - 2} " in fit.findings[-1].message
    assert fit.lod.value == pytest.approx(sound.lod.value, rel=0.01)
    assert fit.slope.value == pytest.approx(sound.slope.value, abs=0.06)


def test_a_wrong_dilution_fails_the_check_of_fit():
    quantity, ct = drawn([1, 3, 100, 1000, 1e4, 1e5], 20, 6)
    assert "poor-fit" not in codes(fitted(quantity, ct))
    ct[quantity == 1e4] += 1.2
    assert "poor-fit" in codes(fitted(quantity, ct))


@pytest.mark.parametrize(("blanks", "rate"), [(41, 0.05), (5, 0)])
def test_late_blanks_give_a_rate_and_early_ones_a_warning(blanks, rate):
    quantity, ct = drawn([1, 3, 10, 100, 1000], 20, 7)
    ct = np.append(ct, [25, 38.5, 39, *[np.nan] * (blanks - 3)])
    fit = fitted(np.append(quantity, np.zeros(blanks)), ct)
    exact = stats.binomtest(2, blanks - 1).proportion_ci()
    assert fit.late_blanks == pytest.approx((2 / (blanks - 1), *exact))
    assert fit.background == rate
    assert codes(fit).count("blank-amplified") == (1 if rate else 2)


def test_dilution_factors_and_single_levels_are_refused():
    quantity, ct = drawn([100, 1000, 1e4], 3, 8)
    with pytest.raises(ValueError, match="dilution factor"):
        fitted(1e6 / quantity, ct)
    with pytest.raises(ValueError, match="two quantities"):
        fitted(quantity[:3], ct[:3])
