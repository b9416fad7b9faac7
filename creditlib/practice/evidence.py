"""The weight of evidence of each bin, and the information value of a feature."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .. import _checks as check
from .._checks import Array, Column
from .._counts import whole
from .._errors import InputError, listing
from .._results import Result
from .bins import MISSING, UNSEEN, Groups, Intervals
from .merging import half_counted
from .per_loan import like


def evidence_table(good: Array, bad: Array, labels: list[str]) -> pd.DataFrame:
    """Each bin's WoE = ln(good share / bad share) and IV = (good share - bad share) WoE.

    A bin with one class would have an infinite WoE, so half a loan is added to both its counts.
    In a tiny bin that half could outweigh the loans and reverse the sign; the WoE is then 0.
    """
    goods, bads = half_counted(good, bad)
    good_share, bad_share = goods / good.sum(), bads / bad.sum()
    woe = np.log(good_share / bad_share)
    woe[((bad == 0) & (woe < 0)) | ((good == 0) & (woe > 0))] = 0
    loans = good + bad
    return pd.DataFrame(
        {
            "loans": whole(loans),
            "share": loans / loans.sum(),
            "defaults": whole(bad),
            "bad_rate": bad / loans,
            "woe": woe,
            "iv": np.abs((good_share - bad_share) * woe),
            "corrected": (good == 0) | (bad == 0),
        },
        index=pd.Index(labels, name="bin"),
    )


@dataclass(frozen=True, repr=False, eq=False)
class Binning(Result):
    """The result of :func:`binning`.

    ``table`` has a row for each bin: ``loans``, their ``share``, ``defaults``, ``bad_rate``,
    ``woe``, ``iv`` (the bin's part of ``information_value``), and whether the half-count
    correction was made (``corrected``). ``higher`` is the direction of a monotone search, or None.
    """

    name: str
    table: pd.DataFrame
    information_value: float
    higher: str | None
    _bins: Intervals | Groups
    _unseen: str
    _min_share: float

    @property
    def edges(self) -> list[float] | None:
        """The edges between the bins of a numeric feature."""
        return list(self._bins.edges) if isinstance(self._bins, Intervals) else None

    @property
    def groups(self) -> list[list[Any]] | None:
        """The categories in each bin of a categorical feature."""
        return list(map(list, self._bins.groups)) if isinstance(self._bins, Groups) else None

    def transform(self, values: Column) -> Any:
        """Replace each value by the WoE of its bin: a Series for a Series, else an array."""
        at = self._bins.locate(values, self.name)
        unseen = (at == UNSEEN) | (at == len(self.table))
        if unseen.any() and self._unseen == "error":
            new = check.series(values, self.name)[unseen].astype(object).fillna(MISSING)
            raise InputError(
                f"{self.name} holds {listing(new.unique())}, never seen in training, in "
                f"{unseen.sum():,} of {len(at):,} rows. Recode those rows, or fit with "
                'unseen="neutral" to give them a weight of evidence of 0.'
            )
        return like(values, np.append(self.table["woe"], 0.0)[at])

    def summary(self) -> pd.DataFrame:
        """The table by bin."""
        return self.table.copy()

    def _title(self) -> str:
        return f"Bins of {self.name}: information value {self.information_value:.4f}"

    def _notes(self) -> list[str]:
        notes = []
        if len(corrected := self.table.index[self.table["corrected"]]):
            notes.append(
                f"{self.name}: only one class in {listing(corrected)}, so half a loan was added "
                "to both counts."
            )
        if len(small := self.table.index[self.table["share"] < self._min_share]):
            notes.append(
                f"{self.name}: under {100 * self._min_share:g}% of the loans in {listing(small)}, "
                "so the weight of evidence there is less certain."
            )
        return notes
