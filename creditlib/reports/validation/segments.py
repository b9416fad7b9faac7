"""The validation report's tables by segment of the portfolio, and by period."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ..._inputs import checks as check
from ..._inputs.arrays import as_decimals
from ..._inputs.categories import refuse_mixed_types
from ..._inputs.checks import Array
from ...assessment.checks.lights import worst
from ...assessment.checks.pd_checks import PdChecks
from ...assessment.checks.segment_checks import Grouping, calibration_by_segment, gini_lights
from ...assessment.performance import calibration_in_the_large, discriminatory_power
from ...scorecards.binning.bins import MISSING, quantile_intervals
from ..sample import Sample
from ..words import label

#: With more segments than this, the smallest are pooled.
MOST = 20


class Breakdown(NamedTuple):
    """A ``table`` with one row for each group and, for PDs, the ``tests`` of their calibration."""

    table: pd.DataFrame | None = None
    tests: pd.DataFrame | None = None


def segment_values(column: pd.Series, weight: Array) -> Grouping:
    """Each loan's value by number, and their names. Many numbers are cut into fifths."""
    name = f"Column {column.name!r}"
    if pd.api.types.infer_dtype(column) in ("integer", "floating", "mixed-integer-float"):
        if column.nunique() > MOST:
            bins = quantile_intervals(check.numbers(column, name, missing_ok=True), 5, weight)
            return bins.locate(column, name), [*bins.labels(), MISSING]
        if column.dtype.kind == "f":
            column = pd.Series(as_decimals(column.to_numpy()))
    codes, levels = pd.factorize(column, sort=True)
    refuse_mixed_types(levels, name)
    return np.where(codes < 0, len(levels), codes), [*map(label, levels), MISSING]


def pooled(value: Array, names: list[str], weight: Array) -> Grouping:
    """Each loan's segment, and the names. If there are too many, the smallest become one."""
    if len(names) - 1 <= MOST:
        return value, names
    sizes = np.bincount(value, weight, len(names))[:-1]
    shown = np.sort(np.argsort(-sizes, kind="stable")[: MOST - 1])
    position = np.full(len(names), len(shown))
    position[shown], position[-1] = np.arange(len(shown)), len(shown) + 1
    others = f"({len(sizes) - len(shown):,} others)"
    return position[value], [*(names[number] for number in shown), others, MISSING]


def breakdown(
    sample: Sample,
    name: object,
    values: Grouping,
    groups: Grouping,
    pds: PdChecks | None,
    alpha: float,
    seed: int | None,
) -> Breakdown:
    """The checks in each of the ``groups``, which are the ``values`` after any pooling."""
    group, names = groups
    occupied, rows = np.unique(group), []
    for number in occupied:
        inside = group == number
        is_bad, weight = sample.is_bad[inside], sample.weight[inside]
        score = sample.score.rows(inside)
        probability = pds.probability[inside] if pds else None
        row = calibration_in_the_large(is_bad, probability, weight)
        row |= discriminatory_power(is_bad, score.values, score.higher, weight, seed)
        rows.append(row)
    table = pd.DataFrame(rows, [names[number] for number in occupied]).rename_axis(label(name))
    table["gini_light"] = gini_lights(table, alpha)
    if pds is None:
        return Breakdown(table.drop(columns="mean_pd"))
    tests = calibration_by_segment(pds, groups, values)
    table["calibration_p"] = tests.groupby("segment").p.min().to_numpy()
    table["pd_light"] = tests.groupby("segment").light.agg(worst).to_numpy()
    return Breakdown(table, tests)
