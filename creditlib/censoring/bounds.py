"""Bounds on discriminatory power when the rejects' outcomes are unknown."""

from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from .._counts import Counts, ScoreCounts, tabulate
from .._errors import InputError, warn
from .._inputs import checks as check
from .._inputs.checks import Array, Column
from .._inputs.weights import as_counts
from .._results import Result
from ..quality import bootstrap
from ..quality.discrimination import warn_if_reversed
from ..quality.indexes import auc, gap
from . import extremes, intervals, known_scores
from .cutoff import warn_if_no_cutoff
from .reject_scores import with_rejects


@dataclass(frozen=True)
class Bounds:
    """An index as ``observed`` on the accepted loans, and its range over all applicants.

    :func:`censoring_bounds` makes two, as the ``gini`` and the ``ks`` of its result.
    """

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
    #: The rejects above each cut-off of ``_counts``, if their scores are known.
    _m_above: Array | None = None

    @property
    def rejection_rate(self) -> float:
        """The share of applicants who got no loan."""
        return self._rejects / self.applicants

    @property
    def _rejects(self) -> int:
        return self.applicants - self.accepted

    @property
    def _ends(self) -> list[float]:
        return [self.ks.lower, self.ks.upper, self.gini.lower, self.gini.upper]

    @cached_property
    def breakdown(self) -> float:
        """The largest rejection rate at which these loans prove a Gini above 0; 0 if none does.

        It counts rejects who might have any score, so it makes no use of ``reject_scores``.
        """
        return self._breakdown(lambda *arguments: extremes.gini_bounds(*arguments)[0])

    @cached_property
    def ks_breakdown(self) -> float:
        """The :attr:`breakdown` of T. Up to this rate, T is certainly above 0."""
        return self._breakdown(extremes.ks_lower)

    def _breakdown(self, lower: Callable[..., float]) -> float:
        def proves_nothing(rejects: int) -> bool:
            return lower(self._corners, rejects, self.rule, self.method) <= 1e-12

        limit = 1
        while not proves_nothing(limit):
            if (limit := 2 * limit) > 1e9 * self.accepted:
                return 1.0
        rejects = max(bisect_left(range(limit), True, key=proves_nothing) - 1, 0)
        return rejects / (self.accepted + rejects)

    def distributions(self) -> pd.DataFrame:
        """Lemmas 3.1 and 3.2: the share of good and of bad applicants at each score or safer."""
        counts, table, m = self._counts, {}, self._rejects
        above: Array | int  # the most rejects that can lie on either side of a score
        below: Array | int
        if self._m_above is None:
            above, below = m, 0 if self.rule == "cutoff" else m
        else:
            above, below = self._m_above[-2::-1], m - self._m_above[-2::-1]
        for name, riskier in [("good", counts.good), ("bad", counts.bad)]:
            safer, size = (riskier[-1] - riskier)[-2::-1], riskier[-1]
            table[f"{name}_observed"] = safer / size
            table[f"{name}_lower"] = safer / (size + above)
            table[f"{name}_upper"] = (safer + below) / (size + below)
        return pd.DataFrame(table, pd.Index(counts.cutoffs()[-2::-1], name="score"))

    def cap_band(self, points: int = 201) -> pd.DataFrame:
        """The accepted loans' CAP curve, and the band that contains the curve of all applicants.

        The band is pointwise: there may be no single set of rejects that reaches all of its edge.

        Parameters
        ----------
        points
            The number of evenly spaced shares, from 0 to 1, at which to compute the band.

        Returns
        -------
        pandas.DataFrame
            The ``observed`` curve and the ``lower`` and ``upper`` edges, by the share rejected.
        """
        corners, share = self._corners, np.linspace(0, 1, check.count(points, "points", 2))
        bad_rejected = np.interp(share * corners.loans, corners.bad + corners.good, corners.bad)
        if self._m_above is None:
            lower, upper = extremes.cap_range(corners, self._rejects, self.rule, share).T
        else:
            lower, upper = known_scores.cap_range(self._counts, self._m_above, share).T
        table = {"observed": bad_rejected / corners.bads, "lower": lower, "upper": upper}
        return pd.DataFrame(table, pd.Index(share, name="rejected"))

    def _cautious(self, tail: float, draws: bootstrap.BayesianBootstrap) -> Array:
        """The intervals. A long table is grouped in bands, and the error of that is taken off."""
        counts = self._corners if self._m_above is None else self._counts
        rows = bootstrap.band_edges(len(counts.bad))
        if self._m_above is None:
            known = counts.at(rows), self._rejects, self.rule, self.method
            ends = intervals.without_scores(*known, tail, draws)
            banded = extremes.all_bounds(*known)
        else:
            table = counts.at(rows), self._m_above[rows]
            ends = intervals.with_scores(*table, tail, draws)
            banded = known_scores.all_bounds(*table)
        ends += np.subtract(self._ends, banded)[:, None]
        least_t = 0 if self.method == "sharp" else -1
        return bootstrap.extended_to(self._ends, ends.clip([[least_t], [0], [-1], [-1]], 1))

    def confint(
        self,
        level: float = 0.95,
        *,
        resamples: int = 1000,
        seed: int | None = None,
        method: str = "cautious",
    ) -> pd.DataFrame:
        """Bootstrap intervals for the four end points, as estimates of the population's.

        Parameters
        ----------
        level, resamples, seed
            As in :meth:`Discrimination.confint`.
        method
            ``"cautious"`` or ``"percentile"``, as there. The percentile intervals for T lie too
            high, and cannot use ``reject_scores``.

        Returns
        -------
        pandas.DataFrame
            A row for each end point, with its ``estimate`` and the ``lower`` and ``upper`` limits.
        """
        check.choice(method, "method", bootstrap.METHODS)
        tail = check.tail(level)
        if method == "cautious":
            lower, upper = self._cautious(tail, bootstrap.BayesianBootstrap(resamples, seed)).T
        elif self._m_above is None:
            known = self._corners, self._rejects, self.rule, self.method
            lower, upper = intervals.percentile(*known, tail, resamples, seed).T
        else:
            raise InputError('method="percentile" cannot use reject_scores. Use method="cautious".')
        rows = [f"{index} {end} bound" for index in ("T", "Gini") for end in ("lower", "upper")]
        return pd.DataFrame({"estimate": self._ends, "lower": lower, "upper": upper}, rows)

    def summary(self) -> pd.DataFrame:
        """Both indexes, observed and bounded."""
        return pd.DataFrame([vars(self.ks), vars(self.gini)], index=["T", "Gini"])

    def _title(self) -> str:
        return (
            f"{self.method.capitalize()} bounds: {self.accepted:,} of {self.applicants:,} accepted"
        )

    def _notes(self) -> list[str]:
        if self._m_above is not None:
            known = "The rejects' scores are known; any may be good or bad."
        elif self.rule == "cutoff":
            return [
                "T is the one-sided KS. Every reject is assumed riskier than every loan.",
                "That is false if another score decided, or after overrides or declined offers.",
                "The data cannot confirm it. If you are not sure, use rule='any'.",
            ]
        else:
            known = "The bounds hold whatever the rule of acceptance was."
        return [
            f"T is the one-sided KS. {known}",
            "Applicants who declined an offer must be counted among the rejects.",
        ]


