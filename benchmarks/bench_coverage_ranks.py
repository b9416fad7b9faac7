"""Do stated rank probabilities come true?

Every entry of a table of rank probabilities is a statement. We sort the statements into bins by
their probability, and report the largest gap, in points, between a bin's mean probability and the
share that came true. A positive gap means that they came true more often than stated. The target
holds for the runs without a warning, and "in all" is the gap in every run. Bins of fewer than 300
statements are left out, since chance alone would move them by about 3 points or more.

The true order is that of the certainty equivalents, with each cohort's true mean PD as its default
rate and the spread of the PDs that the model would give with unlimited data. The first design
goes through ``score_cohorts``. The others skip the simulation of scores, which takes most of the
time, and put its exact expectation in its place.

Random truths test the probabilities on average, so there the warning of ties is not counted as a
warning. Fixed truths test that warning. Their ``steps`` are the differences between neighbouring
cohorts' true rates, in standard errors of the observed difference.
"""

from functools import cache
from itertools import product

import numpy as np
import pandas as pd
from scipy.special import expit, logit, ndtr, ndtri

import creditlib as cl
from creditlib._errors import held_warnings
from creditlib.cohorts.model_error import Borrowers
from creditlib.cohorts.rank_probabilities import rank_shares
from creditlib.cohorts.ties import TOO_CLOSE

from .harness import report
from .study import SHAPES, repeat

BINS, FEWEST_STATEMENTS, DRAWS = [0, 0.1, 0.3, 0.5, 0.7, 0.9, 1], 300, 1000
#: Without shrinkage the rank probabilities are those of shrink=True.
OPTIONS = {"False or True": False, "model": True}
KINDS = {
    "probit": lambda data: cl.probit("default ~ x + group", data),
    "GPLM": lambda data: cl.gplm("default ~ group", data, smooth="x", bandwidth=1.5),
    "scorecard": lambda data: cl.scorecard(data, default="default", features=["x", "group"]),
}

#: The steps between neighbours, and the loans in each cohort.
FIXED = {
    "2 nearly equal": ((0.25,), 500),
    "3 nearly equal": ((0.1,) * 2, 100),
    "3 nearly equal and large": ((0.1,) * 2, 2000),
    "6 nearly equal": ((0.1,) * 5, 500),
    "12 nearly equal": ((0.05,) * 11, 400),
    "the best 2 of 5 nearly equal": ((0.1, 5, 5, 5), 500),
    "the middle 2 of 4 nearly equal": ((5, 0.1, 5), 500),
    "2 sets of 3 nearly equal": ((0.1, 0.1, 5, 0.1, 0.1), 500),
    "4 that differ by 1.5 s.e.": ((1.5,) * 3, 500),
    "4 that differ by 3 s.e.": ((3,) * 3, 500),
    "4 that differ by 4 s.e.": ((4,) * 3, 500),
    "4 that differ by 5 s.e.": ((5,) * 3, 500),
}


def fitted_logit(x, outcome):
    """Newton's method, many times faster than a fit by formula. Separation stays finite."""
    beta = np.zeros(x.shape[1])
    for _ in range(10):
        p = expit(x @ beta)
        information = (x.T * p * (1 - p)) @ x + 1e-3 * np.eye(len(beta))
        beta += np.linalg.solve(information, x.T @ (outcome - p) - 1e-3 * beta)
    return beta


def other_than_ties(messages):
    return any(TOO_CLOSE not in message for message in messages)


def mean_by(cohort, values):
    return np.bincount(cohort, values) / np.bincount(cohort)


def rest_of(cohort, pds, a):
    """The certainty equivalent of 1000 (1 - PD + Z), with Z normal like the cohort's PDs."""
    mean = mean_by(cohort, pds)
    variance = mean_by(cohort, pds**2) - mean**2
    of_members = -np.log(mean_by(cohort, np.exp(1000 * a * pds))) / a
    return 1000 + of_members + 1000 * mean - a * 1000**2 * variance / 2


