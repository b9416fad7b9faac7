import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.stats import chi2_contingency
from sklearn.metrics import confusion_matrix

import creditlib as cl


def test_the_lr_test_of_a_factor_is_the_g_test_and_the_bootstrap_agrees(german):
    small, large = cl.logit("default ~ 1", german), cl.logit("default ~ telephone", german)
    table = pd.crosstab(german.telephone, german.default)
    g = chi2_contingency(table, correction=False, lambda_="log-likelihood")
    test = cl.likelihood_ratio_test(small, large, bootstrap=150, seed=0)
    assert (test.statistic, test.df, test.p_value) == approx((g.statistic, g.dof, g.pvalue))
    error = np.sqrt(g.pvalue * (1 - g.pvalue) / 150)
    assert test.bootstrap_p_value == approx(g.pvalue, abs=3 * error)


def test_the_bootstrap_finds_a_strong_bend_and_repeats_with_its_seed(german):
    german["size"] = np.log(german.amount)
    line = cl.logit("default ~ size", german)
    bent = cl.gplm("default ~ 1", german, smooth="size", bandwidth=1)
    first, second = (cl.likelihood_ratio_test(line, bent, bootstrap=19, seed=1) for _ in "12")
    assert first == second
    assert first.bootstrap_p_value == 1 / 20


@pytest.mark.parametrize(
    "small, large, message",
    [
        ("age + duration", "age", "a term in 'duration'"),
        ("age", "age", "2 parameters"),
        ("np.log(age)", "age + duration", "cannot express"),
    ],
)
def test_models_that_are_not_nested(german, small, large, message):
    models = {n: cl.logit(f"default ~ {terms}", german) for n, terms in enumerate([small, large])}
    with pytest.raises(cl.InputError, match=message):
        cl.likelihood_ratio_test(*models.values())
    assert cl.compare_models(models)["p-value"].isna().all()


def test_models_of_different_loans(german):
    with pytest.raises(cl.InputError, match="different loans"):
        cl.likelihood_ratio_test(
            cl.logit("default ~ 1", german[1:]), cl.logit("default ~ age", german)
        )


def test_the_published_table_follows_from_its_deviances():
    fits = {"logit": (2399.26, 6118), "X5": (2387.17, 6113.41), "X4, X5": (2372.63, 6103.82)}
    table = cl.deviance_table(fits, loans=6180, defaults=372)
    assert table["p-value"].values[1:] == approx([0.026, 0.023], abs=5e-4)
    assert table.AIC.values == approx([2523.3, 2520.4, 2525.0], abs=0.051)
    assert table["pseudo R²"].values == approx([0.147, 0.151, 0.156], abs=5e-4)


def test_misclassification_matches_scikit_learn(german):
    train, test = cl.split(german, seed=0)
    assert sorted([*train.index, *test.index]) == list(german.index)
    model = cl.logit("default ~ duration + checking", train)
    (_, good), (bad, _) = confusion_matrix(test.default, model.predict(test) > 0.3)
    table = cl.misclassification({"logit": model}, test, thresholds=[0.3])
    assert table.logit.tolist() == [good, bad, good + bad]


def test_empirical_logits_by_hand():
    table = cl.empirical_logits([0, 0, 0, 1, 1, 1], [1, 1, 1, 1, 2, 2], bins=2)
    assert table.logit.values == approx(np.log([1.5 / 3.5, 2.5 / 0.5]))
    assert table.loans.tolist() == [4, 2]


@pytest.mark.parametrize(
    "terms, nested",
    [
        ("duration + np.log(amount)", True),
        ("np.log(duration)", False),
        ("duration * amount", False),
    ],
)
def test_a_gplm_contains_any_function_of_its_smooth_variable_and_no_more(german, terms, nested):
    german["size"] = np.log(german.amount)
    models = {
        "logit": cl.logit(f"default ~ {terms}", german),
        "GPLM": cl.gplm("default ~ duration", german, smooth="size", bandwidth=0.9),
    }
    assert cl.compare_models(models)["p-value"].notna()["GPLM"] == nested
