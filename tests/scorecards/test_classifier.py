"""The scorecard as a scikit-learn estimator."""

import numpy as np
import pandas as pd
import pytest
import sklearn
from sklearn.model_selection import GridSearchCV, cross_val_score
from sklearn.utils.estimator_checks import parametrize_with_checks

import creditlib as cl


@pytest.mark.filterwarnings("ignore::creditlib.CreditWarning")  # the checks' data are tiny
@parametrize_with_checks([cl.ScorecardClassifier()])
def test_scikit_learns_checks(estimator, check):
    if sklearn.__version__.startswith("1.6.") and "weight_equivalence" in check.func.__name__:
        pytest.skip("this check turns its two samples' three classes into two in different ways")
    check(estimator)


def test_it_is_the_card_of_scorecard_with_text_and_gaps(consumer, tmp_path):
    X, options = consumer.drop(columns="default"), {"select": 5, "shape": "auto", "max_bins": 4}
    model = cl.ScorecardClassifier(**options).fit(X, consumer.default.map({0: "no", 1: "yes"}))
    card = cl.scorecard(consumer, default="default", **options)
    np.testing.assert_allclose(model.predict_proba(X)[:, 1], card.predict(X), rtol=1e-12)
    assert cl.load_scorecard(model.card_.save(tmp_path / "c.json")).score(X).equals(card.score(X))


def test_a_search_prefers_bins_that_can_follow_a_valley():
    rng = np.random.default_rng(0)
    X = rng.normal(size=(3000, 1))
    y = rng.random(3000) < 0.05 + 0.3 * np.minimum(X[:, 0] ** 2, 2)
    grid = {"shape": ["monotone", "auto"]}
    with pytest.warns(cl.CreditWarning, match="has a valley"):
        search = GridSearchCV(cl.ScorecardClassifier(), grid, scoring="roc_auc", cv=3).fit(X, y)
    assert search.best_params_ == {"shape": "auto"}


def test_noise_is_not_selected_into_a_held_out_gini():
    rng = np.random.default_rng(0)
    X, y = rng.normal(size=(900, 25)), rng.random(900) < 0.3
    areas = cross_val_score(cl.ScorecardClassifier(select=True), X, y, scoring="roc_auc", cv=3)
    assert abs(areas.mean() - 0.5) < 0.065  # three standard errors


def test_awkward_folds_warn():
    X, y = pd.DataFrame({"x": [0] * 30 + [1] * 10}), np.repeat([0, 1], [30, 10])
    with pytest.warns(cl.CreditWarning, match="Separation.*shrunk"):
        assert (cl.ScorecardClassifier().fit(X, y).predict(X) == y).all()
    with pytest.warns(cl.CreditWarning, match="overall bad rate"):
        flat = cl.ScorecardClassifier().fit(X * 0, y)
    assert flat.predict_proba(X)[:, 1] == pytest.approx(0.25)


def test_text_labels_are_not_flipped_in_silence(german):
    X, y = german[["checking"]], german.default.map({0: "Fully Paid", 1: "Charged Off"})
    with pytest.warns(cl.CreditWarning, match="'Fully Paid' sorts last"):
        cl.ScorecardClassifier().fit(X, y)
    with pytest.raises(cl.InputError, match="y is missing in 1 of"):
        cl.ScorecardClassifier().fit(X, y.mask(y.index == 5))
