"""Whether PDs come true: their level, their slope, and their level in each band or grade."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .._checks import Array
from ..practice.bins import quantile_intervals
from ..practice.shape import pds_in_best_economy
from . import lights
from .performance import FEWEST, level
from .slope import of_slope

#: The tests of :meth:`PdChecks.of`, each of which takes its share of the false alarms.
TESTS = 3


def group_lights(
    groups: pd.DataFrame, alpha: float, fitted_on: float = np.inf, correlation: float = 0
) -> list[str]:
    """A light for each row's ``loans``, ``defaults`` and ``mean_pd``. The rows share ``alpha``."""
    each, total = alpha / max((groups.loans > 0).sum(), 1), max(groups.loans.sum(), 1)
    return [
        lights.of_calibration(loans, bad, mean_pd, each, fitted_on * (loans / total), correlation)
        if loans
        else "grey"
        for loans, bad, mean_pd in groups[["loans", "defaults", "mean_pd"]].to_numpy(float).tolist()
    ]


@dataclass(frozen=True, eq=False)
class PdChecks:
    """``whole`` and each of the ``bands`` has the figures of ``level``, and a ``light``."""

    whole: pd.Series
    slope: float
    slope_light: str
    bands: pd.DataFrame
    is_constant: bool
    correlation: float

    @classmethod
    def of(
        cls,
        is_bad: Array,
        probability: Array,
        weight: Array,
        alpha: float,
        fitted_on: float = np.inf,
        correlation: float = 0,
    ) -> "PdChecks":
        """The three tests, each at the level ``alpha``.

        With a ``correlation``, a good or a bad year may have moved all PDs together. The slope and
        the bands are then tested in the economy that fits best.
        """
        whole: dict[str, Any] = level(is_bad, probability, weight)
        counts = whole["loans"], whole["defaults"], whole["mean_pd"]
        whole["light"] = lights.of_calibration(*counts, alpha, fitted_on, correlation)

        tenths = quantile_intervals(probability, 10, weight)
        band, tested = tenths.locate(probability, "PD").astype(np.intp), probability
        if correlation:
            tested = pds_in_best_economy(is_bad, probability, weight, band, correlation)

        def by_band(pds: Array) -> pd.DataFrame:
            members = (band == number for number in range(len(tenths.labels())))
            return pd.DataFrame([level(is_bad[rows], pds[rows], weight[rows]) for rows in members])

        bands = by_band(probability).assign(light=group_lights(by_band(tested), alpha, fitted_on))
        slope = of_slope(is_bad, tested, weight, alpha, fitted_on, FEWEST)
        return cls(pd.Series(whole), *slope, bands, bool(np.ptp(probability) == 0), correlation)
