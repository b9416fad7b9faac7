"""What comes before a model: a look at the log-odds."""

import numpy as np
import pandas as pd

from .._equal_bins import equal_bins
from .._inputs import checks as check
from .._inputs.checks import Column
from .._inputs.outcomes import read_defaults
from .._inputs.weights import as_counts, one_loan


def empirical_logits(
    default: Column,
    values: Column,
    *,
    bins: int = 10,
    bad: object = None,
    weights: Column | None = None,
) -> pd.DataFrame:
    """The observed log-odds of default in bins of about equal size.

    Half a loan is added to each count, so that a bin of one class has a finite logit.

    Parameters
    ----------
    default
        1 or True for a bad loan. Any other coding needs ``bad``.
    values
        The numeric variable to bin.
    bins
        The number of bins. Tied values stay together, so there may be fewer.
    bad, weights
        As in :func:`discrimination`.

    Returns
    -------
    pandas.DataFrame
        Each bin's ``mean`` value, ``loans``, ``defaults``, ``logit`` and its standard error ``se``.

    References
    ----------
    Section 2.3, "Letting the data draw the curve".

    Examples
    --------
    One default in four gives ln(1.5 / 3.5), and three in four the opposite:

    >>> import creditlib as cl
    >>> default, debt = [0, 0, 1, 0, 1, 0, 1, 1], [1, 2, 3, 4, 5, 6, 7, 8]
    >>> cl.empirical_logits(default, debt, bins=2).round(2)
         mean  loans  defaults  logit    se
    bin
    1     2.5      4         1  -0.85  0.98
    2     6.5      4         3   0.85  0.98
    """
    check.aligned(default=default, values=values, weights=weights)
    is_bad, x = read_defaults(default, bad), check.numbers(values, "values")
    weight = check.weights_or_ones(weights, len(x), is_bad)
    unequal = None if np.ptp(weight) == 0 else weight  # so that the scale cannot break a tie
    _, highest = equal_bins(x, check.count(bins, "bins"), unequal, small_bins=False)
    position = np.searchsorted(highest[:-1], x)
    loans, defaults, total = (np.bincount(position, weight * each) for each in (1, is_bad, x))
    half = 0.5 * one_loan(weight)
    bads, goods = defaults + half, loans - defaults + half
    return pd.DataFrame(
        {
            "mean": total / loans,
            "loans": as_counts(loans),
            "defaults": as_counts(defaults),
            "logit": np.log(bads / goods),
            "se": np.sqrt(1 / bads + 1 / goods),
        },
        index=pd.RangeIndex(1, len(loans) + 1, name="bin"),
    )
