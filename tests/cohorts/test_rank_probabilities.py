import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from pytest import approx
from scipy.special import expit, logit, ndtr
from scipy.stats import betabinom
from sklearn.tree import DecisionTreeClassifier

import creditlib as cl
from creditlib.cohorts.model_error import Borrowers, given_prior_means, model_prior_means
from creditlib.cohorts.posterior import Posterior
from tests.test_contract import BUILDERS, REVERSED, fitted

pytestmark = pytest.mark.filterwarnings("ignore:Some cohorts are too close")  # see test_ties.py

OPTIONS = {"by": "cohort", "sampling": "borrowers", "seed": 0}


def portfolio(levels, size=600, slope=0.8, seed=0):
    """Cohorts with these log-odds at x = 0."""
    rng, cohort = np.random.default_rng(seed), np.repeat(np.arange(len(levels)), size)
    x = rng.normal(size=len(cohort))
    default = rng.random(len(x)) < expit(np.take(levels, cohort) + slope * x)
    return pd.DataFrame({"default": default.astype(int), "x": x, "cohort": cohort.astype(str)})


def summary(loans, defaults):
    rate = np.divide(defaults, loans)
    return pd.DataFrame({"loans": loans, "default_rate": rate, "mean_pd": 0.1, "sd_pd": 0.0})


def chances(model, loans, shrink="model", risk_aversion=0.001, **options):
    result = cl.score_cohorts(model, loans, shrink=shrink, **OPTIONS, **options)
    return result.rank_probabilities(risk_aversion, seed=0).sort_index()


def test_the_draws_match_the_posterior_by_brute_force():
    """Draw everything from the prior, and weigh by SciPy's beta-binomial likelihood."""
    rng, loans, defaults = np.random.default_rng(0), np.array([200, 50, 400, 90]), [30, 2, 44, 20]
    overall = 96.5 / 741
    stray = np.abs(0.5 * rng.standard_cauchy((200_000, 1))).clip(0.005, 10)
    strength = 1 / (stray**2 * overall * (1 - overall))
    mean = expit(rng.normal(logit(overall), 1, stray.shape))
    bads, goods = strength * mean, strength * (1 - mean)
    weight = betabinom.pmf(defaults, loans, bads, goods).prod(axis=1)
    exact = rng.beta(bads + defaults, goods + loans - defaults)
    exact_mean = np.average(exact, 0, weight)
    exact_sd = np.sqrt(np.average((exact - exact_mean) ** 2, 0, weight))

    centres = given_prior_means(np.full(4, overall))
    ours, _ = Posterior(loans, np.array(defaults), centres).draw(0.5, 50_000, rng)
    assert ours.mean(axis=0) == approx(exact_mean, abs=0.003)
    assert ours.std(axis=0) == approx(exact_sd, rel=0.05)


def test_the_error_of_a_logit_is_that_of_its_coefficients():
    loans = portfolio([-2, -1.5, -2, -1.5], size=2000)
    cohort = loans.cohort.astype(int).to_numpy()
    people = pd.DataFrame({"x": loans.x + cohort / 2, "odd": cohort % 2 == 1})
    x = sm.add_constant(people.astype(float)).to_numpy()
    fit, rng = sm.Logit(loans.default.to_numpy(), x).fit(disp=0), np.random.default_rng(0)
    pds = expit(x @ rng.multivariate_normal(fit.params, fit.cov_params(), 2000).T)
    theirs = pd.DataFrame(pds).groupby(cohort)

    centres = model_prior_means(Borrowers(people, fit.predict(), loans.default.to_numpy(), cohort))
    between = centres.slopes.T * 2000 * expit(centres.log_odds) * expit(-centres.log_odds)
    cov = np.linalg.inv(centres.information + between @ centres.slopes)
    gamma = rng.multivariate_normal(np.zeros(len(cov)), cov, 20_000)
    ours = centres.at(gamma)
    # The parabola in x is one term more than the logit has, and the totals count as binomial.
    assert ours.std(axis=0) == approx(theirs.mean().std(axis=1).values, rel=0.15)
    assert np.corrcoef(ours.T) == approx(np.corrcoef(theirs.mean()), abs=0.15)
    spread = (gamma @ centres.variance_slopes.T).std(axis=0)
    assert min(ratio := spread / theirs.var().std(axis=1)) >= 1 and max(ratio) < 2


