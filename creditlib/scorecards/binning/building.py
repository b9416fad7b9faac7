"""From a column and the defaults to a :class:`Binning`."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from ..._errors import InputError, listing
from ..._inputs import checks as check
from ..._inputs.categories import UNSEEN, match
from ..._inputs.checks import Array, Column
from ..._inputs.outcomes import read_defaults
from ..._inputs.ranges import Range
from ..._inputs.weights import one_loan
from .bins import Groups, Intervals, as_categories, given_groups, given_intervals, holds_categories
from .counts import ValueCounts, count_by_value
from .diagnostics import diagnose
from .labels import MISSING, code_label
from .search import Search
from .shapes import MONOTONE, SHAPES
from .woe import Binning, is_flat, neutral_bins, woe_table

NO_ADVICE = "No other limits on its bins predict held-out loans clearly better."


@dataclass(frozen=True)
class Rules:
    """The options of :func:`binning`, for one feature."""

    max_bins: int = 8
    min_share: float = 0.05
    rare_share: float = 0.01
    unseen: str = "error"
    higher: str | None = None
    edges: Column | None = None
    groups: Iterable[Any] | None = None
    special: list[Any] = field(default_factory=list)
    shape: str = "monotone"
    categorical: bool = False

    def check(self, name: str) -> None:
        check.count(self.max_bins, "max_bins")
        check.number(self.min_share, "min_share", 0, 1)
        check.number(self.rare_share, "rare_share", 0, 1)
        check.choice(self.unseen, "unseen", ("error", "neutral"))
        check.choice(self.shape, "shape", SHAPES)
        if self.higher is not None:
            check.choice(self.higher, "higher", MONOTONE)
        given = sum(option is not None for option in (self.higher, self.edges, self.groups))
        if given > 1:
            raise InputError(f"{name} can take only one of higher, edges and groups. Choose one.")
        if given and self.shape != "monotone":
            raise InputError(f"higher, edges or groups sets the shape of {name}. Leave shape out.")
        if self.categorical not in (True, False):
            raise InputError(f"categorical is {self.categorical!r}. Give True or False.")


def _rescaled(weight: Array, unit: float, column: pd.Series, is_bad: Array, name: str) -> Array:
    """Weights that are shares, rescaled so that the average row, of weight ``unit``, is 1."""
    if unit == 1:
        return weight
    if np.ptp(weight) == 0:
        return np.ones(len(weight))
    # In a short table by value and outcome, a value with one class gets half a loan added, and
    # that needs the true counts.
    classes = pd.Series(is_bad).groupby(pd.factorize(column)[0]).nunique()
    if len(weight) < 100 and unit < 0.5 and set(classes) == {1, 2}:
        raise InputError(
            f"The weights of these {len(weight)} rows add up to {weight.sum():g}, so they are "
            f"shares, but the bins of {name} depend on how many loans there are. Give counts."
        )
    return weight / unit


def _table(search: Search, bins: Intervals | Groups, unit: float) -> tuple[pd.DataFrame, Array]:
    """The table by bin, and which of its bins are neutral."""
    counts = search.counts
    ordinary = bins.labels(counts.special) if isinstance(bins, Groups) else bins.labels()
    good, bad = counts.by_bin(bins)
    good = np.append(good, counts.good_separate)
    bad = np.append(bad, counts.bad_separate)
    if isinstance(bins, Groups) and bins.missing_in is not None:
        for of_class in (good, bad):
            of_class[bins.missing_in] += of_class[-1]
            of_class[-1] = 0
    used = good + bad > 0
    if (empty := ~used[: bins.size]).any():
        raise InputError(
            f"No loan falls in {listing(np.array(ordinary)[empty])} of {counts.name}, so there is "
            "no weight of evidence for it. Merge it with another bin."
        )
    labels = [*ordinary, *map(code_label, counts.special), MISSING]
    neutral = neutral_bins(good[used], bad[used], bins.size, search.min_share)
    return woe_table(good[used], bad[used], labels[: used.sum()], neutral, unit), neutral


def _own_bins(counts: ValueCounts, rules: Rules) -> Intervals | Groups | None:
    """The user's own bins, if any were given."""
    if rules.groups is not None:
        return given_groups(rules.groups, counts.values, counts.name)
    if rules.edges is None:
        return None
    if not counts.numeric:
        raise InputError(f"{counts.name} holds categories, which have no edges. Use groups=.")
    return given_intervals(rules.edges, f"edges for {counts.name}")


def _with_declared_type(column: pd.Series, rules: Rules) -> pd.Series:
    """The column as categories or as numbers, if the options say which it holds."""
    if rules.categorical or (rules.groups is not None and not holds_categories(column)):
        return as_categories(column)
    if rules.edges is not None and not holds_categories(column.astype(object)):
        return column.astype(object) if holds_categories(column) else column
    return column


