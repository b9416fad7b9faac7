"""The weight of evidence of each bin, and the information value of a feature."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from .. import _checks as check
from .._categories import ABSENT, UNSEEN, positions, respelled
from .._checks import Array, Column
from .._counts import whole
from .._errors import InputError, listing, warn
from .._factor import binomial_p
from .._per_loan import like
from .._results import HandsOutCopies, Result
from .._spread import Range
from .bins import MISSING, Groups, Intervals, as_numbers
from .merging import gain, half_counted
from .tally import code_positions


def too_few(good: Array, bad: Array) -> Array:
    """Which bins have too few loans to be evidence of anything.

    That is under 5 loans, or under 30 with a number of defaults that the overall bad rate would
    explain (a two-sided binomial test at 1%).
    """
    loans, rate = good + bad, bad.sum() / (good + bad).sum()
    return (loans < 5) | ((loans < 30) & (binomial_p(bad, good, rate) > 0.01))


def evidence_table(
    good: Array, bad: Array, labels: list[str], neutral: Array, unit: float
) -> pd.DataFrame:
    """Each bin's WoE = ln(good share / bad share) and IV = (good share - bad share) WoE.

    A bin with one class would have an infinite WoE, so half a loan is added to both its counts.
    In a tiny bin that half could outweigh the loans and reverse the sign; the WoE is then 0,
    as it is in the ``neutral`` bins. ``unit`` is the weight that the user gave to one loan.
    """
    goods, bads = half_counted(good, bad)
    good_share, bad_share = goods / good.sum(), bads / bad.sum()
    woe = np.log(good_share / bad_share)
    woe[neutral | ((bad == 0) & (woe < 0)) | ((good == 0) & (woe > 0))] = 0
    loans = good + bad
    return pd.DataFrame(
        {
            "loans": whole(loans * unit),
            "share": loans / loans.sum(),
            "defaults": whole(bad * unit),
            "bad_rate": bad / loans,
            "woe": woe,
            "iv": np.abs((good_share - bad_share) * woe),
            "corrected": (good == 0) | (bad == 0),
        },
        index=pd.Index(labels, name="bin"),
    )


def unseen_values(column: pd.Series, at: Array) -> pd.Series:
    """By row number, the values that have no row in a feature's table."""
    rows = np.flatnonzero(at == UNSEEN)
    values = column.iloc[rows].astype(object).set_axis(rows)
    return values.where(values.notna(), MISSING)


def warn_of_neutral(unseen: dict[str, pd.Series], rows: int) -> None:
    """One warning for all the rows that some feature scored as neutral for want of a bin."""
    if unseen := {name: values for name, values in unseen.items() if len(values)}:
        affected = len(np.unique(np.concatenate([values.index for values in unseen.values()])))
        causes = "; ".join(f"{name} holds {listing(v.unique(), 3)}" for name, v in unseen.items())
        warn(
            f"{affected:,} of {rows:,} rows were scored as neutral for a value never seen in "
            f"training: {causes}. If that is a known value in another spelling, recode it."
        )


