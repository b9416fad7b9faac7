"""The weight of evidence of each bin, and the information value of a feature."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from ..._errors import listing
from ..._inputs.checks import Array, Column
from ..._inputs.per_loan import labelled
from ..._inputs.ranges import Range
from ..._inputs.weights import as_counts
from ..._results import DefensiveCopies, Result
from ...capital.binomial import binomial_p
from .bins import Groups, Intervals
from .lookup import Lookup, warn_of_neutral
from .merging import likelihood_ratio, with_half_counts


def neutral_bins(good: Array, bad: Array, ordinary_bins: int, min_share: float) -> Array:
    """Which bins have too few loans for a weight of evidence.

    Such a bin is smaller than ``min_share``. It has under 5 loans, or under 30 with a number of
    defaults that the overall bad rate would explain (a two-sided binomial test at 1%).
    """
    loans = good + bad
    # A user who lowers min_share asks for smaller ordinary bins, but not for the other bins.
    other_share = max(min_share, 0.05)
    limits = np.where(np.arange(len(loans)) < ordinary_bins, min_share, other_share)
    small = loans < np.round(limits * loans.sum(), 9)
    by_chance = binomial_p(bad, good, bad.sum() / loans.sum()) > 0.01
    neutral = small & ((loans < 5) | ((loans < 30) & by_chance))
    if loans[neutral].sum() > other_share * loans.sum():  # together they may be evidence
        neutral &= loans < 5
    return neutral


def woe_table(
    good: Array, bad: Array, labels: list[str], neutral: Array, unit: float
) -> pd.DataFrame:
    """Each bin's WoE = ln(good share / bad share) and IV = (good share - bad share) WoE.

    A bin with one class would have an infinite WoE, so half a loan is added to both its counts.
    In a tiny bin that half could outweigh the loans and reverse the sign; the WoE is then 0,
    as it is in the ``neutral`` bins. ``unit`` is the weight that the user gave to one loan.
    """
    goods, bads = with_half_counts(good, bad)
    good_share = goods / good.sum()
    bad_share = bads / bad.sum()
    woe = np.log(good_share / bad_share)
    woe[neutral | ((bad == 0) & (woe < 0)) | ((good == 0) & (woe > 0))] = 0
    loans = good + bad
    return pd.DataFrame(
        {
            "loans": as_counts(loans * unit),
            "share": loans / loans.sum(),
            "defaults": as_counts(bad * unit),
            "bad_rate": bad / loans,
            "woe": woe,
            "iv": np.abs((good_share - bad_share) * woe),
            "corrected": (good == 0) | (bad == 0),
        },
        index=pd.Index(labels, name="bin"),
    )


@dataclass(frozen=True, repr=False, eq=False)
class Binning(DefensiveCopies, Result):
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
    #: The special codes that no loan had, and the peak or valley that monotone bins hide.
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
        """Replace each value by the WoE of its bin.

        Parameters
        ----------
        values
            Values of the feature. One that has no bin is treated as ``unseen`` said in
            :func:`binning`.

        Returns
        -------
        pandas.Series or numpy.ndarray
            The WoE of each value: a Series for a Series, else an array.
        """
        at, unseen = lookup_of(self).locate_or_refuse(values)
        warn_of_neutral({self.name: unseen}, len(at))
        return labelled(np.append(self.table["woe"], 0.0)[at], values)

    def summary(self) -> pd.DataFrame:
        """The table by bin."""
        return self.table

    def _title(self) -> str:
        return f"Bins of {self.name}: information value {self.information_value:.4f}"

    def _notes(self) -> list[str]:
        notes = []
        others = _not_neutral(self)
        if self._advice and is_flat(self):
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


def _not_neutral(binning: Binning) -> pd.DataFrame:
    return binning.table.drop(list(binning._neutral)) if binning._neutral else binning.table


def is_flat(binning: Binning) -> bool:
    """Whether the bins do not differ in risk.

    That includes bins that differ only by chance, and all lie on one side of a neutral bin.
    A logit would use such a feature only to fit the few loans in the neutral bin.
    """
    others = _not_neutral(binning)
    woe = others["woe"].to_numpy()
    if len(set(woe)) <= 1:
        return True
    if not binning._neutral or woe.min() < 0 < woe.max():
        return False
    bad = others.defaults.to_numpy()
    statistic = likelihood_ratio(others.loans.to_numpy() - bad, bad)
    return bool(chdtrc(len(others) - 1, statistic) > 0.01)


def lookup_of(binning: Binning) -> Lookup:
    """How these bins assign a value to a row."""
    return Lookup(
        name=binning.name,
        rows=len(binning.table),
        bins=binning._bins,
        special=binning.special,
        unseen_codes=binning._unmet,
        unseen=binning._unseen,
        range=binning._range,
    )


def neutral_of(binning: Binning) -> tuple[str, ...]:
    """The labels of the bins that have too few loans for a WoE."""
    return binning._neutral


def advice_of(binning: Binning) -> str:
    """What to try if the bins show too little."""
    return binning._advice


def hidden_turn_of(binning: Binning) -> str | None:
    """The peak or valley that monotone bins hide."""
    return binning._hidden_turn


def min_share_of(binning: Binning) -> float:
    """The smallest share of the loans that the search allowed in a bin."""
    return binning._min_share
