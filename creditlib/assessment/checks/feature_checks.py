"""Each feature against the development sample, in a whole file and in each of its periods.

There are four checks: the shares of its bins, its missing values, its values that have no bin,
and its unit. A fault in one month is too small a part of a year to show in the whole.
"""

from typing import Any

import numpy as np
import pandas as pd

from ..._distributions import binomial_tail
from ..._inputs import checks as check
from ..._inputs.checks import Array
from ..._inputs.weights import as_counts
from ...scorecards.binning.bins import as_numbers
from ...scorecards.binning.woe import lookup_of
from ...scorecards.scorecard import Scorecard, points_by_bin, reference_of
from ...scorecards.scoring import Placed
from ..stability import Stability, compare_counts, psi_by_bin
from . import lights

#: The four checks, each of which takes its share of the false alarms.
TESTS = 4
#: Where amber and red begin, for a change in the share of missing values.
MISSING_SHARE = (0.05, 0.2)
#: From this share of the loans on, values that have no bin matter, even if they get neutral points.
MANY_UNSEEN = 0.01
#: An outlying value is an alarm if so many loans have it, or if it is so many ranges away.
REPEATED, VERY_FAR = 5, 100
COUNTS = ["loans", "missing", "unseen", "outside"]


def development_counts(card: Scorecard, name: str) -> Array:
    """A feature's development loans by bin, with a last 0 for the values that have no bin."""
    loans = np.append(card.binnings[name].table["loans"].to_numpy(float), 0)
    reference = reference_of(card)
    return loans * (reference.fitted.loans / loans.sum() if reference else 1)


def points_moved(card: Scorecard, name: str, actual: Array) -> float:
    """Characteristic analysis: the points by which a feature's shift has moved the mean score."""
    expected = development_counts(card, name)
    change_in_share = actual / actual.sum() - expected / expected.sum()
    return float(change_in_share @ points_by_bin(card, name))


def stability_by_bin(card: Scorecard, name: str, actual: Array) -> Stability:
    """A feature's PSI, with a row for the values that have no bin if there are any."""
    labels = [*card.binnings[name].table.index, "(never seen)"]
    shown = slice(None if actual[-1] else -1)
    return compare_counts(development_counts(card, name)[shown], actual[shown], labels[shown])


def _missing_light(then: float, loans_then: float, now: float, loans: float, alpha: float) -> str:
    """By the change in their share, or by its PSI, which is large if a small share has vanished."""
    old, new = np.array([then, loans_then - then]), np.array([now, loans - now])
    by_psi = lights.of_stability(old, new, alpha / 2)
    has_grown = lights.has_grown(then, loans_then, now, loans, alpha / 4)
    has_shrunk = lights.has_grown(now, loans, then, loans_then, alpha / 4)
    share, red = then / loans_then, MISSING_SHARE[1]
    p_much_rarer = binomial_tail(now, loans - now, share - red) if share > red else 0
    p_much_commoner = binomial_tail(loans - now, now, 1 - share - red) if share + red < 1 else 0
    p_red = max(float(p_much_rarer), float(p_much_commoner))
    by_share = lights.judge(abs(now / loans - share), MISSING_SHARE, has_grown or has_shrunk, p_red)
    return lights.worst([by_share, by_psi]) if by_psi in lights.ALARMS else by_share


