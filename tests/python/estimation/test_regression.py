import numpy as np
import pytest

from poolsieve.estimation import estimate_prevalence
from poolsieve.estimation._links import NoFit
from poolsieve.estimation._pools import checked_pools, codes
from poolsieve.estimation._regression import Covariate, regress
from surveys import villages

SURVEY = {name: np.array(column) for name, column in villages().items()}
RAIN, KIND = (
    Covariate("rain", SURVEY["rain"]),
    Covariate("kind", codes(SURVEY["kind"]) * 1.0, "abc"),
)


def fit(link="logit", levels=(), covariates=(RAIN, KIND), **changed):
    survey = SURVEY | changed
    pools = checked_pools(survey["result"], survey["size"], 1, 1, 1, None)
    return regress(pools, covariates, {name: codes(survey[name]) for name in levels}, link, 0.95)


@pytest.mark.parametrize(("link", "size"), [("cloglog", SURVEY["size"]), ("logit", 1)])
def test_it_agrees_with_statsmodels(link, size):
    from statsmodels.genmod import families
    from statsmodels.genmod.generalized_linear_model import GLM

    matrix = np.transpose([np.ones(720), RAIN.values, KIND.values == 1, KIND.values == 2])
    family = families.Binomial(families.links.CLogLog() if link == "cloglog" else None)
    theirs = GLM(SURVEY["result"], matrix, family, offset=np.log(size * np.ones(720))).fit(
        tol=1e-12
    )
    ours = [(*each.value, each.error, each.p_value) for each in fit(link, size=size).coefficients]
    wanted = np.column_stack([theirs.params, theirs.conf_int(), theirs.bse, theirs.pvalues])
    assert np.array(ours) == pytest.approx(wanted, abs=1e-6)


# From glmer of lme4 1.1-31, with bobyqa and tolPwrss = 1e-12: coefficients, standard errors and
# standard deviations. With cloglog, log(size) was an offset; with logit, it was part of the link.
LME4 = {
    ("cloglog", "village"): "-3.40997 .32756 .31695 -.08696 .26436 .06922 .16312 .16668 .81449",
    ("cloglog", "village", "site"): "-3.41607 .33478 .32331 -.07608 .26765 .071 .16578 .17031 "
    ".81481 .24181",
    ("logit", "village", "site"): "-3.39257 .34643 .3281 -.07766 .2757 .07339 .17119 .17554 "
    ".8398 .25509",
}


@pytest.mark.parametrize("model", LME4)
def test_random_intercepts_agree_with_lme4(model):
    found = fit(model[0], model[1:])
    ours = [c.value[0] for c in found.coefficients] + [c.error for c in found.coefficients]
    wanted = list(map(float, LME4[model].split()))
    assert [*ours, *found.sds.values()] == pytest.approx(wanted, abs=3e-5)


def test_clusters_that_do_not_differ_give_the_plain_fit():
    twice = {name: np.tile(column, 2) for name, column in SURVEY.items()}
    twice["copy"] = np.repeat([0, 1], 720)
    covariates = [each._replace(values=np.tile(each.values, 2)) for each in (RAIN, KIND)]
    found = fit("logit", ["copy"], covariates, **twice)
    assert found.sds == {"copy": 0}
    wanted = [each.value[0] for each in fit().coefficients]
    assert [each.value[0] for each in found.coefficients] == pytest.approx(wanted, abs=1e-4)


@pytest.mark.parametrize("link", ["logit", "cloglog"])
def test_one_category_fits_each_groups_own_rate(link):
    for at, (estimate, lower, upper) in fit(link, covariates=[KIND]).fitted["kind"]:
        rows = KIND.values == at
        own = estimate_prevalence(SURVEY["result"][rows], SURVEY["size"][rows], method="mle")
        assert estimate == pytest.approx(own.estimate)
        assert (lower, upper) == pytest.approx((own.lower, own.upper), rel=0.02)


def test_the_fitted_prevalence_is_the_populations_and_not_the_median_clusters():
    found = fit("logit", ["village"], [KIND])
    effects = np.random.default_rng(0).normal(0, found.sds["village"], 10**6)
    mean = np.mean(1 / (1 + np.exp(-found.coefficients[0].value[0] - effects)))
    assert found.fitted["kind"][0][1][0] == pytest.approx(mean, rel=0.005)


def test_a_category_without_positives_is_left_out():
    found = fit(result=SURVEY["result"] * (KIND.values > 0))
    assert (found.left_out, found.references) == ([("kind", "a")], {"kind": "b"})
    assert [each.category for each in found.coefficients] == ["", "", "c"]


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        ({"result": np.zeros(720)}, "both positive and negative"),
        ({"result": RAIN.values > 0}, "separate"),
        (
            {"covariates": [Covariate("wet", SURVEY["result"] * (RAIN.values > 1) * 1.0)]},
            "separate",
        ),
        ({"covariates": [RAIN, KIND, Covariate("mm", RAIN.values * 25.4)]}, "'mm' .* 'rain'"),
        ({"covariates": [Covariate("year", np.full(720, 2024.0))]}, "two values"),
        ({"levels": ["kind"]}, "too few clusters"),
        ({"levels": ["village"], "result": codes(SURVEY["village"]) < 5}, "clusters differ"),
    ],
)
def test_a_fit_that_cannot_be_made_says_why(arguments, reason):
    with pytest.raises(NoFit, match=reason):
        fit(**arguments)
