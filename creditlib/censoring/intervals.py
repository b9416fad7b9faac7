"""Intervals for the four ends of the bounds, by the bootstrap of ``quality/bootstrap.py``.

Each end is the index of all applicants in the worst or the best case for the rejects. The draws
keep that case, as shares of the rejects, and give new weights to both loans and rejects. If the
rejects' scores are known, very different cases can have nearly the same Gini, so all are drawn.
"""

from collections.abc import Callable

import numpy as np

from .._counts import Counts
from .._inputs.checks import Array
from ..quality.bootstrap import BayesianBootstrap, interval, interval_of_maximum
from . import extremes, known_scores


def percentile(
    counts: Counts, m: int, rule: str, method: str, tail: float, resamples: int, seed: int | None
) -> Array:
    """The percentile intervals of the plain bootstrap, with a row for each end."""
    samples = counts.resample(resamples, seed, m)
    draws = [extremes.all_bounds(sample, rejects, rule, method) for sample, rejects in samples]
    return np.quantile(draws, [tail, 1 - tail], axis=0).T


def without_scores(
    counts: Counts, m: int, rule: str, method: str, tail: float, bootstrap: BayesianBootstrap
) -> Array:
    """The intervals when only the number of rejects is known, with a row for each end."""
    lower_and_upper = bootstrap.lower_and_upper_draws(counts)
    (drawn_m,) = bootstrap.reweighted(np.array([m]))

    def reweighted(rejects: Array) -> Array:
        in_each_row = np.pad(np.broadcast_to(rejects, counts.bad.shape), 1, "edge")
        return np.outer(in_each_row / max(m, 1), drawn_m)

    def of_ks(gaps: Callable[..., Array], split: extremes.Split) -> Array:
        bad, good = map(reweighted, split)
        low, high = (gaps(draws, bad, good)[1:-1] for draws in lower_and_upper)
        return interval_of_maximum(gaps(counts, *split), low, high, tail)

    low, high = (extremes.gini_bounds(draws, drawn_m, rule, method) for draws in lower_and_upper)
    ks_lower = of_ks(extremes.worst_gaps, extremes.worst_split(counts, m, rule, method))
    ks_upper = of_ks(extremes.best_gaps, extremes.best_split(counts, m, rule, method))
    gini_lower = interval(low[0], high[0], tail)
    gini_upper = interval(low[1], high[1], tail)
    return np.array([ks_lower, ks_upper, gini_lower, gini_upper])


def with_scores(counts: Counts, m_above: Array, tail: float, bootstrap: BayesianBootstrap) -> Array:
    """The intervals when the rejects' scores are known too, with a row for each end."""
    lower_and_upper = bootstrap.lower_and_upper_draws(counts)
    # The draws have a new first and last row, for the pseudo-observations.
    drawn_m_above = np.pad(bootstrap.reweighted(m_above), [(1, 1), (0, 0)], "edge")

    def curves(curve: Callable[..., Array], *by_score: Array) -> tuple[Array, Array, Array]:
        """The curve in the sample, in the lower draws and in the upper draws."""
        padded = [np.pad(values, 1) for values in by_score]
        low, high = (curve(draws, drawn_m_above, *padded)[1:-1] for draws in lower_and_upper)
        return curve(counts, m_above, *by_score), low, high

    share_bad = known_scores.worst_case_for_ks(counts, m_above)
    ks_lower = interval_of_maximum(*curves(known_scores.gaps, share_bad), tail)
    ks_upper = interval_of_maximum(*curves(known_scores.best_gaps), tail)

    # The curves give tied rejects the same outcome. The exact bounds need not, so we shift to them.
    exact_lower, exact_upper = known_scores.gini_bounds(counts, m_above)
    f, low, high = curves(known_scores.worst_ginis)  # the minimum of f is -max(-f)
    gini_lower = -interval_of_maximum(-f, -high, -low, tail)[::-1] + exact_lower - f.min()
    f, low, high = curves(known_scores.best_ginis)
    gini_upper = interval_of_maximum(f, low, high, tail) + exact_upper - f.max()
    return np.array([ks_lower, ks_upper, gini_lower, gini_upper])