class Feature:
    """A feature's loans by bin in development, and each new loan's bin, value and weight."""

    def __init__(
        self, card: Scorecard, name: str, data: pd.DataFrame, placed: Placed, weight: Array
    ) -> None:
        column = check.column(data, name)
        self.lookup = lookup_of(card.binnings[name])
        self.expected = development_counts(card, name)
        self.bin = placed.rows[name]
        self.weight = weight
        self.is_missing = column.isna().to_numpy()
        #: NaN for a category, a special code or a missing value.
        self.number = np.full(len(column), np.nan)
        if self.lookup.range is not None:
            values = check.stored_numbers(as_numbers(column, name), name, missing_ok=True)
            self.number = np.where(self.bin < self.lookup.ordinary_rows, values, self.number)

    def _missing(self, rows: Array, alpha: float) -> dict[str, Any]:
        weight, row = self.weight[rows], self.lookup.missing_row
        now = weight[self.is_missing[rows]].sum()
        if 0 <= row < self.lookup.ordinary_rows:  # they share a bin, and so were not counted
            return {"missing": now, "missing_then": np.nan, "missing_light": "grey"}
        then = self.expected[row] if row >= 0 else 0
        loans_then = self.expected.sum()
        light = _missing_light(then, loans_then, now, weight.sum(), alpha)
        return {"missing": now, "missing_then": then / loans_then, "missing_light": light}

    def _unseen(self, now: Array, alpha: float) -> dict[str, Any]:
        unseen, is_refused = now[-1], self.lookup.unseen == "error"
        matters = unseen >= MANY_UNSEEN * now.sum() or (is_refused and unseen > 0)
        light = "grey" if matters else "green"
        if matters and lights.has_grown(0, self.expected.sum(), unseen, now.sum(), alpha):
            light = "red" if is_refused else "amber"
        return {"unseen": unseen, "unseen_light": light}

    def _unit(self, rows: Array, alpha: float) -> dict[str, Any]:
        if (known := self.lookup.range) is None:
            return {"outside": 0, "example": np.nan, "new_size": np.nan, "unit_light": "green"}
        number, weight = self.number[rows], self.weight[rows]
        outside = known.outside(number)
        values, loans = number[outside], weight[outside]
        # The range has two ends, so by chance twice as many values pass it as would pass one.
        are_many = lights.has_grown(1, self.expected.sum(), loans.sum(), weight.sum(), alpha)
        distance = np.maximum(known.low - values, values - known.high) / known.length
        is_far = (distance > 3) | ((values < 0) & (known.low >= 0))
        copies = pd.Series(loans).groupby(values).transform("sum").to_numpy()
        is_repeated = (copies >= REPEATED) & (is_far | (distance > 0.25))
        new_size = known.new_size(number, weight)
        is_alarm = are_many or new_size or ((is_repeated & is_far) | (distance > VERY_FAR)).any()
        outliers = loans.sum() if are_many else loans[is_far | is_repeated].sum()
        return {
            "outside": outliers,
            "example": values[distance.argmax()] if outliers else np.nan,
            "new_size": new_size or np.nan,
            "unit_light": "amber" if is_alarm else "grey" if outliers else "green",
        }

    def checks(self, rows: Array, alpha: float) -> dict[str, Any]:
        """The four checks of these loans."""
        now = np.bincount(self.bin[rows], self.weight[rows], len(self.expected))
        return {
            "loans": now.sum(),
            "psi": psi_by_bin(self.expected, now).sum(),
            "light": lights.of_stability(self.expected, now, alpha),
            **self._missing(rows, alpha),
            **self._unseen(now, alpha),
            **self._unit(rows, alpha),
        }


class FeatureChecks:
    """``whole`` has a row for each feature, and ``by_period`` one for each feature and period.

    ``unseen`` lists the values that have no bin, and ``with_unseen`` counts the loans with any.
    """

    def __init__(
        self,
        card: Scorecard,
        data: pd.DataFrame,
        placed: Placed,
        weight: Array,
        periods: dict[str, Array],
        alpha: float,
    ) -> None:
        """``periods`` has each one's row numbers. All rows of the tables share a check's alpha."""
        each = alpha / (len(card.features) * (1 + len(periods)))
        whole_rows, period_rows = [], []
        for name in card.features:
            feature = Feature(card, name, data, placed, weight)
            whole_rows.append(feature.checks(np.arange(len(weight)), each))
            period_rows += [feature.checks(rows, each) for rows in periods.values()]
        pairs = pd.MultiIndex.from_product([card.features, periods], names=["feature", "period"])
        self.whole = pd.DataFrame(whole_rows, pd.Index(card.features, name="feature"))
        self.by_period = pd.DataFrame(period_rows, pairs, self.whole.columns)
        for table in (self.whole, self.by_period):
            table[COUNTS] = as_counts(table[COUNTS].to_numpy(float))
        self.card = card
        self.unseen = placed.unseen
        self.with_unseen = weight[placed.has_unseen].sum()

    @property
    def has_alarm(self) -> bool:
        tables = (table.filter(like="light") for table in (self.whole, self.by_period))
        return any(table.isin(lights.ALARMS).any(axis=None) for table in tables)
