"""A warning of rank probabilities that would be too high if close cohorts were in truth equal.

Rank probabilities hold on average over true rates. But of two equal cohorts one has the lower
observed rate, and its stated chance of being the better averages 75%, not 50%. No prior can correct
that without being too cautious for cohorts that differ. The data do show which might be equal.
"""

import numpy as np
import pandas as pd

from .._errors import listing, warn
from .._inputs.checks import Array
from .members import names_of

#: Two cohorts might be equal if their difference is within this many of its standard deviations.
CRITICAL_VALUE = 1.96
#: Warn if a probability exceeds its value for equal cohorts by more than this.
MAX_OVERSTATEMENT = 0.1
TOO_CLOSE = "Some cohorts are too close for these loans to show their order."


def _might_be_equal(equivalents: Array) -> Array:
    """For each pair of cohorts (columns), whether the draws (rows) allow a difference of 0."""
    mean = equivalents.mean(axis=0)
    deviations = equivalents - mean
    covariance = deviations.T @ deviations / len(equivalents)
    variance = covariance.diagonal()
    difference = mean[:, None] - mean
    variance_of_difference = variance[:, None] + variance - 2 * covariance
    return np.asarray(difference**2 <= CRITICAL_VALUE**2 * variance_of_difference)


def warn_of_ties(labels: pd.Index, equivalents: Array, shares: Array) -> None:
    """Name the best-ranked cohort whose likeliest rank may be due to chance, if there is one."""
    might_be_equal = _might_be_equal(equivalents)  # each cohort is equal to itself
    chance_if_equal = 1 / might_be_equal.sum(axis=1)
    stated, rank = shares.max(axis=1), shares.argmax(axis=1) + 1
    doubtful = np.flatnonzero(stated > chance_if_equal + MAX_OVERSTATEMENT)
    if len(doubtful) == 0:
        return
    cohort = doubtful[rank[doubtful].argmin()]
    names = names_of(labels)
    others = [names[other] for other in np.flatnonzero(might_be_equal[cohort]) if other != cohort]
    warn(
        f"{TOO_CLOSE} For example, {names[cohort]!r} may be equal to "
        f"{listing(others, 3)}. If so, its chance of rank {rank[cohort]} is at most "
        f"{chance_if_equal[cohort]:.0%}, not the stated {stated[cohort]:.0%}. Report such "
        "cohorts as tied, or use more loans."
    )
