"""What loans are expected to lose, and which cut-off would have earned most."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .._counts import ScoreCounts, running_total, tabulate
from .._inputs import checks as check
from .._inputs import per_loan
from .._inputs.checks import Array, Column
from .._inputs.outcomes import read_defaults
from .._inputs.weights import as_counts
from .._results import Result
from ..quality.discrimination import warn_if_reversed
from ..quality.indexes import auc


def expected_loss(probability: Any, *, exposure: Any, lgd: Any) -> Any:
    """Each loan's expected loss, PD * EAD * LGD. Each factor is one number or a column.

    Parameters
    ----------
    probability
        The probability of default (PD).
    exposure
        The exposure at default (EAD), in money.
    lgd
        The loss given default, as a share of the exposure.

    Returns
    -------
    float, numpy.ndarray or pandas.Series
        The expected loss in money: a number if all three factors are numbers, a Series if any is
        a Series, and else an array.

    References
    ----------
    Section 0.2, "Expected loss".

    Examples
    --------
    >>> import creditlib as cl
    >>> loss = cl.expected_loss([0.02, 0.1], exposure=[1000, 500], lgd=0.45)
    >>> loss.round(2).tolist()
    [9.0, 22.5]
    """
    columns = per_loan.columns(probability=probability, exposure=exposure, lgd=lgd)
    check.aligned(**columns)
    loss = (
        per_loan.shares(probability, "probability")
        * per_loan.amounts(exposure, "exposure")
        * per_loan.shares(lgd, "lgd")
    )
    return per_loan.labelled(loss, *columns.values())


@dataclass(frozen=True, repr=False, eq=False)
class ProfitCurve(Result):
    """The result of :func:`profit_curve`.

    Rejecting every score strictly riskier than ``cutoff`` earns the most, ``profit``, and accepts
    the share ``accepted`` of the loans. Of several such cut-offs, it is the one that rejects
    fewest. If it is best to accept nobody, ``cutoff`` is infinite, or None for grades.
    ``break_even`` is the PD at which a loan's expected profit is 0, margin / (margin + lgd). It is
    None if ``margin`` or ``lgd`` is a column.
    """

    cutoff: Any
    profit: float
    accepted: float
    break_even: float | None
    _counts: ScoreCounts
    _profits: Array

    @property
    def table(self) -> pd.DataFrame:
        """A row for every cut-off, from accepting all to none.

        The columns are the ``cutoff``, the share ``accepted``, and the ``loans``, ``defaults`` and
        ``profit`` of those accepted.
        """
        counts = self._counts
        loans = counts.loans - counts.bad - counts.good
        return pd.DataFrame(
            {
                "cutoff": counts.cutoffs(),
                "accepted": loans / counts.loans,
                "loans": as_counts(loans),
                "defaults": as_counts(counts.bads - counts.bad),
                "profit": self._profits,
            }
        )

    def profit_at(self, cutoff: Any) -> float:
        """The profit at any cut-off, such as one that was chosen on other loans.

        Parameters
        ----------
        cutoff
            The riskiest score or grade that is accepted. For grades, None accepts no loan.

        Returns
        -------
        float
            The total profit of the accepted loans.
        """
        if cutoff is None and self._counts.labels is not None:
            return 0.0
        return float(self._profits[self._counts.position(cutoff)])

    def summary(self) -> pd.DataFrame:
        """Accepting everybody beside the best cut-off."""
        best = self.table.iloc[[0, _best(self._profits)]]
        return best.set_axis(["accept all", "best cut-off"])

    def _title(self) -> str:
        return f"Profit on {as_counts(self._counts.loans):,} loans"

    def _notes(self) -> list[str]:
        notes = ["The best cut-off is chosen with hindsight; judge it on other loans."]
        if self.break_even is not None:
            notes.append(f"A loan breaks even at a PD of {self.break_even:.2%}.")
        return notes


def _best(profits: Array) -> int:
    """The first of the highest profits; differences due to rounding are ignored."""
    return int(np.argmax(profits >= profits.max() - 1e-12 * np.abs(profits).max()))


def profit_curve(
    default: Column,
    score: Column,
    *,
    margin: Any,
    lgd: Any,
    exposure: Any = 1.0,
    higher: str = "riskier",
    bad: object = None,
    weights: Column | None = None,
) -> ProfitCurve:
    """The profit that these loans would have made at every cut-off.

    An accepted good loan earns margin * exposure, an accepted bad loan loses lgd * exposure, and
    a rejected loan brings nothing.

    Parameters
    ----------
    default, score, higher, bad, weights
        As in :func:`discrimination`.
    margin
        What a good loan earns over its life, as a share of the exposure: a number or a column.
    lgd
        What a bad loan loses, as a share of the exposure: a number or a column.
    exposure
        The amount lent: a number or a column.

    Returns
    -------
    ProfitCurve
        The best ``cutoff`` with its ``profit`` and the share ``accepted``, the ``break_even`` PD,
        and a ``table`` of every cut-off.

    References
    ----------
    Section 6.6, "Choosing the cut-off".

    Examples
    --------
    A good loan earns 10 and a bad one loses 50, so the best cut-off is 2:

    >>> import creditlib as cl
    >>> default, score = [0, 0, 1, 0, 1], [1, 2, 3, 4, 5]
    >>> curve = cl.profit_curve(
    ...     default, score, margin=0.1, lgd=0.5, exposure=100
    ... )
    >>> float(curve.cutoff), round(curve.profit, 2), curve.accepted
    (2.0, 20.0, 0.4)
    >>> round(curve.profit_at(4), 2)
    -20.0
    """
    terms = per_loan.columns(margin=margin, lgd=lgd, exposure=exposure)
    check.aligned(default=default, score=score, weights=weights, **terms)
    counts = tabulate(default, score, higher, bad, weights)
    warn_if_reversed(auc(counts), higher)
    earned, lost = per_loan.amounts(margin, "margin"), per_loan.shares(lgd, "lgd")
    gain = np.where(read_defaults(default, bad), -lost, earned)
    gain = gain * per_loan.amounts(exposure, "exposure")
    if weights is not None:
        gain = gain * check.numbers(weights, "weights")

    # Add the gains from the safest score upwards, then reverse the order to match the counts.
    risk = counts.sign * check.scores(score, "score")[0]
    rank = np.searchsorted(counts.risk[::-1][1:], risk, "right")
    profits = running_total(np.bincount(rank, gain, len(counts.risk)))[::-1]
    best = _best(profits)
    has_one_break_even = earned.ndim == lost.ndim == 0 and earned + lost > 0
    return ProfitCurve(
        cutoff=counts.cutoffs()[best],
        profit=float(profits[best]),
        accepted=float((counts.loans - counts.bad[best] - counts.good[best]) / counts.loans),
        break_even=float(earned / (earned + lost)) if has_one_break_even else None,
        _counts=counts,
        _profits=profits,
    )