def true_places(cohort, true_pds, model_pds, a):
    """A table like the rank probabilities, of what is so."""
    penalty = np.log1p(mean_by(cohort, true_pds) * np.expm1(1000 * a)) / a
    place = np.argsort(np.argsort(penalty - rest_of(cohort, model_pds, a)))
    return place[:, None] == np.arange(len(place))


@cache
def consumer_loans():
    loans = cl.datasets.consumer_loans().dropna(subset=["income", "job"])
    loans["financed"] = loans.amount / loans.price
    known, _ = cl.split(loans, holdout=0.5, seed=1)
    formula = "default ~ job + age + I(age**2) + seniority + np.log(income) + financed + records"
    model = cl.logit(formula, known)
    cohort = known.job + pd.cut(known.age, [17, 24, 34, 44, 54, 64, 99]).astype(str)
    large = (cohort.map(cohort.value_counts()) >= 75).to_numpy()
    people = known.loc[large, model.variables].assign(cohort=pd.factorize(cohort[large])[0])
    for name in ("job", "records"):
        people[name] = people[name].astype("category")
    return QuickLogit.terms(known), model.predict(known).to_numpy(), people, large


class QuickLogit:
    """The consumer loans' logit, without the cost of a formula."""

    def __init__(self, beta):
        self.beta = beta

    @staticmethod
    def terms(data):
        age, job = data.age.to_numpy(float) / 10, np.asarray(data.job)
        jobs = [job == name for name in ("fixed", "freelance", "part-time", "other")]
        numbers = [age, age**2, data.seniority, np.log(data.income.to_numpy()), data.financed]
        return np.column_stack([*jobs, *numbers, np.asarray(data.records) == "yes"])

    def predict(self, data):
        return expit(self.terms(data) @ self.beta)


def redrawn(rng):
    x, true_pds, people, large = consumer_loans()
    outcome = rng.random(len(x)) < true_pds
    with held_warnings() as messages:
        result = cl.score_cohorts(
            QuickLogit(fitted_logit(x, outcome)),
            people.assign(default=outcome[large]),
            by="cohort",
            characteristics=list(people.columns.drop("cohort")),
            sampling="borrowers",
            shrink="model",
            draws=2 * DRAWS,
            seed=int(rng.integers(2**32)),
        )
        stated = result.rank_probabilities(draws=DRAWS, seed=int(rng.integers(2**32)))
    true = true_places(people.cohort.to_numpy(), true_pds[large], true_pds[large], 0.001)
    return {"true": true, "model": (stated.sort_index().to_numpy(), other_than_ties(messages))}


def regressor(rng, cohort, shape):
    x = rng.normal(0, 0.5, cohort.max() + 1)[cohort] + rng.normal(size=len(cohort))
    x = {"normal": x, "skewed": np.exp(0.6 * x), "tied": np.floor(4 * ndtr(x))}[shape]
    return (x - x.mean()) / x.std()


