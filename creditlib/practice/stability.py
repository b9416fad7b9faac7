"""Whether today's applicants still look like those the model was built on."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.stats import chi2

from .. import _checks as check
from .._checks import Array, Column
from .._errors import InputError, listing
from .._results import Result
from .bins import (
    MISSING,
    Groups,
    Intervals,
    given_intervals,
    holds_categories,
    is_ordered,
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


def _bins(expected: pd.Series, actual: pd.Series, bins: int) -> Intervals | Groups:
    """A bin for each category of either sample, or quantile bins of the expected numbers."""
    if holds_categories(expected if expected.notna().any() else actual):
        levels = dict.fromkeys(levels_of(expected) + levels_of(actual))
        order = expected.cat.categories if is_ordered(expected) else []
        return single_levels(dict.fromkeys([*(x for x in order if x in levels), *levels]))
    old = check.numbers(expected, "expected", missing_ok=True)
    new = check.numbers(actual, "actual", missing_ok=True)
    intervals = quantile_intervals(old, bins)
    # One bin would hide any move away from a constant, so then both samples set the edges.
    return intervals if intervals.edges else quantile_intervals(np.append(old, new), bins)


def _filled(counts: Array, other: Array) -> Array:
    """Shares, with half a loan in an empty bin, but never more than the other sample's share."""
    stand_in = np.minimum(0.5 / counts.sum(), other / other.sum())
    return np.where(counts > 0, counts / counts.sum(), stand_in)


def stability(
    expected: Column, actual: Column, *, bins: int = 10, edges: Column | None = None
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

    Examples
    --------
    >>> result = stability(list("AABB"), list("AAAB"))
    >>> round(result.psi, 4), result.table["actual"].tolist()
    (0.2747, [0.75, 0.25])
    """
    expected, actual = check.series(expected, "expected"), check.series(actual, "actual")
    if expected.isna().all() and actual.isna().all():
        raise InputError("expected and actual are missing in every row. Check the columns.")
    bins = check.count(bins, "bins", 2)
    cut = _bins(expected, actual, bins) if edges is None else given_intervals(edges)
    labels = [*cut.labels(), MISSING]
    old = np.bincount(cut.locate(expected, "expected"), minlength=len(labels))
    new = np.bincount(cut.locate(actual, "actual"), minlength=len(labels))
    if old[-1] + new[-1] == 0:
        labels, old, new = labels[:-1], old[:-1], new[:-1]

    e, a, occupied = _filled(old, new), _filled(new, old), old + new > 0
    parts = (a - e) * np.log(np.divide(a, e, out=np.ones(len(e)), where=occupied))
    table = pd.DataFrame(
        {
            "expected_loans": old,
            "actual_loans": new,
            "expected": old / old.sum(),
            "actual": new / new.sum(),
            "psi": parts,
            "empty": (old == 0) | (new == 0),
        },
        index=pd.Index(labels, name="bin"),
    )
    psi, df = float(parts.sum()), occupied.sum() - 1
    p_value = chi2.sf(psi / (1 / old.sum() + 1 / new.sum()), df) if df else 1.0
    return Stability(psi, float(p_value), table)
