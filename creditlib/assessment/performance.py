"""Discriminatory power and calibration in the large, for one group of loans of any size."""

from typing import Any

import numpy as np

from .._counts import tabulate
from .._inputs.checks import Array, Column
from .._inputs.weights import as_counts
from ..quality import indexes, intervals
from ..quality.delong import auc_variance

#: With fewer bad or good loans than this, an interval for the Gini is too wide to be of use.
FEWEST = 10
#: The bootstrap of a Gini is fast, and the tests that compare Ginis need precise interval ends.
DRAWS = 1000


def discriminatory_power(
    is_bad: Array, score: Column, higher: str, weight: Array, seed: int | None
) -> dict[str, Any]:
    """The ``gini`` and ``ks``, with the Gini's 95% interval or a ``note`` on why there is none."""
    row = dict.fromkeys(["gini", "se", "lower", "upper", "ks"], np.nan) | {"note": ""}
    bads, goods = weight[is_bad].sum(), weight[~is_bad].sum()
    minority = "bad" if bads <= goods else "good"
    if min(bads, goods) == 0:
        return row | {"note": f"no {minority} loans"}
    counts = tabulate(is_bad, score, higher, weights=weight)
    row |= {"gini": 2 * indexes.auc(counts) - 1, "ks": np.abs(indexes.gap(counts)).max()}
    if min(bads, goods) < FEWEST:
        return row | {"note": f"few {minority} loans"}
    if len(counts.bad) == 2:
        return row | {"note": "all tied"}
    lower, upper = intervals.of_gini(counts.corners(), 0.025, DRAWS, seed)
    return row | {"se": 2 * np.sqrt(auc_variance(counts)), "lower": lower, "upper": upper}


def calibration_in_the_large(
    is_bad: Array, probability: Array | None, weight: Array
) -> dict[str, Any]:
    """The ``loans``, ``defaults``, ``bad_rate`` and ``mean_pd``."""
    loans, defaults = weight.sum(), weight[is_bad].sum()
    expected = np.nan if probability is None else weight @ probability
    rates = np.array([defaults, expected]) / (loans or np.nan)
    return {
        "loans": as_counts(loans),
        "defaults": as_counts(defaults),
        "bad_rate": rates[0],
        "mean_pd": rates[1],
    }