def _count_applicants(applicants: int | None, accepted: int, m_above: Array | None) -> int:
    if m_above is not None:
        everyone = accepted + int(m_above[-1])
        if applicants is not None and check.count(applicants, "applicants") != everyone:
            raise InputError(
                f"applicants is {applicants:,}, but the {accepted:,} loans and the "
                f"{everyone - accepted:,} reject_scores add up to {everyone:,}. Give exactly one "
                "score for each reject, including those who declined an offer. Or leave out "
                "reject_scores."
            )
        return everyone
    if applicants is None:
        raise InputError(
            "The number of rejects is not known. Say how many applied with applicants=, or give "
            "reject_scores=."
        )
    if check.count(applicants, "applicants") < accepted:
        raise InputError(
            f"applicants is {applicants:,}, fewer than the {accepted:,} accepted loans. Give the "
            "number of all applicants, accepted and rejected."
        )
    return int(applicants)


def _check_reject_scores(counts: Counts, m_above: Array, rule: str, method: str) -> None:
    if method != "sharp":
        raise InputError(f'The {method} bounds make no use of reject_scores. Use method="sharp".')
    above_every_loan = m_above[counts.bad + counts.good == 0][-1]
    if rule == "cutoff" and above_every_loan < m_above[-1]:
        raise InputError(
            f'rule="cutoff" says that every reject is riskier than every loan, but '
            f'{m_above[-1] - above_every_loan:,.0f} of the reject_scores are not. Use rule="any".'
        )


