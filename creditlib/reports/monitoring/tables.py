"""Later loans against those that a card was built on: the figures of a monitoring report."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..._inputs.checks import Array
from ..._inputs.outcomes import Statuses
from ...assessment.checks import feature_checks, lights, pd_checks
from ...assessment.checks.feature_checks import FeatureChecks, development_counts
from ...assessment.checks.missing_outcomes import Doubt
from ...assessment.checks.outcome_checks import OutcomeChecks
from ...assessment.checks.pd_checks import PdChecks
from ...assessment.grades import MasterScale
from ...assessment.stability import Stability, compare_counts, psi_by_bin
from ...scorecards.reference import Performance, Reference
from ...scorecards.scorecard import Scorecard, points_by_bin
from ...scorecards.scoring import Placed

BY_PERIOD = ["loans", "psi", "light", "missing", "missing_light", "unseen", "unseen_light"]
BY_PERIOD += ["outside", "unit_light"]


@dataclass(frozen=True, repr=False, eq=False)
class Drift:
    """The fields of :class:`Monitoring`."""

    overall: pd.Series
    stability: Stability
    features: pd.DataFrame
    unseen: pd.DataFrame
    periods: pd.DataFrame | None
    grades: pd.DataFrame | None
    features_by_period: pd.DataFrame | None
    _card: Scorecard
    _baseline: Performance
    _by_bin: dict[str, Stability]
    _feature_checks: FeatureChecks
    _statuses: Statuses | None
    _pds: PdChecks | None
    #: The statuses that could change a light, in the whole file (under None) and in each period.
    _doubts: dict[str | None, Doubt]
    _tests: int
    _correlation: float | str


@dataclass(frozen=True, eq=False)
class Comparison:
    """A card, and a file's loans as placed on it. ``outcomes`` is None if the file has none."""

    card: Scorecard
    reference: Reference
    data: pd.DataFrame
    placed: Placed
    weight: Array
    outcomes: OutcomeChecks | None
    correlation: float | str

    def _bands(self, rows: Any) -> Array:
        band = self.reference.bands.locate_exactly(self.placed.score[rows])
        return np.bincount(band, self.weight[rows], len(self.reference.loans))

    def _of_scores(self, rows: Array, alpha: float) -> dict[str, Any]:
        """The stability of one period's scores, or of the whole file's."""
        then, now = np.array(self.reference.loans), self._bands(rows)
        return {
            "loans": self.weight[rows].sum(),
            "mean_score": np.average(self.placed.score[rows], weights=self.weight[rows]),
            "psi": psi_by_bin(then, now).sum(),
            "psi_light": lights.of_stability(then, now, alpha),
        }

    def _points(self, name: str) -> float:
        """The points by which a feature's shift has moved the mean score."""
        then, now = development_counts(self.card, name), self.placed.counts[name]
        change_in_share = now / now.sum() - then / then.sum()
        return float(change_in_share @ points_by_bin(self.card, name))

    def _by_bin(self, name: str) -> Stability:
        labels = [*self.card.binnings[name].table.index, "(never seen)"]
        shown = slice(None if self.placed.counts[name][-1] else -1)
        then, now = development_counts(self.card, name), self.placed.counts[name]
        return compare_counts(then[shown], now[shown], labels[shown])

    def _count_tests(self, has_periods: bool, has_grades: bool) -> int:
        """The score's PSI and the features' tests; with outcomes also the statuses, Gini and PDs.

        Periods add the PSI, and with outcomes the statuses, the Gini and the level of the PDs.
        """
        count = 1 + feature_checks.TESTS + has_periods
        if self.outcomes is None:
            return count
        return count + 2 + pd_checks.TESTS + has_grades + 3 * has_periods

    def figures(self, periods: tuple[Array, list[str]] | None, scale: MasterScale | None) -> Drift:
        """Every table of the report."""
        names, (group, labels) = self.card.features, periods or (np.empty(0), [])
        members = {name: np.equal(group, number) for number, name in enumerate(labels)}
        everyone = np.ones(len(self.weight), bool)
        tests = self._count_tests(bool(labels), scale is not None)
        alpha = lights.FALSE_ALARMS / tests
        period_alpha = alpha / max(len(labels), 1)

        overall = self._of_scores(everyone, alpha)
        by_period = {name: self._of_scores(rows, period_alpha) for name, rows in members.items()}
        numbers = {name: np.flatnonzero(rows) for name, rows in members.items()}
        checks = FeatureChecks.of(self.card, self.data, self.placed, self.weight, numbers, alpha)
        features = checks.whole.assign(points=[self._points(name) for name in names])

        grades, pds = None, None
        doubts: dict[str | None, Doubt | None] = {}
        if (outcomes := self.outcomes) is not None:
            for name, rows in members.items():
                by_period[name] |= outcomes.of_rows(rows, period_alpha)
            # The whole is judged without the periods that cannot be, unless that is all of them.
            complete = [name for name, rows in members.items() if not outcomes.obstacle(rows)]
            judged = np.logical_or.reduce([members[n] for n in complete]) if complete else everyone
            overall |= outcomes.of_rows(judged, alpha)
            pds = outcomes.pds(judged, alpha)
            grades = outcomes.grades(judged, scale, alpha) if scale else None
            doubts = {name: outcomes.doubt(rows, period_alpha) for name, rows in members.items()}
            doubts[None] = outcomes.doubt(judged, alpha)

        bands = np.array(self.reference.loans), self._bands(everyone)
        period_table = pd.DataFrame(by_period.values(), pd.Index(labels, name="period"))
        return Drift(
            overall=pd.Series(overall, name="all loans"),
            stability=compare_counts(*bands, self.reference.bands.labels()),
            features=features[["psi", "points", "unseen", "light"]],
            unseen=self.placed.unseen,
            periods=period_table if periods else None,
            grades=grades,
            features_by_period=checks.by_period[BY_PERIOD] if periods else None,
            _card=self.card,
            _baseline=self.reference.baseline,
            _by_bin={name: self._by_bin(name) for name in names},
            _feature_checks=checks,
            _statuses=outcomes.statuses if outcomes else None,
            _pds=pds,
            _doubts={name: doubt for name, doubt in doubts.items() if doubt},
            _tests=tests,
            _correlation=self.correlation,
        )
