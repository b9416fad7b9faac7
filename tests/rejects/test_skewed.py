"""A regressor with a long tail, in which hardly anyone is accepted."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.special import expit

import creditlib as cl

pytestmark = pytest.mark.filterwarnings("ignore::creditlib.CreditWarning")
ACCEPTANCE = "default + amount"


def applicants(seed):
    rng = np.random.default_rng(seed)
    a, amount = rng.normal(size=3000), rng.lognormal(size=3000)
    default = rng.random(3000) < expit(-2.2 + a + 0.15 * amount)
    accepted = rng.random(3000) < expit(2 - 1.5 * default - 0.5 * amount)
    return pd.DataFrame({"a": a, "amount": amount, "default": default, "accepted": accepted})


def fit(formula, seed):
    return cl.reject_inference(
        formula, applicants(seed), accepted="accepted", acceptance=ACCEPTANCE
    )


def test_the_intervals_of_both_models_cover():
    covered = []
    for seed in range(150):
        model = fit("default ~ a + amount", seed)
        theta = model.acceptance_table().loc["amount"]
        z = [(model.params.amount - 0.15) / model.bse.amount, theta.z + 0.5 / theta["s.e."]]
        covered.append(np.abs(z) < 1.96)
    assert np.mean(covered, axis=0).min() >= 0.92


def test_a_right_model_is_seldom_refuted():
    models = (fit("default ~ a + amount + np.log(amount)", seed) for seed in range(30))
    assert sum(model.overidentification_test().p_value < 0.05 for model in models) <= 4


def test_without_the_rejects_rows_the_acceptance_model_has_no_errors():
    data = applicants(0)
    summary = {"applicants": len(data), "applicant_mean": data[["a", "amount"]].mean()}
    with pytest.warns(cl.CreditWarning, match="skewed term: 'amount'"):
        model = cl.reject_inference(
            "default ~ a + amount", data[data.accepted], acceptance=ACCEPTANCE, **summary
        )
    assert model.acceptance_table()["s.e."].isna().all()
    assert model.bse.values == approx(fit("default ~ a + amount", 0).bse.values, rel=0.1)
    with pytest.warns(cl.CreditWarning, match="no p-value"):
        assert np.isnan(model.ignorability_test().p_value)


def test_the_bootstrap_is_never_narrower_than_the_sandwich():
    model = fit("default ~ a + amount", 0)
    resampled, own = model.bootstrap(resamples=10, seed=0), model.confint()
    assert (resampled.lower <= own.lower).all() and (resampled.upper >= own.upper).all()