@dataclass(frozen=True, repr=False, eq=False)
class Binning(HandsOutCopies, Result):
    """The result of :func:`binning`.

    ``table`` has a row for each bin: ``loans``, their ``share``, ``defaults``, ``bad_rate``,
    ``woe``, ``iv`` (the bin's part of ``information_value``), and whether the half-count
    correction was made (``corrected``). ``higher`` is the direction of a monotone search, or None.
    ``shape`` is what the search found: ``"monotone"``, ``"peak"`` or ``"valley"``; None for a
    single bin, unordered categories or your own bins. The ``special`` codes' rows follow those of
    the ordinary values, and the row of missing values comes last, unless they joined a group. In a
    label, a category that could be misread is in double quotes, as in ``"a; b"``.
    """

    name: str
    table: pd.DataFrame
    information_value: float
    higher: str | None
    _bins: Intervals | Groups
    _unseen: str
    _min_share: float
    # The first release pickled none of the fields below, so each needs a default.
    _range: Range | None = None
    #: The bins that have too few loans for a WoE, and what to try if the bins show too little.
    _neutral: tuple[str, ...] = ()
    _advice: str = ""
    shape: str | None = None
    special: tuple[Any, ...] = ()
    #: The special codes that no loan had, and the peak or valley that monotone bins flatten.
    _unmet: tuple[Any, ...] = ()
    _hidden_turn: str | None = None

    @property
    def edges(self) -> list[float] | None:
        """The edges between the bins of a numeric feature."""
        return list(self._bins.edges) if isinstance(self._bins, Intervals) else None

    @property
    def groups(self) -> list[list[Any]] | None:
        """The categories in each bin of a categorical feature. NaN stands for missing values."""
        return self._bins.members(np.nan) if isinstance(self._bins, Groups) else None

    def transform(self, values: Column) -> Any:
        """Replace each value by the WoE of its bin: a Series for a Series, else an array."""
        woe, unseen = self._look_up(values)
        warn_of_neutral({self.name: unseen}, len(woe))
        return like(values, woe)

    @property
    def _ordinary(self) -> int:
        """How many rows of the table come before those of special codes and missing values."""
        bins = self._bins
        return len(bins.groups) if isinstance(bins, Groups) else len(bins.edges) + 1

    @property
    def _missing_row(self) -> int:
        """The row of the table that takes the missing values, or ``UNSEEN``."""
        if isinstance(self._bins, Groups) and self._bins.missing_in is not None:
            return self._bins.missing_in
        last = self._ordinary + len(self.special)
        return last if last < len(self.table) else UNSEEN

    @property
    def _categories(self) -> list[Any]:
        """Every category and special code that has a bin, in a feature of categories."""
        assert isinstance(self._bins, Groups)
        named = dict.fromkeys([*self._bins.categories, *self.special])
        # An older scorecard may list a missing value in a group, where it has no effect.
        return [level for level in named if pd.isna(level) is not True]

    def _locate(self, column: pd.Series, *, new: bool = True) -> Array:
        """Each value's row of the table, or ``UNSEEN``. Odd ``new`` values get a warning."""
        codes = [*self.special, *self._unmet]
        if isinstance(self._bins, Groups):
            at = self._locate_as_written(column)
            if (unseen := at == UNSEEN).any():
                known = list(dict.fromkeys([*self._categories, *codes]))
                at[unseen] = self._locate_as_written(respelled(column[unseen], known))
            return at
        column = as_numbers(column, self.name)
        x = check.numbers(column, self.name, missing_ok=True)
        code = code_positions(x, codes)
        x = np.where(code < 0, x, np.nan) if codes else x
        at = self._locate_new_numbers(column, x) if new else self._bins.locate_exactly(x)
        return self._set_apart(at, code)

    def _locate_as_written(self, categories: pd.Series) -> Array:
        code = positions(categories, [*self.special, *self._unmet], self.name)
        return self._set_apart(self._bins.locate(categories, self.name), code)

    def _set_apart(self, at: Array, code: Array) -> Array:
        """Move the special codes and the missing values to their rows, if they have any."""
        for number in range(len(self.special) + len(self._unmet)):
            at[code == number] = self._ordinary + number if number < len(self.special) else UNSEEN
        at[code == ABSENT] = self._missing_row
        return at

    def _locate_new_numbers(self, column: pd.Series, x: Array) -> Array:
        assert isinstance(self._bins, Intervals)
        at = self._bins.locate_exactly(x)
        if self._range is not None:
            self._range.warn_if_unlike(x, self.name)
        else:
            # Bins from the first release may have been cut between the stored binary values.
            stored = check.stored_numbers(column, self.name, missing_ok=True).astype(float)
            at, as_printed = self._bins.locate_exactly(stored), at
            if moved := np.count_nonzero(at != as_printed):
                warn(
                    f"{self.name} is or was in single precision, and {moved:,} values that "
                    "print as an edge fall on its other side. Fit the card again to bin them as "
                    "they print."
                )
        return at

    def _look_up(self, values: Column) -> tuple[Array, pd.Series]:
        """Each value's WoE, and by row number the values that have no bin and so got 0."""
        column = check.series(values, self.name)
        at = self._locate(column)
        unseen = unseen_values(column, at)
        if len(unseen) and self._unseen == "error":
            raise InputError(
                f"{self.name} holds {listing(unseen.unique())}, never seen in training, in "
                f"{len(unseen):,} of {len(at):,} rows. Recode those rows, or fit with "
                'unseen="neutral" to give them a weight of evidence of 0.'
            )
        return np.append(self.table["woe"], 0.0)[at], unseen

    def summary(self) -> pd.DataFrame:
        """The table by bin."""
        return self.table

    def _is_flat(self) -> bool:
        """Whether the bins do not differ, or differ by chance and less than from a neutral one.

        In the second case a logit would use the feature only to fit the few neutral loans.
        """
        others = self.table.drop(list(self._neutral)) if self._neutral else self.table
        woe = others["woe"].to_numpy()
        if len(set(woe)) <= 1:
            return True
        if not self._neutral or woe.min() < 0 < woe.max():
            return False
        good, bad = others.loans - others.defaults, others.defaults
        return bool(chdtrc(len(others) - 1, gain(good.to_numpy(), bad.to_numpy())) > 0.01)

    def _title(self) -> str:
        return f"Bins of {self.name}: information value {self.information_value:.4f}"

    def _notes(self) -> list[str]:
        notes, others = [], self.table.drop(list(self._neutral))
        if self._advice and self._is_flat():
            notes.append(f"{self.name}: no bins differ in risk. {self._advice}")
        elif self._hidden_turn:
            notes.append(
                f"{self.name}: its risk seems to have a {self._hidden_turn}, which monotone bins "
                'hide. shape="auto" would follow it.'
            )
        if self._neutral:
            notes.append(
                f"{self.name}: too few loans in {listing(self._neutral)} to tell them from the "
                "average, so the weight of evidence there is the neutral 0."
            )
        if len(corrected := others.index[others["corrected"]]):
            notes.append(
                f"{self.name}: only one class in {listing(corrected)}, so half a loan was added "
                "to both counts."
            )
        if len(small := others.index[others["share"] < self._min_share]):
            notes.append(
                f"{self.name}: under {100 * self._min_share:g}% of the loans in {listing(small)}, "
                "so the weight of evidence there is less certain."
            )
        return notes
