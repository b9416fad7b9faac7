import warnings

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import brier_score_loss, roc_auc_score

import creditlib as cl


def logit_on(terms):
    return lambda loans: cl.logit(f"default ~ {terms}", loans)


BUILDERS = {"small": logit_on("duration"), "large": logit_on("duration + checking + age")}


@pytest.fixture(scope="module")
def race():
    return cl.cross_validate(BUILDERS, cl.datasets.german(), seed=0)


def noise_race(seed):
    rng = np.random.default_rng(seed)
    noise = pd.DataFrame(rng.normal(size=(200, 300))).add_prefix("x")
    noise["default"] = rng.random(200) < 0.3

    def best(loans):
        strength = np.abs(np.corrcoef(loans.to_numpy(float), rowvar=False)[-1, :-1])
        return " + ".join(loans.columns[np.argsort(strength)[-6:]])

    ways = {"before": logit_on(best(noise)), "inside": lambda loans: logit_on(best(loans))(loans)}
    return cl.cross_validate(ways, noise, seed=seed).table


def test_noise_looks_good_only_when_it_is_chosen_before_the_folds():
    tables = pd.concat(map(noise_race, range(12)))
    before, inside = tables.loc["before"], tables.loc["inside"]
    assert before.gini.mean() > 0.4 and (before.lower > 0).all()
    assert abs(inside.gini.mean()) < 3 * inside.gini.sem()
    assert (inside.lower > 0).sum() <= 1


def test_the_measures_are_scikit_learns_fold_by_fold(race):
    folds = [
        (race.default[at], race.predictions.large[at]) for at in map(race.fold.eq, range(1, 6))
    ]
    gini = np.mean([2 * roc_auc_score(*fold) - 1 for fold in folds])
    brier = np.mean([brier_score_loss(*fold) for fold in folds])
    assert race.table.loc["large", ["gini", "brier"]].tolist() == approx([gini, brier])


def test_a_lead_has_the_corrected_variance(race):
    def loss(default, probability):
        return np.abs(default - probability)

    lead = loss(race.default, race.predictions.large) - loss(race.default, race.predictions.small)
    by_fold = lead.groupby(race.fold)
    variance = max(by_fold.mean().var(), (by_fold.sem() ** 2).mean()) * (1 / 5 + 1 / 4)
    found = race.compare("small", loss).loc["large"]
    assert found.difference == approx(lead.mean())
    assert found.upper - found.difference == approx(1.959964 * np.sqrt(variance))
    assert race.compare("large", loss).difference["small"] == approx(-found.difference)


def test_the_folds_are_even_and_no_model_sees_its_own(german):
    seen = []

    def build(loans):
        seen.append(set(loans.index))
        return BUILDERS["small"](loans)

    found = cl.cross_validate({"spy": build}, german, seed=3)
    assert seen == [set(german.index[found.fold != number]) for number in range(1, 6)]
    assert pd.crosstab(found.fold, found.default).values.tolist() == [[140, 60]] * 5


def test_repeated_row_labels_do_not_matter(german, race):
    found = cl.cross_validate(BUILDERS, german.set_axis([7] * len(german)), seed=0)
    pd.testing.assert_frame_equal(found.table, race.table)


def test_twins_have_no_interval(german):
    twins = cl.cross_validate(dict.fromkeys("ab", BUILDERS["small"]), german, seed=0)
    assert twins.compare("a").loc["b"].tolist() == approx([0, np.nan, np.nan, np.nan], nan_ok=True)


def test_few_defaults_give_no_interval(german):
    few = pd.concat([german.query("default == 1").head(20), german.query("default == 0")])
    with pytest.warns(cl.CreditWarning, match="no intervals"):
        found = cl.cross_validate({"small": BUILDERS["small"]}, few, seed=0)
    assert found.table.isna().loc["small"].tolist() == [False, True, True, False]


def test_a_warning_is_given_once_with_its_builder(german):
    def build(loans):
        warnings.warn("Mind this.", cl.CreditWarning, stacklevel=1)
        return BUILDERS["small"](loans)

    with pytest.warns(cl.CreditWarning) as heard:
        cl.cross_validate({"loud": build}, german, seed=0)
    assert [str(one.message) for one in heard] == ["'loud', in 5 of 5 folds: Mind this."]


def test_refusals(german, race):
    fitted = BUILDERS["small"](german)
    flipped = {"flipped": lambda loans: cl.logit("default ~ age", loans, bad=0)}
    for builders, words in [
        ([fitted], "must be a dict"),
        ({"old": fitted}, "cannot be fitted again"),
        ({"old": lambda loans: fitted}, "same model again"),
        ({"raw": lambda loans: LogisticRegression()}, "Wrap that in learner"),
        ({"typo": logit_on("agee")}, "'typo' failed in fold 1"),
        (BUILDERS | flipped, "different outcomes"),
    ]:
        pytest.raises(cl.InputError, cl.cross_validate, builders, german, seed=0).match(words)
    pytest.raises(cl.InputError, cl.cross_validate, BUILDERS, german, folds=400).match("too many")
    pytest.raises(cl.InputError, race.compare, "smal").match("no builder")
    pytest.raises(cl.InputError, race.compare, "small", lambda y, p: 0).match("for each loan")
