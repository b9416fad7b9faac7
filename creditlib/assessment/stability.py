"""Whether today's applicants still look like those the model was built on."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from .._errors import InputError, listing, warn
from .._inputs import checks as check
from .._inputs.categories import UNSEEN, is_ordered, match
from .._inputs.checks import Array, Column
from .._inputs.weights import as_counts, one_loan
from .._results import Result
from ..scorecards.binning.bins import (
    MISSING,
    Groups,
    Intervals,
    given_intervals,
    holds_categories,
    levels_of,
    quantile_intervals,
    single_levels,
)


@dataclass(frozen=True, repr=False, eq=False)
class Stability(Result):
    """The result of :func:`stability`.

    ``table`` has a row for each bin: ``expected_loans`` and ``actual_loans``, the shares
    ``expected`` and ``actual``, the bin's part of ``psi``, and whether it is ``empty`` in either
    sample. ``p_value`` tests, in large samples, that both come from the same population.
    """

    psi: float
    p_value: float
    table: pd.DataFrame

    def summary(self) -> pd.DataFrame:
        """The table by bin."""
        return self.table.copy()

    def _title(self) -> str:
        return f"Population stability index {self.psi:.4f}"

    def _notes(self) -> list[str]:
        notes = [
            f"The p-value for no change is about {self.p_value:.2g}, if loans are independent."
        ]
        if len(empty := self.table.index[self.table["empty"]]):
            notes.append(
                f"Empty in a sample: {listing(empty)}. Up to half a loan stands in for none, so "
                "the index depends on that choice and the p-value is rough."
            )
        return notes


def _counted(values: Column, weights: Column | None, name: str) -> tuple[pd.Series, Array]:
    """The rows that stand for some loans, and for how many."""
    check.aligned(**{name: values, f"weights of {name}": weights})
    column = check.series(values, name)
    weight = check.weights_or_ones(weights, len(column))
    return column[weight > 0], weight[weight > 0]


def _categories(expected: pd.Series, actual: pd.Series) -> Groups:
    """A bin for each category of either sample."""
    known, seen = levels_of(expected), levels_of(actual)
    order = expected.cat.categories.tolist() if is_ordered(expected) else known
    found = match(seen, order, "actual")
    used = {*known, *(order[at] for at in found if at != UNSEEN)}
    new = [level for level, at in zip(seen, found, strict=True) if at == UNSEEN]
    return single_levels([level for level in order if level in used] + new)


def _quantiles(
    expected: pd.Series, actual: pd.Series, bins: int, old_weight: Array, new_weight: Array
) -> Intervals:
    """Bins of about equal size in the reference sample."""
    old = check.numbers(expected, "expected", missing_ok=True)
    new = check.numbers(actual, "actual", missing_ok=True)
    if (intervals := quantile_intervals(old, bins, old_weight)).edges:
        return intervals
    # One bin would hide any move away from a constant, so then both samples set the edges.
    return quantile_intervals(np.append(old, new), bins, np.append(old_weight, new_weight))


def _shares(counts: Array, other: Array) -> Array:
    """Shares, with half a loan in an empty bin, but never more than the other sample's share."""
    loans, others = counts.sum(axis=-1, keepdims=True), other.sum(axis=-1, keepdims=True)
    return np.where(counts > 0, counts / loans, np.minimum(0.5 / loans, other / others))


def psi_by_bin(old: Array, new: Array) -> Array:
    """Each bin's (a - e) ln(a / e), from counts. Each row of a table is a comparison of its own."""
    e, a = _shares(old, new), _shares(new, old)
    return (a - e) * np.log(np.divide(a, e, out=np.ones(e.shape), where=old + new > 0))


def compare_counts(old: Array, new: Array, labels: list[str], units: Any = (1, 1)) -> Stability:
    """The result for loans that are counted by bin. ``units`` are the weights of one loan."""
    parts = psi_by_bin(old / units[0], new / units[1])
    table = pd.DataFrame(
        {
            "expected_loans": as_counts(old),
            "actual_loans": as_counts(new),
            "expected": old / old.sum(),
            "actual": new / new.sum(),
            "psi": parts,
            "empty": (old == 0) | (new == 0),
        },
        index=pd.Index(labels, name="bin"),
    )
    psi, df = float(parts.sum()), np.count_nonzero(old + new) - 1
    p_value = chdtrc(df, psi / (1 / old.sum() + 1 / new.sum())) if df else 1.0
    return Stability(psi, float(p_value), table)


def stability(
    expected: Column,
    actual: Column,
    *,
    bins: int = 10,
    edges: Column | None = None,
    weights: tuple[Column | None, Column | None] | None = None,
) -> Stability:
    """The population stability index (PSI) of a score or a feature.

    With e and a the shares of the n expected and the m actual loans in a bin::

        PSI = sum over bins of (a - e) ln(a / e)

    If nothing has changed, PSI / (1/n + 1/m) is about chi-square, with one degree of freedom
    fewer than there are occupied bins. A bin that is empty in one sample would make the PSI
    infinite. It is flagged, and given half a loan or the other sample's share, whichever is less.

    Parameters
    ----------
    expected, actual
        The values in the reference sample and in the new one. Each category gets a bin, and so
        do missing values.
    bins
        For numbers: how many bins, of about equal size in the reference sample. Ties stay
        together, so there may be fewer.
    edges
        For numbers: your own rising edges instead, each belonging to the bin above it.
    weights
        How many loans each row stands for: a pair, for ``expected`` and for ``actual``. Either
        may be None.

    Returns
    -------
    Stability
        The ``psi``, the ``p_value`` of the hypothesis that nothing has changed, and a ``table`` of
        the bins.

    References
    ----------
    Section 6.7, "Monitoring".

    Siddiqi (2006), *Credit Risk Scorecards*.

    Examples
    --------
    The share of grade A grows from a half to three quarters:

    >>> import creditlib as cl
    >>> result = cl.stability(["A", "A", "B", "B"], ["A", "A", "A", "B"])
    >>> round(result.psi, 4), result.table["actual"].tolist()
    (0.2747, [0.75, 0.25])
    """
    pair = (None, None) if weights is None else weights
    if not isinstance(pair, tuple | list) or len(pair) != 2:
        raise InputError(
            "weights must be a pair, as in weights=(of_expected, of_actual). Give None for a "
            "sample whose rows count once each."
        )
    expected, old_weight = _counted(expected, pair[0], "expected")
    actual, new_weight = _counted(actual, pair[1], "actual")
    if expected.isna().all() and actual.isna().all():
        raise InputError("expected and actual are missing in every row. Check the columns.")
    bins = check.count(bins, "bins", 2)
    binning: Intervals | Groups
    if edges is not None:
        binning = given_intervals(edges)
    elif holds_categories(expected if expected.notna().any() else actual):
        binning = _categories(expected, actual)
    else:
        binning = _quantiles(expected, actual, bins, old_weight, new_weight)
    if bins != 10 and edges is not None:
        warn("edges= defines the bins, so bins= does nothing. Leave it out.")
    labels = [*binning.labels(), MISSING]
    old = np.bincount(binning.locate(expected, "expected"), old_weight, len(labels))
    new = np.bincount(binning.locate(actual, "actual"), new_weight, len(labels))
    if old[-1] + new[-1] == 0:
        labels, old, new = labels[:-1], old[:-1], new[:-1]
    return compare_counts(old, new, labels, (one_loan(old_weight), one_loan(new_weight)))
