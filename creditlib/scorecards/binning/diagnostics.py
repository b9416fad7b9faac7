"""Whether a feature's bins hide differences in risk between its values."""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from ..._errors import warn
from ..._inputs.checks import Array
from ..screening.leakage import TO_KEEP, is_likely, sign_of_bad_group
from .advice import cross_validated_advice
from .merging import likelihood_ratio
from .search import Search


def _design_effect(is_bad: Array, weight: Array) -> float:
    """By how much the weights inflate a chi-square, if each row is only one observed loan."""
    if (weight == 1).all():
        return 1.0
    residual = weight * (is_bad - np.average(is_bad, weights=weight))
    return float((residual**2).sum() / (residual**2 / weight).sum())


def _differs_within_bins(search: Search, design_effect: float) -> bool:
    """Whether the risk differs within the bins far beyond chance, and far more than between them.

    The test is Pearson's chi-square of each value against the bad rate of its bin. It uses only
    the values that have enough loans.
    """
    counts = search.counts
    bins = search.bins()
    good, bad = counts.by_bin(bins)
    common = np.flatnonzero(counts.good + counts.bad >= 16 * design_effect)
    rate = (bad / (good + bad))[counts.bin_of_each_value(bins)[common]]
    loans = counts.good[common] + counts.bad[common]
    variance = loans * rate * (1 - rate) / design_effect
    enough = variance >= 4
    residual = (counts.bad[common] - loans * rate) / design_effect
    within = (residual[enough] ** 2 / variance[enough]).sum()
    between = likelihood_ratio(good, bad)
    df = enough.sum()
    return bool(df and chdtrc(df, within) < 1e-5 and within - df > 10 * between / design_effect)


def _hidden_turn(search: Search, design_effect: float) -> tuple[str | None, bool]:
    """The peak or valley that monotone bins hide, and whether the loss is large.

    A large loss is over half of the likelihood-ratio statistic, far more than chance, and at least
    about 0.1 of information value.
    """
    if search.shape != "monotone" or search.higher is not None:
        return None, False
    if (non_monotone := replace(search, shape="auto").alternative) is None:
        return None, False
    good = search.counts.good.sum()
    bad = search.counts.bad.sum()
    statistic_per_iv = good * bad / (good + bad)
    kept = search.best.likelihood_ratio
    lost = non_monotone.likelihood_ratio - kept
    return non_monotone.trend, lost > max(kept, 25 * design_effect, 0.1 * statistic_per_iv)


def diagnose(
    search: Search, is_flat: bool, column: pd.Series, is_bad: Array, weight: Array
) -> tuple[str, str | None]:
    """What to try for better bins, and the peak or valley that they hide, if any.

    There is a warning if the bins hide most of the differences in risk.
    """
    design_effect = _design_effect(is_bad, weight)
    turn, loses_most = _hidden_turn(search, design_effect)
    # A user who asks for one bin, or for one direction, knows that this may hide something.
    is_free = search.max_bins > 1 and search.higher is None
    hides_risk = is_free and _differs_within_bins(search, design_effect)
    advice = ""
    if hides_risk or is_flat:
        filled = column.notna().to_numpy()  # the missing values have a bin already
        sign = sign_of_bad_group(column[filled], is_bad[filled], weight[filled])
        # Finer bins would give points to a leak.
        advice = TO_KEEP if is_likely(sign) else cross_validated_advice(search, design_effect)
        if sign:
            advice = (
                f"A leak is {sign.strength}: {sign.evidence}. Use it only if it was known on the "
                f"day of the decision. {advice}"
            )
    if turn:
        advice = f'Its risk has a {turn}, which monotone bins hide. Pass shape="auto". {advice}'
    advice = advice.strip()
    if advice and (hides_risk or loses_most):
        name = search.counts.name
        warn(f"The values of {name} differ in risk far more than its bins show. {advice}")
    return advice, turn
