"""DeLong's test, made cautious enough for when a few loans carry it.

A few defaults may all happen to agree, and then their variance is far too small or even zero. The
same befalls many defaults if the scores differ only by a rare flag that none of them happens to
have. There are three guards. Each class gets a phantom loan, on which the two scores disagree as
much as they do on any loan. Student's t replaces the normal law. And no p-value is smaller than
the chance that a useless score puts all the defaults at one end.
"""

import numpy as np
from scipy.special import binom, stdtr, stdtrit

from .._inputs.checks import Array
from .delong import variance_of_mean

#: The guards are needed with fewer bad or good loans than this,
ENOUGH = 100
#: or if the phantoms would multiply the variance by more than this.
NEGLIGIBLE = 1.1


def guarded_test(
    difference: float, change: Array, rank_change: Array, is_bad: Array, frequency: Array
) -> tuple[float, float] | None:
    """The p-value and half the width of the difference's 95% interval; None if DeLong's will do.

    From one score to the other, each loan's placement moves by ``change``, and its rank among all
    loans, from 0 to 1, by ``rank_change``. The width is NaN if no interval can hold its level.
    """
    counted = frequency > 0
    if not difference and not change[counted].any():
        return 1.0, np.nan
    classes = is_bad, ~is_bad
    n = np.array([frequency[c].sum() for c in classes])
    seen = np.array([variance_of_mean(change[c], frequency[c]) for c in classes])
    phantom = np.abs(rank_change[counted]).max()
    parts = seen * (n - 1) / n + (phantom / n) ** 2
    if n.min() >= ENOUGH and parts.sum() <= NEGLIGIBLE * seen.sum():
        return None
    se, df = np.sqrt(parts.sum()), parts.sum() ** 2 / (parts**2 / n).sum()  # Welch's df
    p, least = 2 * stdtr(df, -abs(difference) / se), min(2 / binom(n.sum(), n.min()), 1)
    margin = stdtrit(df, 0.975) * se if least < 0.05 else np.nan
    return float(max(p, least)), float(margin)
