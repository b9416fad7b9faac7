"""Binning one feature against the defaults."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from ..._counts import DIRECTIONS
from ..._errors import InputError, listing, warn
from ..._inputs import checks as check
from ..._inputs.categories import UNSEEN, match
from ..._inputs.checks import Array, Column
from ..._inputs.outcomes import read_defaults
from ..._inputs.ranges import Range
from ..._inputs.weights import one_loan
from ..screening.leakage import TO_KEEP, is_likely, of_marked_rows
from .advice import Recipe, tested_advice
from .bins import (
    MISSING,
    Groups,
    Intervals,
    as_categories,
    given_groups,
    given_intervals,
    holds_categories,
)
from .counts import Tally, tally
from .diagnostics import hidden_turn, hides_a_signal, inflation
from .labels import code_label
from .search import SHAPES, TURNS, Search
from .woe import Binning, evidence_table, lookup_of, remarks_on, too_few

NO_CURE = "No other limits on its bins predict held-out loans clearly better."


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
            check.choice(self.higher, "higher", DIRECTIONS)
        given = sum(option is not None for option in (self.higher, self.edges, self.groups))
        if given > 1:
            raise InputError(f"Give only one of higher, edges and groups for {name}.")
        if given and self.shape != "monotone":
            raise InputError(
                f"higher, edges or groups settle the shape of {name}. Leave shape out."
            )
        if self.categorical not in (True, False):
            raise InputError(f"categorical is {self.categorical!r}. Give True or False.")


def _as_counts(weight: Array, column: pd.Series, is_bad: Array, name: str) -> Array:
    """Weights that are shares, rescaled so that the average row is one loan."""
    unit = one_loan(weight)
    if unit == 1:
        return weight
    if np.ptp(weight) == 0:
        return np.ones(len(weight))
    # In a short table by value and outcome, a value with one class needs a true half-count.
    classes = pd.Series(is_bad).groupby(pd.factorize(column)[0]).nunique()
    if len(weight) < 100 and unit < 0.5 and set(classes) == {1, 2}:
        raise InputError(
            f"The weights of these {len(weight)} rows add up to {weight.sum():g}, so they are "
            f"shares, but the bins of {name} depend on how many loans there are. Give counts."
        )
    return weight / unit


def _evidence(search: Search, bins: Intervals | Groups, unit: float) -> tuple[pd.DataFrame, Array]:
    """The table by bin, and which of its bins are neutral."""
    counts = search.tally
    ordinary = bins.labels(counts.special) if isinstance(bins, Groups) else bins.labels()
    good, bad = counts.count(bins)
    good, bad = np.append(good, counts.good_apart), np.append(bad, counts.bad_apart)
    if isinstance(bins, Groups) and bins.missing_in is not None:
        for of_class in (good, bad):
            of_class[bins.missing_in] += of_class[-1]
            of_class[-1] = 0
    if (empty := (good + bad == 0)[: len(ordinary)]).any():
        raise InputError(
            f"No loan falls in {listing(np.array(ordinary)[empty])} of {counts.name}, so there is "
            "no weight of evidence for it. Join it to another bin."
        )
    labels = [*ordinary, *map(code_label, counts.special), MISSING]
    used = good + bad > 0
    # Lowering min_share asks for smaller bins, but nobody asks for the bin of missing values.
    limits = np.full(len(labels), float(search.min_share))
    limits[len(ordinary) :] = max(search.min_share, 0.05)
    small = good + bad < np.round(limits * (good + bad).sum(), 9)
    neutral, loans = (small & too_few(good, bad))[used], (good + bad)[used]
    if loans[neutral].sum() > limits[-1] * loans.sum():  # together they may well be evidence
        neutral &= loans < 5
    return evidence_table(good[used], bad[used], labels[: used.sum()], neutral, unit), neutral


def _own_bins(counts: Tally, rules: Rules) -> Intervals | Groups | None:
    """The user's own bins, if any were given."""
    if rules.groups is not None:
        return given_groups(rules.groups, counts.values, counts.name)
    if rules.edges is None:
        return None
    if not counts.numeric:
        raise InputError(
            f"{counts.name} holds categories, which have no edges. Use groups= instead."
        )
    return given_intervals(rules.edges, f"edges for {counts.name}")


def _as_read(column: pd.Series, rules: Rules) -> pd.Series:
    """The column as the options say that it is to be read: as categories or as numbers."""
    if rules.categorical or (rules.groups is not None and not holds_categories(column)):
        return as_categories(column)
    if rules.edges is not None and not holds_categories(column.astype(object)):
        return column.astype(object) if holds_categories(column) else column
    return column


