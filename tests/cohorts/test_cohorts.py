from decimal import Decimal, localcontext

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from pytest import approx
from scipy.integrate import quad
from scipy.special import expit
from scipy.stats import beta

import creditlib as cl

AGES = ["18-24", "25-34", "35-44", "45-54", "55-64", "65-74", "75+"]
# Mosquera's Table 3, in per cent: default rate, mean PD, spread of PD.
WOMEN = [
    [3.85, 1.73, 4.59, 5.11, 2.66, 8.97, 5.00],
    [2.79, 3.13, 4.11, 4.41, 4.36, 3.97, 3.93],
    [0.69, 1.05, 2.04, 2.37, 2.18, 1.59, 1.81],
]
MEN = [
    [0, 3.73, 6.08, 7.75, 8.05, 0, 0],
    [4.59, 4.33, 5.61, 6.53, 5.46, 4.10, 4.41],
    [1.55, 1.56, 3.06, 3.70, 2.66, 1.94, 2.15],
]


def summary(rows, index=None):
    return pd.DataFrame(np.transpose(rows) / 100, index, ["default_rate", "mean_pd", "sd_pd"])


def closed_form(table, a):
    return 1000 - np.log1p(table.default_rate * np.expm1(1000 * a)) / a - a * 1e6 * table.sd_pd**2


@pytest.fixture
def model(german):
    return cl.logit("default ~ duration + np.log(amount) + age + I(age**2) + telephone", german)


@pytest.mark.parametrize("a", [1e-12, 1e-6, 0.001, 0.3, 10, -1e-12, -0.01, -10])
def test_certainty_equivalent_equals_exact_arithmetic(a):
    scores = np.random.default_rng(0).uniform(-100, 1100, 50)
    with localcontext(prec=60):
        mean = sum((-Decimal(a) * Decimal(s)).exp() for s in scores) / 50
        assert cl.certainty_equivalent(scores, a) == approx(
            float(-mean.ln() / Decimal(a)), rel=1e-12
        )


def test_certainty_equivalent_properties():
    rng, grid = np.random.default_rng(1), np.append(0, np.geomspace(1e-12, 10, 30))
    for _ in range(20):
        scores, shift = rng.normal(900, 200, rng.integers(2, 200)), rng.normal(0, 1000)
        ce = cl.certainty_equivalent(scores, grid)
        assert ce[0] == approx(scores.mean()) and (np.diff(ce) < 0).all() and ce[-1] > scores.min()
        assert cl.certainty_equivalent(scores + shift, grid) == approx(ce + shift)
    assert cl.certainty_equivalent([3, 900], [1e308, -1e308]) == approx([3, 900])


@pytest.mark.parametrize(
    "rows, published", [(WOMEN, [3, 1, 4, 6, 2, 7, 5]), (MEN, [0, 4, 5, 6, 7, 0, 0])]
)
def test_the_published_order_and_the_closed_form(rows, published):
    table, published = summary(rows, AGES), pd.Series(published, AGES)
    result = cl.score_cohorts_from_summary(table, seed=0)
    ranking = result.ranking(0.001).loc[AGES]
    assert (abs(ranking.ce - closed_form(table, 0.001)) < 4 * ranking.se).all()
    assert ranking["rank"][published > 0].tolist() == published[published > 0].tolist()
    assert ranking.too_close[published == 0].all()
    assert result.score_table().below_600.values == approx(table.default_rate.values, abs=0.001)


def test_the_monte_carlo_error_is_the_spread_between_seeds():
    table = summary([[5] * 400, [4] * 400, [2] * 400])
    for a in [0, 0.002]:
        ranking = cl.score_cohorts_from_summary(table, draws=2000, seed=0).ranking(a)
        assert ranking.se.mean() == approx(ranking.ce.std(), rel=0.12)


def test_a_crossing_is_found_where_the_closed_form_has_it():
    table = summary([[0, 1], [50, 50], [30, 1]], ["wide", "narrow"])
    (a, before, after), *_ = cl.score_cohorts_from_summary(table, seed=0).crossings().values
    grid = np.linspace(1e-6, 0.001, 1000)
    exact = next(x for x in grid if closed_form(table, x).idxmax() == "narrow")
    assert (a, before, after) == (approx(exact, rel=0.15), "wide", "narrow")


