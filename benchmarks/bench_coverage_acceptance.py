"""Reject inference outside its own design: acceptance by a score, and a skewed regressor."""

import warnings
from functools import cache

import numpy as np
import pandas as pd
from scipy.special import expit

import creditlib as cl

from .harness import report
from .study import RUNS, coverage, level, repeat

#: A bad rate counts as wrong if it is this share above or below the truth.
WRONG = 0.1
CONSUMER = "default ~ seniority + np.log(income) + I(amount / price) + records"
#: The chance of acceptance, from the old score's centred log-odds of default.
RULES = {
    "slope 0.4": lambda s: expit(1.3 - 0.4 * s),
    "slope 0.1": lambda s: expit(1.3 - 0.1 * s),
    "slope 1.5": lambda s: expit(1.3 - 1.5 * s),
    "cut-off with overrides": lambda s: np.where(s < np.quantile(s, 0.75), 0.95, 0.2),
}
STRICT = {
    "strict cut-off": lambda s: s < np.quantile(s, 0.7),
    "1% overrides": lambda s: np.where(s < np.quantile(s, 0.7), 1, 0.01),
    "10% overrides": lambda s: np.where(s < np.quantile(s, 0.7), 1, 0.1),
    "20% overrides": lambda s: np.where(s < np.quantile(s, 0.7), 1, 0.2),
    "slope 4": lambda s: expit(1.3 - 4 * s),
}
#: These methods assume a score. They have no second bad rate, but they have sampling error.
IGNORING = ("accepted_only", "reweighting")
CLUB = "default ~ interest_rate + inquiries_6m + np.log1p(income)"
SCORE_CELLS = [
    *({"loans": loans, "rule": rule} for loans in ("consumer", "normal") for rule in RULES),
    *(
        {"loans": "consumer", "rule": "slope 0.4", "method": m}
        for m in ("parcelling", "extrapolation")
    ),
    *(
        {"loans": loans, "rule": rule, "method": "accepted_only"}
        for loans in ("normal", "club")
        for rule in ("slope 0.4", "slope 1.5", *STRICT)
    ),
    *(
        {"loans": "normal", "rule": rule, "method": "reweighting"}
        for rule in ("slope 0.4", "slope 1.5", "slope 4")
    ),
]
SOURCE_CELLS = [
    *({"beta": (-2, 1), "theta": (2, -insight)} for insight in (0, 0.5, 1, 2)),
    *({"beta": (-2, 0.5, 1), "theta": theta} for theta in ((2, 0), (2, 0, -0.5), (2, -2, -0.5))),
]
SKEWED_CELLS = [
    {"dislike": 0.3},
    {"dislike": 0.5},
    {"dislike": 0.3, "spare": "np.log(amount)"},
    {"dislike": 0.3, "spare": "noise"},
    {"dislike": 0.5, "rows": False},
]


def fit(formula, data, **options):
    """The model, and whether it came with a warning."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        model = cl.reject_inference(formula, data, **options)
    return model, bool(caught)


@cache
def consumer_loans():
    people = cl.datasets.consumer_loans().dropna(subset=["income"])
    return people.assign(score=cl.logit(CONSUMER, people).score(people))


@cache
def club_loans():
    loans = cl.datasets.lending_club()
    return loans.assign(score=cl.logit(CLUB, loans).score(loans))


def by_score(rng, loans, rule, method="empirical_likelihood"):
    if loans == "consumer":
        formula, data = CONSUMER, consumer_loans()
    elif loans == "club":  # their log-odds are not linear in the score
        formula, data = CLUB, club_loans()
    else:
        formula = "default ~ x0 + x1 + x2 + x3"
        data = pd.DataFrame(rng.normal(size=(5000, 4))).add_prefix("x")
        data["score"] = -2.5 + 0.5 * data.sum(axis=1)
        data["default"] = rng.random(len(data)) < expit(data.score)
    chance = (RULES | STRICT)[rule](data.score - data.score.mean())
    data = data.assign(accepted=rng.random(len(data)) < chance)
    try:
        model, warned = fit(formula, data, accepted="accepted", method=method)
    except cl.FitError:
        return {"warned": True, "wrong": False}
    truth, rate = data.default.mean(), model.predict(data).mean()
    row = {"truth": truth, "by the fit": rate}
    if method not in IGNORING:
        row["by the regressors"] = model.bad_rates().iloc[0, 0]
    return row | {"warned": warned, "wrong": abs(rate - truth) > WRONG * truth}


def by_source(rng, beta, theta):
    data = cl.simulate_applicants(beta=beta, theta=theta, seed=rng.integers(2**62))
    formula = "default ~ " + " + ".join(data.columns[: len(beta) - 1])
    acceptance = "default + x1" if len(theta) > 2 else "default"
    return {"warned": fit(formula, data, accepted="accepted", acceptance=acceptance)[1]}


def skewed(rng, dislike, spare=None, rows=True, size=3000):
    """Both models are right. A ``spare`` term has no effect, and leaves J an equation."""
    a, noise, amount = rng.normal(size=size), rng.normal(size=size), rng.lognormal(size=size)
    default = rng.random(size) < expit(-2.2 + a + 0.15 * amount)
    accepted = rng.random(size) < expit(2 - 1.5 * default - dislike * amount)
    data = pd.DataFrame({"a": a, "amount": amount, "noise": noise, "default": default})
    if rows:
        data, rejects = data.assign(accepted=accepted), {"accepted": "accepted"}
    else:
        rejects = {"applicants": size, "applicant_mean": data[["a", "amount"]].mean()}
        data = data[accepted]
    formula = "default ~ a + amount" + (f" + {spare}" if spare else "")
    model, _ = fit(formula, data, acceptance="default + amount", **rejects)
    row = {}
    for name, table, truth in [
        ("PD model", model.summary()[:3], [-2.2, 1, 0.15]),
        ("acceptance model", model.acceptance_table(), [2, -1.5, -dislike]),
    ]:
        z = ((table.coefficient - truth) / table["s.e."]).dropna()
        row |= (z.abs() < 1.96).add_prefix(f"{name}, ").to_dict()
    if spare:
        row["over-identification test"] = model.overidentification_test().p_value < 0.05
    return row


def label(cell):
    return ", ".join(f"{name} {value}" for name, value in cell.items())


def run():
    for cell in SCORE_CELLS:
        runs = repeat(by_score, min(RUNS, 200), **cell)
        rates = runs.drop(columns=["warned", "wrong"]).mean()
        detail = "; ".join(f"{name} {rate:.1%}" for name, rate in rates.items())
        report(f"{label(cell)}: warns, %", 100 * runs.warned.mean(), detail=detail)
        if cell.get("method") in IGNORING:
            report("  wrong without a warning, %", 100 * (runs.wrong & ~runs.warned).mean(), most=8)
        elif len(warned := runs.warned[runs.wrong]):
            detail = f"{len(warned):,} of {len(runs):,} runs"
            report("  of the wrong rates, %", 100 * warned.mean(), least=90, detail=detail)
    for cell in SOURCE_CELLS:
        warned = repeat(by_source, min(RUNS, 400), **cell).warned
        is_ignorable = cell["theta"][1] == 0
        report(f"{label(cell)}: warns, %", 100 * warned.mean(), most=8 if is_ignorable else None)
    for cell in SKEWED_CELLS:
        for name, outcomes in repeat(skewed, **cell).items():
            (level if "test" in name else coverage)(f"{label(cell)}: {name}", outcomes)
