"""Later loans against those that a card was built on: the figures of a monitoring report."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .._checks import Array
from .._statuses import Statuses
from ..practice.grades import MasterScale
from ..practice.points import Scorecard
from ..practice.reference import Performance, Reference
from ..practice.stability import Stability, compare_counts, psi_by_bin
from . import lights
from .outcome_checks import OutcomeChecks
from .placing import Placed


@dataclass(frozen=True, repr=False, eq=False)
class Drift:
    """The fields of :class:`Monitoring`."""

    overall: pd.Series
    stability: Stability
    features: pd.DataFrame
    unseen: pd.DataFrame
    periods: pd.DataFrame | None
    grades: pd.DataFrame | None
    _card: Scorecard
    _mark: Performance
    _by_bin: dict[str, Stability]
    _statuses: Statuses | None
    _halves: pd.DataFrame | None
    _doubts: list[str]
    _with_unseen: int
    _lights: int
    _correlation: float


@dataclass(frozen=True, eq=False)
class Comparison:
    """A card, and a file's loans as placed on it. ``statuses`` is None if there are no outcomes."""

    card: Scorecard
    reference: Reference
    placed: Placed
    weight: Array
    statuses: Statuses | None
    correlation: float

    def _counts_then(self, name: str) -> Array:
        """A feature's development loans by bin, with none that had an unseen value."""
        loans = np.append(self.card.binnings[name].table["loans"].to_numpy(float), 0)
        return loans * (sum(self.reference.loans) / loans.sum())

    def _bands(self, rows: Any) -> Array:
        band = self.reference.bands.locate_exactly(self.placed.score[rows])
        return np.bincount(band, self.weight[rows], len(self.reference.loans))

    def of_scores(self, rows: Array, alpha: float) -> dict[str, Any]:
        """The stability of one period's scores, or of the whole file's."""
        then, now = np.array(self.reference.loans), self._bands(rows)
        return {
            "loans": self.weight[rows].sum(),
            "mean_score": np.average(self.placed.score[rows], weights=self.weight[rows]),
            "psi": psi_by_bin(then, now).sum(),
            "psi_light": lights.of_stability(then, now, alpha),
        }

    def of_feature(self, name: str, alpha: float) -> dict[str, Any]:
        """A feature's PSI, and the points by which its shift has moved the mean score."""
        then, now = self._counts_then(name), self.placed.counts[name]
        change_in_share = now / now.sum() - then / then.sum()
        return {
            "psi": psi_by_bin(then, now).sum(),
            "points": change_in_share @ self.card._points_by_bin(name),
            "unseen": int(now[-1]),
            "light": lights.of_stability(then, now, alpha),
        }

    def _by_bin(self, name: str) -> Stability:
        labels = [*self.card.binnings[name].table.index, "(never seen)"]
        shown = slice(None if self.placed.counts[name][-1] else -1)
        then, now = self._counts_then(name), self.placed.counts[name]
        return compare_counts(then[shown], now[shown], labels[shown])

    def _count_lights(self, periods: int, scale: MasterScale | None) -> int:
        """One for each feature, and for the score in the whole and in each period.

        With outcomes there are also the Gini and the PDs in each, the two halves and the grades.
        """
        count = len(self.card.features) + 1 + periods
        if self.statuses is None:
            return count
        return count + 2 * (1 + periods) + 2 + (len(scale.labels) if scale else 0)

    def figures(self, periods: tuple[Array, list[str]] | None, scale: MasterScale | None) -> Drift:
        """Every table of the report."""
        names, (group, labels) = self.card.features, periods or (np.empty(0), [])
        count = self._count_lights(len(labels), scale)
        alpha, everyone = lights.FALSE_ALARMS / count, np.ones(len(self.weight), bool)
        members = [np.equal(group, number) for number in range(len(labels))]
        overall, *by_period = (self.of_scores(rows, alpha) for rows in (everyone, *members))

        grades, by_half, judged = None, None, everyone
        if self.statuses is not None:
            checks = OutcomeChecks(
                self.card,
                self.reference,
                self.placed,
                self.weight,
                self.statuses,
                alpha,
                self.correlation,
            )
            for row, rows in zip(by_period, members, strict=True):
                row |= checks.of_rows(rows)
            # The whole is judged without the periods that cannot be, unless that is all of them.
            if complete := [rows for rows in members if not checks.obstacle(rows)]:
                judged = np.logical_or.reduce(complete)
            overall |= checks.of_rows(judged)
            by_half, grades = checks.halves(judged), checks.grades(judged, scale) if scale else None
        bands = np.array(self.reference.loans), self._bands(everyone)
        return Drift(
            overall=pd.Series(overall, name="all loans"),
            stability=compare_counts(*bands, self.reference.bands.labels()),
            features=pd.DataFrame(
                [self.of_feature(name, alpha) for name in names], pd.Index(names, name="feature")
            ),
            unseen=self.placed.unseen,
            periods=pd.DataFrame(by_period, pd.Index(labels, name="period")) if periods else None,
            grades=grades,
            _card=self.card,
            _mark=self.reference.mark,
            _by_bin={name: self._by_bin(name) for name in names},
            _statuses=self.statuses,
            _halves=by_half,
            _doubts=self.placed.doubts,
            _with_unseen=int(self.weight[self.placed.has_unseen].sum()),
            _lights=count,
            _correlation=self.correlation,
        )
