"""Where intervals would fail for want of bad loans, there are none."""

import numpy as np
import pytest

import creditlib as cl

pytestmark = pytest.mark.filterwarnings("ignore:The bad rate depends on how")


def fit(applicants, columns, flip=False, **options):
    beta = (-2, *[1 / np.sqrt(columns)] * columns)
    data = cl.simulate_applicants(applicants, beta=beta, theta=(0.3, -2), seed=0)
    formula = "default ~ " + " + ".join(f"x{j + 1}" for j in range(columns))
    return cl.reject_inference(formula, data, accepted="accepted", bad=int(not flip), **options)


@pytest.mark.parametrize("method", ["empirical_likelihood", "reweighting"])
@pytest.mark.parametrize(("flip", "rarer"), [(False, "bad"), (True, "good")])
def test_many_columns_need_many_loans(method, flip, rarer):
    with pytest.warns(cl.CreditWarning, match=f"Too few {rarer} loans.*needs 576"):
        model = fit(3000, 24, flip, method=method)
    assert model.converged and model.params.notna().all() and model.bse.isna().all()
    assert model.confint()[["lower", "upper"]].isna().all(axis=None)
    assert "Too few" in repr(model)


def test_the_same_loans_are_enough_for_a_small_model():
    assert fit(3000, 3).bse.gt(0).all()


def test_neither_the_test_nor_the_bootstrap_steps_in():
    with pytest.warns(cl.CreditWarning, match="Too few bad loans"):
        model = fit(1500, 10)
    with pytest.raises(cl.InputError, match="needs standard errors. Too few"):
        model.ignorability_test()
    with pytest.warns(cl.CreditWarning, match="no intervals"):
        table = model.bootstrap(resamples=5, seed=0)
    assert table["s.e."].gt(0).all() and table[["lower", "upper"]].isna().all(axis=None)


def test_the_study_counts_such_runs_as_warned():
    study = cl.reject_inference_study(applicants=300, beta=(-2, *[0.3] * 10), runs=2, seed=0)
    assert study.forecasts.warned["empirical_likelihood"] == 2
