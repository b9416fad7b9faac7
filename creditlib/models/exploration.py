"""What comes before a model: setting loans aside, and looking at the log-odds."""

import numpy as np
import pandas as pd

from .. import _checks as check
from .._checks import Column
from .._errors import InputError


def split(
    data: pd.DataFrame, *, holdout: float = 0.3, seed: int | None = None
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Divide the loans at random into an estimation and a validation sample.

    ``holdout`` is the share that goes to the second. Both keep their row labels and order.

    Examples
    --------
    >>> [len(part) for part in split(pd.DataFrame({"x": range(10)}), seed=1)]
    [7, 3]
    """
    size = round(check.number(holdout, "holdout", 0, 1, ends=False) * len(check.frame(data)))
    if size in (0, len(data)):
        raise InputError(f"holdout={holdout} of {len(data)} rows leaves a sample empty. Change it.")
    held = np.random.default_rng(seed).permutation(len(data)) < size
    return data[~held].copy(), data[held].copy()


def empirical_logits(
    default: Column, values: Column, *, bins: int = 10, bad: object = None
) -> pd.DataFrame:
    """The observed log-odds of default in bins of about equal size; tied values stay together.

    Half a loan is added to each count, so that a bin of one class has a finite logit. The
    columns are the bin's ``mean`` value, ``loans``, ``defaults``, ``logit`` and its ``se``.
    """
    check.aligned(default=default, values=values)
    is_bad, x = check.outcome(default, bad), check.numbers(values, "values")
    edges = np.unique(x)
    if len(edges) > check.count(bins, "bins"):
        edges = np.quantile(x, np.arange(1, bins) / bins, method="lower")
    groups = pd.DataFrame({"x": x, "bad": is_bad}).groupby(np.searchsorted(edges, x))
    table = groups.agg(mean=("x", "mean"), loans=("bad", "size"), defaults=("bad", "sum"))
    bads, goods = table.defaults + 0.5, table.loans - table.defaults + 0.5
    table = table.assign(logit=np.log(bads / goods), se=np.sqrt(1 / bads + 1 / goods))
    return table.set_index(pd.RangeIndex(1, len(table) + 1, name="bin"))
