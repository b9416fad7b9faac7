"""The risk weights of Basel's internal ratings-based (IRB) approach."""

from typing import Any

import numpy as np
from scipy.special import ndtri

from .._errors import InputError, warn
from .._inputs import checks as check
from .._inputs import per_loan
from .._inputs.checks import Array
from .classes import CLASSES, prescribed_correlation
from .one_factor import conditional_pd

#: The systematic factor in the worst year of a thousand.
BAD_YEAR = -ndtri(0.999)
#: Below this PD the maturity adjustment makes the weight rise again, and then divides by 0.
MIN_PD = 1e-5


def _maturity_adjustment(probability: Array, years: Array) -> Array:
    """The extra capital for a longer loan, which can lose value by a downgrade."""
    slope = (0.11852 - 0.05478 * np.log(np.maximum(probability, MIN_PD))) ** 2
    return np.asarray((1 + (years - 2.5) * slope) / (1 - 1.5 * slope))


def _classes(asset_class: Any) -> Array:
    names = np.asarray(asset_class, dtype=object)
    for name in dict.fromkeys(names.ravel().tolist()):
        check.choice(name, "asset_class", CLASSES)
    return names


def _years(maturity: Any, is_corporate: Array) -> Array:
    """The corporate loans' maturities. The others' are not read, and may be missing."""
    if maturity is None:
        return np.array(2.5)
    if not is_corporate.any():
        warn("Only corporate loans have a maturity adjustment, so maturity= does nothing.")
    if np.ndim(maturity):
        given = check.numbers(maturity, "maturity", missing_ok=True)
    else:
        given = per_loan.numbers(maturity, "maturity")
    years = np.where(is_corporate, given, 2.5)
    if len(wrong := years[~((years >= 1) & (years <= 5))]):
        raise InputError(
            f"maturity holds {wrong[0]:g}. Give years from 1 to 5. Basel counts a shorter or a "
            "longer loan as 1 or 5, which np.clip(years, 1, 5) does."
        )
    return years


def risk_weight(probability: Any, *, lgd: Any, asset_class: Any, maturity: Any = None) -> Any:
    """A loan's risk weight under Basel II, as a fraction. Its capital is 8% of that per unit owed.

    With the 99.9% quantile of :func:`vasicek`, at a correlation that the asset class fixes::

        weight = 12.5 lgd (quantile - PD) adjustment
        adjustment = (1 + (maturity - 2.5) b) / (1 - 1.5 b),  b = (0.11852 - 0.05478 ln PD)²

    Only corporate loans have the adjustment. This is the bare formula for loans that are not in
    default. It has no floor on the PD or the LGD, no factor of 1.06, and no change for small firms
    or large financial ones. It is not regulatory advice.

    The formula assumes one systematic factor, and that no borrower is a large part of the
    portfolio. For a portfolio with large loans, see :func:`simulate_losses`.

    Parameters
    ----------
    probability, lgd
        The one-year PD, and the loss given default in a downturn. Both are fractions. Like the
        other arguments, each is one value or a column.
    asset_class
        ``"corporate"``, ``"mortgage"``, ``"other_retail"`` or ``"revolving"``.
    maturity
        A corporate loan's effective maturity, from 1 to 5 years; 2.5 unless you give it.

    Returns
    -------
    float, numpy.ndarray or pandas.Series
        The risk weight, or one for each loan. It is a Series if an argument is a Series.

    References
    ----------
    Section 11.4, "The regulator's formula".

    Basel Committee on Banking Supervision (2006), *International convergence of capital measurement
    and capital standards*.

    Basel Committee on Banking Supervision (2005a), *An explanatory note on the Basel II IRB risk
    weight functions*.

    Examples
    --------
    >>> import creditlib as cl
    >>> weights = cl.risk_weight([0.01, 0.05], lgd=0.45, asset_class="corporate")
    >>> weights.round(4).tolist()
    [0.9232, 1.4985]
    """
    given = {"probability": probability, "lgd": lgd, "asset_class": asset_class}
    check.aligned(**per_loan.columns(**given, maturity=maturity))
    p, loss = per_loan.shares(probability, "probability"), per_loan.shares(lgd, "lgd")
    classes = _classes(asset_class)
    is_corporate = np.asarray(classes == "corporate")
    years = _years(maturity, is_corporate)
    if (p == 1).any():
        warn(
            "A PD of 1 gets a weight of 0, since all of its loss is expected. Loans in default "
            "have rules of their own. If you mean 1 per cent, write 0.01."
        )
    if (is_corporate & (p > 0) & (p < MIN_PD) & (years > 1)).any():
        warn(
            f"The maturity adjustment is not valid below a PD of {MIN_PD:g}, so its value at that "
            "PD is used. Basel II requires corporate PDs of at least 0.0003."
        )

    unexpected = np.maximum(conditional_pd(p, prescribed_correlation(p, classes), BAD_YEAR) - p, 0)
    capital = loss * unexpected * np.where(is_corporate, _maturity_adjustment(p, years), 1)
    return per_loan.labelled(12.5 * capital, *given.values(), maturity)