def censoring_bounds(
    default: Column,
    score: Column,
    *,
    applicants: int | None = None,
    reject_scores: Column | None = None,
    rule: str = "any",
    method: str = "sharp",
    higher: str = "riskier",
    bad: object = None,
    weights: Column | None = None,
) -> CensoringBounds:
    """Bound a score's discriminatory power on all applicants, from the accepted loans.

    Parameters
    ----------
    default, score
        The outcomes and scores of the accepted loans only.
    applicants
        The number of accepted and rejected applicants together. Here a reject is any applicant
        without a loan, including one who declined the offer.
    reject_scores
        The score of every reject, if it was kept. The bounds are then narrower, unless this
        score alone decided, and ``applicants`` may be left out. It needs ``method="sharp"``.
    rule
        ``"any"`` assumes nothing. ``"cutoff"`` assumes that this same score decided, so that
        every reject is strictly riskier than every accepted loan. ``reject_scores`` that
        contradict this are an error. Without them, a warning says if the loans' scores do not
        end abruptly, as they would at a cut-off. The absence of a warning does not prove a cut-off.
        The check needs a few hundred rejects, and a score with many values and a tail: it misses
        percentiles, capped or coarse points, and applicants with safe scores who got no loan.
    method
        ``"basic"`` is Proposition 3.1 and ``"improved"`` is Proposition 3.2, both with Proposition
        3.3 for the Gini; in the source they are Propositions 1 to 3. ``"sharp"`` bounds are reached
        by some set of rejects.
    higher, bad, weights
        As in :func:`discrimination`. The weights must be counts of loans.

    Returns
    -------
    CensoringBounds
        ``gini`` and ``ks``, each with its ``observed`` value and its ``lower`` and ``upper`` bound.

    References
    ----------
    Section 3.4, "Bounds on T".

    Section 3.5, "Bounds on the Gini".

    Section 3.6, "If the score itself decided".

    Kraft, Kroisandt and Müller (2004), *Redesigning Ratings: Assessing the Discriminatory Power of
    Credit Scores under Censoring*.

    Examples
    --------
    Ten loans and two rejects. Knowing the rejects' scores narrows the bounds:

    >>> import creditlib as cl
    >>> default, score = [0, 0, 0, 1, 0, 0, 1, 0, 1, 1], range(10)
    >>> gini = cl.censoring_bounds(default, score, applicants=12).gini
    >>> round(gini.lower, 3), round(gini.observed, 3), round(gini.upper, 3)
    (0.111, 0.667, 0.778)
    >>> gini = cl.censoring_bounds(default, score, reject_scores=[2.5, 6.5]).gini
    >>> round(gini.lower, 3), round(gini.upper, 3)
    (0.429, 0.714)
    """
    check.choice(rule, "rule", extremes.RULES)
    check.choice(method, "method", extremes.METHODS)
    counts = tabulate(default, score, higher, bad, weights)
    corners, accepted, m_above = counts.corners(), as_counts(counts.loans), None
    table = corners if reject_scores is None else counts
    check.whole_loans(np.append(table.bad, table.good), "The bounds count whole applicants.")
    if reject_scores is not None:
        counts, m_above = with_rejects(counts, reject_scores)
        _check_reject_scores(counts, m_above, rule, method)
    applicants = _count_applicants(applicants, accepted, m_above)
    if rule == "cutoff" and method != "sharp":
        warn(
            f'The {method} bounds make no use of rule="cutoff". For narrower bounds, use '
            'method="sharp".'
        )
    elif rule == "cutoff" and m_above is None:
        warn_if_no_cutoff(counts, applicants - accepted)
    warn_if_reversed(auc(corners), higher)
    if m_above is None:
        ends = extremes.all_bounds(corners, applicants - accepted, rule, method)
    else:
        ends = known_scores.all_bounds(counts, m_above)
    ks = Bounds(float(gap(corners).max()), *ends[:2])
    gini = Bounds(float(2 * auc(corners) - 1), *ends[2:])
    return CensoringBounds(ks, gini, accepted, applicants, rule, method, counts, corners, m_above)
