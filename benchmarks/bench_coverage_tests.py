"""How often the test of two scores, and the report's test across segments, reject a truth."""

from functools import cache
from itertools import product

import numpy as np
import pandas as pd
from scipy.special import ndtr

import creditlib as cl
from creditlib.assessment import performance
from creditlib.assessment.checks.segment_checks import gini_lights

from .harness import report
from .populations import population, sample, scores
from .study import SHAPES, coverage, level, repeat

#: The two scores' shapes and AUCs, and the correlation of their normal scores.
PAIRS = [
    ("normal", 0.5, "normal", 0.5, 0),
    ("normal", 0.5, "constant", 0.5, 0),
    ("normal", 0.8, "skewed", 0.8, 0.5),
    ("tied", 0.8, "tied", 0.8, 0.9),
    ("normal", 0.9, "split", 0.9, 0),
    ("normal", 0.99, "skewed", 0.99, 0),
    ("skewed", 0.9, "constant", 0.5, 0),
    ("skewed", 0.95, "tied", 0.7, 0.5),
]
#: Defaults and loans.
SIZES = [(2, 5), (3, 300), (5, 300), (10, 300), (25, 300), (100, 1000)]


def _score(shape, auc, is_bad, normal):
    return 0 * normal if shape == "constant" else scores(shape, auc, is_bad, ndtr(normal))


@cache
def _true_auc(shape, auc):
    return 0.5 if auc == 0.5 else cl.discrimination(*population(shape, auc, 0.5)[:2]).auc


def two_scores(rng, pair, defaults, loans):
    is_bad, (first, other), rho = np.arange(loans) < defaults, rng.normal(size=(2, loans)), pair[4]
    second = rho * first + np.sqrt(1 - rho**2) * other
    a, b = _score(*pair[:2], is_bad, first), _score(*pair[2:4], is_bad, second)
    test = cl.compare_scores(is_bad, a, b)
    return {"p": test.p_value, "difference": test.difference, "margin": test._margin}


def rare_flag(rng, defaults, share, auc=0.75):
    """The second score adds a knock-out flag, on just so many good loans that the AUC stays."""
    is_bad = np.arange(10 * defaults + 2000) < defaults
    first = scores("normal", auc, is_bad, rng.random(len(is_bad)))
    of_good = share * (1 - auc) / (auc + share * (1 - 2 * auc))
    flagged = rng.random(len(is_bad)) < np.where(is_bad, share, of_good)
    return {"p": cl.compare_scores(is_bad, first, first + flagged).p_value}


def segments(rng, shape, auc, defaults):
    """The report's own steps, without the rest of the report."""
    rows = []
    for expected in defaults:
        is_bad, score = sample(rng, shape, auc, expected, 10 * expected)
        if is_bad.sum() >= 10:
            weight = np.ones(len(is_bad))
            found = performance.discriminatory_power(is_bad, score, "riskier", weight, 0)
            rows.append(found | performance.calibration_in_the_large(is_bad, None, weight))
    alarm = "amber" in gini_lights(pd.DataFrame(rows), 0.05)
    return {"alarm": alarm, "lower": rows[-1]["lower"], "upper": rows[-1]["upper"]}


def run():
    perfect = cl.compare_scores([0, 0, 0, 1, 1], range(5), [0] * 5)
    report("five loans, perfect against constant: p (exactly 0.2)", perfect.p_value, least=0.2)
    for pair, (defaults, loans) in product(PAIRS, SIZES):
        label = "{} {} against {} {}".format(*pair) + f", {defaults} defaults in {loans}"
        runs = repeat(two_scores, pair=pair, defaults=defaults, loans=loans)
        if pair[1] == pair[3]:
            level(label, runs.p < 0.05)
        error = runs.difference - (_true_auc(*pair[:2]) - _true_auc(*pair[2:4]))
        covered = (error.abs() <= runs.margin).where(runs.margin.notna())
        coverage(label + ": the report's interval", covered)
    for defaults, share in product([30, 100, 300, 1000], [0.005, 0.02, 0.05]):
        runs = repeat(rare_flag, defaults=defaults, share=share)
        level(f"a flag on {share:.1%} of {defaults} defaults", runs.p < 0.05)
    sizes = [(20,) * 5, (40,) * 10, (1000, 300, 12)]
    for (shape, auc), defaults in product([*product(SHAPES, [0.76]), ("split", 0.95)], sizes):
        label = f"{len(defaults)} segments, {shape} {auc}, from {min(defaults)} defaults"
        runs, gini = (
            repeat(segments, shape=shape, auc=auc, defaults=defaults),
            2 * _true_auc(shape, auc) - 1,
        )
        level(label, runs.alarm)
        coverage(label + ": the last one's Gini", (runs.lower <= gini) & (gini <= runs.upper))