def test_resampling_borrowers_matches_the_exact_expectation(german, model):
    result = cl.score_cohorts(
        model, german, by="housing", sampling="borrowers", draws=50_000, seed=0
    )
    for name, row in result.ranking(0.002).iterrows():
        members = german[german.housing == name]
        pds = model.predict(members)
        exact = cl.certainty_equivalent(1000 * (1 - pds), 0.002) + 1000 * pds.mean()
        exact -= (
            0.002 * 1e6 * pds.var() / 2 + np.log1p(members.default.mean() * np.expm1(2)) / 0.002
        )
        assert row.ce == approx(exact, abs=4 * row.se)


def test_the_average_member_has_mean_numbers_and_mean_dummies(german, model):
    own = german[german.housing == "owned"]
    x = [
        1,
        own.duration.mean(),
        np.log(own.amount.mean()),
        own.age.mean(),
        own.age.mean() ** 2,
        (own.telephone == "yes").mean(),
    ]
    table = cl.score_cohorts(model, german, by="housing", draws=10).table
    assert table.deterministic["owned"] == approx(1000 * (1 - expit(model.params @ x)))


def test_what_is_drawn_together_and_apart(german):
    class Spy:
        def predict(self, people):
            self.last = people
            return np.full(len(people), 0.1)

    spy, columns = Spy(), ["age", "twice", "duration", "amount"]
    german = german.assign(twice=2 * german.age, all=1)
    cl.score_cohorts(
        spy,
        german,
        by="all",
        characteristics=columns,
        together=[["age", "twice"]],
        lognormal="amount",
        seed=0,
    )
    assert (spy.last.twice == 2 * spy.last.age).all()
    assert (
        abs(spy.last.duration.corr(spy.last.amount))
        < 0.04
        < 0.6
        < german.duration.corr(german.amount)
    )
    assert np.log(spy.last.amount).agg(["mean", "std"]).values == approx(
        np.log(german.amount).agg(["mean", "std"]).values, abs=0.03
    )
    assert not spy.last.amount.isin(german.amount).any()


def test_a_statsmodels_fit_gives_the_same_scores(german):
    formula, options = "default ~ duration + telephone", {"by": "housing", "seed": 1, "draws": 100}
    theirs = cl.score_cohorts(
        smf.logit(formula, german).fit(disp=0),
        german,
        characteristics=["duration", "telephone"],
        **options,
    )
    ours = cl.score_cohorts(cl.logit(formula, german), german, **options)
    pd.testing.assert_frame_equal(ours.summary(), theirs.summary())


def test_a_seed_fixes_each_cohort_whatever_the_others(german, model):
    everyone, again, other = (
        cl.score_cohorts(model, german, by="housing", seed=s).scores for s in (1, 1, 2)
    )
    fewer = cl.score_cohorts(model, german[german.housing != "owned"], by="housing", seed=1).scores
    assert everyone.equals(again) and not everyone.equals(other)
    assert fewer.equals(everyone.drop(columns="owned"))


@pytest.mark.parametrize("shrink", [False, True])
@pytest.mark.filterwarnings("ignore:Some cohorts are too close")
def test_empty_single_and_default_free_cohorts_are_flagged(german, model, shrink):
    german["group"] = pd.Categorical(["rest"] * 1000, ["none", "one", "clean", "rest"])
    german.loc[german.index[german.default == 0][:40], "group"] = "clean"
    german.loc[german.index[german.default == 1][0], "group"] = "one"
    result = cl.score_cohorts(model, german, by="group", seed=0, shrink=shrink)
    table = result.score_table()
    assert table.loans.tolist() == [0, 1, 40, 959]
    assert result.table.flag.tolist() == ["empty", "one loan, all default", "no default", ""]
    assert table.drop("none").notna().all().all() and "empty" in repr(result)
    assert result.rank_probabilities(seed=0).sum().values == approx(1)


def test_two_grouping_columns_list_every_combination(german, model):
    result = cl.score_cohorts(model, german, by=["purpose", "housing"], draws=100, seed=0)
    assert result.score_table().loans.unstack().equals(pd.crosstab(german.purpose, german.housing))
    assert result.serf().shape == (11, (result.table.loans > 0).sum())