def _second_look(
    found: Binning, recipe: Recipe, column: pd.Series, is_bad: Array, weight: Array
) -> Binning:
    """Warn if the bins hide most of the signal, and record any hidden turn and what to try."""
    search, inflated = recipe.search, inflation(is_bad, weight)
    turn, loses_most, advice = None, False, ""
    if not search.may_turn and recipe.higher is None:
        turn, loses_most = hidden_turn(search, inflated)
    # Whoever asks for one bin, or for one direction, knows that this may hide something.
    is_free = search.max_bins > 1 and recipe.higher is None
    hidden = is_free and hides_a_signal(search.tally, lookup_of(found).bins, inflated)
    if hidden or remarks_on(found).is_flat:
        filled = column.notna().to_numpy()  # the missing values have a bin already
        sign = of_marked_rows(column[filled], is_bad[filled], weight[filled])
        # Finer bins would give points to a leak.
        advice = TO_KEEP if is_likely(sign) else tested_advice(recipe, inflated)
        if sign:
            advice = (
                f"A leak is {sign.strength}: {sign.evidence}. Use it only if it was known on the "
                f"day of the decision. {advice}"
            )
    if turn:
        advice = f'Its risk has a {turn}, which monotone bins hide. Pass shape="auto". {advice}'
    advice = advice.strip()
    if advice and (hidden or loses_most):
        warn(f"The values of {found.name} differ in risk far more than its bins show. {advice}")
    return replace(found, _advice=advice, _hidden_turn=turn)


def find_bins(column: pd.Series, name: str, is_bad: Array, weight: Array, rules: Rules) -> Binning:
    """:func:`binning`, for loans that have been checked and whose weights are all above 0."""
    rules.check(name)
    unit, weight = one_loan(weight), _as_counts(weight, column, is_bad, name)
    counts = tally(_as_read(column, rules), name, is_bad, weight, rules.special)
    if not counts.has_order and (rules.higher or rules.shape in TURNS):
        option, value = ("higher", rules.higher) if rules.higher else ("shape", rules.shape)
        raise InputError(
            f"{option}={value!r} needs an order, but {name} holds unordered categories. "
            f"Make it an ordered pandas Categorical, or leave {option} out."
        )
    limits = int(rules.max_bins), float(rules.min_share), float(rules.rare_share)
    search = Search(counts, *limits, may_turn=rules.shape != "monotone")

    own_bins, trend = _own_bins(counts, rules), None
    if (bins := own_bins) is None:
        found = search.find(rules.shape, rules.higher)
        bins, trend = search.bins(found), found.trend if counts.has_order else None
    table, neutral = _evidence(search, bins, unit)
    met = match(rules.special, counts.special, name)
    result = Binning(
        name,
        table,
        float(table["iv"].to_numpy().sum()),
        trend if trend in DIRECTIONS else None,
        bins,
        rules.unseen,
        search.min_share,
        _range=Range.of(counts.values, counts.good + counts.bad) if counts.numeric else None,
        _neutral=tuple(table.index[neutral]) if neutral.any() else (),
        shape="monotone" if trend in DIRECTIONS else trend,
        special=counts.special,
        _unmet=tuple(code for code, at in zip(rules.special, met, strict=True) if at == UNSEEN),
    )
    if own_bins is None:
        recipe = Recipe(search, rules.shape, rules.higher)
        result = _second_look(result, recipe, column, is_bad, weight)
        advice = remarks_on(result).advice or NO_CURE
    else:
        advice = "Those are the bins that you gave."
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

    So a positive WoE marks a bin that is safer than average. Numbers and ordered categories get
    bins whose WoE is monotone, unless ``shape`` allows a turn; other categories are grouped by
    their bad rates. Missing values and special codes get bins of their own, outside
    ``max_bins`` and ``min_share``. A bin that falls short of ``min_share`` gets the neutral WoE
    of 0 if it has under 5 loans. The same goes for one with under 30 loans and a bad rate within
    chance of the overall rate, unless such bins together hold a large share of the loans.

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
        lists of categories. The missing values join a list that holds ``np.nan`` or None.
    special
        Values that are messages and not quantities, such as -9 for "no record at the bureau".
    shape
        How the risk may move as the value rises: ``"monotone"``, up to a ``"peak"`` and down
        again, or down into a ``"valley"`` and up again. The last two allow a turn and do not
        force one. ``"auto"`` takes a turn only if it raises the likelihood-ratio statistic by 10.
        These three start from 20 fine bins where a monotone search starts from 50.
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

    Examples
    --------
    Three in four of the young default, and one in four of the old, so their WoE are
    -ln 3 and ln 3:

    >>> import creditlib as cl
    >>> default, age = [1, 1, 0, 1, 0, 0, 1, 0], [20, 20, 20, 20, 45, 45, 45, 45]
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
        special=check.several(special, "special"),
        shape=shape,
        categorical=categorical,
    )
    counted = weight > 0
    return find_bins(column[counted], name, is_bad[counted], weight[counted], rules)
