"""The checks of a monitoring report that need outcomes, and whether the outcomes are in yet."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..._inputs.checks import Array
from ..._inputs.outcomes import BLANK, Statuses, read_statuses
from ...scorecards.reference import Reference
from ...scorecards.scorecard import Scorecard, left_out_of
from ...scorecards.scoring import Placed
from ..grades import MasterScale
from ..performance import by_grade, level, power
from . import lights
from .missing_outcomes import Doubt, Tally, doubt_about
from .pd_checks import PdChecks, group_lights

INCOMPLETE, IN_DOUBT = "outcomes incomplete", "statuses in doubt"
COLUMNS = ["with_outcome", "defaults", "bad_rate", "mean_pd", "pd_light"]
COLUMNS += ["gini", "lower", "upper", "gini_light", "note"]


def new_statuses(card: Scorecard, statuses: Statuses) -> list[Any]:
    """Those that are neither bad nor good, and did not occur in development either."""
    met = {BLANK, *left_out_of(card)}
    return [status for status in statuses.left_out if status not in met]


@dataclass(frozen=True, eq=False)
class OutcomeChecks:
    """A file's ``column`` of outcomes against a scorecard."""

    card: Scorecard
    reference: Reference
    placed: Placed
    weight: Array
    column: pd.Series
    statuses: Statuses
    correlation: float | str

    @property
    def in_doubt(self) -> bool:
        """Whether one class is absent and a new status present, as after a change of coding."""
        classes = np.unique(self.statuses.is_bad[self.statuses.known])
        return len(classes) < 2 and bool(new_statuses(self.card, self.statuses))

    @property
    def _development(self) -> Tally:
        fitted = self.reference.fitted
        return Tally(fitted.loans, fitted.defaults, left_out_of(self.card))

    def obstacle(self, rows: Array) -> str | None:
        """Why these loans cannot be judged. Those that end early are no fair sample of the rest."""
        if not (known := rows & self.statuses.known).any():
            return "no outcomes"
        if self.in_doubt:
            return IN_DOUBT
        share_known = self.weight[known].sum() / self.weight[rows].sum()
        return INCOMPLETE if share_known < lights.MATURE * self._development.share_known else None

    def doubt(self, rows: Array, alpha: float) -> Doubt | None:
        """The statuses without an outcome that have grown enough to change a light."""
        if not (unknown := rows & ~self.statuses.known).any():
            return None
        named, (is_bad, _, weight) = self.statuses, self._loans(rows)
        cells, counts = self.column[unknown], self.weight[unknown]
        left_out = read_statuses(cells, "", named.bad, named.good, strict=False, weight=counts)
        now = Tally(weight.sum(), weight[is_bad].sum(), left_out.left_out)
        return doubt_about(now, self._development, alpha)

    def _loans(self, rows: Array) -> tuple[Array, Array, Array]:
        known = rows & self.statuses.known
        return self.statuses.is_bad[known], self.placed.probability[known], self.weight[known]

    def of_rows(self, rows: Array, alpha: float) -> dict[str, Any]:
        """The bad rate and the Gini, with their lights."""
        is_bad, probability, weight = self._loans(rows)
        row = level(is_bad, probability, weight)
        row |= power(is_bad, self.placed.score[rows & self.statuses.known], "safer", weight, 0)
        row["with_outcome"] = row["loans"]
        if obstacle := self.obstacle(rows):
            row |= {"gini_light": "grey", "pd_light": "grey", "note": obstacle}
            return {name: row[name] for name in COLUMNS}
        gini = row["gini"], row["lower"], row["upper"]
        counts, fitted = (row["loans"], row["defaults"], row["mean_pd"]), self.reference.fitted
        gini_light = lights.of_gini(self.reference.baseline, *gini, alpha)
        pd_light = lights.of_calibration(*counts, alpha, fitted.loans, self.correlation)
        if doubt := self.doubt(rows, alpha):
            gini_light = lights.worst([gini_light, "grey"])
            pd_light = doubt.light(pd_light, *counts)
        row |= {"gini_light": gini_light, "pd_light": pd_light}
        return {name: row[name] for name in COLUMNS}

    def pds(self, rows: Array, alpha: float) -> PdChecks | None:
        if self.obstacle(rows):
            return None
        fitted_on = self.reference.fitted.loans
        checks = PdChecks.of(*self._loans(rows), alpha, fitted_on, self.correlation)
        return checks.under(self.doubt(rows, alpha))

    def grades(self, rows: Array, scale: MasterScale, alpha: float) -> pd.DataFrame:
        table = by_grade(*self._loans(rows), scale, self.correlation)
        if self.obstacle(rows):
            return table.assign(light="grey")
        table["light"] = group_lights(table, alpha, self.reference.fitted.loans, self.correlation)
        return doubt.of_groups(table) if (doubt := self.doubt(rows, alpha)) else table
