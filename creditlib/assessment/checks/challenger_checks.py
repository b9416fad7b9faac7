"""Whether a challenger ranks better than the champion, which is the score in use."""

from math import isnan

from ...quality.comparison import ScoreComparison, margin_of
from ...quality.discrimination import Discrimination
from ...scorecards.reference import Z
from ...scorecards.screening.leakage import FEWEST
from . import lights


def is_reversed(result: Discrimination) -> bool:
    """Whether a score ranks clearly worse than chance. A comparison with it shows nothing."""
    return result.auc + Z * result.auc_se < 0.5 or result.gini <= -lights.GINI_FALL[1]


def gini_margin(test: ScoreComparison) -> float:
    """Half the width of the 95% interval for the difference of the two Ginis."""
    return 2 * margin_of(test)


def challenger_light(test: ScoreComparison, defaults: float, alpha: float) -> str:
    """The light for DeLong's test, with the champion as A. It is amber at worst."""
    is_behind = test.difference < 0 and test.p_value < 0.05
    if is_behind and test.p_value < 2 * alpha:  # the alarm is one-sided
        return "amber"
    at_worst_behind_by = gini_margin(test) - 2 * test.difference
    if isnan(at_worst_behind_by) and test.difference == 0 and defaults >= FEWEST:
        at_worst_behind_by = 0  # there is no interval because both rank every loan equally
    return "green" if at_worst_behind_by < lights.GINI_FALL[1] and not is_behind else "grey"
