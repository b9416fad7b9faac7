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
from .drift import DEFAULT_AVERSION, warn_of_changed_order
from .model_error import Borrowers
from .rank_probabilities import rank_shares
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

    def _check_draws(self, risk_aversion: float) -> None:
        if risk_aversion != DEFAULT_AVERSION and self._borrowers is not None:
            warn_of_changed_order(*without_defaults(self), self._borrowers, risk_aversion)

    def ranking(self, risk_aversion: float = 0.001, *, margin: float = 0.5) -> pd.DataFrame:
        """The cohorts from best to worst, by certainty equivalent.

        The ranking ignores the error in the default rates. For that, see
        :meth:`rank_probabilities`.

        Parameters
        ----------
        risk_aversion
            The coefficient a of :func:`certainty_equivalent`.
        margin
            A cohort is marked ``too_close`` if a neighbour is within this many points, or within
            two Monte Carlo errors of the difference.

        Returns
        -------
        pandas.DataFrame
            A row for each cohort that has loans: the certainty equivalent ``ce``, its Monte Carlo
            error ``se``, the ``rank`` and ``too_close``.
        """
        ce, se = self._each(equivalent, risk_aversion), self._each(monte_carlo_error, risk_aversion)
        self._check_draws(float(risk_aversion))
        table = pd.DataFrame({"ce": ce, "se": se}).sort_values("ce", ascending=False, kind="stable")
        noise = 2 * np.hypot(table.se.to_numpy()[1:], table.se.to_numpy()[:-1])
        close = -np.diff(table.ce) <= np.maximum(noise, check.number(margin, "margin", 0))
        too_close = np.append(close, False) | np.append(False, close)
        return table.assign(rank=np.arange(1, len(table) + 1), too_close=too_close)

    def serf(self, risk_aversion: Any = None) -> pd.DataFrame:
        """The curves of stochastic efficiency with respect to a function (SERF).

        Parameters
        ----------
        risk_aversion
            One risk aversion or several. By default, 11 values from 0 to 0.001.

        Returns
        -------
        pandas.DataFrame
            The certainty equivalents, with a row for each risk aversion and a column for each
            cohort.
        """
        grid = np.linspace(0, 0.001, 11) if risk_aversion is None else risk_aversion
        rows = pd.Index(check.numbers(np.atleast_1d(grid), "risk_aversion"), name="risk_aversion")
        return pd.DataFrame([self._each(equivalent, a) for a in rows], rows)

    def crossings(self, low: float = 0, high: float = 0.001) -> pd.DataFrame:
        """The risk aversions at which two SERF curves cross, and who is ahead on either side.

        Two crossings of one pair within a fortieth of the range can be missed.

        Parameters
        ----------
        low, high
            The range of risk aversions to search.

        Returns
        -------
        pandas.DataFrame
            A row for each crossing, in rising order: the ``risk_aversion``, and the cohorts that
            are ``ahead_before`` and ``ahead_after`` it.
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
        """Every cohort's scores, tail probabilities and rank, with its flag.

        Parameters
        ----------
        risk_aversion
            The coefficient a of :func:`certainty_equivalent`.
        low, high
            The table gives the share of the scores below ``low``, and the share above ``high``.

        Returns
        -------
        pandas.DataFrame
            A row for each cohort: ``loans``, the ``deterministic`` score, the ``mean_score``,
            ``ce`` and ``se`` as in :meth:`ranking`, the two shares, the ``rank`` and the ``flag``.
        """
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
        """Each cohort's probability of having each rank.

        The default rates are drawn from their posterior, in which the prior's mean and strength
        are uncertain too. With ``shrink="model"`` the prior follows the model, and includes the
        error of its estimates. Otherwise it lies around the overall rate, even if the scores
        were not shrunk, so that a random difference does not look like a certain one. Two cohorts
        are too few to estimate a prior, and get Jeffreys' prior. The errors in the spread of the
        PDs and in the simulation are drawn as well.

        The probabilities are calibrated on average over portfolios whose cohorts differ by varied
        amounts, and a warning says when they may not be. If some cohorts are in truth nearly
        equal, the probability of the one that looks best is too high. So a warning also says when
        the loans cannot show that some cohorts differ, and a probability would be over 10 points
        too high if they did not. With many cohorts that is usual. The probabilities can give
        another order than :meth:`ranking`, which takes its rates as known.

        Parameters
        ----------
        risk_aversion
            The coefficient a of :func:`certainty_equivalent`.
        draws
            How many times to draw the rates and rank the cohorts.
        seed
            The seed of the random draws.

        Returns
        -------
        pandas.DataFrame
            A row for each cohort that has loans, best expected rank first, and a column for each
            rank.
        """
        a, size = check.number(risk_aversion, "risk_aversion"), self.scores.shape[1]
        draws = check.count(draws, "draws")
        if self.table.loans.hasnans:
            raise InputError("Rank probabilities need the cohorts' sizes. Add a column 'loans'.")
        cohorts, if_repaid = without_defaults(self)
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


def default_indicators(result: CohortScores) -> Array:
    """Whether each draw (column) of each cohort that has loans (row) defaulted."""
    return result._defaulted


def without_defaults(result: CohortScores) -> tuple[pd.DataFrame, Array]:
    """The cohorts that have loans, and their drawn scores without the loss from defaults."""
    cohorts = result.table[result.table.loans > 0]
    return cohorts, result.scores.to_numpy().T + 1000 * result._defaulted
