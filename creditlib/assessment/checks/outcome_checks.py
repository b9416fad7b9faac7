"""The checks of a monitoring report that need outcomes, and whether the outcomes are complete."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..._inputs.checks import Array
from ..._inputs.outcomes import BLANK, Statuses, read_statuses
from ...scorecards.reference import Reference
from ...scorecards.scorecard import Scorecard, left_out_of
from ...scorecards.scoring import Placed
from ..grades import MasterScale
from ..performance import discriminatory_power
from . import lights
from .missing_outcomes import MissingOutcomes, OutcomeCounts, is_immature, material_missing
from .pd_checks import PdChecks

#: The reasons why some loans' outcomes are not judged.
NO_OUTCOMES, INCOMPLETE, RECODED = "no outcomes", "outcomes incomplete", "statuses in doubt"


class Backtest(NamedTuple):
    """A ``row`` with the bad rate, the Gini and their lights, and all the checks of the PDs."""

    row: dict[str, Any]
    pds: PdChecks
    is_judged: bool


@dataclass(frozen=True, eq=False)
class OutcomeChecks:
    """A file's ``column`` of outcomes against a scorecard. ``periods`` has each period's rows."""

    card: Scorecard
    reference: Reference
    placed: Placed
    weight: Array
    column: pd.Series
    statuses: Statuses
    periods: dict[str, Array]
    correlation: float | str
    alpha: float

    @cached_property
    def by_period(self) -> dict[str, Backtest]:
        """The periods share ``alpha``."""
        alpha = self.alpha / max(len(self.periods), 1)
        return {name: self._backtest(rows, alpha) for name, rows in self.periods.items()}

    @cached_property
    def whole(self) -> Backtest:
        """The periods that can be judged, taken together, or all loans if there is none."""
        judged = [self.periods[name] for name, test in self.by_period.items() if test.is_judged]
        rows = np.sort(np.concatenate(judged)) if judged else np.arange(len(self.weight))
        return self._backtest(rows, self.alpha)

    def grades(self, scale: MasterScale) -> pd.DataFrame:
        table = self.whole.pds.grades(scale)
        return table if self.whole.is_judged else table.assign(light="grey")

    @property
    def new_statuses(self) -> list[Any]:
        """Those that are neither bad nor good, and did not occur in development either."""
        earlier = {BLANK, *left_out_of(self.card)}
        return [status for status in self.statuses.left_out if status not in earlier]

    @cached_property
    def _is_recoded(self) -> bool:
        """Whether one class is absent and a new status present, as after a change of coding."""
        classes = np.unique(self.statuses.is_bad[self.statuses.known])
        return len(classes) < 2 and bool(self.new_statuses)

    @property
    def _development(self) -> OutcomeCounts:
        fitted = self.reference.fitted
        return OutcomeCounts(fitted.loans, fitted.defaults, left_out_of(self.card))

    def _why_not_judged(self, known: Array, rows: Array) -> str | None:
        if not len(known):
            return NO_OUTCOMES
        if self._is_recoded:
            return RECODED
        share_known = self.weight[known].sum() / self.weight[rows].sum()
        return INCOMPLETE if is_immature(share_known, self._development.share_known) else None

    def _missing(self, known: Array, unknown: Array, alpha: float) -> MissingOutcomes | None:
        """The statuses without an outcome that have grown enough to change a light."""
        if not len(unknown):
            return None
        named, cells = self.statuses, self.column.iloc[unknown]
        others = read_statuses(
            cells, "", named.bad, named.good, strict=False, weight=self.weight[unknown]
        )
        weight = self.weight[known]
        now = OutcomeCounts(weight.sum(), weight[named.is_bad[known]].sum(), others.left_out)
        return material_missing(now, self._development, alpha)

    def _backtest(self, rows: Array, alpha: float) -> Backtest:
        has_outcome = self.statuses.known[rows]
        known = rows[has_outcome]
        is_bad, weight = self.statuses.is_bad[known], self.weight[known]
        missing = self._missing(known, rows[~has_outcome], alpha)
        probability, fitted_on = self.placed.probability[known], self.reference.fitted.loans
        pds = PdChecks(is_bad, probability, weight, alpha, self.correlation, missing, fitted_on)
        power = discriminatory_power(is_bad, self.placed.score[known], "safer", weight, 0)
        gini = {name: power[name] for name in ("gini", "lower", "upper")}
        gini_light = lights.of_gini(self.reference.baseline, **gini, alpha=alpha)
        if missing:
            gini_light = lights.worst([gini_light, "grey"])
        row = dict(pds.in_the_large.rename({"loans": "with_outcome", "light": "pd_light"}))
        row |= gini | {"gini_light": gini_light, "note": power["note"]}
        if reason := self._why_not_judged(known, rows):
            row |= {"gini_light": "grey", "pd_light": "grey", "note": reason}
        return Backtest(row, pds, is_judged=not reason)
