"""A scorecard's development and held-out samples, and the checks of how it was built."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..._errors import held_warnings
from ..._inputs import checks as check
from ..._inputs.checks import Array
from ..._inputs.outcomes import Statuses
from ...models.copies import count_copies
from ...scorecards.binning.bins import quantile_intervals
from ...scorecards.fitting import Loans
from ...scorecards.reference import Performance
from ...scorecards.scorecard import Scorecard
from ...scorecards.scoring import Placed
from ...scorecards.screening.screen import likely_codes
from ...scorecards.selection import MAX_CORRELATION
from . import lights
from .missing_outcomes import OutcomeCounts
from .score_checks import count_by_band, score_stability


@dataclass(frozen=True, eq=False)
class ScoredSample:
    """A sample's loans that have an outcome, all its statuses, and the loans' bins and scores."""

    loans: Loans
    statuses: Statuses
    placed: Placed

    @property
    def outcome_counts(self) -> OutcomeCounts:
        weight = self.loans.weight
        return OutcomeCounts(weight.sum(), weight[self.loans.is_bad].sum(), self.statuses.left_out)

    def by_bin(self, name: str) -> tuple[Array, Array]:
        """The loans and the defaults in each bin of a feature."""
        loans = self.placed.counts[name]
        bad = self.loans.weight * self.loans.is_bad
        return loans[:-1], np.bincount(self.placed.rows[name], bad, len(loans))[:-1]


def gini_check(fitted: pd.Series, held: pd.Series, alpha: float) -> tuple[Performance, str]:
    """The development Gini as a baseline, and the light for the held-out Gini against it."""
    lower = np.fmin(fitted.lower, fitted.gini)
    baseline = Performance(fitted.loans, fitted.defaults, fitted.gini, lower)
    return baseline, lights.of_gini(baseline, held.gini, held.lower, held.upper, alpha)


def psi_check(fitted: ScoredSample, held: ScoredSample, alpha: float) -> tuple[float, str]:
    """The PSI of the held-out scores, over the tenths of development, and its light."""
    bands = quantile_intervals(fitted.placed.score, 10, fitted.loans.weight)
    expected = count_by_band(bands, fitted.placed.score, fitted.loans.weight)
    row = score_stability(bands, expected, held.placed.score, held.loans.weight, alpha)
    return row["psi"], row["psi_light"]


def is_development_sample(card: Scorecard, sample: ScoredSample) -> bool:
    """Whether each bin has as many loans and defaults as when the scorecard was fitted."""
    for name in card.features:
        fitted = card.binnings[name].table[["loans", "defaults"]]
        if not np.allclose(np.transpose(sample.by_bin(name)), fitted):
            return False
    return True


def undeclared_codes(card: Scorecard, loans: Loans) -> dict[str, list[Any]]:
    """The features in which ``screen`` finds codes that the scorecard bins as quantities.

    Each has its special codes, or an empty list if all its values look like codes of categories.
    """
    found = {}
    for name in (name for name in card.features if name not in card.categorical):
        with held_warnings():
            special, is_categorical = likely_codes(check.column(loans.data, name), loans)
        declared = card.binnings[name].special
        undeclared = [code for code in special if code not in declared]
        if undeclared or (is_categorical and not declared):
            found[name] = undeclared
    return found


def correlated_pairs(correlations: pd.DataFrame) -> list[Any]:
    """The pairs of features whose weights of evidence are too strongly correlated."""
    is_too_high = np.triu(correlations.abs() > MAX_CORRELATION, 1)
    return [correlations.index[pair] for pair in np.argwhere(is_too_high)]


def _hashes(table: pd.DataFrame) -> pd.Series:
    as_text = {name: str for name, kind in table.dtypes.items() if kind == np.dtype(object)}
    return pd.util.hash_pandas_object(table.astype(as_text), index=False)


def shared_rows(first: Loans, second: Loans) -> int:
    """How many rows of the second sample equal one of the first, or 0 if chance explains them.

    If the columns are few and have few values, different loans can be equal. A row of the second
    sample then has a match in the first about as often as a row of the first has one there. That
    also holds if rows were copied before the split, which is tested next. Weighted rows are not
    checked, since equal loans have been merged in them.
    """
    if (first.weight != 1).any():
        return 0
    columns = list(first.data.columns.intersection(second.data.columns))
    old, new = _hashes(first.data[columns]), _hashes(second.data[columns])
    matches = int(new.isin(old).sum())
    chance = old.duplicated(keep=False).mean()
    variance = len(new) * (chance * (1 - chance) + 1 / len(old)) * (1 + 2 * len(new) / len(old))
    excess = matches - len(new) * chance
    if not matches or excess > max(5 * np.sqrt(variance), 0.01 * len(new)):
        return matches
    both = pd.concat([first.data[columns], second.data[columns]], ignore_index=True)
    return matches if count_copies(both, np.append(first.is_bad, second.is_bad)) else 0