@pytest.mark.parametrize(
    "build",
    [
        lambda loans: cl.logit("default ~ x + cohort", loans),
        lambda loans: cl.probit("default ~ x + cohort", loans),
        lambda loans: cl.gplm("default ~ cohort", loans, smooth="x", bandwidth=2),
        lambda loans: cl.logit("default ~ x + cohort", portfolio([-1, -2, -1.5], seed=1)),
    ],
    ids=["logit", "probit", "gplm", "other loans"],
)
def test_a_model_with_a_term_for_each_cohort_is_no_surer_than_the_observed_rates(build):
    loans = portfolio([-2, -1.85, -0.5])
    rate = loans.groupby("cohort").default.mean()
    expected = ndtr((rate["1"] - rate["0"]) / np.sqrt((rate * (1 - rate))[:2].sum() / 600))
    result = cl.score_cohorts(build(loans), loans, shrink="model", draws=50_000, **OPTIONS)
    assert result.rank_probabilities(0, seed=0).loc["0", 1] == approx(expected, abs=0.05)


def test_unshrunk_probabilities_come_true_when_luck_outweighs_the_differences():
    rng, stated, true = np.random.default_rng(0), [], []
    for seed in range(200):
        rates = expit(rng.normal(-2.5, rng.uniform(0, 0.8), 6))
        table = summary(40, rng.binomial(40, rates))
        result = cl.score_cohorts_from_summary(table, draws=2)
        last = result.rank_probabilities(draws=300, seed=seed)[6]
        stated.append(last.max())
        true.append(last.idxmax() == rates.argmax())
    assert np.mean(true) == approx(np.mean(stated), abs=0.07)


def test_unshrunk_scores_get_the_probabilities_of_shrunk_ones():
    loans = portfolio([-2, -1.8, -1.6], size=100)
    model = cl.logit("default ~ x", loans)
    assert chances(model, loans, False).values == approx(chances(model, loans, True).values)


def test_rates_known_from_many_loans_give_the_normal_approximation_on_real_cohorts():
    clients = cl.datasets.card_clients()
    clients["band"] = pd.cut(clients.age, [20, 24, 34, 44, 54, 64, 99])
    model = cl.logit("default ~ sex + age + np.log(limit)", clients)
    result = cl.score_cohorts(
        model, clients, by=["sex", "band"], sampling="borrowers", draws=200_000, seed=0
    )
    safest = result.table.nsmallest(2, "default_rate")
    rate, first = safest.default_rate, result.rank_probabilities(0, seed=0).loc[safest.index, 1]
    expected = ndtr(np.ptp(rate) / np.sqrt((rate * (1 - rate) / safest.loans).sum()))
    assert first.iloc[0] / first.sum() == approx(expected, abs=0.05)


@pytest.mark.filterwarnings("ignore:The bad rate depends on how")
@pytest.mark.parametrize("kind", BUILDERS)
def test_every_kind_of_model_finds_the_riskiest_cohort(kind):
    """The truth puts the log-odds of code 1 a whole unit above the others'."""
    result = cl.score_cohorts(fitted(kind), REVERSED, by="code", shrink="model", draws=1000, seed=0)
    assert result.rank_probabilities(draws=1000, seed=0).loc["1", 3] > 0.95


def test_monte_carlo_error_is_no_evidence():
    table = summary(10**8, [10**7, 10**7]).assign(sd_pd=0.1)
    result = cl.score_cohorts_from_summary(table, draws=200, seed=0)
    repaid = result.scores.where(result.scores > 450, result.scores + 1000)
    expected = ndtr((repaid[0] - repaid[1]).mean() / np.sqrt(repaid.var().sum() / 200))
    assert result.rank_probabilities(0, seed=0).loc[0, 1] == approx(expected, abs=0.03)


