"""The score's power within each segment of the portfolio."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.stats import chi2, norm

from .. import _checks as check
from .._checks import Array
from .._counts import tabulate
from ..practice.bins import MISSING, quantile_intervals
from ..quality import indexes
from ..quality.delong import auc_variance
from .sample import Sample, label

#: Past this many segments, the smallest are pooled.
MOST = 20
#: With fewer bad or good loans than this, a normal interval for the Gini cannot be trusted.
FEWEST = 30
Z = float(norm.ppf(0.975))


def _groups(column: pd.Series) -> tuple[Array, list[str]]:
    """Each loan's segment, and the segments' names. A numeric column is cut into fifths."""
    if column.dtype.kind in "iuf" and column.nunique() > MOST:
        name = f"Column {column.name!r}"
        bins = quantile_intervals(check.numbers(column, name, missing_ok=True), 5)
        return bins.locate(column, name), [*bins.labels(), MISSING]
    codes, levels = pd.factorize(column, sort=True)
    sizes = np.bincount(codes[codes >= 0], minlength=len(levels))
    shown = np.arange(len(levels))
    if len(levels) > MOST:
        shown = np.sort(np.argsort(-sizes, kind="stable")[: MOST - 1])
    position = np.full(len(levels) + 1, len(shown))
    position[shown], position[-1] = np.arange(len(shown)), len(shown) + 1  # code -1 is missing
    names = [*map(label, levels[shown]), f"({len(levels) - len(shown):,} others)", MISSING]
    return position[codes], names


def _fisher(gini: Any, se: Any) -> tuple[Any, Any]:
    """artanh(Gini), which is half the logit of the AUC and nearer to normal, and its error."""
    return np.arctanh(gini), se / (1 - gini**2)


def _power(is_bad: Array, score: pd.Series, higher: str) -> dict[str, Any]:
    bads, goods = is_bad.sum(), (~is_bad).sum()
    scarce = "bad" if bads <= goods else "good"
    if min(bads, goods) == 0:
        return {"note": f"no {scarce} loans"}
    counts = tabulate(is_bad, score, higher)
    gini = 2 * indexes.auc(counts) - 1
    row = {"gini": gini, "ks": np.abs(indexes.gap(counts)).max()}
    if min(bads, goods) < FEWEST:
        return row | {"note": f"few {scarce} loans"}
    se = 2 * np.sqrt(auc_variance(counts))
    if se == 0:
        return row | {"note": "no overlap" if gini else "all tied"}
    z, z_se = _fisher(gini, se)
    return row | {"se": se, "lower": np.tanh(z - Z * z_se), "upper": np.tanh(z + Z * z_se)}


def by_segment(sample: Sample, column: pd.Series, probability: Array | None) -> pd.DataFrame:
    """One row per segment: its size, its bad rate, and the Gini with DeLong's 95% interval."""
    group, names = _groups(column[sample.used])
    rows, occupied = [], np.unique(group)
    for number in occupied:
        inside = group == number
        is_bad = sample.is_bad[inside]
        rows.append(
            {"loans": len(is_bad), "defaults": is_bad.sum(), "bad_rate": is_bad.mean()}
            | {"mean_pd": np.nan if probability is None else probability[inside].mean()}
            | _power(is_bad, sample.score.values[inside], sample.score.higher)
        )
    columns = ["loans", "defaults", "bad_rate", "mean_pd", "gini", "se", "lower", "upper", "ks"]
    index = pd.Index([names[number] for number in occupied], name=label(column.name))
    table = pd.DataFrame(rows, index=index, columns=columns)
    table["note"] = [row.get("note", "") for row in rows]
    return table.drop(columns="mean_pd") if probability is None else table


def homogeneity(gini: Array, se: Array) -> float:
    """The p-value of Cochran's Q for the hypothesis that all segments have the same Gini.

    >>> round(homogeneity(np.array([0.0, 0.6]), np.array([0.1, 0.2])), 4)  # z = ln 2 / 0.328
    0.0346
    """
    z, z_se = _fisher(gini, se)
    pooled = np.average(z, weights=z_se**-2.0)
    return float(chi2.sf(np.sum(((z - pooled) / z_se) ** 2), len(z) - 1))
