"""The calibration of PDs: in the large, its slope, and in each band of PDs or rating grade."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from ..._inputs.checks import Array
from ...capital.classes import correlation_at
from ...scorecards.binning.bins import quantile_intervals
from ..calibration import calibration, totals_by_group
from ..grades import MasterScale, assign_grades
from ..performance import FEWEST, calibration_in_the_large
from ..systematic_factor import fit_factor
from . import lights
from .calibration_slope import CERTAIN, of_slope
from .missing_outcomes import MissingOutcomes

#: Calibration in the large, the slope and the bands each take a share of the false alarms.
TESTS = 3
COUNTS = ["loans", "defaults", "mean_pd"]


@dataclass(frozen=True, eq=False)
class PdChecks:
    """The checks of some loans' PDs. Each is made at the level ``alpha``, when it is first read.

    ``fitted_on`` is the size of the development sample. With a ``correlation``, the slope and the
    bands are tested on the conditional PDs. With ``missing`` outcomes no light is green, and an
    alarm is kept only if those loans cannot explain it.
    """

    is_bad: Array
    probability: Array
    weight: Array
    alpha: float
    correlation: float | str
    missing: MissingOutcomes | None
    fitted_on: float = np.inf

    @cached_property
    def in_the_large(self) -> pd.Series:
        """The ``loans``, ``defaults``, ``bad_rate`` and ``mean_pd``, with their ``light``."""
        row = calibration_in_the_large(self.is_bad, self.probability, self.weight)
        counts = row["loans"], row["defaults"], row["mean_pd"]
        light = lights.of_calibration(*counts, self.alpha, self.fitted_on, self.correlation)
        row["light"] = self.missing.light(light, *counts) if self.missing else light
        return pd.Series(row)

    @cached_property
    def slope(self) -> tuple[float, str]:
        """The calibration slope and its light."""
        loans = self.is_bad, self._conditional_pd, self.weight
        slope, light = of_slope(*loans, self.alpha, self.fitted_on, FEWEST)
        return slope, "grey" if self.missing else light

    @cached_property
    def bands(self) -> pd.DataFrame:
        """The totals and the ``light`` of each tenth of the loans, by PD."""
        table = totals_by_group(self.is_bad, self.probability, self.weight, self._band)
        tested = table
        if self.correlation:
            tested = totals_by_group(self.is_bad, self._conditional_pd, self.weight, self._band)
        return self.with_lights(table, self._group_lights(tested, correlation=0))

    def grades(self, scale: MasterScale) -> pd.DataFrame:
        """Each grade's range of PD, row of ``calibration``, ``share`` of loans and ``light``."""
        table = calibration(
            self.is_bad,
            self.probability,
            grades=assign_grades(self.probability, scale),
            weights=self.weight,
            correlation=self.correlation,
        ).table
        table = scale.table.join(table.assign(share=table.loans / table.loans.sum()))
        return self.with_lights(table, self._group_lights(table, self.correlation))

    @property
    def refuted(self) -> float:
        """How many loans have a PD of 0 or 1, and the opposite outcome."""
        chance_of_outcome = np.where(self.is_bad, self.probability, 1 - self.probability)
        return self.weight[chance_of_outcome < CERTAIN].sum()

    def with_lights(self, groups: pd.DataFrame, found: list[str]) -> pd.DataFrame:
        """The table with these lights, after allowing for the missing outcomes."""
        if self.missing:
            rows = zip(found, groups[COUNTS].to_numpy(float), strict=True)
            found = [self.missing.light(light, *counts) for light, counts in rows]
        return groups.assign(light=found)

    def _group_lights(self, groups: pd.DataFrame, correlation: float | str) -> list[str]:
        """The groups share ``alpha`` equally, and the development sample by their sizes."""
        alpha = self.alpha / np.count_nonzero(groups.loans)
        total = float(groups.loans.sum())
        found = []
        for loans, defaults, mean_pd in groups[COUNTS].to_numpy(float).tolist():
            fitted_on = self.fitted_on * (loans / total)
            light = lights.of_calibration(loans, defaults, mean_pd, alpha, fitted_on, correlation)
            found.append(light)
        return found

    @cached_property
    def _band(self) -> Array:
        return quantile_intervals(self.probability, 10, self.weight).locate(self.probability, "PD")

    @cached_property
    def _conditional_pd(self) -> Array:
        """At the value of the systematic factor that fits best. With no correlation, the PD."""
        if not self.correlation:
            return self.probability
        rho = correlation_at(self.probability, self.correlation)
        fit = fit_factor(self.is_bad, self.probability, self.weight, self._band, rho)
        return fit.conditional_pd