@pytest.mark.parametrize("shrink", [False, "overall"])
def test_missing_values_constants_and_separation_give_a_proper_table(shrink):
    class Foreign:
        def predict(self, people):
            return (people.x > 1).astype(float)

    loans = portfolio([-2, -2, -1], size=50).assign(one=1, text=["a", None, "b"] * 50)
    loans["default"] = loans.x > 1
    loans["gaps"] = loans.x.round().astype("Int64").mask(loans.x < 0)
    table = chances(Foreign(), loans, shrink, characteristics=["x", "one", "text", "gaps"])
    assert table.sum().values == approx(1) and table.sum(axis=1).values == approx(1)


@pytest.mark.parametrize("defaults", [[0, 0, 0], [20, 20, 20]])
def test_equal_cohorts_of_one_outcome_have_equal_chances(defaults):
    result = cl.score_cohorts_from_summary(summary(20, defaults), draws=2)
    assert result.rank_probabilities(seed=0).values == approx(1 / 3, abs=0.03)


def test_few_defaults_are_too_few_to_lean_on_the_model():
    loans = portfolio([-2.5, -2, -1.5, -1], size=50)
    with pytest.warns(cl.CreditWarning, match="average fewer than 30"):
        chances(cl.logit("default ~ x", loans), loans)
    chances(cl.logit("default ~ x", loans), loans, "overall")


def test_an_interaction_does_not_count_the_cohorts_luck_twice():
    """The interaction's fit is the observed rates, and so is no evidence beyond them.

    Without risk aversion the spreads of the PDs, in which the two models differ, play no part.
    """
    loans = portfolio([-2, -1.5, -1.5, -2, -1, -1.7])
    loans = loans.assign(odd=loans.cohort.isin(["1", "3", "5"]), pair=loans.cohort.astype(int) // 2)
    additive = chances(cl.logit("default ~ x + odd + C(pair)", loans), loans, risk_aversion=0)
    saturated = chances(cl.logit("default ~ x + odd * C(pair)", loans), loans, risk_aversion=0)
    assert saturated.values == approx(additive.values, abs=0.05)


def test_a_model_that_has_memorised_the_outcomes_is_noticed():
    loans = portfolio([-2, -1.5, -1])
    tree = DecisionTreeClassifier(random_state=0).fit(loans[["x"]], loans.default)
    with pytest.warns(cl.CreditWarning, match="memorised"):
        chances(tree, loans, characteristics=["x"])


def test_an_order_that_hangs_on_trust_in_the_model_is_flagged():
    loans = portfolio(np.linspace(-1.8, -1.2, 8))
    loans["x"] += np.repeat(np.linspace(0, 0.75, 8), 600)
    with pytest.warns(cl.CreditWarning, match="depends on whether the cohorts differ"):
        chances(cl.logit("default ~ x", loans), loans)
    strays = portfolio(np.linspace(-2.5, -0.5, 8))
    assert chances(cl.logit("default ~ x", strays), strays).loc["7", 8] > 0.5


@pytest.mark.parametrize(
    ("table", "shrink", "risk_aversion", "message"),
    [
        (summary(500, [40, 50, 60]), "model", 0.001, "A summary does not show"),
        (summary(50, [1, 4]), False, 0.001, "Two cohorts with fewer than 10"),
        (summary(500, [40, 50, 60]).assign(sd_pd=0.1), False, 0.1, "a few extreme draws"),
    ],
)
def test_what_a_summary_cannot_tell(table, shrink, risk_aversion, message):
    result = cl.score_cohorts_from_summary(table, draws=1000, seed=0, shrink=shrink)
    with pytest.warns(cl.CreditWarning, match=message):
        result.rank_probabilities(risk_aversion, seed=0)
