"""Bootstrap intervals whose cost does not grow with the number of loans."""

from dataclasses import replace

import numpy as np
import pandas as pd

from .._counts import Counts
from ..quality import indexes
from ..quality.discrimination import Discrimination

#: A CAP curve with more straight pieces than this is resampled in this many bands.
BANDS = 4000


def is_banded(result: Discrimination) -> bool:
    return len(result._corners.bad) - 1 > BANDS


def _estimates(counts: Counts) -> pd.Series:
    return pd.Series([*indexes.all_indexes(counts).values(), indexes.qlift(counts, 0.1)])


def intervals(result: Discrimination, resamples: int, seed: int | None) -> pd.DataFrame:
    """The 95% intervals of ``result.confint()``, from fewer score values if there are many.

    Every draw still has as many loans as the sample, so the intervals have their true width;
    only the order of loans within a narrow band is given up. That moves each index very
    slightly, and the interval is moved back by the same amount. The estimates are exact.
    """
    if not is_banded(result):
        return result.confint(resamples=resamples, seed=seed)
    exact = result._corners
    at = np.linspace(0, len(exact.bad) - 1, BANDS + 1).round().astype(int)
    banded = Counts(exact.bad[at], exact.good[at])
    table = replace(result, _corners=banded).confint(resamples=resamples, seed=seed)
    shift = (_estimates(exact) - _estimates(banded)).to_numpy()
    return table.assign(
        estimate=_estimates(exact).to_numpy(),
        lower=table["lower"] + shift,
        upper=table["upper"] + shift,
    )
