import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.special import expit

import creditlib as cl

pytestmark = pytest.mark.filterwarnings("ignore:The bad rate depends on how")

THREE = "default ~ seniority + time + records"


def fit(formula, data, **options):
    return cl.reject_inference(formula, data, accepted="accepted", **options)


@pytest.mark.parametrize(
    "formula, theta, beta, ignoring",
    [
        ("default ~ seniority", [2.25618, -2.34089], [-0.283, -0.097842], [-0.89874, -0.101119]),
        (
            THREE,
            [2.38408, -2.52248],
            [-1.298134, -0.105441, 0.016741, 1.563828],
            [-1.926628, -0.109644, 0.016402, 1.528942],
        ),
    ],
)
def test_reference_values(censored, formula, theta, beta, ignoring):
    model = fit(formula, censored)
    assert model.accepted == 3493
    assert model.acceptance_params.values == approx(theta, abs=1e-4)
    assert model.params.values == approx(beta, abs=1e-4)
    assert fit(formula, censored, method="accepted_only").params.values == approx(
        ignoring, abs=1e-4
    )


def test_one_regressor_has_a_closed_form(censored):
    seen = censored[censored.accepted]
    sums = seen.groupby("default").seniority.agg(["size", "sum"]).T
    stands_for = np.linalg.solve(sums, [len(censored), censored.seniority.sum()])
    model = fit("default ~ seniority", censored)
    assert model.weights.values * len(censored) == approx(stands_for[seen.default.astype(int)])
    assert model.diagnostics()["largest weight"] == approx(stands_for.max(), abs=0.005)


def test_the_weights_meet_the_constraints_and_have_the_published_form(censored):
    model, columns = fit("default ~ seniority + time + age", censored), ["seniority", "time", "age"]
    seen, p = censored[censored.accepted], model.weights
    centred = seen[columns] - censored[columns].mean()
    assert [p.sum(), *(p @ centred)] == approx([1, 0, 0, 0], abs=1e-9)
    w = expit(model.acceptance_params @ [np.ones(len(seen)), seen.default.values])
    lam = model.multipliers
    assert p.values == approx(
        1 / (len(seen) * (1 + centred.values @ lam[columns] + lam.acceptance * (w - p @ w)))
    )


def test_the_number_and_mean_of_the_applicants_are_enough(censored):
    mean = {
        "seniority": censored.seniority.mean(),
        "time": censored.time.mean(),
        "records[T.yes]": (censored.records == "yes").mean(),
    }
    short = cl.reject_inference(
        THREE, censored[censored.accepted], applicants=len(censored), applicant_mean=mean
    )
    assert short.params.values == approx(fit(THREE, censored).params.values)
    assert short.bse.values == approx(fit(THREE, censored).bse.values, rel=0.05)
    with pytest.raises(cl.InputError, match="rejects too"):
        short.bootstrap()


@pytest.mark.parametrize(
    "options",
    [{"acceptance": "default + x1"}, {"acceptance": "default"}, {"method": "reweighting"}],
)
def test_the_sandwich_equals_the_infinitesimal_jackknife(options):
    """With many copies of each row, adding one more shows that row's influence."""
    rows = cl.simulate_applicants(60, beta=(-0.5, 0.6, 0.8), theta=(1.2, -1), spread=1.5, seed=3)
    loans = rows.loc[rows.accepted, ["x1", "x2"]]  # rejects beyond these would add a bias
    rows[["x1", "x2"]] = rows[["x1", "x2"]].clip(loans.min(), loans.max(), axis=1)
    data, formula = pd.concat([rows] * 100), "default ~ x1 + x2"
    model = fit(formula, data, **options)
    moves = [
        fit(formula, pd.concat([data, rows[i : i + 1]]), **options).params - model.params
        for i in range(60)
    ]
    assert model.bse.values == approx(np.sqrt(100 * np.square(moves).sum(axis=0)), rel=0.02)


def test_the_bootstrap_agrees_with_the_sandwich():
    model = fit("default ~ x1", cl.simulate_applicants(3000, seed=0))
    assert model.bootstrap(resamples=150, seed=0)["s.e."].values == approx(
        model.bse.values, rel=0.2
    )


def test_the_study_finds_the_known_bias_and_its_cure():
    study = cl.reject_inference_study(runs=20, applicants=5000, seed=0)
    table, shift = study.coefficients, np.log(expit(0) / expit(2))
    assert table.bias["accepted_only", "Intercept"] == approx(shift, abs=0.06)
    assert table.bias["empirical_likelihood"].values == approx([0, 0], abs=0.07)
    assert study.forecasts.pd_error.idxmin() == "empirical_likelihood"
    assert study.forecasts.rejects_ignorability["empirical_likelihood"] == 1


def test_a_column_that_moves_only_acceptance_is_identified_by_its_mean():
    data = cl.simulate_applicants(beta=(-2, 0, 1), theta=(2, -2, -0.5), seed=0)
    model = fit("default ~ x2", data, acceptance="default + x1")
    theta = model.acceptance_table()
    assert (abs(theta.coefficient - [2, -2, -0.5]) < 3 * theta["s.e."]).all()
    assert theta["s.e."].max() < 0.3 and (abs(model.params - [-2, 1]) < 3 * model.bse).all()


def test_an_unidentified_model_is_refused(censored):
    with pytest.raises(cl.InputError, match="not identified: it has 3 parameters"):
        fit("default ~ seniority", censored, acceptance="default + seniority")


def test_a_regressor_that_says_nothing_about_default_identifies_nothing():
    data = pd.DataFrame({"x": [0, 1, 2] * 30, "default": [0, 0, 0, 1, 1, 1, 0, 0, 0] * 10})
    with pytest.raises(cl.FitError, match="do not identify"):
        fit("default ~ x", data.assign(accepted=data.index < 72))


@pytest.mark.parametrize("mean", [{"x1": 99, "x2": 0}, {"x1": 5, "x2": -5}])
def test_a_mean_outside_the_hull(mean):
    data = cl.simulate_applicants(500, beta=(-1, 1, 1), seed=0).query("accepted")
    with pytest.raises(cl.FitError, match="convex hull.*chapter 3"):
        cl.reject_inference("default ~ x1 + x2", data, applicants=900, applicant_mean=mean)


def test_a_cut_off_on_a_regressor_is_flagged_twice():
    data = cl.simulate_applicants(2000, beta=(-1, 0.3), seed=0)
    data = data.assign(accepted=data.x1 < 1, default=data.true_default)
    with pytest.warns(cl.CreditWarning) as caught:
        model = fit("default ~ x1", data)
    assert "beyond every accepted loan in x1" in str(caught[0].message)
    assert "boundary" in str(caught[1].message) and "boundary" in repr(model)
    assert not model.converged and model.bse.isna().all()
