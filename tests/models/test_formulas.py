"""Ordinary formulas fit, others are refused by name, and no term looks at other rows."""

import numpy as np
import pandas as pd  # noqa: F401 (statsmodels looks for it here)
import pytest
import statsmodels.formula.api as smf
from pytest import approx

import creditlib as cl


@pytest.fixture
def loans(german):
    return german.assign(owner=german.housing == "owned", phone=german.telephone == "yes")


@pytest.mark.parametrize(
    "terms",
    [
        "I(~owner)",
        "I(owner & (age > 30))",
        "I(~(owner | phone)) + age",
        "I((age > 30).astype(int))",
        "np.where(age > 40, 'old', 'young')",
        "duration * np.where(~owner & phone, 'a', 'b')",
        "C(np.where(age > 40, 'old', 'young'), Treatment('young'))",
        "np.select([age < 25, age < 40], ['a', 'b'], 'c')",
        "pd.cut(age, [0, 25, 40, 99])",
        "I(owner.astype(float) * np.log(amount))",
    ],
)
def test_ordinary_formulas_fit_as_in_statsmodels(loans, terms):
    theirs = smf.logit(f"default ~ {terms}", loans).fit(disp=0).predict(loans)
    for data in (loans, loans.astype({"owner": int, "phone": "boolean"})):
        model = cl.logit(f"default ~ {terms}", data)
        assert model.predict(loans).values == approx(theirs.values)
        assert model.predict(data.iloc[[3]]).item() == approx(theirs[3])
        assert not any("_" in name for name in model.params.index)


def test_ordered_grades_can_be_compared():
    club = cl.datasets.lending_club()
    model = cl.logit("default ~ I(grade > 'C')", club)
    assert model.predict(club).values == approx(
        club.groupby(club.grade > "C").default.transform("mean").values
    )


def test_yes_or_no_columns_add_up(loans):
    counted = loans.assign(both=loans.owner.astype(int) + loans.phone)
    assert cl.logit("default ~ I(owner + phone)", loans).params.values == approx(
        cl.logit("default ~ both", counted).params.values
    )


@pytest.mark.parametrize(
    ("terms", "message"),
    [
        ("age | amount", r"'age \| amount' a \|"),
        ("age ~ amount", "second formula"),
        ("age + C(housing, Treatment('ownd'))", r"term C\(housing, Treatment\('ownd'\)\).*spelled"),
        ("age + C(housing, contr.treatment(base='ownd'))", r"term C\(housing.*spelled"),
        ("I(~age)", r"term I\(~age\).*yes-or-no"),
        ("I(owner & age > 30)", "yes-or-no"),
        ("age + np.log(housing)", r"term np.log\(housing\)"),
        ("age + np.lg(amount)", r"term np.lg\(amount\)"),
        ("pd.cut(age, [0, 30, 70])", "term pd.cut.*6 rows fall in no category"),
        ("C(pd.cut(age, [0, 30, 70]))", "6 rows fall in no category"),
        ("I(housing.map({'free': 'a', 'owned': 'b'}))", "rows fall in no category"),
        ("poly(age, 'two')", "term poly"),
    ],
)
def test_a_faulty_term_is_named(loans, terms, message):
    with pytest.raises(cl.InputError, match=message):
        cl.logit(f"default ~ {terms}", loans)


@pytest.mark.parametrize(
    "term",
    [
        "I(age / age.max())",
        "I(age - age.min())",
        "I(age / age.std())",
        "I(age / age.sum() / 1e9)",
        "age.rank()",
        "I(age > age.median())",
        "age.clip(upper=age.quantile(0.99))",
        "I(age.groupby(housing, observed=True).transform('mean'))",
        "duration:I(age / len(age))",
        "pd.qcut(age, 3)",
        "I(amount / age > (amount / age).quantile(0.95))",
        "I(pd.factorize(housing)[0])",
        "I(housing == housing.mode()[0])",
        "I(amount.diff().fillna(0) > 50)",
    ],
)
@pytest.mark.parametrize("order", ["age", "amount"])
def test_a_term_that_depends_on_the_batch_is_refused(loans, term, order):
    formula, data = f"default ~ {term}", loans.sort_values(order).assign(granted=1)
    for fit in (
        lambda: cl.logit(formula, data),
        lambda: cl.gplm(formula, data, smooth="amount"),
        lambda: cl.reject_inference(formula, data, accepted="granted"),
    ):
        with pytest.raises(cl.InputError, match="depends on the other rows"):
            fit()


def test_terms_that_learn_from_the_data_see_the_weights(loans):
    loans["n"] = np.where(loans.age > 40, 5, 1)
    formula = "default ~ bs(age, df=5) + scale(amount)"
    repeated = cl.logit(formula, loans.loc[loans.index.repeat(loans.n)])
    assert cl.logit(formula, loans, weights="n").params.values == approx(repeated.params.values)


def test_logic_works_in_the_acceptance_model():
    data = cl.simulate_applicants(3000, seed=0).assign(plain=lambda data: data.x1 <= 0)
    options = {"accepted": "accepted", "method": "reweighting"}
    ours, theirs = (
        cl.reject_inference("default ~ x1", data, acceptance=terms, **options).params
        for terms in ("I(~(x1 > 0))", "plain")
    )
    assert ours.values == approx(theirs.values)
