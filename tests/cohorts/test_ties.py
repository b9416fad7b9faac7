import numpy as np
import pandas as pd
import pytest

import creditlib as cl
from creditlib._errors import held_warnings


def chances(loans, defaults, index=None, seed=0):
    figures = {"loans": loans, "default_rate": np.divide(defaults, loans)}
    table = pd.DataFrame(figures, index).assign(mean_pd=0.1, sd_pd=0.0)
    with held_warnings() as messages:
        result = cl.score_cohorts_from_summary(table, draws=2)
        return result.rank_probabilities(draws=2000, seed=seed).sort_index(), messages


@pytest.mark.parametrize(
    ("defaults", "warns"), [(101, False), (110, True), (124, True), (132, False)]
)
def test_two_cohorts_warn_between_even_chances_and_a_significant_difference(defaults, warns):
    """Against 100 defaults in 1,000, the two-sample z statistics are 0.07, 0.73, 1.70 and 2.23."""
    assert bool(chances(1000, [100, defaults])[1]) == warns


def test_the_warning_names_the_best_ranked_tie_and_its_stated_chance():
    index = pd.MultiIndex.from_product([["a", "b"], [1, 2, 3]])
    table, (message,) = chances(2000, [40, 200, 215, 500, 530, 900], index)
    assert "'a 2' may be equal to 'a 3'. If so, its chance of rank 2 is at most 50%" in message
    assert f"not the stated {table.loc[('a', 2), 2]:.0%}" in message


@pytest.mark.parametrize("rates", [[0.1, 0.101], [0.1, 0.101, 0.102], [0.1, 0.101, 0.2, 0.3]])
def test_nearly_equal_cohorts_seldom_get_a_favourite_without_a_warning(rates):
    rng, favoured, silent = np.random.default_rng(0), [], []
    for seed in range(100):
        table, messages = chances(1000, rng.binomial(1000, rates), seed=seed)
        favoured.append(table[1].max() > 0.6)
        silent.append(favoured[-1] and not messages)
    assert np.mean(favoured) > 0.2 and np.mean(silent) <= 0.1


def test_cohorts_that_clearly_differ_get_no_warning():
    rng, rates = np.random.default_rng(0), [0.05, 0.1, 0.17, 0.26]
    assert not any(chances(2000, rng.binomial(2000, rates))[1] for _ in range(50))
