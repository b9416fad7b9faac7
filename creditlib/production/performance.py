"""How a score does on one group of loans, however small, and how the loans spread over grades."""

from typing import Any

import numpy as np
import pandas as pd

from .._checks import Array, Column
from .._counts import tabulate, whole
from ..practice.calibration import calibration
from ..practice.grades import MasterScale, assign_grades
from ..practice.shape import in_best_economy
from ..quality import indexes, intervals
from ..quality.delong import auc_variance
from .lights import of_calibration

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


def halves(
    is_bad: Array,
    probability: Array,
    weight: Array,
    alpha: float,
    fitted_on: float,
    correlation: float,
) -> pd.DataFrame:
    """The level and its light for the loans below the mean PD, and for the rest.

    PDs that are too bold, or too timid, err in opposite directions here and cancel in the whole.
    With a correlation each half alone may pass, so ``slope_light`` holds both to the same economy.
    """
    riskier = probability >= np.average(probability, weights=weight)
    parts = {"safer": ~riskier, "riskier": riskier}
    rows = {n: level(is_bad[r], probability[r], weight[r]) for n, r in parts.items() if r.any()}
    for half, row in enumerate(rows.values()):
        counts, like_loans = (
            (row["loans"], row["defaults"]),
            fitted_on * row["loans"] / weight.sum(),
        )
        row["light"] = of_calibration(*counts, row["mean_pd"], alpha, like_loans, correlation)
        if correlation and len(rows) == 2:
            in_year = in_best_economy(is_bad, probability, weight, riskier.astype(int), correlation)
            row["slope_light"] = of_calibration(*counts, in_year[half], alpha, like_loans)
    return pd.DataFrame(rows.values(), list(rows))


def by_grade(
    is_bad: Array, probability: Array, weight: Array, scale: MasterScale, correlation: float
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
