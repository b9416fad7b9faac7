"""Signs of data leakage: that a column was filled in after the outcome was known.

No test can prove a leak: only the column's history can. But few valid columns show these signs.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..._counts import Counts, running_total
from ..._distributions import binomial_tail
from ..._errors import listing
from ..._inputs import checks as check
from ..._inputs.categories import distinct_values
from ..._inputs.checks import Array
from ..._inputs.weights import one_loan
from ...quality.indexes import auc
from ..binning.bins import holds_categories
from ..binning.woe import Binning
from .column_types import kind_of
from .ratios import Ratio, strong_ratios

#: Even a whole application scorecard seldom reaches this Gini.
GINI_OF_A_LEAK = 0.9
#: A single column seldom reaches this information value.
SUSPICIOUS_IV = 1.0
#: With fewer bad or good loans than this, a column may predict perfectly by chance.
FEWEST = 10
#: The Gini that a ratio must reach, and by how much it must exceed those of both its columns.
#: In the bundled loans, no ratio exceeds them by much more than 0.1.
RATIO_LIMITS = {"likely": (0.7, 0.2), "possible": (0.5, 0.15)}
#: How to keep a rare flag that looks like a leak, but is not one.
TO_KEEP = "To use it, give those loans a bin with groups= or edges=, and do not select."


@dataclass(frozen=True)
class Sign:
    """What was seen, and whether it makes a leak ``"likely"`` or only ``"possible"``."""

    strength: str
    evidence: str
    #: The ratio that was seen, if the column shows nothing alone.
    ratio: Ratio | None = None


def _gini(binning: Binning) -> float:
    """The Gini of a feature's weight of evidence."""
    table = binning.table.sort_values("woe")
    bad = running_total(table.defaults.to_numpy())
    good = running_total((table.loans - table.defaults).to_numpy())
    return abs(2 * float(auc(Counts(bad, good))) - 1)


def _nearly_all_bad(loans: Array, bad: Array, bad_rate: float) -> bool:
    """Whether at least 90% of a group's loans are bad, and chance cannot explain it."""
    is_enough = bad >= max(FEWEST, 0.9 * loans)
    return bool(is_enough and binomial_tail(bad, loans - bad, bad_rate) < 1e-5)


def sign_of_bad_group(
    column: pd.Series, is_bad: Array, weight: Array, *, each_value: bool = True
) -> Sign | None:
    """Whether the loans are nearly all bad where the column is filled in, missing or unusual.

    Unusual means different from its most common value. With ``each_value``, a single value whose
    loans are nearly all bad is a sign too. That does not suit a score, whose worst grade may be so.

    A group with under 5% of the bad loans is weaker evidence. It must also be nearly all bad when
    each row counts once, and it makes a leak likely only if the column is otherwise constant.
    """
    codes, values = distinct_values(column)
    weight = weight / one_loan(weight)
    loans, bad, rows, bad_rows = (
        np.bincount(codes + 1, each, len(values) + 1)
        for each in (weight, weight * is_bad, weight > 0, (weight > 0) * is_bad)
    )
    if not values or bad.sum() > 0.8 * loans.sum():
        return None
    position = np.arange(len(loans))  # 0 stands for the missing values
    usual = 1 + loans[1:].argmax()
    worst = 1 + np.where(bad > 0.9 * loans, bad, 0)[1:].argmax()
    groups = {
        "filled in": position > 0,
        "missing": position == 0,
        f"not {listing([values[usual - 1]])}": (position > 0) & (position != usual),
    }
    # Among numbers, a few loans with an extreme value may all be bad without any leak.
    if each_value and (bad[worst] >= 0.05 * bad.sum() or holds_categories(column)):
        groups[listing([values[worst - 1]])] = position == worst
    signs = []
    for state, group in groups.items():
        n = loans[group].sum()
        d = bad[group].sum()
        if not _nearly_all_bad(n, d, bad.sum() / loans.sum()):
            continue
        if d >= 0.05 * bad.sum():
            likely = d >= 0.98 * n or d > bad.sum() / 2
        elif _nearly_all_bad(rows[group].sum(), bad_rows[group].sum(), bad_rows.sum() / rows.sum()):
            is_otherwise_constant = np.count_nonzero(loans[1:][~group[1:]]) <= 1
            likely = d >= 0.98 * n and is_otherwise_constant
        else:
            continue
        where = f"where it is {state.removesuffix('.0')}, {d:,.0f} of {n:,.0f} loans are bad"
        signs.append(Sign("likely" if likely else "possible", where))
    return strongest(*signs)


