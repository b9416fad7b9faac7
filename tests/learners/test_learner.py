import numpy as np
import pandas as pd
import pytest
from pytest import approx
from sklearn.calibration import CalibratedClassifierCV
from sklearn.ensemble import HistGradientBoostingClassifier, RandomForestClassifier
from sklearn.impute import SimpleImputer
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import GridSearchCV, StratifiedKFold
from sklearn.neighbors import KNeighborsClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import LinearSVC
from sklearn.tree import DecisionTreeClassifier

import creditlib as cl

FORMULA = "default ~ duration + age + checking"


def test_an_unpenalised_logistic_regression_is_our_logit(german):
    peer = LogisticRegression(C=1e12, solver="newton-cholesky", tol=1e-10)
    expected = cl.logit(FORMULA, german).predict(german).values
    assert cl.learner(peer, FORMULA, german).predict(german).values == approx(expected, abs=1e-7)


def test_reference_ginis_on_the_card_clients():
    """The references are scikit-learn's for the discriminant, the logit and boosting."""
    clients = cl.datasets.card_clients()
    levels = ["code 0", "graduate school", "university", "high school", "other", "code 5", "code 6"]
    loans = clients.drop(columns=["id", "sex", "marital_status", "age"])
    loans["education"] = [levels.index(level) for level in clients.education]
    train, held_out = loans[clients.id % 3 > 0], loans[clients.id % 3 == 0]

    def gini(model):
        return cl.discrimination(held_out.default, model.predict(held_out)).gini

    assert gini(cl.discriminant("default ~ .", train)) == approx(0.4244, abs=5e-5)
    assert gini(cl.logit("default ~ .", train)) == approx(0.4372, abs=5e-5)
    with pytest.warns(cl.CreditWarning):
        card = cl.scorecard(train, default="default", features=train.columns.drop("default"))
    assert gini(card) == approx(0.5369, abs=5e-5)
    booster = HistGradientBoostingClassifier(random_state=0)  # its early stopping is random
    boosted = cl.learner(booster, "default ~ .", train)
    direct = booster.fit(train[boosted.terms], train.default).predict_proba(held_out[boosted.terms])
    assert boosted.predict(held_out).values == approx(direct[:, 1], abs=1e-12)
    assert round(gini(boosted), 2) == 0.57


def test_the_seed_decides_and_nothing_else_is_touched(german):
    forest = make_pipeline(StandardScaler(), RandomForestClassifier(5))
    before = np.random.get_state()[1].copy()  # noqa: NPY002
    one, same, other, _ = (
        cl.learner(forest, FORMULA, german, seed=seed).predict(german) for seed in (1, 1, 2, None)
    )
    assert one.equals(same) and not one.equals(other)
    assert (np.random.get_state()[1] == before).all()  # noqa: NPY002
    assert forest[-1].random_state is None and not hasattr(forest[-1], "estimators_")


def test_gaps_reach_a_classifier_that_takes_them():
    loans = pd.DataFrame(
        {
            "x": [1, 2, 3, 4, np.nan, np.nan, 1, 2],
            "kind": ["a", "b", "a", "b", "a", "b", None, None],
            "default": [0, 0, 0, 0, 1, 1, 1, 1],
        }
    )
    model = cl.learner(DecisionTreeClassifier(), "default ~ np.log(x) + kind", loans, seed=0)
    assert model.predict(loans).tolist() == loans.default.tolist()
    with pytest.raises(cl.InputError, match="'x' has missing values.*SimpleImputer"):
        cl.learner(LogisticRegression(), "default ~ x", loans)


def test_a_gap_that_training_never_had_is_passed_on_with_a_warning(german):
    later = german.head(2).assign(age=[np.nan, 30])
    model = cl.learner(make_pipeline(SimpleImputer(), LogisticRegression()), FORMULA, german)
    with pytest.warns(cl.CreditWarning, match="'age' has missing values, and had none"):
        found = model.predict(later)
    assert found.values == approx(model.predict(later.fillna({"age": german.age.mean()})).values)
    with pytest.raises(cl.InputError, match="SimpleImputer"):
        cl.learner(LogisticRegression(), FORMULA, german).predict(later)


def test_numbered_categories_may_have_gaps(german):
    loans = german.assign(x=german.duration.where(german.age > 25).astype("category"))
    model = cl.learner(DecisionTreeClassifier(), "default ~ x", loans, seed=0)
    expected = loans.groupby("x", dropna=False, observed=True).default.transform("mean")
    assert model.predict(loans).values == approx(expected.values)


def test_weights_do_not_leak_across_the_estimators_own_folds(german):
    weight = np.where(german.default, 1, 10)
    folds = StratifiedKFold(3, shuffle=True)
    forest = CalibratedClassifierCV(RandomForestClassifier(30), cv=folds)
    one, same = (
        cl.learner(forest, "default ~ amount + age", german[:700], weights=weight[:700], seed=0)
        for _ in range(2)
    )
    assert one.predict(german).equals(same.predict(german)) and folds.random_state is None
    mean_pd = np.average(one.predict(german[700:]), weights=weight[700:])
    assert mean_pd == approx(np.average(german.default, weights=weight), abs=0.015)


def test_weights_reach_a_pipeline_and_a_search(german):
    times = np.random.default_rng(0).integers(1, 4, len(german))
    steps = make_pipeline(StandardScaler(), LogisticRegression(tol=1e-10))
    expected = cl.learner(steps, FORMULA, german.loc[german.index.repeat(times)]).predict(german)
    for estimator in (steps, GridSearchCV(steps, {"logisticregression__C": [1]}, cv=2)):
        weighted = cl.learner(estimator, FORMULA, german, weights=times)
        assert weighted.predict(german).values == approx(expected.values, abs=1e-6)
    with pytest.raises(cl.InputError, match="takes no weights"):
        cl.learner(KNeighborsClassifier(), FORMULA, german, weights=times)


def test_weights_that_are_shares_do_not_strengthen_a_penalty(german):
    with pytest.warns(cl.CreditWarning, match="not whole"):
        model = cl.learner(
            LogisticRegression(), "default ~ checking", german, weights=[0.001] * 1000
        )
    plain = cl.learner(LogisticRegression(), "default ~ checking", german)
    assert model.predict(german).values == approx(plain.predict(german).values)


def test_class_weights_are_pointed_out(german):
    with pytest.warns(cl.CreditWarning, match="another bad rate"):
        cl.learner(DecisionTreeClassifier(class_weight="balanced"), FORMULA, german)


@pytest.mark.parametrize(
    ("estimator", "formula", "words"),
    [
        (DecisionTreeClassifier, FORMULA, "is a class"),
        (FORMULA, FORMULA, "is a str"),
        (LinearSVC(), FORMULA, "gives no probabilities"),
        (DecisionTreeClassifier(), "default ~ age + age.isna()", "a column of its own"),
        (DecisionTreeClassifier(), "default ~ 1", "has no term"),
    ],
)
def test_refusals(german, estimator, formula, words):
    with pytest.raises(cl.InputError, match=words):
        cl.learner(estimator, formula, german)
