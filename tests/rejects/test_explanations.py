"""Acceptance by the regressors and by the outcome, side by side."""

import warnings

import numpy as np
import pytest
import statsmodels.formula.api as smf
from pytest import approx
from scipy.special import expit

import creditlib as cl

FORMULA = "default ~ seniority + np.log(income) + I(amount / price) + records"
DEPENDS = "The bad rate depends on how the applicants were accepted"


def fit(formula, data, **options):
    """The model, and its warnings as one text."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        model = cl.reject_inference(formula, data, **{"accepted": "accepted", **options})
    return model, " ".join(str(warning.message) for warning in caught)


def by_score(consumer, seed, slope=0.4):
    people = consumer.dropna(subset=["income"])
    score = cl.logit(FORMULA, people).score(people)
    chance = expit(1.3 - slope * (score - score.mean()))
    return people.assign(accepted=np.random.default_rng(seed).random(len(people)) < chance)


@pytest.mark.parametrize("seed", range(5))
def test_acceptance_by_a_score_gives_a_wrong_rate_with_the_right_one_beside_it(consumer, seed):
    data = by_score(consumer, seed)
    model, said = fit(FORMULA, data)
    by_regressors, by_outcome = model.bad_rates().bad_rate
    plain = smf.logit(FORMULA, data[data.accepted]).fit(disp=0)
    assert by_regressors == approx(plain.predict(data).mean())
    assert by_regressors == approx(data.default.mean(), abs=0.015)
    assert by_outcome == approx(model.predict(data).mean()) and by_outcome > 0.31
    for text in (said, repr(model), model._repr_html_()):
        assert f"{by_regressors:.1%}" in text and f"{by_outcome:.1%}" in text
    assert DEPENDS in said and "accepted_only" in said
    assert "cannot tell which of the two" in repr(model.ignorability_test())


@pytest.mark.parametrize("method", ["parcelling", "extrapolation", "reclassification"])
def test_methods_that_assign_outcomes_warn_too(consumer, method):
    model, said = fit(FORMULA, by_score(consumer, 0), method=method)
    assert f"the outcomes that {method} assigns" in said and len(model.bad_rates()) == 2


def test_two_lenders_with_the_same_data_each_find_their_own_rate():
    """The second accepts by x1 alone, and its rejects are like its loans of the same x1."""
    data = cl.simulate_applicants(100_000, beta=(-2, 1), theta=(2, -2), seed=0)
    pd_of_loans = expit(-2 + data.x1 + np.log(0.5 / expit(2)))
    model, said = fit("default ~ x1", data)
    truths = [pd_of_loans.mean(), data.true_pd.mean()]
    assert model.bad_rates().bad_rate.values == approx(truths, abs=0.004)
    assert "cannot tell which is right" in said


def test_acceptance_at_random_seldom_warns():
    samples = (cl.simulate_applicants(beta=(-2, 0.5, 1), theta=(1.5, 0), seed=s) for s in range(30))
    fits = [fit("default ~ x1 + x2", data) for data in samples]
    assert sum(bool(said) for _, said in fits) <= 5
    assert all("Both may be too low" in repr(m) or "REJECT" in repr(m) for m, s in fits if not s)


def test_the_number_and_mean_of_the_applicants_give_both_rates():
    data = cl.simulate_applicants(50_000, beta=(-2, 1), theta=(1.5, 0, -0.2), seed=0)
    summary = {"applicants": len(data), "applicant_mean": {"x1": data.x1.mean()}}
    model, said = fit("default ~ x1", data[data.accepted], accepted=None, **summary)
    by_regressors, by_outcome = model.bad_rates().bad_rate
    assert by_regressors == approx(data.true_default.mean(), abs=0.004)
    assert by_outcome > by_regressors + 0.02 and DEPENDS in said


def test_a_predictive_column_of_the_acceptance_model_counts_as_a_regressor():
    data = cl.simulate_applicants(30_000, beta=(-2, 1, 0.5), theta=(1, 0, -0.7), seed=0)
    model, said = fit("default ~ x2", data, method="bivariate_probit", acceptance="x1 + x2")
    assert model.bad_rates().bad_rate.iloc[0] == approx(data.true_default.mean(), abs=0.01)


@pytest.mark.parametrize(
    "options",
    [
        {"method": "accepted_only"},
        {"method": "reweighting"},
        {"method": "fuzzy_extrapolation"},
        {"acceptance": "x1"},
    ],
)
def test_a_fit_that_assumes_acceptance_by_the_regressors_says_so(options):
    model, said = fit("default ~ x1", cl.simulate_applicants(3000, seed=0), **options)
    assert not said and "assumes acceptance by the regressors" in repr(model)
    with pytest.raises(cl.InputError, match="nothing to compare"):
        model.bad_rates()