def find_bins(column: pd.Series, name: str, is_bad: Array, weight: Array, rules: Rules) -> Binning:
    """:func:`binning`, for loans that have been checked and whose weights are all above 0."""
    rules.check(name)
    unit = one_loan(weight)
    weight = _rescaled(weight, unit, column, is_bad, name)
    counts = count_by_value(_with_declared_type(column, rules), name, is_bad, weight, rules.special)
    needs_order = rules.higher or set(SHAPES[rules.shape].trends) != set(MONOTONE)
    if needs_order and not counts.has_order:
        option, value = ("higher", rules.higher) if rules.higher else ("shape", rules.shape)
        raise InputError(
            f"{option}={value!r} needs an order, but {name} holds unordered categories. "
            f"Make it an ordered pandas Categorical, or leave {option} out."
        )
    limits = int(rules.max_bins), float(rules.min_share), float(rules.rare_share)
    search = Search(counts, *limits, rules.shape, rules.higher)

    own_bins = _own_bins(counts, rules)
    bins = own_bins or search.bins()
    trend = search.best.trend if own_bins is None and counts.has_order else None
    table, neutral = _table(search, bins, unit)
    found = match(rules.special, counts.special, name)
    result = Binning(
        name,
        table,
        float(table["iv"].to_numpy().sum()),
        trend if trend in MONOTONE else None,
        bins,
        rules.unseen,
        search.min_share,
        _range=Range.of(counts.values, counts.good + counts.bad) if counts.numeric else None,
        _neutral=tuple(table.index[neutral]) if neutral.any() else (),
        shape="monotone" if trend in MONOTONE else trend,
        special=counts.special,
        _unmet=tuple(code for code, at in zip(rules.special, found, strict=True) if at == UNSEEN),
    )
    if own_bins is None:
        advice, hidden_turn = diagnose(search, is_flat(result), column, is_bad, weight)
        result = replace(result, _hidden_turn=hidden_turn)
    else:
        advice = "Those are the bins that you gave."
    advice = advice or NO_ADVICE
    if neutral.any():
        advice = f"Too few loans are in {listing(table.index[neutral])} to count. {advice}"
    return replace(result, _advice=advice)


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
    special: Any = (),
    shape: str = "monotone",
    categorical: bool = False,
    unseen: str = "error",
    bad: object = None,
    weights: Column | None = None,
) -> Binning:
    """Cut a feature into bins, and give each its weight of evidence (WoE).

    With g the bin's share of all good loans and b its share of all bad loans::

        WoE = ln(g / b)        information value = sum over bins of (g - b) WoE

    So a positive WoE marks a bin that is safer than average.

    Numbers are first cut into many quantile bins (fine classing). Neighbours are then merged
    (coarse classing): first by the pool-adjacent-violators algorithm, so that the WoE has the
    required ``shape``, and then until ``min_share`` and ``max_bins`` hold. Ordered categories are
    merged in their order, and other categories in the order of their bad rates.

    Missing values and special codes get bins of their own, to which ``max_bins`` and ``min_share``
    do not apply. A bin that is smaller than ``min_share`` gets the neutral WoE of 0 if it has under
    5 loans. So does one with under 30 loans and a bad rate within chance of the overall rate,
    unless such bins together hold a large share of the loans.

    Parameters
    ----------
    default
        1 or True for a bad loan. Any other coding needs ``bad``.
    values
        The feature. Text, booleans and pandas Categoricals, even of numbers, are categories.
    max_bins, min_share
        The largest number of bins, and the smallest share of the loans in one bin.
    rare_share
        Unordered categories with a smaller share are pooled, whatever their bad rates.
    higher
        Whether a higher value must be ``"riskier"`` or ``"safer"``. By default, whichever fits
        the data better.
    edges, groups
        Your own bins, used as they are: rising edges, each belonging to the bin above it, or
        lists of categories. The missing values join a list that holds ``np.nan`` or None.
    special
        Special codes: values that are not quantities, such as -9 for "no record at the bureau".
    shape
        How the risk may move as the value rises: ``"monotone"``, up to a ``"peak"`` and down
        again, or down into a ``"valley"`` and up again. The last two allow non-monotonic bins
        and do not force them. ``"auto"`` takes a peak or a valley only if that raises the
        likelihood-ratio statistic by over 10. A monotone search starts from 50 fine bins. The
        others start from 20, or from up to 50 if ``min_share`` is under 0.05.
    categorical
        Whether numbers are only names, such as the codes of branches, and have no order.
    unseen
        What ``transform`` does with a category or a missing value that did not occur here: raise
        an ``"error"``, or give the ``"neutral"`` WoE of 0 with a warning.
    bad
        The value of ``default`` that marks a bad loan.
    weights
        How many loans each row stands for. Weights that average under 1 are read as shares, with
        the average row as one loan.

    Returns
    -------
    Binning
        The ``table`` with each bin's counts and WoE, the ``information_value``, the ``edges`` or
        ``groups``, and the ``shape`` that was found. Its ``transform`` gives the WoE of new values.

    References
    ----------
    Section 6.1, "Weight of evidence".

    Section 6.2, "Binning real columns".

    Section 8.3, "Numbers that are not quantities".

    Siddiqi (2006), *Credit Risk Scorecards: Developing and Implementing Intelligent Credit
    Scoring*.

    Examples
    --------
    Three in four of the young default, and one in four of the old, so their WoE are
    -ln 3 and ln 3:

    >>> import creditlib as cl
    >>> default = [1, 1, 0, 1, 0, 0, 1, 0]
    >>> age = [20, 20, 20, 20, 45, 45, 45, 45]
    >>> result = cl.binning(default, age)
    >>> result.edges, result.higher, round(result.information_value, 4)
    ([40.0], 'safer', 1.0986)
    >>> result.transform([25, 60]).round(4).tolist()
    [-1.0986, 1.0986]
    """
    check.aligned(default=default, values=values, weights=weights)
    column = check.series(values, "values")
    name = "values" if column.name is None else str(column.name)
    is_bad = read_defaults(default, bad)
    weight = check.weights_or_ones(weights, len(is_bad), is_bad)
    rules = Rules(
        max_bins=max_bins,
        min_share=min_share,
        rare_share=rare_share,
        unseen=unseen,
        higher=higher,
        edges=edges,
        groups=groups,
        special=check.as_plain_list(special, "special"),
        shape=shape,
        categorical=categorical,
    )
    counted = weight > 0
    return find_bins(column[counted], name, is_bad[counted], weight[counted], rules)
