"""Whether PDs come true: their level, their slope, and their level in each band or grade."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from ..._inputs.checks import Array
from ...capital.classes import correlation_at
from ...scorecards.binning.bins import quantile_intervals
from ..calibration_slope import CERTAIN, of_slope
from ..performance import FEWEST, level
from ..systematic_factor import best_economy
from . import lights
from .missing_outcomes import Doubt

#: The tests of :meth:`PdChecks.of`, each of which takes its share of the false alarms.
TESTS = 3


def group_lights(
    groups: pd.DataFrame, alpha: float, fitted_on: float = np.inf, correlation: float | str = 0
) -> list[str]:
    """A light for each row's ``loans``, ``defaults`` and ``mean_pd``. The rows share ``alpha``."""
    each, total = alpha / max((groups.loans > 0).sum(), 1), max(groups.loans.sum(), 1)
    return [
        lights.of_calibration(loans, bad, mean_pd, each, fitted_on * (loans / total), correlation)
        if loans
        else "grey"
        for loans, bad, mean_pd in groups[["loans", "defaults", "mean_pd"]].to_numpy(float).tolist()
    ]


def _by_band(is_bad: Array, probability: Array, weight: Array, band: Array) -> pd.DataFrame:
    loans, bad, expected = (np.bincount(band, weight * each) for each in (1, is_bad, probability))
    return pd.DataFrame(
        {"loans": loans, "defaults": bad, "bad_rate": bad / loans, "mean_pd": expected / loans}
    )


@dataclass(frozen=True, eq=False)
class PdChecks:
    """``whole`` and each of the ``bands`` has the figures of ``level``, and a ``light``.

    ``impossible`` counts the loans whose PD had ruled their outcome out.
    """

    whole: pd.Series
    slope: float
    slope_light: str
    bands: pd.DataFrame
    is_constant: bool
    impossible: float
    correlation: float | str
    is_in_doubt: bool = False

    @classmethod
    def of(
        cls,
        is_bad: Array,
        probability: Array,
        weight: Array,
        alpha: float,
        fitted_on: float = np.inf,
        correlation: float | str = 0,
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
            rho = correlation_at(probability, correlation)
            tested = best_economy(is_bad, probability, weight, band, rho).pds

        bands = _by_band(is_bad, probability, weight, band)
        as_tested = _by_band(is_bad, tested, weight, band) if correlation else bands
        slope, slope_light = of_slope(is_bad, tested, weight, alpha, fitted_on, FEWEST)
        chance_of_outcome = np.where(is_bad, probability, 1 - probability)
        return cls(
            whole=pd.Series(whole),
            slope=slope,
            slope_light=slope_light,
            bands=bands.assign(light=group_lights(as_tested, alpha, fitted_on)),
            is_constant=bool(np.ptp(probability) == 0),
            impossible=weight[chance_of_outcome < CERTAIN].sum(),
            correlation=correlation,
        )

    def under(self, doubt: Doubt | None) -> "PdChecks":
        """The same, with no light green and no alarm that loans without an outcome can explain."""
        if doubt is None:
            return self
        return replace(
            self,
            whole=doubt.of_groups(self.whole.to_frame().T).iloc[0],
            slope_light="grey",
            bands=doubt.of_groups(self.bands),
            is_in_doubt=True,
        )
