"""How a score does on one group of loans, however small, and how the loans spread over grades."""

from typing import Any

import numpy as np
import pandas as pd

from .._counts import tabulate
from .._inputs.checks import Array, Column
from .._inputs.weights import whole
from ..quality import indexes, intervals
from ..quality.delong import auc_variance
from ..scorecards.reference import Performance
from .calibration import calibration
from .checks.lights import of_gini
from .grades import MasterScale, assign_grades

#: With fewer bad or good loans than this, an interval for the Gini is too wide to be of use.
FEWEST = 10
#: The bootstrap of a Gini is cheap, and the tests that compare Ginis need its ends to be steady.
DRAWS = 1000


def power(
    is_bad: Array, score: Column, higher: str, weight: Array, seed: int | None
) -> dict[str, Any]:
    """The ``gini`` and ``ks``, with the Gini's 95% interval or a ``note`` on why there is none."""
    row = dict.fromkeys(["gini", "se", "lower", "upper", "ks"], np.nan) | {"note": ""}
    bads, goods = weight[is_bad].sum(), weight[~is_bad].sum()
    scarce = "bad" if bads <= goods else "good"
    if min(bads, goods) == 0:
        return row | {"note": f"no {scarce} loans"}
    counts = tabulate(is_bad, score, higher, weights=weight)
    row |= {"gini": 2 * indexes.auc(counts) - 1, "ks": np.abs(indexes.gap(counts)).max()}
    if min(bads, goods) < FEWEST:
        return row | {"note": f"few {scarce} loans"}
    if len(counts.bad) == 2:
        return row | {"note": "all tied"}
    lower, upper = intervals.of_gini(counts.corners(), 0.025, DRAWS, seed)
    return row | {"se": 2 * np.sqrt(auc_variance(counts)), "lower": lower, "upper": upper}


def level(is_bad: Array, probability: Array | None, weight: Array) -> dict[str, Any]:
    """The ``loans``, ``defaults``, ``bad_rate`` and ``mean_pd``."""
    loans, defaults = weight.sum(), weight[is_bad].sum()
    expected = np.nan if probability is None else weight @ probability
    rates = np.array([defaults, expected]) / (loans or np.nan)
    return {
        "loans": whole(loans),
        "defaults": whole(defaults),
        "bad_rate": rates[0],
        "mean_pd": rates[1],
    }


def gini_lights(groups: pd.DataFrame, alpha: float) -> list[str]:
    """A light for each group's Gini against the mean of the others'. The groups share ``alpha``.

    The others are no promise that a score has made, so the worst light is amber.
    """
    found, judged = [], groups.upper.notna().to_numpy()
    for number, group in enumerate(groups.itertuples()):
        others = groups[judged & (np.arange(len(groups)) != number)]
        if others.empty:
            found.append("grey")
            continue
        size = others.defaults * (1 - others.bad_rate)  # about the inverse of a Gini's variance
        share = size / size.sum()
        gini, error = share @ others.gini, np.linalg.norm(share * (others.gini - others.lower))
        baseline = Performance(others.loans.sum(), others.defaults.sum(), gini, gini - error)
        light = of_gini(baseline, group.gini, group.lower, group.upper, alpha / judged.sum())
        found.append("amber" if light == "red" else light)
    return found


def by_grade(
    is_bad: Array, probability: Array, weight: Array, scale: MasterScale, correlation: float | str
) -> pd.DataFrame:
    """Each grade's range of PD, its ``share`` of the loans, and the table of ``calibration``."""
    grades = assign_grades(probability, scale)
    fit = calibration(is_bad, probability, grades=grades, weights=weight, correlation=correlation)
    table = fit.table
    return scale.table.join(table.assign(share=table.loans / table.loans.sum()))


def concentration(shares: Any) -> float:
    """0 if the loans spread evenly over K grades, and 1 if all are in one.

    This is the index that the ECB asks for, 1 + ln((CV² + 1) / K) / ln K, in which (CV² + 1) / K
    is the sum of the squared shares.

    >>> concentration([0.5, 0.5, 0, 0])
    0.5
    """
    return float(1 + np.log(np.sum(np.square(shares))) / np.log(len(shares)))
