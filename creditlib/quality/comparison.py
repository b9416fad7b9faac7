"""Is one score better than another on the same loans?"""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from .._counts import tabulate
from .._errors import InputError
from .._inputs import checks as check
from .._inputs.checks import Column
from .._inputs.outcomes import read_defaults
from .._results import Result
from .delong import loan_placements, variance_of_mean
from .discrimination import ASSUMED, warn_if_reversed
from .few_defaults import small_sample_test
from .indexes import auc


@dataclass(frozen=True, repr=False)
class ScoreComparison(Result):
    """The result of :func:`compare_scores`.

    ``difference`` is ``auc_a - auc_b``, ``se`` its standard error, ``statistic`` their ratio,
    and ``p_value`` is two-sided. With fewer than 100 bad or good loans, or if one more loan could
    add a tenth to the variance, the normal distribution would make it too small, and a more
    cautious p-value is given.
    """

    auc_a: float
    auc_b: float
    difference: float
    se: float
    statistic: float
    p_value: float
    #: Half the width of the difference's 95% interval, and whether few loans made it wider.
    _margin: float = field(default=np.nan, kw_only=True)
    _corrected: bool = field(default=False, kw_only=True)

    def summary(self) -> pd.DataFrame:
        """Both AUCs and the test, in one row."""
        names = ["AUC of A", "AUC of B", "difference", "s.e.", "z", "p-value"]
        values = [self.auc_a, self.auc_b, self.difference, self.se, self.statistic, self.p_value]
        return pd.DataFrame([values], index=["value"], columns=names)

    def _title(self) -> str:
        return "DeLong's paired test of two scores"

    def _notes(self) -> list[str]:
        verdict = f"score {'A' if self.difference > 0 else 'B'} ranks better"
        if self.p_value >= 0.05:
            verdict = "these loans cannot tell the two scores apart"
        few = "Few loans carry this comparison, so the p-value is more cautious than z alone."
        return [f"At the 5% level {verdict}.", *[few] * self._corrected, ASSUMED]


def margin_of(test: ScoreComparison) -> float:
    """Half the width of the difference's 95% interval; NaN if no interval holds its level."""
    return test._margin


def compare_scores(
    default: Column,
    score_a: Column,
    score_b: Column,
    *,
    higher: str | tuple[str, str] = "riskier",
    bad: object = None,
    weights: Column | None = None,
) -> ScoreComparison:
    """Test whether two scores of the same loans have the same AUC (DeLong's paired test).

    As for :func:`discrimination`, give one row for each borrower, and observe all loans for equally
    long.

    Parameters
    ----------
    default
        1 or True for a bad loan. Any other coding needs ``bad``.
    score_a, score_b
        The two scores: numbers, or grades as an ordered Categorical.
    higher
        Whether a higher score is ``"riskier"`` or ``"safer"``. It may be a pair, one per score.
    bad, weights
        As in :func:`discrimination`.

    Returns
    -------
    ScoreComparison
        Both AUCs, their ``difference`` with its standard error, and the two-sided ``p_value``.

    References
    ----------
    Section 1.9.2, "Is one score better than another?".

    DeLong, DeLong and Clarke-Pearson (1988), *Comparing the areas under two or more correlated
    receiver operating characteristic curves*.

    Examples
    --------
    A loan's duration ranks it better than its amount does:

    >>> import creditlib as cl
    >>> loans = cl.datasets.german()
    >>> test = cl.compare_scores(loans.default, loans.duration, loans.amount)
    >>> round(test.auc_a, 3), round(test.auc_b, 3), round(test.statistic, 1)
    (0.629, 0.555, 4.2)
    >>> test.p_value < 0.001
    True
    """
    check.aligned(default=default, score_a=score_a, score_b=score_b, weights=weights)
    is_bad = read_defaults(default, bad)
    weight = check.weights(weights, is_bad)
    frequency = np.ones(len(is_bad)) if weight is None else weight
    directions = (higher, higher) if isinstance(higher, str) else tuple(higher)
    if len(directions) != 2:
        raise InputError(f"higher is {higher!r}. Give one direction, or one for each score.")

    areas, placed, ranks = [], [], []
    scores = {"score_a": score_a, "score_b": score_b}
    for (name, score), direction in zip(scores.items(), directions, strict=True):
        values, _ = check.scores(score, name)
        counts = tabulate(is_bad, values, direction, weights=weight)
        areas.append(float(auc(counts)))
        warn_if_reversed(areas[-1], direction, name)
        if_bad, if_good = loan_placements(counts, values)
        placed.append(np.where(is_bad, if_bad, if_good))
        ranks.append((if_bad * counts.goods + (1 - if_good) * counts.bads) / counts.loans)

    change = placed[0] - placed[1]
    se = np.sqrt(sum(variance_of_mean(change[c], frequency[c]) for c in (is_bad, ~is_bad)))
    if np.isnan(se):
        raise InputError("The test needs at least two bad and two good loans. Use more loans.")
    difference = areas[0] - areas[1]
    with np.errstate(divide="ignore"):
        z = float(difference / se) if difference else 0.0
    corrected = small_sample_test(difference, change, ranks[0] - ranks[1], is_bad, frequency)
    p, margin = corrected or (float(2 * ndtr(-abs(z))), float(ndtri(0.975) * se))
    return ScoreComparison(
        areas[0], areas[1], difference, float(se), z, p, _margin=margin, _corrected=bool(corrected)
    )
