"""Calibration: whether the PDs agree with the bad rates that followed."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from .._distributions import chi_square_tail
from .._errors import warn
from .._inputs import checks as check
from .._inputs import per_loan
from .._inputs.categories import is_ordered, refuse_mixed_types
from .._inputs.checks import Array, Column
from .._inputs.outcomes import read_defaults
from .._inputs.weights import as_counts
from .._results import Result
from ..capital.binomial import correlated_tail
from ..capital.classes import correlation_at, number_or_class
from ..capital.one_factor import correlations
from ..scorecards.binning.bins import quantile_intervals
from .binomial_test import group_tail, mean_threshold
from .systematic_factor import fit_factor


@dataclass(frozen=True, repr=False, eq=False)
class Calibration(Result):
    """The result of :func:`calibration`.

    ``brier = reliability - resolution + uncertainty + remainder``. ``table`` has a row for each
    grade or bin: ``loans``, ``defaults``, ``mean_pd``, ``bad_rate``, and two one-sided p-values,
    ``binomial_p`` and ``jeffreys_p``, that are small when the PD is too low. ``p_value`` belongs
    to the statistic ``hosmer_lemeshow``, on ``df`` degrees of freedom. ``correlation`` is the asset
    correlation that the tests allow for: its mean over the loans, if they differ in it.
    """

    brier: float
    reliability: float
    resolution: float
    uncertainty: float
    remainder: float
    hosmer_lemeshow: float
    df: int
    p_value: float
    table: pd.DataFrame
    _certain: float
    _refuted: float
    correlation: float = 0.0
    _correlation_range: tuple[float, float] | None = None

    def summary(self) -> pd.DataFrame:
        """The table by grade or bin."""
        return self.table.copy()

    def _title(self) -> str:
        loans, defaults = self.table["loans"].sum(), self.table["defaults"].sum()
        return f"Calibration on {loans:,} loans, {defaults:,} of them bad"

    def _notes_on_tests(self) -> list[str]:
        reading = "A small p-value in a row says that its PD is too low."
        test = "Too few groups are left for the Hosmer-Lemeshow test to have a p-value."
        if self.df:
            test = (
                f"Hosmer-Lemeshow {self.hosmer_lemeshow:.2f} on {self.df} degrees of freedom, "
                f"p-value {self.p_value:.3g}."
            )
        if self._correlation_range:
            low, high = (f"{100 * rho:.3g}%" for rho in self._correlation_range)
            return [
                test,
                "That test takes the economy that fits best, so it judges mainly the PDs' slope. "
                f"{reading} All the tests allow for a good or a bad year, with asset correlations "
                f"from {low} to {high}. They assume that these are right, and that all loans share "
                "one systematic factor.",
            ]
        if self.correlation:
            return [
                test,
                "That test takes the economy that fits best, so it judges the PDs' slope and not "
                f"their level. {reading} The rows' tests allow for a good or a bad year, with an "
                f"asset correlation of {100 * self.correlation:g}%.",
                "The test of the slope assumes one systematic factor and one correlation for all "
                "loans. If the correlation varies with the PD, it rejects right PDs too often: "
                "give correlation= a column, or one of Basel's asset classes, such as "
                "'other_retail'.",
            ]
        return [
            test,
            f"{reading} All the tests assume independent defaults; when defaults move together, "
            "they reject too often.",
        ]

    def _notes(self) -> list[str]:
        loans, mean_pd = self.table["loans"], self.table["mean_pd"]
        notes = [
            f"Brier score {self.brier:.4f} = reliability {self.reliability:.4f} - resolution "
            f"{self.resolution:.4f} + uncertainty {self.uncertainty:.4f} "
            f"{'-' if self.remainder < 0 else '+'} remainder {abs(self.remainder):.4f}.",
            *self._notes_on_tests(),
        ]
        if small := (loans * np.minimum(mean_pd, 1 - mean_pd) < 5).sum():
            notes.append(
                f"Fewer than 5 bad or 5 good loans are expected in {small} of the rows, so the "
                "Hosmer-Lemeshow p-value is rough."
            )
        if empty := (loans == 0).sum():
            notes.append(f"The tests leave out the grades with no loans: {empty} of {len(loans)}.")
        if self._certain:
            notes.append(
                f"Loans with a PD of exactly 0 or 1: {self._certain:,}, of which the outcome "
                f"refutes {self._refuted:,}. Such a PD claims certainty; set a floor and a cap."
            )
        return notes


def totals_by_group(
    is_bad: Array, probability: Array, weight: Array, group: Array, groups: int = 0
) -> pd.DataFrame:
    """The ``loans``, ``defaults``, ``mean_pd`` and ``bad_rate`` of each group, by its number."""
    loans = np.bincount(group, weight, groups)
    defaults = np.bincount(group, weight * is_bad, groups)
    expected = np.bincount(group, weight * probability, groups)
    divisor = np.where(loans > 0, loans, np.nan)
    table = pd.DataFrame({"loans": as_counts(loans), "defaults": as_counts(defaults)})
    return table.assign(mean_pd=expected / divisor, bad_rate=defaults / divisor)


def _by_grade(grades: Column, probability: Array, weight: Array) -> tuple[Array, pd.Index]:
    """Each loan's row of the table, and the rows: in the grades' own order, else by mean PD."""
    column = check.series(grades, "grades")
    check.complete(column, "grades")
    if is_ordered(column):
        return column.cat.codes.to_numpy(), column.cat.categories.rename("grade")
    group, labels = pd.factorize(column, sort=True)
    refuse_mixed_types(labels, "grades")
    mean_pd = pd.Series(np.bincount(group, weight * probability)) / np.bincount(group, weight)
    order = np.argsort(mean_pd.to_numpy(), kind="stable")
    return np.argsort(order)[group], pd.Index(labels[order].tolist(), name="grade")


def _read_correlation(
    correlation: float | str | Column, probability: Array, weight: Array
) -> float | Array:
    """One number if all loans have the same correlation, and else one for each loan."""
    if np.ndim(correlation):
        rho = correlations(correlation)
    else:
        rho = correlation_at(probability, number_or_class(correlation))
    in_use = np.broadcast_to(rho, weight.shape)[weight > 0]
    return rho if np.ptp(in_use) else float(in_use[0])


def _tests_with_own_correlations(
    n: Array, d: Array, probability: Array, rho: Array, weight: Array, group: Array
) -> tuple[Array, Array]:
    """Each group's binomial and Jeffreys p-value, from the conditional PDs of its own loans."""
    binomial, jeffreys = np.full((2, len(n)), np.nan)
    for k in np.flatnonzero(n):
        rows = group == k
        threshold = mean_threshold(probability[rows], rho[rows], weight[rows])
        binomial[k] = group_tail(d[k], n[k] - d[k], threshold)
        jeffreys[k] = group_tail(d[k] + 0.5, n[k] - d[k] - 0.5, threshold)
    return binomial, jeffreys


