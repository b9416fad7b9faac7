"""Binning one feature against the defaults."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from .. import _checks as check
from .._checks import Column
from .._counts import DIRECTIONS
from .._errors import InputError, listing
from .bins import (
    MISSING,
    Groups,
    Intervals,
    given_groups,
    given_intervals,
    holds_categories,
    is_ordered,
)
from .evidence import Binning, evidence_table
from .search import Search


def binning(
    default: Column,
    values: Column,
    *,
    max_bins: int = 8,
    min_share: float = 0.05,
    rare_share: float = 0.01,
    higher: str | None = None,
    edges: Column | None = None,
    groups: Iterable[Any] | None = None,
    unseen: str = "error",
    bad: object = None,
    weights: Column | None = None,
) -> Binning:
    """Cut a feature into bins, and give each its weight of evidence (WoE).

    With g the bin's share of all good loans and b its share of all bad loans::

        WoE = ln(g / b)        information value = sum over bins of (g - b) WoE

    So a positive WoE marks a bin that is safer than average. Numbers and ordered categories get
    bins whose WoE is monotone; other categories are grouped by their bad rates. Missing values
    always get a bin of their own, outside ``max_bins`` and ``min_share``.

    Parameters
    ----------
    default
        1 or True for a bad loan. Any other coding needs ``bad``.
    values
        The feature. Text, booleans and pandas Categoricals, even of numbers, are categories.
    max_bins, min_share
        The most bins, and the smallest share of the loans in one.
    rare_share
        Unordered categories with a smaller share are pooled before their bad rates are looked at.
    higher
        Whether a higher value must be ``"riskier"`` or ``"safer"``. By default, whichever fits
        the data better.
    edges, groups
        Your own bins, used as they are: rising edges, each belonging to the bin above it, or
        lists of categories.
    unseen
        What ``transform`` does with a category or a missing value that did not occur here: raise
        an ``"error"``, or give the ``"neutral"`` WoE of 0.
    bad
        The value of ``default`` that marks a bad loan.
    weights
        How many loans each row stands for.

    Examples
    --------
    >>> result = binning([1, 1, 0, 1, 0, 0, 1, 0], [20, 20, 20, 20, 45, 45, 45, 45])
    >>> result.edges, result.higher, round(result.information_value, 4)
    ([40.0], 'safer', 1.0986)
    >>> result.transform([25, 60]).round(4).tolist()
    [-1.0986, 1.0986]
    """
    name = "values" if getattr(values, "name", None) is None else str(values.name)
    check.aligned(default=default, values=values, weights=weights)
    check.choice(unseen, "unseen", ("error", "neutral"))
    rare_share = check.number(rare_share, "rare_share", 0, 1)
    is_bad = check.outcome(default, bad)
    given = check.weights(weights, is_bad)
    weight = np.ones(len(is_bad)) if given is None else given
    counted = weight > 0
    column, is_bad, weight = check.series(values, name)[counted], is_bad[counted], weight[counted]
    if column.isna().all():
        raise InputError(f"{name} is missing in every row. Leave this feature out.")
    if sum(option is not None for option in (higher, edges, groups)) > 1:
        raise InputError(f"Give only one of higher, edges and groups for {name}.")
    if higher is not None:
        check.choice(higher, "higher", DIRECTIONS)
        if holds_categories(column) and not is_ordered(column):
            raise InputError(
                f"higher={higher!r} needs an order, but {name} holds unordered categories. "
                "Make it an ordered pandas Categorical, or leave higher out."
            )
    limits = check.count(max_bins, "max_bins"), check.number(min_share, "min_share", 0, 1)
    search = Search(column, name, weight * ~is_bad, weight * is_bad, *limits)

    bins: Intervals | Groups
    if edges is not None:
        if holds_categories(column.astype(object)):
            raise InputError(f"{name} holds categories, which have no edges. Use groups= instead.")
        bins = given_intervals(edges, f"edges for {name}")
    elif groups is not None:
        bins = given_groups(groups, column, name)
    elif holds_categories(column):
        bins, higher = search.groups(higher, rare_share)
    else:
        bins, higher = search.intervals(higher)

    goods, bads = search.count(bins)
    labels, used = np.array([*bins.labels(), MISSING]), goods + bads > 0
    if not used[:-1].all():
        raise InputError(
            f"No loan falls in {listing(labels[:-1][~used[:-1]])} of {name}, so there is no "
            "weight of evidence for it. Join it to another bin."
        )
    table = evidence_table(goods[used], bads[used], labels[used].tolist())
    return Binning(name, table, float(table["iv"].sum()), higher, bins, unseen, min_share)
