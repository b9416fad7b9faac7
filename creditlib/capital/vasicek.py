"""How the default rate of similar loans varies from year to year."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri, owens_t
from scipy.stats import binom

from .._errors import InputError
from .._inputs import checks as check
from .._inputs import per_loan
from .._inputs.checks import Array
from .._results import Result, progress
from .one_factor import conditional_pd, correlations
from .quadrature import factor_nodes


def _counts(loans: int, probability: float, correlation: float) -> Array:
    """The chance of each number of defaults: the binomial distribution, averaged over Z."""
    if correlation == 0:
        return np.asarray(binom.pmf(np.arange(loans + 1), loans, probability))
    two_errors_apart = np.sin(np.arange(0, np.pi / 2, 1 / np.sqrt(loans))) ** 2
    z, weights = factor_nodes(probability, correlation, two_errors_apart)
    pds = conditional_pd(probability, correlation, z[weights > 0])
    pds = pds.round(100)  # SciPy overflows near 0
    chances = np.zeros(loans + 1)
    for p, weight in progress(list(zip(pds, weights[weights > 0], strict=True)), "Values of Z"):
        reach = 12 * np.sqrt(loans * p * (1 - p)) + 30  # other counts have a negligible chance
        counts = np.arange(int(max(loans * p - reach, 0)), int(min(loans * p + reach, loans)) + 1)
        chances[counts] += weight * binom.pmf(counts, loans, p)
    return chances


@dataclass(frozen=True, repr=False, eq=False)
class Vasicek(Result):
    """The result of :func:`vasicek`, with its ``probability`` and ``correlation``.

    The methods take one number or a column. Where there are several PDs or correlations, a column
    must have one value for each.
    """

    probability: Any
    correlation: Any

    def _with(self, **argument: Any) -> tuple[Array, Array]:
        """The PD and the correlation, checked against a method's argument."""
        check.aligned(**per_loan.columns(**vars(self), **argument))
        return np.asarray(self.probability), np.asarray(self.correlation)

    def _labelled(self, answer: Array, argument: Any = None) -> Any:
        return per_loan.labelled(answer, self.probability, self.correlation, argument)

    def given(self, economy: Any) -> Any:
        """The conditional PD: the default rate in a year with this systematic factor.

        Parameters
        ----------
        economy
            The systematic factor Z. A bad year has a negative Z.

        Returns
        -------
        float, numpy.ndarray or pandas.Series
            The default rate for each Z.
        """
        p, rho = self._with(economy=economy)
        return self._labelled(conditional_pd(p, rho, per_loan.numbers(economy, "economy")), economy)

    def quantile(self, q: Any) -> Any:
        """The default rate that a given share of all years do not exceed.

        Parameters
        ----------
        q
            The share of the years, from 0 to 1.

        Returns
        -------
        float, numpy.ndarray or pandas.Series
            The default rate for each ``q``.
        """
        p, rho = self._with(q=q)
        z = -ndtri(per_loan.shares(q, "q")).clip(-1e200, 1e200)  # so that 0 times it is 0
        return self._labelled(conditional_pd(p, rho, z), q)

    def _standardised(self, x: Any) -> tuple[Array, Array, Array]:
        """Φ⁻¹(x), the -Z at which the rate is x, and whether the rate is always the PD."""
        p, rho = self._with(x=x)
        threshold = ndtri(per_loan.shares(x, "x"))
        with np.errstate(divide="ignore", invalid="ignore"):
            minus_z = (np.sqrt(1 - rho) * threshold - ndtri(p)) / np.sqrt(rho)
        return threshold, minus_z, (rho == 0) | (p == 0) | (p == 1)

    def cdf(self, x: Any) -> Any:
        """The distribution function of the default rate.

        Parameters
        ----------
        x
            A default rate, from 0 to 1.

        Returns
        -------
        float, numpy.ndarray or pandas.Series
            The share of the years whose default rate is at most ``x``.
        """
        _, minus_z, is_constant = self._standardised(x)
        step = per_loan.shares(x, "x") >= np.asarray(self.probability)
        return self._labelled(np.where(is_constant, step, ndtr(minus_z)), x)

    def pdf(self, x: Any) -> Any:
        """The density of the default rate.

        Parameters
        ----------
        x
            A default rate above 0 and below 1.

        Returns
        -------
        float, numpy.ndarray or pandas.Series
            The density at each ``x``.
        """
        threshold, minus_z, is_constant = self._standardised(x)
        if is_constant.any() or np.isinf(threshold).any():
            raise InputError(
                "There is a density only where x, the PD and the correlation are all above 0 and "
                "below 1. Use cdf()."
            )
        rho = np.asarray(self.correlation)
        return self._labelled(np.sqrt((1 - rho) / rho) * np.exp((threshold**2 - minus_z**2) / 2), x)

    @property
    def default_correlation(self) -> Any:
        """The correlation between two loans' outcomes, far below that between their assets."""
        p, rho = self._with()
        # The chance that one defaults and the other does not, by Owen's T function.
        one_only = 2 * owens_t(ndtri(p), np.sqrt((1 - rho) / (1 + rho)))
        varies = (p > 0) & (p < 1) & (rho > 0)
        answer = 1 - one_only / np.where(varies, p * (1 - p), 1)
        return self._labelled(np.where(varies, answer.clip(0, 1), 0))

    def defaults(self, loans: int) -> pd.Series | pd.DataFrame:
        """The exact distribution of the number of defaults in a finite portfolio.

        Parameters
        ----------
        loans
            The number of loans, at most 1,000,000.

        Returns
        -------
        pandas.Series or pandas.DataFrame
            The probability of each number of defaults. With several PDs or correlations, there is a
            column for each.
        """
        size, grades = check.count(loans, "loans"), per_loan.table(**vars(self))
        if size > 1_000_000:
            raise InputError(
                "loans is above 1,000,000. Use cdf() or quantile(), which are almost exact for so "
                "many loans."
            )
        chances = np.transpose([_counts(size, p, rho) for p, rho in grades.to_numpy()])
        table = pd.DataFrame(chances, columns=grades.index).rename_axis("defaults")
        return table if per_loan.columns(**vars(self)) else table[0].rename("chance")

    def summary(self) -> pd.DataFrame:
        """The parameters, and three quantiles of the default rate."""
        quantiles = {f"{q:.1%} quantile": self.quantile(q) for q in (0.5, 0.99, 0.999)}
        return per_loan.table(**vars(self), **quantiles)

    def _title(self) -> str:
        return "Vasicek's distribution of the default rate"