def _hosmer_lemeshow(n: Array, d: Array, p: Array, estimated: int) -> tuple[float, int, float]:
    """The statistic, its degrees of freedom and its p-value."""
    random = (p > 0) & (p < 1)
    refuted = ((p == 0) & (d > 0)) | ((p == 1) & (d < n))
    n, d, p = n[random], d[random], p[random]
    df = max(len(n) - estimated, 0)
    if refuted.any():
        return np.inf, df, 0.0
    with np.errstate(over="ignore"):
        statistic = float(np.sum((d - n * p) ** 2 / (n * p * (1 - p))))
    return statistic, df, float(chi_square_tail(statistic, df))


def calibration(
    default: Column,
    probability: Column,
    *,
    grades: Column | None = None,
    bins: int = 10,
    fitted: bool = False,
    bad: object = None,
    weights: Column | None = None,
    correlation: float | str | Column = 0,
) -> Calibration:
    """Compare PDs with the defaults that followed, overall and by grade or bin.

    Group k has n loans, d defaults, the bad rate r = d / n and the mean PD p. With means taken
    over all loans, and R the overall bad rate::

        brier           = mean (PD - default)^2
        reliability     = mean (p - r)^2
        resolution      = mean (r - R)^2
        uncertainty     = R (1 - R)
        remainder       = mean (PD - p)^2 - 2 mean (PD - p)(default - r)
        hosmer_lemeshow = sum over groups of (d - n p)^2 / (n p (1 - p))
        binomial_p      = P(Binomial(n, p) >= d)
        jeffreys_p      = P(Beta(d + 1/2, n - d + 1/2) <= p)

    The remainder is 0 if each group has a single PD. A group whose PDs are all 0, or all 1, adds
    no degree of freedom, and makes the statistic infinite if any outcome contradicts it.

    Parameters
    ----------
    default
        1 or True for a bad loan. A sample without any default is allowed.
    probability
        Each loan's PD.
    grades
        Each loan's rating grade. Without it, the loans are grouped by PD.
    bins
        How many groups of about equal size to form if there are no grades. Equal PDs stay
        together, so there may be fewer.
    fitted
        Whether the PDs come from a logit fitted to these same loans. The Hosmer-Lemeshow test has
        one degree of freedom per group on held-out loans, and about two fewer on fitted ones.
    bad
        The value of ``default`` that marks a bad loan.
    weights
        How many loans each row stands for.
    correlation
        The asset correlation, if the loans share one systematic factor as in :func:`vasicek`. The
        PDs are then averages over good and bad years, and both p-values of a group are averaged
        over the factor. The Hosmer-Lemeshow test uses the conditional PDs at the value of the
        factor that fits best, on one degree of freedom fewer: it finds PDs that are too steep or
        too flat, whatever their level. Give one year's loans. Over several, good and bad years
        cancel, and the groups' tests reject too seldom.

        Give one number, a column with one for each loan, or an asset class of :func:`risk_weight`
        for Basel's correlation at each loan's PD. Where the correlations differ, a good or a bad
        year changes the slope too, and a test with their mean rejects correct PDs too often.

    Returns
    -------
    Calibration
        The Brier score and its parts, the Hosmer-Lemeshow test, and a ``table`` of the groups with
        their binomial and Jeffreys tests.

    References
    ----------
    Section 6.5, "Calibration".

    Section 11.7, "Checking PDs when defaults move together".

    Murphy (1973), *A new vector partition of the probability score*.

    European Central Bank (2019), *Instructions for Reporting the Validation Results of Internal
    Models*.

    Examples
    --------
    The first four PDs equal their bad rate. The last four predict two
    defaults, and there are three:

    >>> import creditlib as cl
    >>> default = [0, 0, 0, 1, 0, 1, 1, 1]
    >>> result = cl.calibration(default, [0.25] * 4 + [0.5] * 4)
    >>> result.brier, result.reliability, result.resolution, result.uncertainty
    (0.21875, 0.03125, 0.0625, 0.25)
    >>> result.table["binomial_p"].round(4).tolist()
    [0.6836, 0.3125]
    """
    columns = per_loan.columns(correlation=correlation)
    check.aligned(
        default=default, probability=probability, grades=grades, weights=weights, **columns
    )
    y = read_defaults(default, bad, both=False)
    forecast = check.probabilities(probability, "probability")
    given = check.weights(weights)
    weight = np.ones(len(y)) if given is None else given
    rho = _read_correlation(correlation, forecast, weight)
    if grades is None:
        intervals = quantile_intervals(forecast, check.count(bins, "bins"), given)
        group, rows = intervals.locate(forecast, "PD"), pd.Index(intervals.labels(), name="PD")
    else:
        if bins != 10:
            warn("The loans are grouped by grade, so bins= does nothing. Leave it out.")
        group, rows = _by_grade(grades, forecast, weight)

    table = totals_by_group(y, forecast, weight, group, len(rows)).set_axis(rows)
    n, d, p, r = table.to_numpy(float).T
    overall = d.sum() / n.sum()
    if isinstance(rho, float):
        mean_rho, rho_range = rho, None
        binomial = np.where(n > 0, correlated_tail(d, n - d, p, rho), np.nan)
        jeffreys = correlated_tail(d + 0.5, n - d - 0.5, p, rho)  # equals the beta distribution
    else:
        mean_rho = float(np.average(rho, weights=weight))
        rho_range = rho[weight > 0].min(), rho[weight > 0].max()
        binomial, jeffreys = _tests_with_own_correlations(n, d, forecast, rho, weight, group)
    table["binomial_p"], table["jeffreys_p"] = binomial, jeffreys

    def mean(values: Array) -> float:
        return float(np.sum(weight * values, where=weight > 0) / n.sum())

    spread = forecast - p[group]
    tested_pd, estimated = p, 0
    if mean_rho:
        conditional_pd, estimated = fit_factor(y, forecast, weight, group, rho)
        tested_pd = totals_by_group(y, conditional_pd, weight, group, len(rows)).mean_pd.to_numpy()
    statistic, df, p_value = _hosmer_lemeshow(n, d, tested_pd, 2 if fitted else estimated)
    return Calibration(
        brier=mean((forecast - y) ** 2),
        reliability=mean((p - r)[group] ** 2),
        resolution=mean((r - overall)[group] ** 2),
        uncertainty=float(overall * (1 - overall)),
        remainder=mean(spread**2 - 2 * spread * (y - r[group])),
        hosmer_lemeshow=statistic,
        df=df,
        p_value=p_value,
        table=table,
        _certain=as_counts(weight[(forecast == 0) | (forecast == 1)].sum()),
        _refuted=as_counts(weight[forecast == ~y].sum()),
        correlation=mean_rho,
        _correlation_range=rho_range,
    )
