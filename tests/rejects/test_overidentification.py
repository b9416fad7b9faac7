import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.optimize import minimize
from scipy.special import expit
from scipy.stats import chi2

import creditlib as cl

pytestmark = pytest.mark.filterwarnings("ignore:The bad rate depends on how")

TWO = "default ~ x1 + x2"


def fit(formula, data, **options):
    return cl.reject_inference(formula, data, accepted="accepted", **options)


def test_the_statistic_equals_a_direct_search_over_the_two_chances():
    data = cl.simulate_applicants(3000, beta=(-1, 0.5, 1), theta=(2, -2, -0.1), seed=0)
    h = np.column_stack([np.ones(len(data)), data.x1, data.x2])
    seen = data.accepted.to_numpy()

    def distance(chances):
        w = chances[data.true_default[seen]]
        gap = (1 / w) @ h[seen] - h.sum(axis=0)
        return gap @ np.linalg.inv((h[seen].T * (1 - w) / w**2) @ h[seen]) @ gap

    best = minimize(distance, [0.8, 0.5], method="Nelder-Mead", options={"fatol": 1e-8}).fun
    test = fit(TWO, data).overidentification_test()
    assert (test.statistic, test.df) == (approx(best, rel=1e-4), 1)
    assert test.p_value == approx(chi2.sf(best, 1), rel=1e-3)


def test_under_a_true_model_the_statistic_has_the_mean_of_its_law():
    runs, df = 60, 3
    samples = (
        cl.simulate_applicants(1500, beta=(-1, 0.5, 0.5, 0.5, 0.5), seed=s) for s in range(runs)
    )
    statistics = [fit(TWO + " + x3 + x4", d).overidentification_test().statistic for d in samples]
    assert np.mean(statistics) == approx(df, abs=3 * np.sqrt(2 * df / runs))


def test_neither_units_nor_the_rejects_rows_matter():
    data = cl.simulate_applicants(3000, beta=(-1, 0.5, 1), seed=0)
    statistic = fit(TWO, data).overidentification_test().statistic
    rescaled = fit(TWO, data.assign(x1=1e6 * data.x1 + 1e7))
    short = cl.reject_inference(
        TWO, data[data.accepted], applicants=len(data), applicant_mean=data[["x1", "x2"]].mean()
    )
    for model in (rescaled, short):
        assert model.overidentification_test().statistic == approx(statistic, abs=1e-5)


@pytest.mark.filterwarnings("ignore::creditlib.CreditWarning")  # the wrong model can hit its edge
def test_a_model_that_overlooks_the_officers_dislike_of_records_is_refuted(consumer):
    people = consumer.dropna(subset=["income"])
    formula = "default ~ seniority + np.log(income) + I(amount / price) + records"
    right, wrong = [], []
    for seed in range(10):
        rng = np.random.default_rng(seed)
        strict = rng.integers(2, size=len(people))
        chance = expit(2.75 - 1.5 * (people.default + (people.records == "yes") + strict))
        data = people.assign(strict=strict, accepted=rng.random(len(people)) < chance)
        right.append(fit(formula, data, acceptance="default + records + strict"))
        wrong.append(fit(formula, data, acceptance="default + strict"))
    assert all(m.overidentification_test().p_value < 0.05 for m in wrong)
    assert sum(m.overidentification_test().p_value < 0.05 for m in right) <= 2
    assert [m[0].overidentification_test().df for m in (right, wrong)] == [2, 3]


def test_the_fit_shows_the_test_and_flags_a_rejection():
    data = cl.simulate_applicants(beta=(-2, 0.5, 1, 1), theta=(2, -2, -0.5), seed=0)
    with pytest.warns(cl.CreditWarning, match="THE DATA REJECT"):
        wrong = fit(TWO + " + x3", data)
    assert "2 df, p < 0.001. THE DATA REJECT" in repr(wrong) and "REJECT" in wrong._repr_html_()
    right = fit(TWO + " + x3", data, acceptance="default + x1")
    assert f"1 df, p = {right.overidentification_test().p_value:.3f}. The data do not" in repr(
        right
    )


@pytest.mark.parametrize(
    "options, message",
    [
        ({"acceptance": "default + x1"}, "exactly identified.*Keep one more regressor out"),
        ({"method": "reweighting"}, "reweighting matches no means.*empirical_likelihood"),
        ({"method": "accepted_only"}, "no over-identifying restrictions"),
    ],
)
def test_a_fit_with_nothing_to_spare_has_no_test(options, message):
    model = fit(TWO, cl.simulate_applicants(3000, beta=(-1, 0.5, 1), seed=0), **options)
    assert "Over-identification" not in repr(model)
    with pytest.raises(cl.InputError, match=message):
        model.overidentification_test()


def test_without_rejects_there_is_no_test():
    data = cl.simulate_applicants(500, beta=(-1, 0.5, 1), seed=0).query("accepted")
    with pytest.warns(cl.CreditWarning), pytest.raises(cl.InputError, match="no rejects"):
        fit(TWO, data).overidentification_test()


def test_an_officer_who_sees_a_hidden_cause_misleads_the_method_and_both_tests():
    """Her u is independent of the regressors, but not once the outcome is given."""
    rows = []
    for seed in range(20):
        rng = np.random.default_rng(seed)
        x1, x2, u = rng.normal(size=(3, 10_000))
        x = (x1 + x2) / np.sqrt(2)  # standard normal, in two parts to leave an equation to spare
        default = rng.random(len(x)) < expit(-2 + x + 1.5 * u)
        accepted = rng.random(len(x)) < expit(1 - 2 * u)
        data = pd.DataFrame({"x1": x1, "x2": x2, "default": default, "accepted": accepted})
        model = fit(TWO, data)
        rows.append(
            {
                "truth": default.mean(),
                "loans": default[accepted].mean(),
                "method": model.predict(data).mean(),
                "ignorability": model.ignorability_test().p_value < 0.05,
                "overidentification": model.overidentification_test().p_value < 0.05,
            }
        )
    mean = pd.DataFrame(rows).mean()
    assert mean.truth - mean.method > 0.07 and mean.method == approx(mean.loans, abs=0.01)
    assert mean.ignorability <= 0.2 and mean.overidentification <= 0.2
