import pickle

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from pytest import approx
from scipy.optimize import minimize
from scipy.special import log_expit, log_ndtr

import creditlib as cl

D = pd.DataFrame({"x": [0, 0, 0, 0, 1, 1, 1, 1], "default": [1, 0, 0, 0, 1, 1, 1, 0]})
FORMULA = "default ~ previous + employed + duration + age"
FROM_R = {
    "logit": ([-0.68571764, -0.74307146, -0.57383868, 0.04068614, -0.01048241], 1131.7815),
    "probit": ([-0.43409153, -0.44472171, -0.34455802, 0.02470391, -0.00606130], 1131.1518),
}


@pytest.mark.parametrize("link", FROM_R)
def test_matches_r(german, link):
    model = getattr(cl, link)(FORMULA, german)
    assert model.params.to_numpy() == approx(FROM_R[link][0], abs=1e-5)
    assert model.deviance == approx(FROM_R[link][1], rel=1e-7)
    assert model.df_resid == 995


def test_statistics_and_marginal_effects_match_the_discrete_models_of_statsmodels(german):
    formula = FORMULA + " + telephone"
    ours, theirs = cl.logit(formula, german), smf.logit(formula, german).fit(disp=0)
    assert ours.bse.to_dict() == approx(theirs.bse.to_dict(), rel=1e-5)
    assert (ours.aic, ours.pseudo_r2) == approx((theirs.aic, theirs.prsquared))
    assert ours.predict_se(german).values == approx(theirs.get_prediction().se, rel=1e-5)
    effects = theirs.get_margeff(dummy=True).summary_frame()
    assert ours.marginal_effects().effect.to_dict() == approx(effects["dy/dx"].to_dict(), rel=1e-5)
    assert ours.marginal_effects()["s.e."].to_dict() == approx(effects["Std. Err."].to_dict(), 1e-4)


def test_a_square_shares_one_marginal_effect_and_a_jump_has_none(german):
    model = cl.logit("default ~ age + I(age**2)", german)
    _, b, c = model.params
    p = model.predict(german)
    assert model.marginal_effects().effect.age == approx(
        (p * (1 - p) * (b + 2 * c * german.age)).mean()
    )
    with pytest.raises(cl.InputError, match="age enters .* jump"):
        cl.logit("default ~ I(age > 30)", german).marginal_effects()


@pytest.mark.parametrize(
    "recode, bad",
    [({0: False, 1: True}, None), ({0: "good", 1: "bad"}, "bad"), ({0: 1, 1: 2}, 2)],
)
def test_the_slope_never_flips(recode, bad):
    model = cl.logit("default ~ x", D.assign(default=D.default.map(recode)), bad=bad)
    assert model.params["x"] == approx(np.log(9))


@pytest.mark.parametrize("fit", [cl.logit, cl.probit])
def test_weights_equal_repeated_rows(german, fit):
    german["n"] = np.random.default_rng(0).integers(0, 4, len(german))
    weighted = fit(FORMULA, german, weights="n")
    repeated = fit(FORMULA, german.loc[german.index.repeat(german.n)])
    pd.testing.assert_frame_equal(weighted.summary(), repeated.summary(), rtol=1e-5)
    pd.testing.assert_frame_equal(
        weighted.marginal_effects(), repeated.marginal_effects(), rtol=1e-4
    )
    assert (weighted.aic, weighted.df_resid) == approx((repeated.aic, repeated.df_resid))


@pytest.mark.parametrize("fit", [cl.logit, cl.probit])
@pytest.mark.parametrize("default", [[0, 1, 0, 1, 1, 1], [0, 0, 0, 0, 1, 1]])
def test_separation_names_the_variable(fit, default):
    with pytest.raises(cl.FitError, match="Separation.*'x'"):
        fit("default ~ x", pd.DataFrame({"x": [0, 0, 0, 0, 1, 1], "default": default}))


def test_separation_is_reported_exactly_when_the_classes_do_not_overlap():
    rng = np.random.default_rng(1)
    for _ in range(60):
        x, y = rng.integers(0, 6, 7) * 1000.0, rng.permutation([0, 0, 0, 0, 0, 1, 1])
        loans = pd.DataFrame({"x": x, "default": y})
        if x[y == 1].min() >= x[y == 0].max() or x[y == 0].min() >= x[y == 1].max():
            with pytest.raises(cl.FitError, match="Separation"):
                cl.logit("default ~ x", loans)
        else:
            assert np.isfinite(cl.logit("default ~ x", loans).bse).all()


