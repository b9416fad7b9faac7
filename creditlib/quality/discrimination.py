"""How well a score separates bad loans from good in a sample."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from .._counts import Counts, ScoreCounts, tabulate
from .._equal_bins import equal_cuts
from .._errors import warn
from .._inputs import checks as check
from .._inputs.checks import Array, Column
from .._inputs.weights import as_counts
from .._results import Result
from . import bootstrap, indexes, intervals
from .curves import Power
from .delong import auc_variance

#: Every interval and test here assumes this. The outcomes and scores alone cannot confirm it.
ASSUMED = "This assumes one row for each borrower, and that all loans were observed equally long."


@dataclass(frozen=True, repr=False)
class Confusion(Result):
    """The confusion matrix at one cut-off: four counts and the rates made from them.

    It is the result of :meth:`Discrimination.confusion`.
    """

    cutoff: Any
    bad_rejected: float
    bad_accepted: float
    good_rejected: float
    good_accepted: float

    @property
    def sensitivity(self) -> float:
        """The share of bad loans that are rejected."""
        return self.bad_rejected / (self.bad_rejected + self.bad_accepted)

    @property
    def specificity(self) -> float:
        """The share of good loans that are accepted."""
        return self.good_accepted / (self.good_rejected + self.good_accepted)

    @property
    def accuracy(self) -> float:
        """The share of all decisions that are right."""
        right = self.bad_rejected + self.good_accepted
        return right / (right + self.bad_accepted + self.good_rejected)

    def summary(self) -> pd.DataFrame:
        """The 2 x 2 table of outcomes by decisions."""
        cells = [[self.bad_rejected, self.bad_accepted], [self.good_rejected, self.good_accepted]]
        return pd.DataFrame(cells, index=["bad", "good"], columns=["rejected", "accepted"])

    def _title(self) -> str:
        return f"Rejecting scores riskier than {self.cutoff}"

    def _notes(self) -> list[str]:
        return [f"Sensitivity {self.sensitivity:.1%}, specificity {self.specificity:.1%}."]


@dataclass(frozen=True, repr=False, eq=False)
class Discrimination(Power):
    """The result of :func:`discrimination`.

    The indexes are ``auc``, ``gini``, ``ks``, ``lift_ratio`` and ``kr``. The sample has
    ``loans`` loans, of which ``defaults``, a share ``bad_rate``, are bad. ``ks_cutoff`` is the
    cut-off at which KS is reached; of several, the one that rejects fewest.
    """

    loans: float
    defaults: float
    ks_cutoff: Any
    _counts: ScoreCounts
    _corners: Counts

    @cached_property
    def auc_se(self) -> float:
        """DeLong's standard error of the AUC; NaN with a single bad or a single good loan."""
        return float(np.sqrt(auc_variance(self._corners)))

    def confusion(self, cutoff: Any) -> Confusion:
        """The confusion matrix at one cut-off.

        Parameters
        ----------
        cutoff
            A score or a grade. Every score that is strictly riskier is rejected.

        Returns
        -------
        Confusion
            The bad and the good loans that are rejected and accepted, and the rates from them.
        """
        counts, at = self._counts, self._counts.position(cutoff)
        bad, good = counts.bad[at], counts.good[at]
        cells = bad, counts.bads - bad, good, counts.goods - good
        return Confusion(cutoff, *map(as_counts, cells))

    def confint(
        self,
        level: float = 0.95,
        *,
        resamples: int = 1000,
        seed: int | None = None,
        method: str = "cautious",
    ) -> pd.DataFrame:
        """Bootstrap intervals for the five indexes and QLift(0.1).

        Parameters
        ----------
        level
            The confidence level.
        resamples, seed
            The number of bootstrap draws, and their random seed.
        method
            The ``"cautious"`` intervals hold their level even with very few defaults, and allow for
            the upward bias of a maximum (chapter 1). The plain ``"percentile"`` bootstrap does
            neither, and is here for comparison: with 25 defaults its 95% interval for KS covers 70%
            of the time.

        Returns
        -------
        pandas.DataFrame
            A row for each index, with its ``estimate`` and the ``lower`` and ``upper`` limits.
        """
        check.choice(method, "method", bootstrap.METHODS)
        find = intervals.cautious if method == "cautious" else intervals.percentile
        lower, upper = find(self._corners, check.tail(level), resamples, seed).T
        estimate = pd.Series({**self.indexes(), "QLift(0.1)": self.qlift(0.1)})
        return pd.DataFrame({"estimate": estimate, "lower": lower, "upper": upper})

    def gains(self, bands: int = 10, *, bins: int | None = None) -> pd.DataFrame:
        """The gains table: score bands of about equal size, riskiest first.

        Parameters
        ----------
        bands, bins
            The number of bands, under either name. Tied loans stay together, so there may be fewer.
            A score with at most this many values gets one band per value.

        Returns
        -------
        pandas.DataFrame
            Each band's ``riskiest`` and ``safest`` score, ``loans``, ``defaults`` and ``bad_rate``.
            The last four columns are cumulative: the shares ``rejected``, ``bad_rejected`` and
            ``good_rejected``, and the ``lift``.
        """
        counts, bands = self._counts, check.count(*check.one_spelling(10, bins=bins, bands=bands))
        rejected = counts.bad + counts.good
        cuts = equal_cuts(rejected, bands)
        loans, bad, ends = np.diff(rejected[cuts]), np.diff(counts.bad[cuts]), cuts[1:]
        return pd.DataFrame(
            {
                "riskiest": counts.score_at(cuts[:-1]),
                "safest": counts.score_at(ends - 1),
                "loans": as_counts(loans),
                "defaults": as_counts(bad),
                "bad_rate": bad / loans,
                "rejected": rejected[ends] / counts.loans,
                "bad_rejected": counts.bad[ends] / counts.bads,
                "good_rejected": counts.good[ends] / counts.goods,
                "lift": counts.bad[ends] / rejected[ends] / self.bad_rate,
            },
            index=pd.RangeIndex(1, len(cuts), name="band"),
        )

    def _points(self) -> tuple[Array, Array, Array, Array]:
        counts = self._counts
        bad, good = counts.bad / counts.bads, counts.good / counts.goods
        return counts.cutoffs(), bad, good, indexes.chi_square(counts)

    def _qlift(self, share: float) -> float:
        return float(indexes.qlift(self._corners, share))

    def _title(self) -> str:
        return f"Discriminatory power on {self.loans:,} loans, {self.defaults:,} of them bad"

    def _notes(self) -> list[str]:
        return [ASSUMED]


