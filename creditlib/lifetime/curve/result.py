"""The table of a default curve, and how it is displayed."""

from dataclasses import dataclass
from math import ceil

import pandas as pd

from ..._results import Result


@dataclass(frozen=True, repr=False, eq=False)
class DefaultCurve(Result):
    """The result of :func:`default_curve`. Its ``table`` has a row for each month, with:

    - ``at_risk``, the risk set at the start of the month; its ``defaults`` and ``repayments``; and
      the ``hazard``, which is defaults over loans at risk;
    - ``defaulted`` and ``repaid``, the cumulative incidence of each: the share of the loans that
      has ended in that way by the end of the month;
    - ``kaplan_meier``, the share that would have defaulted if nobody could repay and the hazards
      stayed as they are: one minus the Kaplan-Meier estimate of survival.

    Each of the three shares has a standard error and an interval, as in ``defaulted_se``,
    ``defaulted_lower`` and ``defaulted_upper``. An interval holds for one month, not for all at
    once. With ``amounts``, the counts are sums of amounts, and the shares are shares of the amount.
    """

    table: pd.DataFrame
    level: float
    _by_amount: bool = False
    _remarks: tuple[str, ...] = ()

    def summary(self) -> pd.DataFrame:
        """The main columns, for at most twelve months that are spread over the curve."""
        shares = ["defaulted", "defaulted_lower", "defaulted_upper", "repaid", "kaplan_meier"]
        rows = len(self.table)
        step = next((s for s in (1, 3, 6, 12) if rows <= 12 * s), ceil(rows / 12))
        first = step if self.table.index[0] == 0 else step - 1
        shown = sorted({*range(first, rows, step), rows - 1})
        table = self.table.iloc[shown][["at_risk", *shares]]
        return table.rename(columns={"defaulted_lower": "lower", "defaulted_upper": "upper"})

    def _title(self) -> str:
        if self._by_amount:
            return f"Default curve by amount, with {100 * self.level:g}% intervals"
        defaults, repayments = self.table.defaults.sum(), self.table.repayments.sum()
        return (
            f"Default curve from {defaults:,} defaults and {repayments:,} repayments, "
            f"with {100 * self.level:g}% intervals"
        )

    def _notes(self) -> list[str]:
        assumptions = (
            "The curve assumes independent loans, and hazards that depend on age but not on the "
            "vintage or the calendar. Kaplan-Meier also assumes that the repaid loans were as "
            "risky as the others."
        )
        return [*self._remarks, assumptions]


def is_by_amount(curve: DefaultCurve) -> bool:
    """Whether the curve has shares of the amount, and not of the number of loans."""
    return curve._by_amount


def why_incomplete(curve: DefaultCurve) -> str:
    """For a curve with missing shares, the note that gives the reason."""
    return curve._remarks[-1]
