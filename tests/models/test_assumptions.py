"""What a GPLM says of a jump in its curve, and of an interaction."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from pytest import approx
from scipy.special import expit

import creditlib as cl
from creditlib.models.assumptions import _z_values

ASSUMED = "assumes one curve for all loans"


def simulated(seed=0, code=0.0, jump=0.0, interaction=0.0, rows=4000):
    rng = np.random.default_rng(seed)
    t = np.where(rng.random(rows) < 0.1, code, rng.uniform(0, 4, rows).round(2))
    x = 0.5 * t + rng.normal(size=rows)
    log_odds = -0.5 * t + 0.5 * x + jump * (t == code) + interaction * x * (t - 2) - 0.5
    return pd.DataFrame({"t": t, "x": x, "default": rng.random(rows) < expit(log_odds)})


def fit(loans, formula="default ~ x", **options):
    return cl.gplm(formula, loans, smooth="t", bandwidth=1, **options)


def test_the_z_value_is_that_of_weighted_least_squares():
    rng = np.random.default_rng(0)
    x, z, w = rng.normal(size=(500, 3)), rng.normal(size=500), rng.uniform(0.1, 0.25, 500)
    expected = sm.WLS(z, x, weights=w).fit(cov_type="fixed scale").tvalues[0]
    assert _z_values(x[:, :2], x[:, 1:], w, z) == approx([expected, 0])


@pytest.mark.parametrize(
    ("code", "jump", "risk"), [(0, -2, "safer"), (2, 1.5, "riskier"), (4, 2, "riskier")]
)
def test_a_special_code_is_named(code, jump, risk):
    with pytest.warns(cl.CreditWarning, match=f"whose t is {code} are {risk}"):
        model = fit(simulated(code=code, jump=jump))
    assert "cannot jump" in repr(model) and ASSUMED not in repr(model)


def test_the_cure_for_a_special_code_gives_the_true_curve():
    loans = simulated(jump=-2).assign(code=lambda d: 1 * (d.t == 0))
    assert "set their t to the median" in repr(fit(loans, "default ~ x + code"))
    model = fit(loans.assign(t=loans.t.mask(loans.t == 0, loans.t.median())), "default ~ x + code")
    curve = model.curve([0.2, 0.5, 2])
    truth = -0.5 - 0.5 * curve.index
    assert ASSUMED in repr(model) and ((curve.lower < truth) & (truth < curve.upper)).all()


def test_counts_as_weights_show_the_same_code():
    loans = simulated(jump=-2).round({"x": 0})
    with pytest.warns(cl.CreditWarning, match=f"The {(loans.t == 0).sum()} loans whose t is 0"):
        fit(loans.value_counts().reset_index(), weights="count")


def test_an_interaction_is_named_until_the_formula_has_it():
    loans = simulated(interaction=0.3)
    assert "The effect of x changes with t" in repr(fit(loans))
    assert ASSUMED in repr(fit(loans, "default ~ x + x:t"))


def test_a_common_value_on_the_curve_is_no_fault():
    assert all(ASSUMED in repr(fit(simulated(seed))) for seed in range(10))


def test_an_interaction_in_the_shape_of_a_u_is_named():
    loans = simulated()
    log_odds = -1.5 + 0.4 * loans.x * ((loans.t - 2) ** 2 - 1.5)
    loans["default"] = np.random.default_rng(1).random(len(loans)) < expit(log_odds)
    assert "The effect of x changes with t" in repr(fit(loans))


def test_a_code_far_from_the_other_values_is_not_to_be_capped():
    loans = simulated()
    with pytest.warns(cl.CreditWarning, match="may be special codes: give each a dummy"):
        cl.gplm("default ~ x", loans.assign(t=loans.t.replace(0, 999)), smooth="t")
