"""What a sample and a theoretical model have in common: five indexes and their curves."""

from abc import abstractmethod
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .._inputs import checks as check
from .._inputs.checks import Array
from .._results import Result
from .indexes import INDEX_NAMES


@dataclass(frozen=True, repr=False, eq=False)
class Power(Result):
    """The discriminatory power of a score."""

    auc: float
    gini: float
    ks: float
    lift_ratio: float
    kr: float
    bad_rate: float

    @abstractmethod
    def _points(self) -> tuple[Array, Array, Array, Array]:
        """Cut-offs, shares of bad and of good loans rejected, and chi-square over n."""

    @abstractmethod
    def _qlift(self, share: float) -> float: ...

    def curves(self) -> pd.DataFrame:
        """Every curve, one row per cut-off, from rejecting nobody to rejecting everybody.

        Columns: ``cutoff``; the shares ``rejected``, ``bad_rejected`` and ``good_rejected``;
        ``lift`` (undefined where nobody is rejected); and ``chi_square``, divided by n.
        """
        cutoff, bad, good, chi_square = self._points()
        rejected = self.bad_rate * bad + (1 - self.bad_rate) * good
        lift = np.divide(bad, rejected, out=np.full_like(bad, np.nan), where=rejected > 0)
        return pd.DataFrame(
            {
                "cutoff": cutoff,
                "rejected": rejected,
                "bad_rejected": bad,
                "good_rejected": good,
                "lift": lift,
                "chi_square": chi_square,
            }
        )

    def roc(self) -> pd.DataFrame:
        """The ROC curve's x and y: good loans rejected, bad loans rejected."""
        return self.curves()[["good_rejected", "bad_rejected"]]

    def cap(self) -> pd.DataFrame:
        """The CAP curve's x and y: all loans rejected, bad loans rejected."""
        return self.curves()[["rejected", "bad_rejected"]]

    def lorenz(self) -> pd.DataFrame:
        """The Lorenz curve's x and y: bad loans rejected, good loans rejected."""
        return self.curves()[["bad_rejected", "good_rejected"]]

    def qlift(self, q: Any) -> Any:
        """The bad rate of the riskiest loans, divided by the overall bad rate.

        Parameters
        ----------
        q
            The share of all loans to take, above 0 and at most 1; or several such shares.

        Returns
        -------
        float or numpy.ndarray
            QLift(q), for each share.
        """
        if np.ndim(q):
            return np.array([self.qlift(share) for share in q])
        return self._qlift(check.number(check.number(q, "q", 0, ends=False), "q", high=1))

    def indexes(self) -> pd.Series:
        """The five indexes under their printed names."""
        return pd.Series({name: getattr(self, key) for key, name in INDEX_NAMES.items()})

    def summary(self) -> pd.DataFrame:
        """The five indexes as a table of one row."""
        return self.indexes().to_frame("value").T