def test_shrinkage_recovers_a_known_prior_and_lowers_the_error():
    rng = np.random.default_rng(0)
    true, loans = rng.beta(5, 45, 600), rng.integers(5, 200, 600)
    table = pd.DataFrame(
        {
            "loans": loans,
            "default_rate": rng.binomial(loans, true) / loans,
            "mean_pd": true,
            "sd_pd": 0.01,
        }
    )
    result = cl.score_cohorts_from_summary(table, draws=2, shrink=True)
    informed = cl.score_cohorts_from_summary(table, draws=2, shrink="model")
    assert result.prior_strength == approx(50, rel=0.25)
    errors = [
        ((rate - true) ** 2).mean()
        for rate in (informed.table.rate_used, result.table.rate_used, table.default_rate)
    ]
    assert errors == sorted(errors)


@pytest.mark.filterwarnings("ignore:Some cohorts are too close")
def test_rank_probabilities_equal_the_integral():
    table = summary([[4, 8], [5, 5], [0, 0]]).assign(loans=[50, 100])
    chance = cl.score_cohorts_from_summary(table, draws=10).rank_probabilities(
        draws=100_000, seed=0
    )
    exact = quad(lambda p: beta.pdf(p, 2.5, 48.5) * beta.sf(p, 8.5, 92.5), 0, 1)[0]
    assert chance.loc[0, 1] == approx(exact, abs=0.005)


@pytest.mark.parametrize(
    "options, message",
    [
        ({"by": "housng"}, "Did you mean 'housing'"),
        ({"by": ["amount", "age"]}, "cohorts. Band"),
        ({"by": "housing", "lognormal": "job"}, "does not use 'job'"),
        ({"by": "telephone", "shrink": True}, "at least three"),
    ],
)
def test_bad_options(german, model, options, message):
    with pytest.raises(cl.InputError, match=message):
        cl.score_cohorts(model, german, **options)


def test_weights_equal_repeated_rows_and_are_missed_if_forgotten(german):
    german["n"] = 3 - 2 * german.default
    model = cl.logit("default ~ duration", german, weights="n")
    options = {"by": "housing", "seed": 0, "draws": 100}
    weighted = cl.score_cohorts(model, german, weights="n", **options)
    with pytest.warns(cl.CreditWarning, match="Pass weights="):
        repeated = cl.score_cohorts(model, german.loc[german.index.repeat(german.n)], **options)
    assert weighted.scores.equals(repeated.scores)


@pytest.mark.filterwarnings("ignore:The bad rate depends on how")
def test_rejects_are_not_taken_for_good_loans():
    data = cl.simulate_applicants(2000, seed=0).fillna(0).assign(group="all")
    model = cl.reject_inference("default ~ x1", data, accepted="accepted")
    with pytest.raises(cl.InputError, match="includes rejects"):
        cl.score_cohorts(model, data, by="group")


def test_drawing_related_columns_apart_is_flagged(consumer):
    model, options = cl.logit("default ~ I(amount / price)", consumer), {"by": "records", "seed": 0}
    with pytest.warns(cl.CreditWarning, match="unlike the real ones"):
        cl.score_cohorts(model, consumer, **options)
    tied = cl.score_cohorts(model, consumer, together=["amount", "price"], **options)
    assert tied.scores.mean().values == approx(1000 * (1 - tied.table.default_rate.values), abs=20)


def test_a_small_drift_that_reverses_two_cohorts_is_flagged():
    """Only the safer cohort's columns are correlated, so only its drawn members are too varied."""
    rng, cohort = np.random.default_rng(0), np.repeat(["safer", "riskier"], 20_000)
    first, second = rng.normal(size=(2, len(cohort)))
    common = np.where(cohort == "safer", 1.4 * rng.normal(size=len(cohort)), 0)
    loans = pd.DataFrame({"income": common + 0.7 * first, "amount": common + 0.7 * second})
    log_odds = -3 + 0.6 * (loans.amount - loans.income) + 0.2 * (cohort == "riskier")
    loans = loans.assign(cohort=cohort, default=rng.random(len(cohort)) < expit(log_odds))
    model = cl.logit("default ~ income + amount + cohort", loans)
    options = {"by": "cohort", "draws": 100_000, "seed": 0}
    with pytest.warns(cl.CreditWarning, match=r"gives 'riskier' \d+ points more than 'safer'"):
        assert cl.score_cohorts(model, loans, **options).ranking().index[0] == "riskier"
    for cure in [{"sampling": "borrowers"}, {"together": ["income", "amount"]}]:
        assert cl.score_cohorts(model, loans, **options, **cure).ranking().index[0] == "safer"


def test_the_result_states_what_the_loans_cannot_show(german, model):
    text = repr(cl.score_cohorts(model, german, by="housing", draws=100, seed=0))
    assert "observed for equally long" in text and "default independently" in text
