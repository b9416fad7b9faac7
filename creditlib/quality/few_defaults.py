"""DeLong's test, with a small-sample correction for when it depends on a few loans.

A few defaults may all agree by chance, and then their variance is far too small or even zero. The
same happens with many defaults if the scores differ only by a rare flag that no default has. The
correction has three variances:

- Each class gets a pseudo-observation: a loan on which the two scores disagree as much as they do
  on any loan.
- Student's t replaces the normal distribution.
- No p-value is smaller than the probability that a useless score puts all the defaults at one end.
"""

import numpy as np
from scipy.special import binom, stdtr, stdtrit

from .._inputs.checks import Array
from .delong import variance_of_mean

#: The correction is needed with fewer bad or good loans than this,
ENOUGH = 100
#: or if the pseudo-observations would multiply the variance by more than this.
NEGLIGIBLE = 1.1


def small_sample_test(
    difference: float, change: Array, rank_change: Array, is_bad: Array, frequency: Array
) -> tuple[float, float] | None:
    """The p-value and half the width of the difference's 95% interval; None if DeLong's hold.

    From one score to the other, each loan's placement moves by ``change``, and its rank among all
    loans, from 0 to 1, by ``rank_change``. The width is NaN if no interval can hold its level.
    """
    counted = frequency > 0
    if not difference and not change[counted].any():
        return 1.0, np.nan
    classes = is_bad, ~is_bad
    n = np.array([frequency[c].sum() for c in classes])
    observed = np.array([variance_of_mean(change[c], frequency[c]) for c in classes])
    pseudo_change = np.abs(rank_change[counted]).max()
    variances = observed * (n - 1) / n + (pseudo_change / n) ** 2
    if n.min() >= ENOUGH and variances.sum() <= NEGLIGIBLE * observed.sum():
        return None
    se = np.sqrt(variances.sum())
    df = variances.sum() ** 2 / (variances**2 / n).sum()  # Welch's formula
    p = 2 * stdtr(df, -abs(difference) / se)
    least = min(2 / binom(n.sum(), n.min()), 1)
    margin = stdtrit(df, 0.975) * se if least < 0.05 else np.nan
    return float(max(p, least)), float(margin)