def _of_predictive_power(binning: Binning) -> Sign | None:
    """Whether the column alone predicts too well."""
    bad = binning.table.defaults.sum()
    good = binning.table.loans.sum() - bad
    if min(bad, good) < FEWEST:
        return None
    if (gini := _gini(binning)) >= GINI_OF_A_LEAK:
        return Sign("likely", f"it has a Gini of {gini:.2f} on its own")
    noise = 1 / bad + 1 / good
    bias = len(binning.table) * noise
    standard_error = 2 * np.sqrt(SUSPICIOUS_IV * noise)
    if (iv := binning.information_value) > SUSPICIOUS_IV + 2 * (bias + standard_error):
        return Sign("possible", f"its information value of {iv:.2f} is unusually high")
    return None


def _of_ratio(ratio: Ratio) -> Sign | None:
    """Whether a ratio predicts too well, or far better than either of its columns."""
    evidence = (
        f"its ratio to {ratio.other!r} has a Gini of {ratio.gini:.2f}, and neither column alone "
        f"has more than {ratio.gini_of_parts:.2f}"
    )
    if ratio.gini >= GINI_OF_A_LEAK:
        return Sign("likely", evidence, ratio)
    excess = ratio.gini - ratio.gini_of_parts
    for strength, (least_gini, least_excess) in RATIO_LIMITS.items():
        if ratio.gini >= least_gini and excess >= max(least_excess, 3 * ratio.standard_error):
            return Sign(strength, evidence, ratio)
    return None


def _of_ratios(amounts: Mapping[str, Array], is_bad: Array, weight: Array) -> dict[str, Sign]:
    """Columns that show the outcome only in a ratio, such as repayments to the amount lent."""
    signs: dict[str, Sign] = {}
    for ratio in strong_ratios(amounts, is_bad, weight, RATIO_LIMITS["possible"][0]):
        is_explained = ratio.other in signs  # by a stronger ratio
        if not is_explained and (sign := strongest(signs.get(ratio.name), _of_ratio(ratio))):
            signs[ratio.name] = sign
    return signs


def strongest(*signs: Sign | None) -> Sign | None:
    """The first sign of a likely leak, or else the first of a possible one."""
    return min(filter(None, signs), key=lambda sign: sign.strength, default=None)


def is_likely(sign: Sign | None) -> bool:
    return sign is not None and sign.strength == "likely"


def _is_amount(column: pd.Series, is_bad: Array, weight: Array) -> bool:
    """Whether a column that has no bins holds quantities, and is not a likely leak itself."""
    if not pd.api.types.is_numeric_dtype(column) or kind_of(column) != "number":
        return False
    return column.nunique() > 2 and not is_likely(sign_of_bad_group(column, is_bad, weight))


def find_leaks(
    data: pd.DataFrame, is_bad: Array, weight: Array, binnings: Mapping[str, Binning]
) -> dict[str, Sign]:
    """The strongest sign of each binned column that shows one.

    Any numeric column of ``data`` may be the other column of a ratio, whether it has bins or not.
    """
    signs = {}
    for name, bins in binnings.items():
        of_rows = sign_of_bad_group(check.column(data, name), is_bad, weight)
        signs[name] = strongest(of_rows, _of_predictive_power(bins))
    amounts = {}
    for name, column in data.items():
        if name in binnings:
            is_amount = binnings[name].edges is not None and not is_likely(signs[name])
        else:
            is_amount = _is_amount(column, is_bad, weight)
        if is_amount:
            amounts[name] = check.numbers(column, str(name), missing_ok=True)
    of_ratios = _of_ratios(amounts, is_bad, weight) if len(amounts) > 1 else {}
    signs = {name: strongest(of_ratios.get(name), sign) for name, sign in signs.items()}
    return {name: sign for name, sign in signs.items() if sign}
