"""PDs for grades with few defaults, or none."""

from typing import Any

import numpy as np
from scipy.optimize import brentq
from scipy.special import ndtr

from .._errors import InputError, warn
from .._inputs import checks as check
from .._inputs import per_loan
from .binomial import correlated_tail
from .one_factor import one_correlation


def _upper_limit(loans: float, defaults: float, confidence: float, correlation: float) -> float:
    """The PD at which more defaults than these have the chance ``confidence``."""

    def residual(threshold: float) -> float:
        more = correlated_tail(defaults + 1, loans - defaults - 1, ndtr(threshold), correlation)
        return float(more - confidence)

    return 1.0 if defaults == loans else float(ndtr(brentq(residual, -40, 40)))


def prudent_pd(
    loans: Any,
    defaults: Any,
    *,
    level: float | None = None,
    correlation: float = 0,
    confidence: float = 0.9,
) -> Any:
    """Pluto and Tasche's (2005) most prudent PD for each grade, from one period's counts.

    If the grades are in the right order, none is riskier than those below it. So the highest PD
    that a grade can have is one that it shares with all the worse grades. They are pooled, into
    n loans with d defaults, and the answer is the upper confidence limit for their PD::

        P(at most d defaults among n loans) = 1 - level

    It is a bound, and lies well above the true PD in most samples.

    Parameters
    ----------
    loans, defaults
        The counts in each grade, **best grade first**; or one number each, for a single grade.
    level
        The confidence level, 0.9 if None. For each grade the bound holds at least this often.
    correlation
        The asset correlation. If it is above 0, the period may have been a good one for all
        borrowers, and the PDs rise.
    confidence
        Another name for ``level``.

    Returns
    -------
    float, numpy.ndarray or pandas.Series
        The upper bound for each grade's PD. It is a Series if ``loans`` or ``defaults`` is.

    References
    ----------
    Section 11.7, "Checking PDs when defaults move together".

    Pluto and Tasche (2005), *Thinking positively*.

    Examples
    --------
    >>> import creditlib as cl
    >>> cl.prudent_pd([100, 400, 300], [0, 0, 0]).round(4).tolist()
    [0.0029, 0.0033, 0.0076]
    """
    n, d = per_loan.loans_and_defaults(loans, defaults)
    level, name = check.one_spelling(0.9, level=level, confidence=confidence)
    confidence = check.number(level, name, 0, 1, ends=False)
    rho = one_correlation(correlation)
    if n[-1] == 0:
        raise InputError("The last grade has no loans, so its PD has no bound. Leave it out.")
    if confidence < 0.5:
        warn(
            f"{name}={confidence:g} gives a bound that can be too low in more than half of all "
            "samples. The usual level is 0.9."
        )

    pooled = [(n[k:].sum(), d[k:].sum()) for k in range(len(n))]  # each grade with all worse ones
    limits = np.array([_upper_limit(*counts, confidence, rho) for counts in pooled])
    if (np.diff(limits) < 0).any():
        warn(
            "A grade's bound is above that of a worse grade, so the defaults contradict the "
            "order. Check that the best grade comes first, or merge those grades."
        )
    return per_loan.labelled(limits if np.ndim(loans) else limits[0], loans, defaults)
