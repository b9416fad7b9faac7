"""Frequency weights as numbers of loans."""

from typing import Any

import numpy as np

from .arrays import Array


def one_loan(weight: Array) -> float:
    """The weight that counts as one loan wherever half a loan is added to a count.

    It is 1, unless the weights average less. Then they are shares and not counts, and their
    scale must not matter, so the average row counts as one loan.
    """
    mean = float(weight[weight > 0].mean())
    return mean if mean < 1 - 1e-9 else 1.0  # weights scaled to average 1 have rounding errors


def as_counts(counts: Any) -> Any:
    """Counts as integers, unless fractional weights made them fractions."""
    counts = np.asarray(counts)
    result = counts if (counts % 1).any() else counts.astype(np.int64)
    return result if result.ndim else result.item()
