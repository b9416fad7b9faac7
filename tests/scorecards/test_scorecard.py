"""Points, scores, PDs and reasons."""

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit
from sklearn.linear_model import LogisticRegression

import creditlib as cl
from creditlib.scorecards.building import scorecard

FEATURES = ["seniority", "home", "records", "job", "income", "amount"]


def build(data, features=FEATURES, **options):
    return scorecard(data, default="default", features=features, **options)


def test_hand_worked_card():
    data = pd.DataFrame({"x": [0] * 4 + [1] * 4, "default": [1, 0, 0, 0, 1, 1, 1, 0]})
    card = build(data, "x", base_score=500, base_odds=1, points_to_double=10)
    assert list(card.params) == pytest.approx([0, -1], abs=1e-9)
    assert list(card.bse) == pytest.approx(np.sqrt(2 / 3) / np.array([1, np.log(3)]))
    assert list(card.table.points) == pytest.approx(500 + 10 * np.log2([3, 1 / 3]))
    assert list(card.predict(data)) == pytest.approx([0.25] * 4 + [0.75] * 4)


def test_points_sum_to_the_score_which_gives_the_pd_of_an_independent_logit(consumer):
    card = build(consumer)
    woe = np.column_stack([card.binnings[f].transform(consumer[f]) for f in FEATURES])
    peer = LogisticRegression(C=np.inf, solver="newton-cholesky", tol=1e-12)
    probability = peer.fit(woe, consumer.default).predict_proba(woe)[:, 1]
    score = card.score(consumer)
    np.testing.assert_allclose(card.params, [*peer.intercept_, *peer.coef_[0]])
    np.testing.assert_allclose(card.points(consumer).sum(axis=1), score, rtol=1e-14)
    np.testing.assert_allclose(card.to_probability(score), probability)
    np.testing.assert_allclose(card.predict(consumer), probability)
    np.testing.assert_allclose(card.to_score(probability), score)
    assert card.to_probability([580, 600, 620]) == pytest.approx([1 / 26, 1 / 51, 1 / 101])
    with pytest.raises(cl.InputError, match="has no score"):
        card.to_score(0)


def test_the_printed_card_scores_an_applicant(consumer):
    card = build(consumer, ["age", "income"], edges={"age": [25, 35]}, rounded=True)
    applicant = pd.DataFrame([{"age": 25, "income": None}], index=["new"])
    points = card.table.points
    by_hand = points["age", "25 to < 35"] + points["income", "(missing)"]
    assert card.score(applicant).to_dict() == {"new": by_hand}
    exact = build(consumer, ["age", "income"], edges={"age": [25, 35]}).table.points
    assert points.dtype == int and (points - exact).abs().max() <= 0.5


def test_one_applicant_is_scored_as_in_a_batch_and_the_data_stay_unchanged(consumer):
    names = {"home": "type de résidence", "amount": "loan size"}
    data = consumer.rename(columns=names).set_axis(np.arange(len(consumer)) // 2)
    before = data.copy()
    card = build(data, [names.get(f, f) for f in FEATURES])
    for row in (0, 29, 4453):
        assert card.predict(data.iloc[[row]]).item() == card.predict(data).iloc[row]
    pd.testing.assert_frame_equal(data, before)


def test_reasons_against_a_loop(consumer):
    card, applicants = build(consumer), consumer.iloc[::40]
    best = card.points(consumer.dropna()).max()
    reasons = card.reasons(applicants, top=10)
    assert reasons.shape == (len(applicants), 2 * len(FEATURES))
    for label, points in card.points(applicants).iterrows():
        lost = (best - points).sort_values(ascending=False)
        assert list(reasons.loc[label].iloc[::2].dropna()) == list(lost.index[lost > 0])
        assert list(reasons.loc[label].iloc[1::2]) == pytest.approx(list(lost))


def test_giving_an_answer_is_never_a_reason():
    data = pd.DataFrame({"x": [1, 1, 2, 2, None, None], "default": [0, 1] * 3})
    card = build(data, "x", weights=[5, 5, 8, 2, 19, 1])
    reasons = card.reasons(data.iloc[::2])
    assert list(reasons.reason_1.isna()) == [False, True, True]
    assert list(reasons.lost_1) == pytest.approx([40, 0, 0])


def test_weights_are_repeated_rows(german):
    german["n"] = np.random.default_rng(0).integers(0, 4, len(german))
    german.loc[german.n == 0, "checking"] = "never counted"
    features = ["checking", "duration", "age"]
    weighted = build(german, features, weights="n")
    repeated = build(german.loc[german.index.repeat(german.n)], features)
    pd.testing.assert_frame_equal(weighted.table, repeated.table)
    pd.testing.assert_series_equal(weighted.bse, repeated.bse)


def test_wrong_sign():
    rng = np.random.default_rng(0)
    cause = rng.random(5000) < 0.5
    proxy = cause ^ (rng.random(5000) < 0.15)
    default = rng.random(5000) < expit(3 * cause - proxy - 2)
    data = pd.DataFrame({"default": default, "cause": cause, "proxy": proxy})
    with pytest.warns(cl.CreditWarning, match="wrong sign for 'proxy'"):
        assert build(data, ["cause", "proxy"]).params["proxy"] > 0
    assert "Wrong sign" in repr(build(data, ["cause", "proxy"], wrong_sign="keep"))
    card = build(data, ["cause", "proxy"], wrong_sign="drop")
    assert card.features == ["cause"] and card.params["cause"] == pytest.approx(-1)
    assert "proxy was left out" in repr(card)


def test_constant_collinear_and_separating_features(german):
    data = german.assign(branch="north", months=german.duration * 2, leak=german.default)
    with pytest.warns(cl.CreditWarning, match="Left out 'branch'"):
        card = build(data, ["branch", "age"])
    assert list(card.dropped) == ["branch"]
    pd.testing.assert_series_equal(card.score(german), build(data, "age").score(german))
    with pytest.raises(cl.InputError, match="No bins of 'branch'"):
        build(data, "branch")
    with pytest.raises(cl.InputError, match="'duration', 'months' are collinear"):
        build(data, ["duration", "age", "months"])
    with pytest.raises(cl.FitError, match="Separation.*leak"):
        build(data, ["age", "leak"])


def test_unseen_category(german):
    applicant = german.iloc[[0]].assign(housing="boat")
    with pytest.raises(cl.InputError, match="housing holds 'boat'"):
        build(german, "housing").predict(applicant)
    card = build(german, "housing", unseen="neutral")
    with pytest.warns(cl.CreditWarning, match="scored as neutral"):
        assert card.predict(applicant).item() == pytest.approx(0.3)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"features": ["agee"]}, "Did you mean 'age'"),
        ({"features": ["age", "default"]}, "names the outcome"),
        ({"default": [0, 1]}, "name of a column"),
        ({"edges": [25]}, "Give a dict"),
        ({"edges": {"amount": [25]}}, "'amount', which is not among"),
        ({"base_odds": 0}, "base_odds is 0"),
        ({"points_to_double": -20}, "points_to_double is -20"),
        ({"wrong_sign": "flip"}, "Choose from"),
    ],
)
def test_bad_input(german, change, message):
    with pytest.raises(cl.InputError, match=message):
        scorecard(german, **{"default": "default", "features": ["age"], **change})
