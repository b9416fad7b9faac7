"""Traffic lights: the one rule by which every report judges a change.

* Amber or red: the change reaches that threshold, and is too large for chance.
* Green: it is under the amber threshold, and the loans rule out a change of the red size.
* Grey: neither can be said, most often because there are too few loans.

The thresholds are conventions of lenders, and not laws. Each test is made at a level ``alpha``.
"""

from collections.abc import Iterable

import numpy as np
from scipy.special import chdtrc, chndtr, expit, logit, ndtr, xlogy

from ..._distributions import binomial_tail
from ..._inputs.checks import Array
from ...capital.binomial import binomial_p, correlated_tail
from ...capital.classes import correlation_at
from ...scorecards.reference import Performance, Z
from ..stability import psi_by_bin

#: From the best to the worst.
LIGHTS = ("green", "grey", "amber", "red")
ALARMS = ["amber", "red"]
#: Where amber and red begin: for the PSI, the fall in the Gini, the factor by which the odds of
#: default differ from those predicted, and that by which the calibration slope differs from 1.
PSI, GINI_FALL, ODDS_FACTOR, SLOPE_FACTOR = (0.1, 0.25), (0.05, 0.1), (1.2, 1.5), (1.2, 1.5)
#: The chance of any false alarm in a report, which its checks share equally.
FALSE_ALARMS = 0.05
#: The chance that a light is green although the change has the red size.
FALSE_GREEN = 0.05
#: Outcomes are judged only if the share of loans with one is at least this much of development's.
MATURE = 0.9
#: A score that may be no better than chance is red if its Gini is surely below this, and else grey.
WEAK_GINI = 0.3


def worst(lights: Iterable[str | None]) -> str:
    return max((light for light in lights if light in LIGHTS), key=LIGHTS.index, default="green")


def judge(size: float, thresholds: tuple[float, float], beyond_chance: bool, p_red: float) -> str:
    """The light for a change. ``p_red`` is the p-value of the hypothesis that it has the red size.

    >>> [judge(size, (1, 2), True, 0.01) for size in (0.5, 1.5, 2.5)]
    ['green', 'amber', 'red']
    >>> judge(0.5, (1, 2), False, 0.3), judge(2.5, (1, 2), False, 0.9)
    ('grey', 'grey')
    """
    amber, red = thresholds
    if size >= amber and beyond_chance:
        return "red" if size >= red else "amber"
    return "green" if size < amber and p_red < FALSE_GREEN else "grey"


def _psi_is_beyond_chance(old: Array, new: Array, alpha: float) -> bool:
    """With few loans in a bin the PSI is not chi-square, so a parametric bootstrap is used.

    Both samples are drawn many times from their pooled shares. That is skipped if the p-value of
    the likelihood-ratio test is very small, and stopped once enough draws have as large a PSI.
    """
    counts = np.array([old, new])[:, old + new > 0]
    sizes, pooled = counts.sum(axis=1), counts.sum(axis=0) / counts.sum()
    ratio = 2 * xlogy(counts, counts / np.outer(sizes, pooled)).sum()
    if chdtrc(len(pooled) - 1, ratio) < alpha / 10_000:
        return True
    psi, rng, allowed, batch = psi_by_bin(old, new).sum(), np.random.default_rng(0), 20, 400
    as_large = 0
    for _ in range(int(np.ceil(allowed / alpha / batch))):
        drawn = (rng.multinomial(max(round(size), 1), pooled, batch) for size in sizes)
        as_large += int(np.sum(psi_by_bin(*drawn).sum(axis=1) >= psi - 1e-12))
        if as_large >= allowed:
            return False
    return True


def of_stability(old: Array, new: Array, alpha: float) -> str:
    """The light for two samples' counts by bin.

    With n and m loans, PSI / (1/n + 1/m) is about non-central chi-square. Its non-centrality is
    the same expression in the true PSI. Few loans can match the shares by chance, so a value below
    the mean for no change, which is the degrees of freedom, is raised to that mean.
    """
    psi, scale = psi_by_bin(old, new).sum(), 1 / old.sum() + 1 / new.sum()
    df = max(np.count_nonzero(old + new) - 1, 1)
    p_red = chndtr(max(psi / scale, df), df, PSI[1] / scale)
    return judge(psi, PSI, psi >= PSI[0] and _psi_is_beyond_chance(old, new, alpha), p_red)


def has_grown(then: float, loans_then: float, now: float, loans_now: float, alpha: float) -> bool:
    """Whether more of today's loans have some property than chance would explain.

    If nothing has changed, each loan that has it is one of today's with their share of all loans.
    """
    share = loans_now / (loans_then + loans_now)
    return bool(binomial_tail(now, then, share) < alpha)


def of_discrimination(lower: float, upper: float) -> str:
    """The light for whether a score ranks better than chance, from the 95% interval of its Gini."""
    if upper < GINI_FALL[1] or (lower <= 0 and upper < WEAK_GINI):
        return "red"
    return "green" if lower > 0 else "grey"


def of_gini(baseline: Performance, gini: float, lower: float, upper: float, alpha: float) -> str:
    """The light for a Gini, with its 95% interval, against a baseline.

    Both Ginis are uncertain. Each one's standard error is taken from its interval, on the side
    that the test uses. Of the baseline only the lower end is known.
    """
    if np.isnan(upper):
        return "grey"
    fall, baseline_error = baseline.gini - gini, baseline.gini - baseline.lower
    if upper < GINI_FALL[1] < fall:  # almost no discriminatory power, whatever the baseline's error
        return "red"
    se_up, se_down = np.hypot(baseline_error, [upper - gini, gini - lower]).clip(min=1e-12) / Z
    p_red = ndtr((fall - GINI_FALL[1]) / se_down)
    return judge(fall, GINI_FALL, bool(ndtr(-fall / se_up) < alpha), p_red)


def odds_factor(loans: float, defaults: float, mean_pd: float) -> float:
    """By what factor the observed odds of default differ from those predicted, either way."""
    if defaults / loans == mean_pd:  # also if both are 0, where there are no odds
        return 1.0
    return float(np.exp(np.abs(logit(defaults / loans) - logit(mean_pd))))


def calibration_p(defaults: float, goods: float, mean_pd: float, correlation: float | str) -> float:
    """The two-sided binomial test. An asset class gives its correlation at the mean PD."""
    return float(binomial_p(defaults, goods, mean_pd, float(correlation_at(mean_pd, correlation))))


def of_calibration(
    loans: float,
    defaults: float,
    mean_pd: float,
    alpha: float,
    fitted_on: float = np.inf,
    correlation: float | str = 0,
) -> str:
    """The light for a group's bad rate against its mean PD: calibration in the large.

    PDs that were ``fitted_on`` so many similar loans have a sampling error, which multiplies the
    variance of the difference by 1 + loans / fitted_on. The test divides the counts by that factor.
    With an asset ``correlation``, chance includes the systematic factor.
    """
    if not loans:
        return "grey"
    goods, inflation = loans - defaults, 1 + loans / fitted_on
    rho = float(correlation_at(mean_pd, correlation))
    p = calibration_p(defaults / inflation, goods / inflation, mean_pd, rho)
    much_lower, much_higher = expit(logit(mean_pd) + np.log(ODDS_FACTOR[1]) * np.array([-1, 1]))
    p_red = max(
        float(correlated_tail(defaults, goods, much_lower, rho)),
        float(correlated_tail(goods, defaults, 1 - much_higher, rho)),
    )
    return judge(odds_factor(loans, defaults, mean_pd), ODDS_FACTOR, p < alpha, p_red)
