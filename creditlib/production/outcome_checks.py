"""The checks of a monitoring report that need outcomes, and whether the outcomes are in yet."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .._checks import Array
from .._statuses import BLANK, Statuses
from ..practice.grades import MasterScale
from ..practice.points import Scorecard
from ..practice.reference import Reference
from . import lights
from .performance import by_grade, halves, level, power
from .placing import Placed

INCOMPLETE, IN_DOUBT = "outcomes incomplete", "statuses in doubt"
COLUMNS = ["with_outcome", "defaults", "bad_rate", "mean_pd", "pd_light"]
COLUMNS += ["gini", "lower", "upper", "gini_light", "note"]


def new_statuses(card: Scorecard, statuses: Statuses) -> list[Any]:
    """Those that are neither bad nor good, and did not occur in development either."""
    met = {BLANK, *(status for status, _ in card._left_out)}
    return [status for status in statuses.left_out if status not in met]


@dataclass(frozen=True, eq=False)
class OutcomeChecks:
    """A file's outcomes against a card. Each test is made at the level ``alpha``."""

    card: Scorecard
    reference: Reference
    placed: Placed
    weight: Array
    statuses: Statuses
    alpha: float
    correlation: float

    @property
    def in_doubt(self) -> bool:
        """Whether one class is absent and a new status present, as after a change of coding."""
        classes = np.unique(self.statuses.is_bad[self.statuses.known])
        return len(classes) < 2 and bool(new_statuses(self.card, self.statuses))

    def obstacle(self, rows: Array) -> str | None:
        """Why these loans cannot be judged. Those that end early are no fair sample of the rest."""
        if not (known := rows & self.statuses.known).any():
            return "no outcomes"
        if self.in_doubt:
            return IN_DOUBT
        fitted, left_out = self.reference.fitted.loans, sum(n for _, n in self.card._left_out)
        share_known = self.weight[known].sum() / self.weight[rows].sum()
        return INCOMPLETE if share_known < lights.MATURE * fitted / (fitted + left_out) else None

    def _loans(self, rows: Array) -> tuple[Array, Array, Array]:
        known = rows & self.statuses.known
        return self.statuses.is_bad[known], self.placed.probability[known], self.weight[known]

    def of_rows(self, rows: Array) -> dict[str, Any]:
        """The bad rate and the Gini, with their lights."""
        is_bad, probability, weight = self._loans(rows)
        row = level(is_bad, probability, weight)
        row |= power(is_bad, self.placed.score[rows & self.statuses.known], "safer", weight, 0)
        row["with_outcome"] = row["loans"]
        if obstacle := self.obstacle(rows):
            row |= {"gini_light": "grey", "pd_light": "grey", "note": obstacle}
        else:
            mark, fitted_on = self.reference.mark, self.reference.fitted.loans
            row["gini_light"] = lights.of_gini(mark, row["gini"], row["upper"], self.alpha)
            row["pd_light"] = lights.of_calibration(
                row["loans"],
                row["defaults"],
                row["mean_pd"],
                self.alpha,
                fitted_on,
                self.correlation,
            )
        return {name: row[name] for name in COLUMNS}

    def halves(self, rows: Array) -> pd.DataFrame | None:
        if self.obstacle(rows):
            return None
        return halves(*self._loans(rows), self.alpha, self.reference.fitted.loans, self.correlation)

    def grades(self, rows: Array, scale: MasterScale) -> pd.DataFrame:
        table = by_grade(*self._loans(rows), scale, self.correlation)
        judged, fitted_on = not self.obstacle(rows), self.reference.fitted.loans
        table["light"] = [
            lights.of_calibration(n, d, p, self.alpha, share * fitted_on, self.correlation)
            if judged and n
            else "grey"
            for n, d, p, share in table[["loans", "defaults", "mean_pd", "share"]].to_numpy()
        ]
        return table