def portfolio(rng, defaults, stray, shape=None, cohorts=8, groups=4, fit="logit", a=0.001):
    """A random truth with about this many defaults a cohort, and a model of x and ``group``.

    The cohorts fall into groups, which the model knows, and their log-odds stray from it with a
    standard deviation of up to ``stray``. The cohorts' sizes differ about fourfold.
    """
    rate, share = rng.uniform(0.05, 0.25), rng.lognormal(0, 0.5, cohorts)
    sizes = np.ceil(defaults / (1.2 * rate) * share / share.mean()).astype(int)
    cohort = np.repeat(np.arange(cohorts), sizes)
    x = regressor(rng, cohort, shape or rng.choice(SHAPES))
    terms = np.column_stack([x, np.eye(groups)[cohort % groups]])
    beta = np.append(rng.uniform(0.4, 1), rng.normal(logit(rate), 0.4, groups))
    true_pds = expit(terms @ beta + rng.normal(0, rng.uniform(0, stray), cohorts)[cohort])
    outcome = rng.random(len(x)) < true_pds

    people = pd.DataFrame({"x": x, "group": pd.Categorical(cohort % groups)})
    if fit == "logit":
        pds = expit(terms @ fitted_logit(terms, outcome))
    elif fit == "interactions":
        terms = np.column_stack([x, np.eye(cohorts)[cohort]])
        people["block"] = pd.Categorical(cohort // groups)
        pds = expit(terms @ fitted_logit(terms, outcome))
    elif fit == "other loans":
        pds = expit(terms @ fitted_logit(terms, rng.random(len(x)) < true_pds))
    else:
        pds = KINDS[rng.choice(list(KINDS))](people.assign(default=outcome)).predict(people)
    pds = np.asarray(pds)
    true = true_places(cohort, true_pds, expit(terms @ fitted_logit(terms, true_pds)), a)
    borrowers = Borrowers(people, pds, outcome, cohort)
    return {"true": true} | statements(rng, borrowers, a, other_than_ties)


def statements(rng, borrowers, a, is_warning):
    """For each value of ``shrink``, the rank probabilities and whether they had a warning."""
    cohort, pds, row = borrowers.cohort, borrowers.probability, {}
    facts = pd.DataFrame(
        {
            "loans": np.bincount(cohort),
            "defaults": np.bincount(cohort, borrowers.is_bad),
            "mean_pd": mean_by(cohort, pds),
            "rest": rest_of(cohort, pds, a),
            "error": 0.0,
        }
    )
    for name, towards_model in OPTIONS.items():
        if len(facts) >= 3 or not towards_model:
            with held_warnings() as messages:
                stated = rank_shares(facts, borrowers, towards_model, a, DRAWS, rng)
            row[name] = (stated, is_warning(messages))
    return row


def fixed_truth(rng, steps, size, shock=0):
    """The same true rates in every run, from 10% up, and a logit of x and two groups of cohorts.

    A ``shock`` is the standard deviation of a change in the log-odds that a cohort's loans share,
    and that later loans will not have.
    """
    # The arcsine of the root of an observed rate has the variance 1 / (4 size), at any rate.
    angles = np.arcsin(np.sqrt(0.1)) + np.cumsum([0, *steps]) / np.sqrt(2 * size)
    rates = np.sin(angles) ** 2
    cohort = np.repeat(np.arange(len(rates)), size)
    x = np.tile(ndtri(np.arange(0.5, size) / size), len(rates))
    true_pds = ndtr(np.hypot(1, 0.4) * ndtri(rates)[cohort] + 0.4 * x)  # their means are the rates
    shocks = rng.normal(0, shock, len(rates))[cohort]
    outcome = rng.random(len(x)) < expit(logit(true_pds) + shocks)

    people = pd.DataFrame({"x": x, "group": cohort >= len(rates) / 2})
    terms = np.column_stack([np.ones(len(x)), x, people.group])
    pds = expit(terms @ fitted_logit(terms, outcome))
    true = true_places(cohort, true_pds, expit(terms @ fitted_logit(terms, true_pds)), 0.001)
    return {"true": true} | statements(rng, Borrowers(people, pds, outcome, cohort), 0.001, bool)


class Affordability:
    """A model in which the risk depends on the amount relative to the income, both in logs."""

    def predict(self, data):
        return expit(-3 + 0.6 * (data.amount - data.income) + 0.25 * data.cohort)


def drawn_apart(rng, correlation, sampling, size=5000):
    """Cohort 0 is the safer, and only its amounts and incomes are correlated."""
    cohort = np.repeat([0, 1], size)
    rho, (first, second) = np.where(cohort == 0, correlation, 0), rng.normal(size=(2, 2 * size))
    spread = 1 / np.sqrt(2 - 2 * rho)  # so that amount - income varies alike in both cohorts
    amount = spread * (rho * first + np.sqrt(1 - rho**2) * second)
    loans = pd.DataFrame({"cohort": cohort, "income": spread * first, "amount": amount})
    options = {"characteristics": list(loans), "sampling": sampling, "by": "cohort"}
    loans["default"] = rng.random(2 * size) < Affordability().predict(loans)
    with held_warnings() as messages:
        result = cl.score_cohorts(Affordability(), loans, seed=int(rng.integers(2**32)), **options)
    return {"wrong": result.ranking().index[0] == 1, "warns": bool(messages)}


def bins(stated, true):
    """The mean probability and the share that came true, in per cent, in each bin that is full."""
    table = pd.DataFrame({"stated": stated.ravel(), "true": true.ravel()}, dtype=float)
    by_bin = table.groupby(pd.cut(table.stated, BINS, include_lowest=True), observed=True)
    return 100 * by_bin.mean()[by_bin.size() >= FEWEST_STATEMENTS]


def largest_gap(table):
    return max(table.true - table.stated, key=abs, default=np.nan)


def judge(label, runs, *, in_full=False):
    true = np.stack(runs.true)
    for option in runs.columns.drop("true"):
        stated, warned = map(np.array, zip(*runs[option], strict=True))
        every, quiet = bins(stated, true), bins(stated[~warned], true[~warned])
        name = f"{label}, shrink {option}"
        detail = f"{warned.mean():.0%} of {len(runs):,} runs warn; in all {largest_gap(every):+.1f}"
        if quiet.empty:
            print(f"  {name}: too few runs without a warning; {detail}", flush=True)
        else:
            report(f"{name}: gap", largest_gap(quiet), least=-7, most=7, detail=detail)
        if in_full:
            for row in every.itertuples():
                print(f"    stated {row.stated:.1f}%, came true {row.true:.1f}%", flush=True)


def judge_fixed(label, runs):
    """Runs that pass a test at 5% by luck must be wrong, so count them, and judge the others.

    A run misleads if it has no warning, and gives over 60% to a rank that is false.
    """
    true = np.stack(runs.true)
    for option in runs.columns.drop("true"):
        stated, warned = map(np.array, zip(*runs[option], strict=True))
        misleads = ~warned & ((stated > 0.6) & ~true).any(axis=(1, 2))
        report(f"{label}, shrink {option}: misleads, %", 100 * misleads.mean(), most=8)
    judge(label, runs)


def run_fixed():
    for label, (steps, size) in FIXED.items():
        runs = repeat(fixed_truth, steps=steps, size=size)
        judge_fixed(f"{label}, {size:,} loans each", runs)


def run_assumptions():
    for correlation, sampling in product([0, 0.5, 0.8, 0.85], ["independent", "borrowers"]):
        runs = repeat(drawn_apart, correlation=correlation, sampling=sampling)
        report(
            f"{sampling} sampling, correlation {correlation}: a wrong order and no warning, %",
            100 * (runs.wrong & ~runs.warns).mean(),
            detail=f"{runs.wrong.mean():.0%} wrong, {runs.warns.mean():.0%} warn",
        )
    # One period cannot tell a cohort's shock from its risk, so this cell has no target.
    runs = repeat(fixed_truth, steps=(3, 3), size=5000, shock=0.3)
    stated, true = np.stack([table for table, _ in runs["False or True"]]), np.stack(runs.true)
    report("a shock to each cohort: gap", largest_gap(bins(stated, true)))


def run():
    run_fixed()
    run_assumptions()
    judge("consumer loans, ten cohorts by job and age", repeat(redrawn), in_full=True)
    for truth, stray in {"model right": 0, "cohorts stray": 0.6}.items():
        for shape in SHAPES:
            runs = repeat(portfolio, defaults=40, stray=stray, shape=shape)
            judge(f"40 defaults a cohort, {shape}, {truth}", runs)
    for label, design in {
        "22 defaults a cohort": {"defaults": 22, "stray": 0.6},
        "10 defaults a cohort": {"defaults": 10, "stray": 0.6},
        "10 defaults in all": {"defaults": 1.25, "stray": 0.6},
        "two cohorts, 12 defaults in all": {"defaults": 6, "stray": 0.6, "cohorts": 2, "groups": 2},
        "one regressor, model right": {"defaults": 25, "stray": 0, "groups": 1},
        "a term for each cohort": {"defaults": 25, "stray": 0, "groups": 8},
        "an interaction for each cohort": {"defaults": 30, "stray": 0.6, "fit": "interactions"},
        "fitted to other loans": {"defaults": 30, "stray": 0.6, "fit": "other loans"},
        "risk aversion 0.005": {"defaults": 30, "stray": 0.6, "a": 0.005},
        "probit, GPLM or scorecard": {"defaults": 30, "stray": 0.6, "fit": "others"},
    }.items():
        judge(label, repeat(portfolio, **design))
