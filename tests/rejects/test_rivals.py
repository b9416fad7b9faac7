import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from pytest import approx
from scipy.integrate import quad
from scipy.stats import multivariate_normal, norm
from statsmodels.tools.numdiff import approx_hess

import creditlib as cl
from creditlib.rejects.biprobit import bivariate_cdf
from creditlib.rejects.inference import METHODS

pytestmark = pytest.mark.filterwarnings("ignore:The bad rate depends on how")

FORMULA = "default ~ seniority + time + records"
quiet = pytest.mark.filterwarnings("ignore:Every term of the acceptance", "ignore:rho ran")


def fit(data, method, formula=FORMULA, **options):
    return cl.reject_inference(formula, data, accepted="accepted", method=method, **options)


def selected(rows, rho, seed=0):
    rng = np.random.default_rng(seed)
    x, z = rng.normal(size=(2, rows))
    u, e = rng.multivariate_normal([0, 0], [[1, rho], [rho, 1]], rows).T
    return pd.DataFrame(
        {"x": x, "z": z, "accepted": 0.5 - 0.5 * x + z + u > 0, "default": -0.7 + 0.6 * x + e > 0}
    )


@quiet
@pytest.mark.parametrize("method", METHODS)
def test_a_rejects_outcome_is_never_read(censored, method):
    blank = fit(censored, method)
    assert fit(censored.fillna({"default": 0}), method).params.equals(blank.params)
    words = censored.assign(default=censored.default.map({0: "ok", 1: "bad"}).fillna("refused"))
    assert fit(words, method, bad="bad").params.equals(blank.params)
    assert blank.predict(censored[:1]).item() == approx(blank.predict(censored)[0])


@pytest.mark.parametrize("method", METHODS)
def test_no_rejects_gives_the_plain_model(consumer, method):
    with pytest.warns(cl.CreditWarning, match="no rejects"):
        model = fit(consumer.assign(accepted=1), method)
    assert model.params.values == approx(getattr(cl, model.link)(FORMULA, consumer).params.values)


@pytest.mark.parametrize("method", [m for m in METHODS if m != "accepted_only"])
@pytest.mark.parametrize("level", ["yes", "no"])
def test_a_never_accepted_group_is_named(censored, method, level):
    censored["accepted"] &= censored.records != level
    with pytest.raises(cl.FitError, match=f"records = '{level}' was accepted.*chapter 3"):
        fit(censored, method)


def test_fuzzy_extrapolation_changes_nothing(censored):
    pd.testing.assert_frame_equal(
        fit(censored, "fuzzy_extrapolation").summary(), fit(censored, "accepted_only").summary()
    )


def test_the_heuristics_equal_their_recipes_in_statsmodels(censored):
    def glm(data, **options):
        return smf.glm(FORMULA, data, family=sm.families.Binomial(), **options).fit()

    def check(method, theirs, **options):
        assert fit(censored, method, **options).params.to_dict() == approx(theirs.params.to_dict())

    def filled(values):
        return censored.assign(default=censored.default.fillna(values.astype(float)))

    seen = censored[censored.accepted]
    first = glm(seen).predict(censored)
    check("extrapolation", glm(filled(first > 0.3)), threshold=0.3)
    check(
        "reclassification", glm(filled(fit(censored, "reclassification").predict(censored) > 0.5))
    )
    scores = first[seen.index]
    band = first > min(scores.unique(), key=lambda cut: abs((scores <= cut).mean() - 0.5))
    rate = censored.default.groupby(band).transform("mean")
    check("parcelling", glm(filled(1.5 * rate)), prudence=1.5, bands=2)
    chance = glm(censored.assign(default=censored.accepted * 1)).predict(seen)
    check("reweighting", glm(seen, freq_weights=1 / chance))


def test_the_bivariate_cdf_matches_scipy_and_keeps_its_digits_in_the_tail():
    rng = np.random.default_rng(0)
    h, k, r = rng.normal(size=40).round(), rng.normal(size=40).round(), rng.uniform(-0.99, 0.99, 40)
    theirs = [
        multivariate_normal([0, 0], [[1, c], [c, 1]]).cdf([a, b])
        for a, b, c in zip(h, k, r, strict=True)
    ]
    assert bivariate_cdf(h, k, r) == approx(theirs, abs=1e-7)
    tail = quad(lambda u: norm.pdf(u) * norm.cdf((2 + 0.5 * u) / 0.75**0.5), -20, -8, epsabs=0)[0]
    assert bivariate_cdf(*np.array([[2.0], [-8], [-0.5]]))[0] / tail == approx(1, abs=1e-4)


@pytest.mark.parametrize("rho", [-0.6, 0.4])
def test_a_known_rho_is_recovered(rho):
    model = fit(selected(20_000, rho), "bivariate_probit", "default ~ x", acceptance="x + z")
    assert model.rho == approx(rho, abs=3 * model.rho_se) and model.rho_se < 0.05
    assert (abs(model.params - [-0.7, 0.6]) < 3 * model.bse).all()
    assert model.ignorability_test().p_value < 1e-6


def test_the_probits_errors_equal_a_numerical_hessian():
    data = selected(800, -0.5)
    model = fit(data, "bivariate_probit", "default ~ x", acceptance="x + z")
    x, z, q = data.x.values, data.z.values, 2.0 * data.default.values - 1

    def log_likelihood(p):
        h = p[2] + p[3] * x + p[4] * z
        both = bivariate_cdf(h, q * (p[0] + p[1] * x), q * p[5])
        return np.log(np.where(data.accepted, both, norm.sf(h))).sum()

    best = np.array([*model.params, *model.acceptance_params, model.rho])
    se = np.sqrt(np.diag(np.linalg.inv(-approx_hess(best, log_likelihood))))
    assert model.log_likelihood == approx(log_likelihood(best))
    assert [*model.bse, *model.acceptance_table()["s.e."], model.rho_se] == approx(se, rel=1e-4)


def test_rho_at_the_boundary_is_flagged(consumer):
    consumer["accepted"] = (consumer.records == "no") | (consumer.index % 3 == 0)
    with pytest.warns(cl.CreditWarning, match="rho ran to the boundary"):
        model = fit(
            consumer,
            "bivariate_probit",
            "default ~ seniority + I(amount / price)",
            acceptance="seniority + age + expenses",
        )
    assert model.rho > 0 and model.bse.isna().all() and not model.converged
    with pytest.raises(cl.InputError, match="converged"):
        model.ignorability_test()


def test_options_that_do_not_fit_the_method(censored):
    with pytest.raises(cl.InputError, match="Take it out of acceptance"):
        fit(censored, "reweighting", acceptance="default")
    with pytest.warns(cl.CreditWarning, match="no use of prudence"):
        model = fit(censored, "accepted_only", prudence=3)
    with pytest.raises(cl.InputError, match="cannot test"):
        model.ignorability_test()
    with pytest.raises(cl.InputError, match="accepted="):
        cl.reject_inference(FORMULA, censored)
