"""Assignment 1, on Part I of the book."""

import numpy as np
import pandas as pd
from scipy.special import expit

from ...censoring.bounds import censoring_bounds
from ...cohorts.utility import certainty_equivalent
from ...models.comparison import likelihood_ratio_test
from ...models.glm import logit
from ...quality.discrimination import discrimination
from ...rejects.sensitivity import reject_sensitivity
from .assignment import Assignment, Question, Tables

MODEL = "default ~ np.log(income) + debt_ratio + age"
STORY = """\
`applicants` holds everybody who applied to a simulated lender. `bureau` is a credit bureau's \
score, on which **higher is safer**. `income`, `debt_ratio`, `age` and `region` come from the \
application. `accepted` is 1 for those who got a loan, and only they have a `default`."""
QUESTIONS = [
    Question("gini", 1, 0.002, "What is the Gini of `bureau` among the accepted?"),
    Question("ks", 1, 0.002, "What is its KS index among them?"),
    Question(
        "lift",
        1,
        0.002,
        "What is the lift of refusing the accepted loans whose `bureau` is 600 or less?",
    ),
    Question(
        "coefficient",
        2,
        0.001,
        f"Fit the logit `{MODEL}` to the accepted. What is the coefficient of `debt_ratio`?",
    ),
    Question(
        "curvature",
        2,
        0.05,
        "Add the square of `age` to that logit. What is the likelihood-ratio statistic?",
    ),
    Question(
        "lower_bound",
        3,
        0.002,
        "What is the sharp lower bound on the Gini of `bureau` among all applicants? Use only the "
        "number of rejects, and not their scores.",
    ),
    Question(
        "bad_rate",
        4,
        0.0001,
        "Suppose that a reject's odds of default are three times those that the first logit gives. "
        "What bad rate do you expect among all applicants, with the accepted as they turned out?",
    ),
    Question(
        "certainty",
        5,
        0.1,
        "Give each accepted loan of the `north` the score 1000 (1 - PD), with its PD from the "
        "first logit. What is the certainty equivalent of these scores at a risk aversion of 0.01?",
    ),
]
ESSAY = """\
The lender wants to tell its board that the bureau's score has your Gini among *all* applicants. \
In at most 200 words, say what your figures do and do not support."""


def simulate(rng: np.random.Generator, size: int = 4000) -> Tables:
    wealth, debt, unobserved = rng.normal(size=(3, size))
    age = rng.integers(19, 71, size)
    risk = -rng.uniform(0.3, 0.7) * wealth + rng.uniform(0.3, 0.8) * debt + 0.7 * unobserved
    risk += rng.uniform(0.1, 0.4) * ((age - 45) / 15) ** 2
    is_bad = rng.random(size) < expit(rng.uniform(-2.9, -2.1) + risk)
    bureau = np.round(650 - 35 * (risk + rng.uniform(0.4, 1.3) * rng.normal(size=size)))
    officer = risk + rng.normal(size=size)
    accepted = officer < np.quantile(officer, rng.uniform(0.88, 0.96))
    applicants = {
        "bureau": bureau.astype(int),
        "income": np.round(30_000 * np.exp(0.4 * wealth), -2).astype(int),
        "debt_ratio": expit(0.6 * debt - 1).round(2),
        "age": age,
        "region": rng.choice(["north", "south", "east", "west"], size),
        "accepted": accepted.astype(int),
        "default": np.where(accepted, is_bad, np.nan),
    }
    return {"applicants": pd.DataFrame(applicants)}


def solve(tables: Tables) -> dict[str, float]:
    applicants = tables["applicants"]
    loans = applicants[applicants.accepted == 1]
    quality = discrimination(loans.default, loans.bureau, higher="safer")
    model, quadratic = logit(MODEL, loans), logit(f"{MODEL} + I(age**2)", loans)
    bounds = censoring_bounds(
        loans.default, loans.bureau, applicants=len(applicants), higher="safer"
    )
    everyone = reject_sensitivity(MODEL, applicants, accepted="accepted", odds_ratios=[3])
    scores = 1000 * (1 - model.predict(loans[loans.region == "north"]))
    return {
        "gini": quality.gini,
        "ks": quality.ks,
        "lift": loans.default[loans.bureau <= 600].mean() / loans.default.mean(),
        "coefficient": model.params["debt_ratio"],
        "curvature": likelihood_ratio_test(model, quadratic).statistic,
        "lower_bound": bounds.gini.lower,
        "bad_rate": everyone.table.bad_rate.item(),
        "certainty": certainty_equivalent(scores, 0.01),
    }


ASSIGNMENT = Assignment("How good is the bureau's score?", STORY, QUESTIONS, ESSAY, simulate, solve)
