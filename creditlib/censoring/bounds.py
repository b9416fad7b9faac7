"""Bounds on discriminatory power when the rejects' scores and outcomes are unknown."""

from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from .. import _checks as check
from .._checks import Column
from .._counts import Counts, ScoreCounts, tabulate, whole
from .._errors import InputError, warn
from .._results import Result
from ..quality.discrimination import warn_if_reversed
from ..quality.indexes import auc, gap
from . import extremes


@dataclass(frozen=True)
class Bounds:
    """An index as ``observed`` on the accepted loans, and its range over all applicants."""

    observed: float
    lower: float
    upper: float


@dataclass(frozen=True, repr=False, eq=False)
class CensoringBounds(Result):
    """The result of :func:`censoring_bounds`.

    ``gini`` holds the :class:`Bounds` of the Gini or accuracy ratio. ``ks`` holds those of T,
    the one-sided KS: the most by which the share of bad loans rejected exceeds that of good.
    """

    ks: Bounds
    gini: Bounds
    accepted: int
    applicants: int
    rule: str
    method: str
    _counts: ScoreCounts
    _corners: Counts

    @property
    def rejection_rate(self) -> float:
        """The share of applicants who got no loan."""
        return self._rejects / self.applicants

    @property
    def _rejects(self) -> int:
        return self.applicants - self.accepted

    @cached_property
    def breakdown(self) -> float:
        """The largest rejection rate at which these loans prove a Gini above 0; 0 if none does."""
        return self._breakdown(lambda *arguments: extremes.gini_bounds(*arguments)[0])

    @cached_property
    def ks_breakdown(self) -> float:
        """The same for T: up to this rate, some cut-off surely does better than chance."""
        return self._breakdown(extremes.ks_lower)

    def _breakdown(self, lower: Callable[..., float]) -> float:
        def lost(rejects: int) -> bool:
            return lower(self._corners, rejects, self.rule, self.method) <= 1e-12

        limit = 1
        while not lost(limit):
            if (limit := 2 * limit) > 1e9 * self.accepted:
                return 1.0
        rejects = max(bisect_left(range(limit), True, key=lost) - 1, 0)
        return rejects / (self.accepted + rejects)

    def distributions(self) -> pd.DataFrame:
        """Lemmas 1 and 2: the share of good and of bad applicants at each score or safer."""
        counts, table = self._counts, {}
        for name, riskier in [("good", counts.good), ("bad", counts.bad)]:
            safer, size = (riskier[-1] - riskier)[-2::-1], riskier[-1]
            hidden = 0 if self.rule == "cutoff" else self._rejects
            table[f"{name}_observed"] = safer / size
            table[f"{name}_lower"] = safer / (size + self._rejects)
            table[f"{name}_upper"] = (safer + hidden) / (size + hidden)
        return pd.DataFrame(table, pd.Index(counts.cutoffs()[-2::-1], name="score"))

    def cap_band(self, points: int = 201) -> pd.DataFrame:
        """The accepted loans' CAP curve, and the band that holds the curve of all applicants.

        The band is pointwise: no one set of rejects need reach all of its edge.
        """
        corners, share = self._corners, np.linspace(0, 1, check.count(points, "points", 2))
        caught = np.interp(share * corners.loans, corners.bad + corners.good, corners.bad)
        lower, upper = extremes.cap_range(corners, self._rejects, self.rule, share).T
        table = {"observed": caught / corners.bads, "lower": lower, "upper": upper}
        return pd.DataFrame(table, pd.Index(share, name="rejected"))

    def confint(
        self, level: float = 0.95, *, resamples: int = 1000, seed: int | None = None
    ) -> pd.DataFrame:
        """Percentile bootstrap intervals for the four end points, resampling all applicants."""
        tail = check.tail(level)
        draws = [
            extremes.all_bounds(sample, rejects, self.rule, self.method)
            for sample, rejects in self._corners.resample(resamples, seed, self._rejects)
        ]
        lower, upper = np.quantile(np.array(draws), [tail, 1 - tail], axis=0)
        estimate = [self.ks.lower, self.ks.upper, self.gini.lower, self.gini.upper]
        rows = [f"{index} {end} bound" for index in ("T", "Gini") for end in ("lower", "upper")]
        return pd.DataFrame({"estimate": estimate, "lower": lower, "upper": upper}, rows)

    def summary(self) -> pd.DataFrame:
        """Both indexes, observed and bounded."""
        return pd.DataFrame([vars(self.ks), vars(self.gini)], index=["T", "Gini"])

    def _title(self) -> str:
        return (
            f"{self.method.capitalize()} bounds: {self.accepted:,} of {self.applicants:,} accepted"
        )

    def _notes(self) -> list[str]:
        if self.rule == "cutoff":
            return ["T is the one-sided KS. Every reject is assumed riskier than every loan."]
        return ["T is the one-sided KS. The bounds hold whatever the rule of acceptance was."]


def censoring_bounds(
    default: Column,
    score: Column,
    *,
    applicants: int,
    rule: str = "any",
    method: str = "sharp",
    higher: str = "riskier",
    bad: object = None,
    weights: Column | None = None,
) -> CensoringBounds:
    """Bound a score's power on all applicants from the accepted loans (Kraft, Kroisandt, Müller).

    Parameters
    ----------
    default, score
        Of the accepted loans only. ``higher``, ``bad`` and ``weights`` are as in
        :func:`discrimination`.
    applicants
        The number of accepted and rejected applicants together.
    rule
        ``"any"`` assumes nothing. ``"cutoff"`` assumes that this very score decided, so that
        every reject is strictly riskier than every accepted loan.
    method
        ``"basic"`` is the authors' Proposition 1 and ``"improved"`` their Proposition 2, both
        with Proposition 3 for the Gini. ``"sharp"`` bounds are reached by some set of rejects.

    Examples
    --------
    >>> default = [0, 0, 0, 1, 0, 0, 1, 0, 1, 1]
    >>> gini = censoring_bounds(default, range(10), applicants=12).gini
    >>> round(gini.lower, 3), round(gini.observed, 3), round(gini.upper, 3)
    (0.111, 0.667, 0.778)
    """
    check.choice(rule, "rule", extremes.RULES)
    check.choice(method, "method", extremes.METHODS)
    counts = tabulate(default, score, higher, bad, weights)
    corners, applicants = counts.corners(), check.count(applicants, "applicants")
    check.whole_loans(np.append(corners.bad, corners.good), "The bounds count whole applicants.")
    accepted = whole(counts.loans)
    if applicants < accepted:
        raise InputError(
            f"applicants is {applicants:,}, fewer than the {accepted:,} accepted loans. Give the "
            "number of all applicants, accepted and rejected."
        )
    if rule == "cutoff" and method != "sharp":
        warn(f'The {method} bounds make no use of rule="cutoff". method="sharp" is narrower.')
    warn_if_reversed(auc(corners), higher)
    ends = extremes.all_bounds(corners, applicants - accepted, rule, method)
    ks, gini = Bounds(float(gap(corners).max()), *ends[:2]), Bounds(2 * auc(corners) - 1, *ends[2:])
    return CensoringBounds(ks, gini, accepted, applicants, rule, method, counts, corners)