@pytest.mark.parametrize(
    "formula, message",
    [
        ("default ~ age + months + duration", "'age', 'months' are collinear"),
        ("default ~ age + one", "'one' has the same value"),
        ("default ~ agee", "Did you mean 'age'"),
        ("default ~ age + gaps", "gaps is missing in 1 of"),
        ("default ~ np.log(age - 19)", "undefined or infinite in 2 rows"),
        ("default ~ age +* duration)", "cannot be evaluated"),
        ("default ~ age + default", "both sides"),
        ("age + duration", "incomplete"),
        ("default ~ age + age**2", "power would be ignored"),
        ("default ~ I(age - age.mean())", "depends on the other rows"),
        ("default ~ age > 30", r"comparisons in I\(\)"),
        ("default ~ written", "written holds text or dates"),
    ],
)
def test_bad_formulas(german, formula, message):
    german = german.assign(
        months=12 * german.age,
        one=1,
        written=german.age.astype(str),
        gaps=german.age.where(german.index != 3),
    )
    with pytest.raises(cl.InputError, match=message):
        cl.logit(formula, german)


@pytest.mark.parametrize("term, column, new", [("job", "job", "pilot"), ("C(n)", "n", 9)])
def test_an_unseen_category_is_named(german, term, column, new):
    german["n"] = german.age % 3
    with pytest.raises(cl.InputError, match=f"{column} has the category '?{new}"):
        cl.logit(f"default ~ {term}", german).predict(german.head(1).assign(**{column: new}))


def test_one_applicant_equals_the_batch_with_any_column_name_or_type(german):
    plain = cl.logit("default ~ np.log(amount) + center(age) + housing + previous", german)
    odd = german.astype({"age": "Int64", "housing": "category", "previous": "boolean"})
    odd = odd.rename(columns={"amount": "loan amount (DM)", "age": "âge", "default": "is bad"})
    before = odd.copy()
    model = cl.logit("is bad ~ np.log(loan amount (DM)) + center(âge) + housing + previous", odd)
    model = pickle.loads(pickle.dumps(model))
    assert model.predict(odd).values == approx(plain.predict(german).values)
    assert model.predict(odd.iloc[[7]]).to_dict() == approx({7: plain.predict(german)[7]})
    pd.testing.assert_frame_equal(odd, before)


def test_piecewise_logit_equals_hinges_made_by_hand(german):
    german["over"] = (german.age - 30).clip(lower=0)
    model = cl.piecewise_logit("default ~ duration", german, knots={"age": [30]})
    by_hand = smf.logit("default ~ duration + age + over", german).fit(disp=0)
    assert model.params.values == approx(by_hand.params.values)
    with pytest.raises(cl.InputError, match="knot of age is 90"):
        cl.piecewise_logit("default ~ 1", german, knots={"age": [90]})


@pytest.mark.parametrize("name", ["class", "nº", "x²", "C", "np", "int.rate", "rate %", "a-b"])
def test_any_column_name_works_inside_a_function(german, name):
    plain = cl.logit("default ~ np.log(amount) + C(housing)", german)
    odd = cl.logit(
        f"default ~ np.log({name}) + C(housing)", german.rename(columns={"amount": name})
    )
    assert odd.params[f"np.log({name})"] == approx(plain.params["np.log(amount)"])


@pytest.mark.parametrize(
    "terms, same",
    [
        (". - age", "duration + housing"),
        (". + I(age**2)", "age + duration + housing + I(age * age)"),
        ("Q('age') + C(housing, Sum)", "age + housing"),
        (
            "sqrt(age.clip(upper=99)) + I(housing.isin(['free']))",
            "I(age**0.5) + I(housing == 'free')",
        ),
    ],
)
def test_two_ways_to_write_one_model(german, terms, same):
    loans = german[["default", "age", "duration", "housing"]]
    first, second = (cl.logit(f"default ~ {t}", loans).predict(loans) for t in (terms, same))
    assert first.values == approx(second.values)


@pytest.mark.parametrize("fit, log_cdf", [(cl.logit, log_expit), (cl.probit, log_ndtr)])
@pytest.mark.parametrize("row", [0, 1])
def test_an_outlier_is_not_mistaken_for_separation(german, fit, log_cdf, row):
    german.loc[row, "duration"] = 999  # row 0 is a good loan and row 1 a bad one
    sign, x = 2 * german.default - 1, german.duration / 100
    best = minimize(
        lambda b: -log_cdf(sign * (b[0] + b[1] * x)).sum(), [0, 0], method="Powell", tol=1e-12
    )
    model = fit("default ~ duration", german)
    assert (model.params * [1, 100]).values == approx(best.x, abs=1e-5)
    if row:  # a loan that is fitted perfectly adds no information
        assert model.bse.values == approx(
            fit("default ~ duration", german.drop(1)).bse.values, 1e-5
        )


def test_marginal_effects_reach_the_ends_of_the_range():
    club = cl.datasets.lending_club()
    model = cl.logit("default ~ log(income + 1) + bs(interest_rate, df=4)", club)
    p, slope = model.predict(club), model.params["log(income + 1)"]
    expected = (p * (1 - p) * slope / (club.income + 1)).mean()
    assert model.marginal_effects().effect["income"] == approx(expected, rel=1e-3)
    with pytest.raises(cl.InputError, match="extrapolation="):
        model.predict(club.assign(interest_rate=99))