def vasicek(probability: Any, correlation: Any) -> Vasicek:
    """The distribution of a year's default rate among very many similar loans (Vasicek 2002).

    All borrowers share one standard normal systematic factor Z, and are otherwise independent. With
    the PD p and the asset correlation rho, the conditional PD and the rate's quantile q are::

        given(Z)    = Φ((Φ⁻¹(p) - sqrt(rho) Z) / sqrt(1 - rho))
        quantile(q) = given(-Φ⁻¹(q))

    Parameters
    ----------
    probability
        The PD, as an average over good and bad years. One number or a column.
    correlation
        The asset correlation, at least 0 and below 1. One number or a column.

    Returns
    -------
    Vasicek
        The distribution, with methods for the conditional PD, the quantiles and the density.

    References
    ----------
    Section 11.3, "Many borrowers: Vasicek's distribution".

    Vasicek (2002), *The distribution of loan portfolio value*.

    Examples
    --------
    >>> import creditlib as cl
    >>> rate = cl.vasicek(0.01, 0.12)
    >>> print(f"{rate.quantile(0.999):.2%}")
    9.03%
    >>> rate.defaults(2).round(5).tolist()
    [0.98022, 0.01957, 0.00022]
    """
    check.aligned(**per_loan.columns(probability=probability, correlation=correlation))
    pds, rhos = per_loan.shares(probability, "probability"), correlations(correlation)
    return Vasicek(
        per_loan.labelled(pds.copy(), probability), per_loan.labelled(rhos.copy(), correlation)
    )
