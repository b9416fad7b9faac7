"""The indexes of discriminatory power, each a few lines on the table of counts.

Given a table with a column for each bootstrap draw, they return a value for each.
"""

from typing import Any

import numpy as np

from .._counts import Counts, riskier_than_each
from .._inputs.checks import Array

#: Attribute names and the names in print.
INDEX_NAMES = {"auc": "AUC", "gini": "Gini", "ks": "KS", "lift_ratio": "Lift Ratio", "kr": "KR"}


def concordant_pairs(counts: Counts) -> Any:
    """Pairs of a bad and a good loan in which the bad one is riskier; a tie counts half."""
    return (np.diff(counts.good, axis=0) * riskier_than_each(counts.bad)).sum(axis=0)


def auc(counts: Counts) -> Any:
    """The area under the ROC curve."""
    return concordant_pairs(counts) / (counts.bads * counts.goods)


def gap(counts: Counts) -> Array:
    """Share of bad loans rejected minus share of good loans rejected, at each cut-off."""
    return (counts.bad * counts.goods - counts.good * counts.bads) / (counts.bads * counts.goods)


def chi_square(counts: Counts) -> Array:
    """Pearson's statistic over n for each cut-off's 2 x 2 table; 0 where a margin is empty."""
    rejected = counts.bad + counts.good
    margins = rejected * (counts.loans - rejected)
    pairs = counts.bads * counts.goods
    ratio = np.divide(pairs, margins, out=np.zeros_like(margins), where=margins > 0)
    return gap(counts) ** 2 * ratio


def correlation(counts: Counts) -> Array:
    """The correlation of "bad" and "rejected" at each cut-off: ±√ of ``chi_square``."""
    return np.copysign(np.sqrt(chi_square(counts)), gap(counts))


def qlift(counts: Counts, share: float) -> Any:
    """CAP(q) / q, with the CAP curve joined by straight lines."""
    rejected = counts.bad + counts.good
    part_taken = (share * counts.loans - rejected[:-1]) / np.diff(rejected, axis=0)
    bad_rejected = (part_taken.clip(0, 1) * np.diff(counts.bad, axis=0)).sum(axis=0)
    return bad_rejected / counts.bads / share


def lift_ratio(counts: Counts) -> Any:
    """(Area under QLift - 1) / (-ln bad rate), with no grid.

    On a straight piece CAP(q) = a + b q, so QLift integrates to a ln(q1 / q0) + b (q1 - q0).
    The b terms add up to 1, and the first piece has a = 0.
    """
    rejected, cap = (counts.bad + counts.good)[1:], counts.bad[1:] / counts.bads
    a = cap[:-1] - rejected[:-1] * np.diff(cap, axis=0) / np.diff(rejected, axis=0)
    area_above_one = (a * np.log(rejected[1:] / rejected[:-1])).sum(axis=0)
    return area_above_one / np.log(counts.loans / counts.bads)


def all_indexes(counts: Counts) -> dict[str, float]:
    """The five indexes, by attribute name."""
    area = float(auc(counts))
    return {
        "auc": area,
        "gini": 2 * area - 1,
        "ks": float(np.abs(gap(counts)).max()),
        "lift_ratio": float(lift_ratio(counts)),
        "kr": float(chi_square(counts).max()),
    }
