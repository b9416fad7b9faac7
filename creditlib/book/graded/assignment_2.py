"""Assignment 2, on Part II of the book."""

import numpy as np
import pandas as pd
from scipy.special import expit, logit

from ...assessment.calibration import calibration
from ...assessment.stability import stability
from .assignment import Assignment, Question, Tables

HOMES, FIELDS = ["mortgage", "owner", "parents", "rent"], [f"field_{n}" for n in range(1, 10)]
GRADES = {"A": 0.02, "B": 0.04, "C": 0.08, "D": 0.15, "E": 0.28}
STORY = """\
`loans` is a simulated lender's export. A loan whose `status` is `charged off` or `90 days late` \
is bad, one that is `paid` is good, and one that is `current` has no outcome yet. `grade` and \
`old_pd` come from the card in use, `amount` is what was lent, and `home` is from the application. \
Nobody remembers what `field_1` to `field_9` are. `later` holds the newest applicants.

**Use only the loans with an outcome,** unless a question says otherwise."""
QUESTIONS = [
    Question("bad_rate", 8, 0.0005, "What is the bad rate?"),
    Question(
        "leak",
        8,
        0,
        "One of the nine fields was filled in after the outcome was known. What is its number?",
    ),
    Question("woe", 6, 0.002, "What is the weight of evidence of a `home` of `rent`?"),
    Question("iv", 6, 0.001, "What is the information value of `home`, with a bin for each value?"),
    Question(
        "points",
        6,
        0.05,
        "Turn `old_pd` into points, so that 500 means odds of 10 good loans to 1 bad, and every 40 "
        "points double those odds. What is the mean score?",
    ),
    Question("hosmer_lemeshow", 6, 0.05, "What is that statistic for `old_pd`, by `grade`?"),
    Question(
        "profit",
        6,
        1,
        "A good loan earns 10% of its amount, and a bad one loses 60%. What profit would these "
        "loans have made, had the lender kept only those whose `old_pd` is below break-even?",
    ),
    Question(
        "psi",
        6,
        0.0002,
        "What is the PSI of `grade`, from *all* the rows of `loans` to those of `later`?",
    ),
]
ESSAY = """\
Should the card in use be kept, recalibrated or rebuilt? Answer the head of credit in at most 200 \
words, from your figures, and name the field that a new card must not use."""


def _graded(risk: np.ndarray) -> pd.Series:
    return pd.Series(np.array(list(GRADES))[np.digitize(risk, [-1, -0.2, 0.5, 1.2])])


def simulate(rng: np.random.Generator, size: int = 6000) -> Tables:
    home = rng.choice(len(HOMES), size, p=[0.35, 0.2, 0.1, 0.35])
    effect = rng.uniform([-0.3, -0.9, -0.1, 0.2], [0.1, -0.3, 0.5, 0.9])
    traits = rng.normal(size=(size, len(FIELDS)))
    risk = traits[:, :4].sum(axis=1) / 2
    grade = _graded(risk)
    old_pd = (grade.map(GRADES) * rng.uniform(0.85, 1.15) * rng.uniform(0.8, 1.2, size)).round(4)
    is_bad = rng.random(size) < expit(logit(old_pd) + effect[home] + rng.uniform(-0.2, 0.4))
    status = np.where(is_bad, rng.choice(["charged off", "90 days late"], size), "paid")
    status[rng.random(size) < rng.uniform(0.1, 0.3)] = "current"

    fields = np.round(100 * np.exp(traits / 2))
    fields[:, -1] *= (status != "paid") & (status != "current") & (rng.random(size) < 0.7)
    fields[:, -3:-1] *= rng.random((size, 2)) < 0.1  # mostly zero too, but without leakage
    loans = pd.DataFrame({"status": status, "grade": grade, "old_pd": old_pd})
    loans["amount"], loans["home"] = 100 * rng.integers(5, 200, size), np.array(HOMES)[home]
    loans[FIELDS] = rng.permutation(fields, axis=1).astype(int)
    later = _graded(rng.normal(rng.uniform(0.1, 0.6), 1, size // 2)).to_frame("grade")
    later["amount"] = 100 * rng.integers(5, 200, len(later))
    return {"loans": loans, "later": later}


def solve(tables: Tables) -> dict[str, float]:
    loans = tables["loans"].query("status != 'current'")
    is_bad = loans.status != "paid"
    good, bad = (loans.home[rows].value_counts(normalize=True) for rows in (~is_bad, is_bad))
    woe = np.log(good / bad)
    (leak,) = (number for number, name in enumerate(FIELDS, 1) if not loans[name][~is_bad].any())
    earned = loans.amount * np.where(is_bad, -0.6, 0.1)
    return {
        "bad_rate": is_bad.mean(),
        "leak": leak,
        "woe": woe["rent"],
        "iv": ((good - bad) * woe).sum(),
        "points": (500 + 40 * np.log2((1 - loans.old_pd) / loans.old_pd / 10)).mean(),
        "hosmer_lemeshow": calibration(is_bad, loans.old_pd, grades=loans.grade).hosmer_lemeshow,
        "profit": earned[loans.old_pd < 0.1 / (0.1 + 0.6)].sum(),
        "psi": stability(tables["loans"].grade, tables["later"].grade).psi,
    }


ASSIGNMENT = Assignment("Should the old card stay?", STORY, QUESTIONS, ESSAY, simulate, solve)
