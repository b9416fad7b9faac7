"""Simulated cohorts: their certainty equivalents, their order, and how sure that order is."""

from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from .._errors import InputError
from .._inputs import checks as check
from .._inputs.checks import Array
from .._results import Result
from .chances import rank_shares
from .drift import USUAL_AVERSION, warn_of_changed_order
from .model_error import Borrowers
from .utility import equivalent, monte_carlo_error


@dataclass(frozen=True, repr=False, eq=False)
class CohortScores(Result):
    """The result of :func:`score_cohorts` and :func:`score_cohorts_from_summary`.

    ``table`` has a row for every cohort: ``loans``, ``defaults``, the observed ``default_rate``,
    the ``rate_used`` in the draws, ``mean_pd`` and ``sd_pd``, the ``deterministic`` score of the
    average member, and a ``flag`` for cohorts that need care. ``scores`` has a column of
    simulated scores for every cohort that is not empty. With shrinkage, ``prior_strength`` is
    the number of loans at which a cohort's own rate gets half the weight.
    """

    table: pd.DataFrame
    scores: pd.DataFrame
    prior_strength: float | None
    #: Whether each draw defaulted, whether the prior follows the model, and the loans if known.
    _defaulted: Array
    _towards_model: bool
    _borrowers: Borrowers | None

    def _each(self, function: Any, risk_aversion: float) -> pd.Series:
        a = check.number(risk_aversion, "risk_aversion")
        return pd.Series([function(s, a) for s in self.scores.to_numpy().T], self.scores.columns)

    def _without_defaults(self) -> tuple[pd.DataFrame, Array]:
        """The cohorts that have loans, and their scores had no draw defaulted."""
        return self.table[self.table.loans > 0], self.scores.to_numpy().T + 1000 * self._defaulted

    def _check_draws(self, risk_aversion: float) -> None:
        if risk_aversion != USUAL_AVERSION and self._borrowers is not None:
            warn_of_changed_order(*self._without_defaults(), self._borrowers, risk_aversion)

    def ranking(self, risk_aversion: float = 0.001, *, margin: float = 0.5) -> pd.DataFrame:
        """The cohorts from best to worst, by certainty equivalent ``ce``.

        ``se`` is the Monte Carlo error. A cohort is marked ``too_close`` if a neighbour is
        within ``margin`` points, or within two such errors of the difference. That says nothing
        of the error in the default rates, for which see :meth:`rank_probabilities`.
        """
        ce, se = self._each(equivalent, risk_aversion), self._each(monte_carlo_error, risk_aversion)
        self._check_draws(float(risk_aversion))
        table = pd.DataFrame({"ce": ce, "se": se}).sort_values("ce", ascending=False, kind="stable")
        noise = 2 * np.hypot(table.se.to_numpy()[1:], table.se.to_numpy()[:-1])
        close = -np.diff(table.ce) <= np.maximum(noise, check.number(margin, "margin", 0))
        too_close = np.append(close, False) | np.append(False, close)
        return table.assign(rank=np.arange(1, len(table) + 1), too_close=too_close)

    def serf(self, risk_aversion: Any = None) -> pd.DataFrame:
        """Certainty equivalents by risk aversion (rows; 0 to 0.001 if None) and cohort."""
        grid = np.linspace(0, 0.001, 11) if risk_aversion is None else risk_aversion
        rows = pd.Index(check.numbers(np.atleast_1d(grid), "risk_aversion"), name="risk_aversion")
        return pd.DataFrame([self._each(equivalent, a) for a in rows], rows)

    def crossings(self, low: float = 0, high: float = 0.001) -> pd.DataFrame:
        """The risk aversions at which two SERF curves cross, and who is ahead on either side.

        Two crossings of one pair within a fortieth of the range can be missed.
        """
        check.number(high, "high", check.number(low, "low"), ends=False)
        grid = np.linspace(low, high, 41)
        curves, draws, rows = self.serf(grid).to_numpy(), self.scores.to_numpy(), []

        def lead(a: float, i: int, j: int) -> float:
            return equivalent(draws[:, i], a) - equivalent(draws[:, j], a)

        for i, j in combinations(range(draws.shape[1]), 2):
            ahead = curves[:, i] > curves[:, j]
            for at in np.flatnonzero(ahead[1:] != ahead[:-1]):
                a = brentq(lead, grid[at], grid[at + 1], (i, j), xtol=1e-9 * (high - low))
                rows.append([a, *self.scores.columns[[i, j] if ahead[at] else [j, i]]])
        table = pd.DataFrame(rows, columns=["risk_aversion", "ahead_before", "ahead_after"])
        return table.sort_values("risk_aversion", ignore_index=True)

    def score_table(
        self, risk_aversion: float = 0.001, *, low: float = 600, high: float = 950
    ) -> pd.DataFrame:
        """Every cohort's scores, tail probabilities and rank, with its flag."""
        ranking = self.ranking(risk_aversion)
        low, high = check.number(low, "low"), check.number(high, "high")
        columns = {
            "mean_score": self.scores.mean(),
            "ce": ranking.ce,
            "se": ranking.se,
            f"below_{low:g}": (self.scores < low).mean(),
            f"above_{high:g}": (self.scores > high).mean(),
            "rank": ranking["rank"].astype("Int64"),
        }
        table = self.table[["loans", "deterministic"]].assign(**columns)
        close = ranking.too_close.reindex(table.index, fill_value=False)
        notes = zip(self.table.flag, np.where(close, "too close to call", ""), strict=True)
        return table.assign(flag=["; ".join(filter(None, pair)) for pair in notes])

    def rank_probabilities(
        self, risk_aversion: float = 0.001, *, draws: int = 10_000, seed: int | None = None
    ) -> pd.DataFrame:
        """Each cohort's (row) probability of holding each rank (column), best cohort first.

        The default rates are drawn from their posterior, in which the prior's mean and strength
        are uncertain too. With ``shrink="model"`` the prior follows the model, and carries the
        error of its estimates. Otherwise it lies around the overall rate, even if the scores
        were not shrunk, since luck would else pass for a sure lead. Two cohorts are too few to
        learn a prior from, and get Jeffreys'. The errors in the spread of the PDs and in the
        simulation are drawn as well.

        The probabilities come true on average over portfolios whose cohorts differ by varied
        amounts, and a warning says when they may not. If some cohorts are in truth nearly equal,
        the luckiest one's chance is overstated. So a warning also says when the loans cannot
        show that some cohorts differ, and a probability would be over 10 points too high if they
        did not. With many cohorts that is usual. The probabilities can order the cohorts
        otherwise than :meth:`ranking`, which takes its rates as known.
        """
        a, size = check.number(risk_aversion, "risk_aversion"), self.scores.shape[1]
        draws, cohorts = check.count(draws, "draws"), self.table[self.table.loans != 0]
        if cohorts.loans.hasnans:
            raise InputError("Rank probabilities need the cohorts' sizes. Add a column 'loans'.")
        if_repaid = self.scores.to_numpy().T + 1000 * self._defaulted
        cohorts = cohorts.assign(
            rest=[equivalent(scores, a) for scores in if_repaid],
            error=[monte_carlo_error(scores, a) for scores in if_repaid],
        )
        self._check_draws(a)
        rng = np.random.default_rng(seed)
        shares = rank_shares(cohorts, self._borrowers, self._towards_model, a, draws, rng)
        table = pd.DataFrame(shares, self.scores.columns, pd.RangeIndex(1, size + 1, name="rank"))
        return table.iloc[np.argsort(shares @ np.arange(size), kind="stable")]

    def summary(self) -> pd.DataFrame:
        """The :meth:`score_table` with its defaults."""
        return self.score_table()

    def _title(self) -> str:
        return f"{len(self.table)} cohorts, {len(self.scores):,} draws each, risk aversion 0.001"

    def _notes(self) -> list[str]:
        return [
            "The ranks assume that all cohorts were observed for equally long, in the same period.",
            "They take the default rates as known. rank_probabilities() allows for their error, "
            "if loans default independently.",
        ]