def warn_if_reversed(auc: float, higher: str, name: str = "The score") -> None:
    if auc < 0.5:
        other = "safer" if higher == "riskier" else "riskier"
        warn(
            f"{name} ranks worse than chance (AUC {auc:.3f}). If a higher score means a "
            f'{other} loan, pass higher="{other}".'
        )


def discrimination(
    default: Column,
    score: Column,
    *,
    higher: str = "riskier",
    bad: object = None,
    weights: Column | None = None,
) -> Discrimination:
    """Measure how well a score ranks loans. The indexes are exact even with tied scores.

    Give one row for each borrower. With several loans or monthly rows of the same borrowers, the
    standard error and the intervals are too small: keep one month, or draw one row of each borrower
    at random. Count defaults over the same number of months for every loan, and leave out loans
    that are younger than that. Otherwise a score gains by separating old loans from young ones.

    Parameters
    ----------
    default
        1 or True for a bad loan. Any other coding needs ``bad``.
    score
        Numbers, or grades as an ordered Categorical.
    higher
        Whether a higher score is ``"riskier"`` or ``"safer"``.
    bad
        The value of ``default`` that marks a bad loan, or a list of such values, in any letter
        case.
    weights
        How many loans each row stands for.

    Returns
    -------
    Discrimination
        The indexes ``auc``, ``gini``, ``ks``, ``lift_ratio`` and ``kr``. Its methods give their
        curves and intervals, the gains table and the confusion matrix.

    References
    ----------
    Section 1.3, "The area: AUC and Gini".

    Section 1.4, "The widest gap: KS".

    Section 1.5, "The risky end: Lift and the Lift Ratio".

    Section 1.6, "The strongest association: KR".

    Koláček and Řezáč, *Credit Scoring Models and their Quality*.

    Examples
    --------
    The bad loan has the higher score in five of the six pairs of a bad and a good
    loan:

    >>> import creditlib as cl
    >>> result = cl.discrimination([0, 0, 1, 0, 1], [1, 2, 3, 4, 5])
    >>> round(result.auc, 4), round(result.ks, 4), float(result.ks_cutoff)
    (0.8333, 0.6667, 2.0)
    """
    counts = tabulate(default, score, higher, bad, weights)
    at = counts.corner_positions()
    corners = counts.at(at)
    values = indexes.all_indexes(corners)
    warn_if_reversed(values["auc"], higher)
    return Discrimination(
        **values,
        bad_rate=counts.bads / counts.loans,
        loans=as_counts(counts.loans),
        defaults=as_counts(counts.bads),
        ks_cutoff=counts.score_at(at[np.abs(indexes.gap(corners)).argmax()]),
        _counts=counts,
        _corners=corners,
    )
