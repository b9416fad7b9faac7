"""Why a feature's bins show less than they might, and which option would find more."""

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from .._categories import is_ordered
from .bins import Groups, Intervals, holds_categories, roundest
from .merging import gain
from .search import Search


def _by_value(search: Search, bins: Intervals | Groups) -> pd.DataFrame:
    """Each distinct value's ``bin``, ``share``, and effective numbers of ``good`` and ``bad``."""
    rows = {"bin": bins.locate(search.column, search.name), "good": search.good, "bad": search.bad}
    codes, _ = pd.factorize(search.column)
    present = pd.DataFrame(rows)[codes >= 0].groupby(codes[codes >= 0])
    table = present.agg({"bin": "first", "good": "sum", "bad": "sum"})
    share = (table.good + table.bad) / (search.good + search.bad).sum()
    inflation = _inflation(search)
    return table.assign(share=share, good=table.good / inflation, bad=table.bad / inflation)


def _inflation(search: Search) -> float:
    """By how much the weights would inflate a chi-square, were each row only one observed loan."""
    rate = search.bad.sum() / (search.good + search.bad).sum()
    residual, weight = search.bad * (1 - rate) - search.good * rate, search.good + search.bad
    return float((residual**2).sum() / (residual**2 / weight).sum())


def _hides_a_signal(values: pd.DataFrame) -> bool:
    """Whether values differ within the bins far beyond chance, and far more than the bins do.

    Both are measured on the scale of chi-square, and only values with enough loans count.
    """
    by_bin = values.groupby("bin")[["good", "bad"]].sum()
    between = gain(by_bin.good.to_numpy(), by_bin.bad.to_numpy())
    rate = values["bin"].map(by_bin.bad / by_bin.sum(axis=1))
    loans = values.good + values.bad
    variance = loans * rate * (1 - rate)
    enough = variance >= 4
    within = ((values.bad - loans * rate)[enough] ** 2 / variance[enough]).sum()
    df = enough.sum()
    return bool(df and chdtrc(df, within) < 1e-5 and within - df > 10 * between)


def _lower_rare_share(values: pd.DataFrame) -> str:
    """A limit under which at most a twentieth of the loans would still be pooled."""
    shares = np.sort(values.share)
    limit = shares[np.searchsorted(np.cumsum(shares), 0.05 * shares.sum(), side="right")]
    return f"rare_share={roundest(limit / 2, 0.99 * limit):g}"


def diagnose(
    search: Search, bins: Intervals | Groups, higher: str | None, rare_share: float
) -> tuple[bool, str]:
    """Whether the bins that were found hide a strong signal, and what to try for more bins."""
    values, column = _by_value(search, bins), search.column
    if len(values) == 1:
        return False, "It has a single value."
    if search.max_bins == 1:
        return False, "Raise max_bins."
    hidden, rare = _hides_a_signal(values), values.share < rare_share
    if holds_categories(column) and not is_ordered(column):
        if (pooled := values.share[rare].sum()) > max(search.min_share, 0.05):
            return hidden, (
                f"{rare.sum():,} rare categories, with {pooled:.0%} of the loans, were pooled "
                f"whatever their bad rates. Pass {_lower_rare_share(values)}, or your own groups."
            )
        option = "rare_share and min_share" if rare.sum() > 1 else "min_share"
        return hidden, f"Lower {option}, or give your own groups."
    own = "groups" if is_ordered(column) else "edges"
    if higher is not None:
        return False, f'Leave out higher="{higher}", lower min_share, or give your own {own}.'
    if not hidden or (values.share < search.min_share).sum() == len(values) - 1:
        return hidden, f"Lower min_share, or give your own {own}."
    limit = f" and pass {_lower_rare_share(values)}" if rare.any() else ""
    return True, (
        f"Its risk does not move in one direction. Give your own {own} or, if the values are "
        f"codes, make them an unordered pandas Categorical{limit}."
    )
