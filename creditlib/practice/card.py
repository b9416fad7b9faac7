"""What a card holds, and how its points turn into scores, PDs and reasons."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import expit, logit

from .. import _checks as check
from .. import _per_loan as per_loan
from .._checks import Array
from .._errors import InputError, listing
from .._results import HandsOutCopies, Result
from .._statuses import Statuses, counted, read_statuses
from ..models.contract import Model
from .evidence import Binning, warn_of_neutral
from .reference import Reference


@dataclass(frozen=True, repr=False, eq=False)
class Card(HandsOutCopies, Model, Result):
    """All of a :class:`Scorecard` but its ways into a file or a database."""

    params: pd.Series
    bse: pd.Series
    binnings: dict[str, Binning]
    dropped: dict[str, str]
    offset: float
    factor: float
    _rounded: bool
    # The first release pickled none of the fields below, so each needs a default.
    outcome: Any = None
    bad: object = None
    weighted: bool = False
    good: tuple[Any, ...] | None = None
    #: The statuses that were bad, and those of the loans that had no outcome, with their numbers.
    _bad_statuses: tuple[Any, ...] = ()
    _left_out: tuple[tuple[Any, float], ...] = ()
    _reference: Reference | None = None

    @property
    def higher(self) -> str:
        """The direction of the score, which is always ``"safer"``."""
        return "safer"

    @property
    def features(self) -> list[str]:
        """The features on the card."""
        return list(self.params.index[1:])

    @property
    def variables(self) -> list[str]:
        """The columns that ``predict`` needs, which are the features."""
        return self.features

    @property
    def categorical(self) -> list[str]:
        """The features that are read as categories."""
        return [name for name in self.features if self.binnings[name].groups is not None]

    @property
    def table(self) -> pd.DataFrame:
        """The card, with ``loans``, ``bad_rate``, ``woe`` and ``points`` by feature and bin."""
        parts = {}
        for name in self.features:
            bins = self.binnings[name].table[["loans", "bad_rate", "woe"]]
            parts[name] = bins.assign(points=self._points(name, bins["woe"]))
        return pd.concat(parts, names=["feature", "bin"])

    def points(self, data: pd.DataFrame) -> pd.DataFrame:
        """Each applicant's points, one column per feature.

        In a feature of numbers, a text such as ``"023"`` is read as its number. A category is
        found in any letter case and spacing, unless two of the scorecard's differ only so.
        """
        data, points, unseen = check.frame(data), {}, {}
        for name in self.features:
            woe, unseen[name] = self.binnings[name]._look_up(check.column(data, name))
            points[name] = self._points(name, woe)
        warn_of_neutral(unseen, len(data))
        return pd.DataFrame(points, index=data.index)

    def score(self, data: pd.DataFrame) -> pd.Series:
        """Each applicant's score: the sum of the points."""
        # Adding column by column gives the same last digit alone as in a batch.
        total: Any = sum(points for _, points in self.points(data).items())
        return total.rename("score")

    def predict(self, data: pd.DataFrame) -> pd.Series:
        """Each applicant's PD."""
        return self.to_probability(self.score(data)).rename("probability")

    def to_probability(self, score: Any) -> Any:
        """The PD of one score or a column of them: 1 / (1 + exp((score - offset) / factor))."""
        log_odds = (per_loan.numbers(score, "score") - self.offset) / self.factor
        return per_loan.like(score, expit(-log_odds))

    def to_score(self, probability: Any) -> Any:
        """The score of one PD or a column of them: offset + factor ln((1 - PD) / PD)."""
        log_odds = -logit(per_loan.shares(probability, "probability"))
        if np.isinf(log_odds).any():
            raise InputError("A probability of exactly 0 or 1 has no score. Set a floor and a cap.")
        return per_loan.like(probability, self.offset + self.factor * log_odds)

    def reasons(self, data: pd.DataFrame, *, top: int = 3) -> pd.DataFrame:
        """The ``top`` features on which each applicant lost most points, and how many.

        Points are lost against the feature's best bin. Missing values and special codes do not
        count as best, since nobody can be advised to withhold an answer. The columns are
        ``reason_1``, ``lost_1``, ``reason_2`` and so on; a reason is missing where no more points
        were lost.
        """
        points = self.points(data)
        ordinary = {name: self.binnings[name]._ordinary for name in self.features}
        best = np.array([self._points_by_bin(name)[:n].max() for name, n in ordinary.items()])
        lost = np.maximum(best - points.to_numpy(), 0)
        order = np.argsort(-lost, axis=1, kind="stable")[:, : check.count(top, "top")]
        names, result = np.array(self.features, dtype=object), {}
        for rank, feature in enumerate(order.T, start=1):
            amount = lost[np.arange(len(lost)), feature]
            result[f"reason_{rank}"] = np.where(amount > 0, names[feature], np.nan)
            result[f"lost_{rank}"] = amount
        return pd.DataFrame(result, index=points.index)

    def summary(self) -> pd.DataFrame:
        """The card."""
        return self.table

    def _points(self, name: str, woe: Any) -> Any:
        params = self.params.to_dict()
        intercept = params.pop("Intercept")
        shared = (self.offset - self.factor * intercept) / len(params)
        points = shared - self.factor * params[name] * woe
        return points.round().astype(int) if self._rounded else points

    def _points_by_bin(self, name: str) -> Array:
        """The points of each row of a feature's table, and last those of a neutral value."""
        return np.asarray(self._points(name, np.append(self.binnings[name].table["woe"], 0.0)))

    def _read_outcomes(self, column: pd.Series, name: str, weight: Array) -> Statuses:
        """Later loans' statuses, of which only those that were good in fitting count as good."""
        bad = self._bad_statuses or self.bad
        return read_statuses(column, name, bad, self.good, strict=False, weight=weight)

    def _title(self) -> str:
        doubling = self.factor * np.log(2)
        return f"Scorecard: every {doubling:g} points double the odds of a good loan"

    def _notes(self) -> list[str]:
        notes = [f"{name} was left out: {why}." for name, why in self.dropped.items()]
        if self._left_out:
            notes.append(f"Loans with no outcome were left out: {counted(dict(self._left_out))}.")
        if wrong := [name for name in self.features if self.params[name] > 0]:
            notes.append(f"Wrong sign, so that riskier bins earn more points: {listing(wrong)}.")
        return notes + [note for name in self.features for note in self.binnings[name]._notes()]
