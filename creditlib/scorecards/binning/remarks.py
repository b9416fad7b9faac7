"""What a user should know about a feature's bins, apart from their table."""

from dataclasses import dataclass

import pandas as pd
from scipy.special import chdtrc

from ..._errors import listing
from .merging import likelihood_ratio


@dataclass(frozen=True, eq=False)
class Remarks:
    """The weak points of a binning.

    ``neutral`` names the bins with too few loans for a WoE. ``advice`` says what to try if the bins
    show too little, and ``hidden_turn`` is a peak or valley that monotone bins hide.
    """

    name: str
    table: pd.DataFrame
    min_share: float
    neutral: tuple[str, ...]
    advice: str
    hidden_turn: str | None

    @property
    def _not_neutral(self) -> pd.DataFrame:
        return self.table.drop(list(self.neutral)) if self.neutral else self.table

    @property
    def is_flat(self) -> bool:
        """Whether the bins do not differ in risk.

        That includes bins that differ only by chance, and all lie on one side of a neutral bin.
        A logit would use such a feature only to fit the few loans in the neutral bin.
        """
        others = self._not_neutral
        woe = others["woe"].to_numpy()
        if len(set(woe)) <= 1:
            return True
        if not self.neutral or woe.min() < 0 < woe.max():
            return False
        bad = others.defaults.to_numpy()
        statistic = likelihood_ratio(others.loans.to_numpy() - bad, bad)
        return bool(chdtrc(len(others) - 1, statistic) > 0.01)

    def notes(self) -> list[str]:
        """The sentences that are shown below the table."""
        notes = []
        others = self._not_neutral
        if self.advice and self.is_flat:
            notes.append(f"{self.name}: no bins differ in risk. {self.advice}")
        elif self.hidden_turn:
            notes.append(
                f"{self.name}: its risk seems to have a {self.hidden_turn}, which monotone bins "
                'hide. shape="auto" would follow it.'
            )
        if self.neutral:
            notes.append(
                f"{self.name}: too few loans in {listing(self.neutral)} to tell them from the "
                "average, so the weight of evidence there is the neutral 0."
            )
        if len(corrected := others.index[others["corrected"]]):
            notes.append(
                f"{self.name}: only one class in {listing(corrected)}, so half a loan was added "
                "to both counts."
            )
        if len(small := others.index[others["share"] < self.min_share]):
            notes.append(
                f"{self.name}: under {100 * self.min_share:g}% of the loans in {listing(small)}, "
                "so the weight of evidence there is less certain."
            )
        return notes
