"""Traffic lights. An alarm needs a change that is large enough to matter and too large for chance.

One that is large enough, but that chance could explain, gets a grey light: there are too few loans
to tell. The thresholds are customs of the trade and not laws.
"""

from collections.abc import Iterable

import numpy as np
from scipy.special import logit, ndtr

from .._checks import Array
from .._factor import binomial_p
from ..practice.reference import Performance, Z
from ..practice.stability import psi_by_bin

#: From the best to the worst.
LIGHTS = ("green", "grey", "amber", "red")
ALARMS = ["amber", "red"]
#: Where amber and red begin: for the PSI, the fall in the Gini, and the factor by which the odds
#: of default differ from those predicted.
PSI, GINI_FALL, ODDS_FACTOR = (0.1, 0.25), (0.05, 0.1), (1.2, 1.5)
#: The chance of any false alarm in a report, which its lights share equally.
FALSE_ALARMS = 0.05
#: Outcomes are judged only if the share of loans with one is at least this much of development's.
#: Were all the others good, the bad rate would then be too high by a ninth, which is still green.
MATURE = 0.9


def worst(lights: Iterable[str | None]) -> str:
    return max((light for light in lights if light in LIGHTS), key=LIGHTS.index, default="green")


def _light(size: float, thresholds: tuple[float, float], beyond_chance: bool) -> str:
    amber, red = thresholds
    if size < amber:
        return "green"
    if not beyond_chance:
        return "grey"
    return "red" if size >= red else "amber"


def of_stability(old: Array, new: Array, level: float) -> str:
    """The light for two samples' counts by bin.

    The chi-square law of the PSI fails with few loans in a bin. So both samples are drawn anew,
    many times, from their pooled shares, to see how large a PSI chance makes.
    """
    if (psi := psi_by_bin(old, new).sum()) < PSI[0]:
        return "green"
    rng, draws, pooled = np.random.default_rng(0), int(20 / level), (old + new) / (old + new).sum()
    drawn = (rng.multinomial(max(round(each.sum()), 1), pooled, draws) for each in (old, new))
    as_large = np.count_nonzero(psi_by_bin(*drawn).sum(axis=1) >= psi - 1e-12)
    return _light(psi, PSI, bool((as_large + 1) / (draws + 1) <= level))


def of_gini(then: Performance, gini: float, upper: float, level: float) -> str:
    """The light for a Gini whose 95% interval reaches up to ``upper``.

    Both Ginis are uncertain. Each one's standard error is read off its interval, on the side that
    faces the other.
    """
    if np.isnan(upper):
        return "grey"
    if upper < GINI_FALL[1] < then.gini - gini:  # it no longer ranks, however rough the mark
        return "red"
    fall, se = then.gini - gini, np.hypot(then.gini - then.lower, upper - gini) / Z
    return _light(fall, GINI_FALL, bool(ndtr(-fall / max(se, 1e-12)) < level))


def odds_factor(loans: float, defaults: float, mean_pd: float) -> float:
    """By what factor the observed odds of default differ from those predicted, either way."""
    return float(np.exp(np.abs(logit(defaults / loans) - logit(mean_pd))))


def of_calibration(
    loans: float,
    defaults: float,
    mean_pd: float,
    level: float,
    fitted_on: float = np.inf,
    correlation: float = 0,
) -> str:
    """The light for a group's bad rate against its mean PD, by the two-sided binomial test.

    PDs that were ``fitted_on`` so many like loans have an error of their own, which multiplies the
    variance of the gap by 1 + loans / fitted_on. The test divides the counts by that factor. With
    an asset ``correlation``, chance includes a good or a bad year.
    """
    counts = np.array([defaults, loans - defaults]) / (1 + loans / fitted_on)
    p = binomial_p(counts[0], counts[1], mean_pd, correlation)
    light = _light(odds_factor(loans, defaults, mean_pd), ODDS_FACTOR, bool(p < level))
    return "grey" if light == "green" and loans * min(mean_pd, 1 - mean_pd) < 5 else light
