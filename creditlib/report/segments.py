"""The score's power within each segment of the portfolio."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.special import chdtrc, ndtri

from .. import _checks as check
from .._arrays import restored
from .._categories import refuse_twins
from .._checks import Array
from .._counts import tabulate
from ..practice.bins import MISSING, quantile_intervals
from ..quality import indexes
from ..quality.delong import auc_variance
from .levels import level_tests
from .sample import Sample, label

#: Past this many segments, the smallest are pooled.
MOST = 20
#: With fewer bad or good loans than this, a normal interval for the Gini cannot be trusted.
FEWEST = 30
Z = float(ndtri(0.975))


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


def _fisher(gini: Any, se: Any) -> tuple[Any, Any]:
    """artanh(Gini), which is half the logit of the AUC and nearer to normal, and its error."""
    return np.arctanh(gini), se / (1 - gini**2)


def _power(is_bad: Array, score: pd.Series, higher: str, weight: Array) -> dict[str, Any]:
    bads, goods = weight[is_bad].sum(), weight[~is_bad].sum()
    scarce = "bad" if bads <= goods else "good"
    if min(bads, goods) == 0:
        return {"note": f"no {scarce} loans"}
    counts = tabulate(is_bad, score, higher, weights=weight)
    gini = 2 * indexes.auc(counts) - 1
    row = {"gini": gini, "ks": np.abs(indexes.gap(counts)).max()}
    if min(bads, goods) < FEWEST:
        return row | {"note": f"few {scarce} loans"}
    se = 2 * np.sqrt(auc_variance(counts))
    if se == 0:
        return row | {"note": "no overlap" if gini else "all tied"}
    z, z_se = _fisher(gini, se)
    return row | {"se": se, "lower": np.tanh(z - Z * z_se), "upper": np.tanh(z + Z * z_se)}


def by_segment(
    sample: Sample, column: pd.Series, probability: Array | None
) -> tuple[pd.DataFrame, pd.DataFrame | None]:
    """One row per segment: its size, its bad rate, and the Gini with DeLong's 95% interval.

    For PDs, the tests of their level come with it.
    """
    values = _values(column[sample.used], sample.weight)
    group, names = _pooled(*values, sample.weight)
    rows, occupied = [], np.unique(group)
    for number in occupied:
        inside = group == number
        is_bad, weight = sample.is_bad[inside], sample.weight[inside]
        loans, defaults = weight.sum(), weight[is_bad].sum()
        rows.append(
            {"loans": loans, "defaults": defaults, "bad_rate": defaults / loans}
            | {"mean_pd": np.nan if probability is None else weight @ probability[inside] / loans}
            | _power(is_bad, sample.score.values[inside], sample.score.higher, weight)
        )
    columns = ["loans", "defaults", "bad_rate", "mean_pd", "gini", "se", "lower", "upper", "ks"]
    index = pd.Index([names[number] for number in occupied], name=label(column.name))
    table = pd.DataFrame(rows, index=index, columns=columns)
    table["note"] = [row.get("note", "") for row in rows]
    if probability is None:
        return table.drop(columns="mean_pd"), None
    tests = level_tests(sample, probability, (group, names), values)
    return table.assign(calibration_p=tests.groupby("segment").p.min().to_numpy()), tests


def homogeneity(gini: Array, se: Array) -> float:
    """The p-value of Cochran's Q for the hypothesis that all segments have the same Gini.

    >>> round(homogeneity(np.array([0.0, 0.6]), np.array([0.1, 0.2])), 4)  # z = ln 2 / 0.328
    0.0346
    """
    z, z_se = _fisher(gini, se)
    pooled = np.average(z, weights=z_se**-2.0)
    return float(chdtrc(len(z) - 1, np.sum(((z - pooled) / z_se) ** 2)))
