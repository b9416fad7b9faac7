"""The distribution of a portfolio's loss over a year, and the measures of its tail."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.stats import binom

from .._errors import InputError
from .._inputs import checks as check
from .._inputs import per_loan
from .._inputs.checks import Array, Column
from .._inputs.memory import count_in_memory
from .._results import Result, readable
from .one_factor import correlations
from .portfolio import Portfolio, draw_losses

#: The fewest scenarios beyond a level that give its measures, and the shortfall's standard error.
MIN_SCENARIOS, MIN_FOR_ERROR = 10, 100


@dataclass(frozen=True, repr=False, eq=False)
class Losses(Result):
    """The result of :func:`simulate_losses`.

    ``losses`` and ``economy`` hold each scenario's loss, in money, and its systematic factor Z.
    ``exposure`` is the portfolio's total. ``expected_loss`` is exact, and is not simulated.
    """

    losses: Array
    economy: Array
    exposure: float
    expected_loss: float
    _largest_pooled: Array

    def _beyond(self, level: float) -> float:
        """How many scenarios lie beyond this level."""
        return round(len(self.losses) * (1 - check.number(level, "level", 0, 1, ends=False)), 6)

    def value_at_risk(self, level: float = 0.999) -> float:
        """The smallest loss that at least this share of the scenarios do not exceed.

        Parameters
        ----------
        level
            A share between 0 and 1. At least 10 scenarios must lie beyond it.

        Returns
        -------
        float
            The value at risk, in money.
        """
        if (beyond := self._beyond(level)) < MIN_SCENARIOS:
            raise InputError(
                f"Only {beyond:g} of {len(self.losses):,} scenarios lie beyond the level {level}. "
                f"Simulate at least {MIN_SCENARIOS / (1 - level):,.0f}, or use a lower level."
            )
        return float(np.sort(self.losses)[max(len(self.losses) - 1 - int(beyond), 0)])

    def _excess(self, level: float) -> Array:
        """A value for each scenario, whose mean is the shortfall minus the value at risk."""
        return np.maximum(self.losses - self.value_at_risk(level), 0) / (1 - level)

    def expected_shortfall(self, level: float = 0.999) -> float:
        """The mean loss in the worst scenarios, whose share is ``1 - level``.

        Parameters
        ----------
        level
            A share between 0 and 1. At least 10 scenarios must lie beyond it.

        Returns
        -------
        float
            The expected shortfall, in money.
        """
        return self.value_at_risk(level) + float(self._excess(level).mean())

    def _row(self, level: float) -> dict[str, float]:
        at_risk, scenarios = self.value_at_risk(level), len(self.losses)
        # The number of scenarios below the true quantile is binomial, whatever the distribution.
        ranks = binom.ppf([0.025, 0.975], scenarios, level).astype(int) + [0, 1]
        # A pool's loss is drawn as if it were continuous, and so may be wrong by half a loan.
        half_loan = self._largest_pooled / 2
        lower, upper = (
            np.append(0, np.sort(self.losses + sign * half_loan))[min(rank, scenarios)]
            for sign, rank in zip((-1, 1), ranks, strict=True)
        )
        excess = self._excess(level)
        simulation_error = excess.std(ddof=1) / np.sqrt(scenarios)
        # The factor of a tenth was measured on the smallest pools.
        pooling_error = self._largest_pooled[self.losses >= at_risk].mean() / 10
        has_error = self._beyond(level) >= MIN_FOR_ERROR and excess.any()
        return {
            "value_at_risk": at_risk,
            "lower": lower,
            "upper": upper,
            "capital": at_risk - self.expected_loss,
            "expected_shortfall": at_risk + excess.mean(),
            "se": np.hypot(simulation_error, pooling_error) if has_error else np.nan,
        }

    def summary(self, levels: Any = None) -> pd.DataFrame:
        """The value at risk, the capital and the expected shortfall at several levels.

        Parameters
        ----------
        levels
            One level or several. By default 95%, 99% and 99.9%, except those that have fewer than
            10 scenarios beyond them.

        Returns
        -------
        pandas.DataFrame
            A row for each level. ``lower`` and ``upper`` are a 95% interval for the
            ``value_at_risk``. The ``capital`` is the value at risk minus the expected loss. ``se``
            is the standard error of the ``expected_shortfall``, given only if at least 100
            scenarios lie beyond the level. Both errors include that of pooling the small loans.
        """
        usual = [level for level in (0.95, 0.99, 0.999) if self._beyond(level) >= MIN_SCENARIOS]
        chosen = usual if levels is None else check.as_plain_list(levels, "levels")
        return pd.DataFrame(map(self._row, chosen), pd.Index(chosen, name="level"))

    def _title(self) -> str:
        return f"Loss in {len(self.losses):,} simulated years"

    def _notes(self) -> list[str]:
        exposure, expected = readable(self.exposure), readable(self.expected_loss)
        notes = [
            f"The exposure is {exposure}, and the expected loss {expected}.",
            "The 95% interval of the value at risk and the shortfall's standard error are the "
            "simulation's own. They say nothing of errors in the inputs.",
            "The model has one systematic factor and fixed LGDs. If the LGDs rise in a bad year, "
            "or a large sector has a higher correlation than was given, the capital is too low.",
        ]
        if (self.summary()["capital"] < 0).any():
            notes.append("A negative capital means that the losses lie mostly beyond that level.")
        return notes


def simulate_losses(
    probability: Any,
    *,
    exposure: Any,
    lgd: Any,
    correlation: Any,
    scenarios: int = 100_000,
    seed: int | None = None,
    weights: Column | None = None,
) -> Losses:
    """Simulate a year's loss on loans that share one systematic factor, as in :func:`vasicek`.

    Each scenario draws the systematic factor Z. Given Z, the loans default independently, and a
    default costs exposure times lgd. Large loans are drawn one by one. Small ones are pooled, and
    their loss is drawn from a nearly normal distribution with the right mean, variance and skewness
    for that Z. A loan is small if it can lose at most a fifth of the pool's standard deviation, so
    a portfolio with few loans or few defaults has no pool, and is simulated exactly. The smallest
    pools are the least exact, and move the 99.9% shortfall by about 0.3%.

    Parameters
    ----------
    probability, exposure, lgd, correlation
        The PD over good and bad years, the amount owed at default, the share of it that is lost,
        and the asset correlation. Each is one number or a column. Give one row for each borrower:
        two rows default separately, even if they belong to one borrower.
    scenarios, seed
        How many years to draw, at least 1,000, and the seed of the draws. A million years take
        about 64 MB, and a number that the computer's memory cannot hold is refused.
    weights
        How many separate loans each row represents, in whole numbers.

    Returns
    -------
    Losses
        The loss in each scenario, with methods for the value at risk and the expected shortfall.

    References
    ----------
    Section 11.6, "The card clients, from PD to price".

    Vasicek (2002), *The distribution of loan portfolio value*, for the model.

    Examples
    --------
    A hundred loans of 10 lose 10 in an average year, and far more in a bad one:

    >>> import creditlib as cl
    >>> loans = dict(exposure=[10] * 100, lgd=0.5, correlation=0.15)
    >>> year = cl.simulate_losses(0.02, **loans, seed=1)
    >>> round(year.expected_loss), year.value_at_risk(0.95)
    (10, 35.0)
    """
    given = {"probability": probability, "exposure": exposure, "lgd": lgd}
    check.aligned(**per_loan.columns(**given, correlation=correlation, weights=weights))
    p, owed, lost, rho, count = np.broadcast_arrays(
        np.atleast_1d(per_loan.shares(probability, "probability")),
        per_loan.amounts(exposure, "exposure"),
        per_loan.shares(lgd, "lgd"),
        correlations(correlation),
        check.whole_loans(check.weights_or_ones(weights, 1), "Only whole loans can default."),
    )
    rng = np.random.default_rng(None if seed is None else check.count(seed, "seed", 0))
    z = rng.normal(size=count_in_memory(scenarios, "scenarios", 1000, floats=7))
    losses, largest_pooled = draw_losses(Portfolio.of(p, rho, owed * lost, count), z, rng)
    expected_loss = float(count @ (p * owed * lost))
    return Losses(losses, z, float(count @ owed), expected_loss, largest_pooled)
