"""The score's power within each segment of the portfolio, or each period."""

import numpy as np
import pandas as pd

from ..._inputs import checks as check
from ..._inputs.arrays import restored
from ..._inputs.categories import refuse_twins
from ..._inputs.checks import Array
from ...assessment.checks.lights import worst
from ...assessment.checks.segment_checks import level_tests
from ...assessment.performance import gini_lights, level, power
from ...scorecards.binning.bins import MISSING, quantile_intervals
from ..sample import Sample
from ..words import label

#: Past this many segments, the smallest are pooled.
MOST = 20


def _values(column: pd.Series, weight: Array) -> tuple[Array, list[str]]:
    """Each loan's value by number, and their names. Many numbers are cut into fifths."""
    name = f"Column {column.name!r}"
    if pd.api.types.infer_dtype(column) in ("integer", "floating", "mixed-integer-float"):
        if column.nunique() > MOST:
            bins = quantile_intervals(check.numbers(column, name, missing_ok=True), 5, weight)
            return bins.locate(column, name), [*bins.labels(), MISSING]
        if column.dtype.kind == "f":
            column = pd.Series(restored(column.to_numpy()))
    codes, levels = pd.factorize(column, sort=True)
    refuse_twins(levels, name)
    return np.where(codes < 0, len(levels), codes), [*map(label, levels), MISSING]


def _pooled(value: Array, names: list[str], weight: Array) -> tuple[Array, list[str]]:
    """Each loan's segment, and the names. If there are too many, the smallest become one."""
    if len(names) - 1 <= MOST:
        return value, names
    sizes = np.bincount(value, weight, len(names))[:-1]
    shown = np.sort(np.argsort(-sizes, kind="stable")[: MOST - 1])
    position = np.full(len(names), len(shown))
    position[shown], position[-1] = np.arange(len(shown)), len(shown) + 1
    others = f"({len(sizes) - len(shown):,} others)"
    return position[value], [*(names[number] for number in shown), others, MISSING]


def by_group(
    sample: Sample,
    name: str,
    groups: tuple[Array, list[str]],
    values: tuple[Array, list[str]],
    probability: Array | None,
    seed: int | None,
    correlation: float | str,
    alpha: float,
) -> tuple[pd.DataFrame, pd.DataFrame | None]:
    """One row per group: its size, its bad rate, and the Gini with its 95% interval.

    For PDs, the tests of their level come with it. ``groups`` and ``values`` give each loan's
    number and the names, after and before any pooling.
    """
    (group, names), rows = groups, []
    for number in (occupied := np.unique(group)):
        inside = group == number
        is_bad, weight = sample.is_bad[inside], sample.weight[inside]
        row = level(is_bad, None if probability is None else probability[inside], weight)
        rows.append(
            row | power(is_bad, sample.score.values[inside], sample.score.higher, weight, seed)
        )
    table = pd.DataFrame(rows, index=pd.Index([names[number] for number in occupied], name=name))
    table["gini_light"] = gini_lights(table, alpha)
    if probability is None:
        return table.drop(columns="mean_pd"), None
    tests = level_tests(sample, probability, groups, values, correlation, alpha)
    table["calibration_p"] = tests.groupby("segment").p.min().to_numpy()
    return table.assign(pd_light=tests.groupby("segment").light.agg(worst).to_numpy()), tests


def by_segment(
    sample: Sample,
    column: pd.Series,
    probability: Array | None,
    seed: int | None,
    correlation: float | str,
    alpha: float,
) -> tuple[pd.DataFrame, pd.DataFrame | None]:
    """:func:`by_group`, for the values of a column."""
    values = _values(column[sample.used], sample.weight)
    groups = _pooled(*values, sample.weight)
    name = label(column.name)
    return by_group(sample, name, groups, values, probability, seed, correlation, alpha)
