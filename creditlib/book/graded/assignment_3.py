"""Assignment 3, on Part III of the book."""

import numpy as np
import pandas as pd
from scipy.special import expit, ndtri

from ...assessment.profit import expected_loss
from ...capital.irb import risk_weight
from ...capital.vasicek import vasicek
from ...learners.discriminant import discriminant
from ...lifetime.curve.fitting import default_curve
from ...lifetime.hazard.logit import hazard_logit
from ...lifetime.hazard.panel import loan_months
from ...quality.discrimination import discrimination
from .assignment import Assignment, Question, Tables

STORY = """\
`history` follows a simulated lender's three-year loans, all granted at least a year ago. `months` \
is the month of its life in which a loan was last seen, and `status` says whether it was then in \
`default`, `repaid` or still `open`. `usage` and `tenure` were known when it was granted, and \
`held_out` marks a third of the loans. `book` holds today's loans, each with a one-year `pd`, an \
`exposure` and an `lgd`. In Basel's terms their class is `other_retail`."""
QUESTIONS = [
    Question(
        "distance",
        9,
        0.001,
        "Call a loan bad if it defaulted within 12 months, and any other good. Fit Fisher's "
        "discriminant on `usage` and `tenure` to the loans that are not held out. What is its "
        "distance D?",
    ),
    Question("gini", 9, 0.0002, "What is that discriminant's Gini on the held-out loans?"),
    Question(
        "defaulted",
        10,
        0.0005,
        "From all the loans, estimate the share that default within 30 months, allowing for those "
        "that are open and those that were repaid.",
    ),
    Question("kaplan_meier", 10, 0.0005, "What does Kaplan and Meier's curve give for that share?"),
    Question(
        "hazard",
        10,
        0.005,
        "Fit the hazard logit `default ~ np.log(month) + usage + tenure` to all the loans. What is "
        "the coefficient of `usage`?",
    ),
    Question("expected_loss", 11, 10, "What is the expected loss of `book`, in money?"),
    Question(
        "capital",
        11,
        500,
        "What capital does it need under Basel's bare formula, in money?",
    ),
    Question(
        "stressed_loss",
        11,
        500,
        "At an asset correlation of 6% for every loan, what loss do you expect in a year so bad "
        "that only one in twenty is worse?",
    ),
]
ESSAY = """\
The finance director says that the capital covers anything short of a thousand-year storm. In at \
most 200 words, give the two strongest reasons for doubt, and a calculation that would size one."""


def _history(rng: np.random.Generator, size: int) -> pd.DataFrame:
    usage, tenure = rng.beta(2, 3, size).round(2), rng.integers(0, 25, size)
    risk = rng.uniform(1.5, 3.5) * (usage - 0.4) - rng.uniform(0.02, 0.08) * (tenure - 12)
    age = np.arange(1, 37)
    hazard = expit(rng.uniform(-6.2, -5.4) + 0.2 * np.log(age) + risk[:, None])
    defaults = rng.random(hazard.shape) < hazard
    ends = defaults | (rng.random(hazard.shape) < rng.uniform(0.01, 0.03)) | (age == 36)
    last, observed = ends.argmax(axis=1) + 1, rng.integers(12, 48, size)
    ending = np.where(defaults[np.arange(size), last - 1], "default", "repaid")
    columns = {
        "months": np.minimum(last, observed),
        "status": np.where(last <= observed, ending, "open"),
        "usage": usage,
        "tenure": tenure,
        "held_out": (np.arange(size) % 3 == 0).astype(int),
    }
    return pd.DataFrame(columns)


def simulate(rng: np.random.Generator, size: int = 4500) -> Tables:
    book = {
        "pd": expit(rng.normal(rng.uniform(-4.2, -3.2), 0.9, size)).round(4).clip(0.0005),
        "exposure": 100 * rng.integers(5, 150, size),
        "lgd": rng.choice([0.3, 0.55, 0.8], size, p=rng.dirichlet([6, 6, 6])),
    }
    return {"history": _history(rng, size), "book": pd.DataFrame(book)}


def solve(tables: Tables) -> dict[str, float]:
    history, book = tables["history"], tables["book"]
    year = history.assign(default=(history.status == "default") & (history.months <= 12))
    fisher = discriminant("default ~ usage + tenure", year[year.held_out == 0])
    held_out = year[year.held_out == 1]
    curve = default_curve(history.months, history.status).table.loc[30]
    hazard = hazard_logit("default ~ np.log(month) + usage + tenure", loan_months(history))
    weights = risk_weight(book.pd, lgd=book.lgd, asset_class="other_retail")
    stressed = vasicek(book.pd, 0.06).given(ndtri(1 / 20))
    return {
        "distance": fisher.distance,
        "gini": discrimination(held_out.default, fisher.predict(held_out)).gini,
        "defaulted": curve.defaulted,
        "kaplan_meier": curve.kaplan_meier,
        "hazard": hazard.params["usage"],
        "expected_loss": expected_loss(book.pd, exposure=book.exposure, lgd=book.lgd).sum(),
        "capital": 0.08 * weights @ book.exposure,
        "stressed_loss": expected_loss(stressed, exposure=book.exposure, lgd=book.lgd).sum(),
    }


ASSIGNMENT = Assignment("From a loan's life to capital", STORY, QUESTIONS, ESSAY, simulate, solve)
