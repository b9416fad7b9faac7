"""How often the intervals of the indexes hold the truth, and how wide they are."""

from functools import cache
from itertools import product

import numpy as np
import pandas as pd

import creditlib as cl

from .harness import report
from .populations import population, sample
from .study import RUNS, SHAPES, coverage, level, repeat

#: The AUC of the binormal model at D = 1.
USUAL = 0.76025
#: Shape, AUC, defaults and loans.
CELLS = [
    *product(["normal", "tied"], [0.5], [1, 2, 3, 5, 10], [300]),
    *product(["normal", "tied"], [0.5], [25, 200], [1000]),
    *product([*SHAPES, "split"], [USUAL, 0.95], [1, 3, 10], [300]),
    *product([*SHAPES, "split"], [USUAL, 0.95], [25], [1000]),
    *product(SHAPES, [0.6, USUAL], [50, 200], [1000]),
    ("normal", USUAL, 10, 20),
    ("skewed", USUAL, 290, 300),
    ("skewed", USUAL, 1500, 5000),
]


@cache
def truth(shape, auc, bad_rate):
    is_bad, score, weights = population(shape, auc, bad_rate)
    result = cl.discrimination(is_bad, score, weights=weights)
    return [*result.indexes(), result.qlift(0.1)]


def intervals(rng, shape, auc, defaults, loans):
    result = cl.discrimination(*sample(rng, shape, auc, defaults, loans, fixed=defaults < 10))
    table, true = result.confint(seed=rng.integers(2**32)), truth(shape, auc, defaults / loans)
    covered = (table.lower - 1e-5 <= true) & (true <= table.upper + 1e-5)  # the grid's error
    row = covered.to_dict() | {"width": table.upper["KS"] - table.lower["KS"]}
    if defaults >= 25 and rng.random() < 0.1:  # the plain bootstrap is slow
        plain = result.confint(method="percentile", resamples=400, seed=0).loc["KS"]
        row["plain width"] = plain.upper - plain.lower
    return row


def judged(rng, loans, gini):
    """Whether the interval of score a holds its true Gini, and whether a and b seem to differ."""
    result = cl.discrimination(loans.default, loans.a)
    ends = result.confint(resamples=300, seed=rng.integers(2**32)).loc["Gini"]
    test = cl.compare_scores(loans.default, loans.a, loans.b)
    return {"covered": ends.lower <= gini <= ends.upper, "rejected": test.p_value < 0.05}


def repeated_borrowers(rng, rows, cured):
    """Two equally good scores of 1,000 borrowers, which change a little from row to row."""
    borrower = np.repeat(np.arange(1000), rows)
    is_bad = (rng.random(1000) < 0.1)[borrower]
    lasting, passing = rng.normal(size=(2, 1000))[:, borrower], rng.normal(size=(2, len(is_bad)))
    a, b = is_bad + np.sqrt(0.8) * lasting + np.sqrt(0.2) * passing
    loans = pd.DataFrame({"default": is_bad, "a": a, "b": b})
    if cured:
        loans = loans.sample(frac=1, random_state=rng).groupby(pd.Series(borrower)).head(1)
    return judged(rng, loans, 2 * USUAL - 1)


def immature_loans(rng, cured):
    """Two scores that say nothing of default within a year. Score a is the loan's age."""
    age, is_bad = rng.integers(1, 25, 2000), rng.random(2000) < 0.1
    month = np.where(is_bad, rng.integers(1, 13, 2000), np.inf)
    loans = pd.DataFrame({"default": month <= age, "a": age, "b": rng.normal(size=2000)})
    return judged(rng, loans[age >= 12] if cured else loans, 0)


def assumptions():
    """Faults that two columns cannot show: the result states the assumption, and has a cure."""
    cells = [(repeated_borrowers, {"rows": 2}), (repeated_borrowers, {"rows": 12})]
    for one_run, design in [*cells, (immature_loans, {})]:
        label = one_run.__name__.replace("_", " ") + "".join(f", {n} rows" for n in design.values())
        plain, cured = (repeat(one_run, min(RUNS, 400), cured=c, **design) for c in (False, True))
        report(f"{label}, all rows: Gini covers, %", 100 * plain.covered.mean())
        report(f"{label}, all rows: compare_scores rejects, %", 100 * plain.rejected.mean())
        coverage(f"{label}, cured: Gini", cured.covered)
        level(f"{label}, cured: compare_scores", cured.rejected)


def run():
    assumptions()
    for shape, auc, defaults, loans in CELLS:
        label = f"{shape}, AUC {auc:.2f}, {defaults} defaults in {loans}"
        runs = repeat(intervals, shape=shape, auc=auc, defaults=defaults, loans=loans)
        for index in ("Gini", "KS", "Lift Ratio", "KR", "QLift(0.1)"):
            coverage(f"{label}: {index}", runs[index])
        if "plain width" in runs:
            widths = runs.dropna()[["width", "plain width"]].mean()
            ratio = widths["width"] / widths["plain width"]
            report(f"{label}: width for KS, over the percentile interval's", ratio, most=1.7)
