"""A fitted scorecard: its points, and the scores, PDs and reason codes that they give."""

from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import expit, logit

from .._errors import InputError, listing
from .._inputs import checks as check
from .._inputs import per_loan
from .._inputs.checks import Array
from .._inputs.outcomes import Statuses, format_counts, read_statuses
from .._results import DefensiveCopies, Result, notes_of
from ..models.contract import Model
from . import formats
from .binning.lookup import warn_of_neutral
from .binning.woe import Binning, lookup_of
from .reference import Reference


@dataclass(frozen=True, repr=False, eq=False)
class Scorecard(DefensiveCopies, Model, Result):
    """The result of :func:`scorecard`. A higher score is safer.

    ``params`` and ``bse`` are the logit's coefficients and standard errors; the latter take the
    bins and their WoE as given. ``binnings`` holds each feature's :class:`Binning`, and
    ``dropped`` says why a feature was left out. The score is
    ``offset + factor * ln(good : bad odds)``. Like every model, a scorecard records its
    ``outcome``, the value that was ``bad``, and whether it was ``weighted``. It also records the
    values that were ``good``. Its tables and dicts are copies: changing one changes no score.
    """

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
        """The features that get points."""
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
        """The ``loans``, ``bad_rate``, ``woe`` and ``points`` of each bin of each feature."""
        parts = {}
        for name in self.features:
            bins = self.binnings[name].table[["loans", "bad_rate", "woe"]]
            parts[name] = bins.assign(points=points_by_bin(self, name)[:-1])
        return pd.concat(parts, names=["feature", "bin"])

    def _rows(self, data: pd.DataFrame) -> dict[str, Array]:
        """Each applicant's row in the table of each feature."""
        rows, unseen = {}, {}
        for name in self.features:
            lookup = lookup_of(self.binnings[name])
            rows[name], unseen[name] = lookup.locate_or_refuse(check.column(data, name))
        warn_of_neutral(unseen, len(data))
        return rows

    def points(self, data: pd.DataFrame) -> pd.DataFrame:
        """Each applicant's points for each feature.

        Parameters
        ----------
        data
            The applicants, with a column for each feature. In a numeric feature, a text such as
            ``"023"`` is read as its number. A category is found in any letter case and spacing,
            unless two of the scorecard's categories differ only in that way.

        Returns
        -------
        pandas.DataFrame
            A column for each feature, with the index of ``data``.
        """
        data = check.frame(data)
        points = {name: points_by_bin(self, name)[at] for name, at in self._rows(data).items()}
        return pd.DataFrame(points, index=data.index)

    def score(self, data: pd.DataFrame) -> pd.Series:
        """Each applicant's score: the sum of the points.

        Parameters
        ----------
        data
            The applicants, as for :meth:`points`.

        Returns
        -------
        pandas.Series
            The scores, with the index of ``data``.
        """
        data = check.frame(data)
        return pd.Series(score_at(self, self._rows(data)), data.index, name="score")

    def predict(self, data: pd.DataFrame) -> pd.Series:
        """Each applicant's PD.

        Parameters
        ----------
        data
            The applicants, as for :meth:`points`.

        Returns
        -------
        pandas.Series
            The PDs, with the index of ``data``.
        """
        return self.to_probability(self.score(data)).rename("probability")

    def to_probability(self, score: Any) -> Any:
        """The PD of a score: 1 / (1 + exp((score - offset) / factor)).

        Parameters
        ----------
        score
            One score, or a column of them.

        Returns
        -------
        float, numpy.ndarray or pandas.Series
            A number for a number, a Series for a Series, and otherwise an array.
        """
        log_odds = (per_loan.numbers(score, "score") - self.offset) / self.factor
        return per_loan.labelled(expit(-log_odds), score)

    def to_score(self, probability: Any) -> Any:
        """The score of a PD: offset + factor ln((1 - PD) / PD).

        Parameters
        ----------
        probability
            One PD, or a column of them. Each must be above 0 and below 1.

        Returns
        -------
        float, numpy.ndarray or pandas.Series
            A number for a number, a Series for a Series, and otherwise an array.
        """
        log_odds = -logit(per_loan.shares(probability, "probability"))
        if np.isinf(log_odds).any():
            raise InputError("A PD of exactly 0 or 1 has no score. Give PDs above 0 and below 1.")
        return per_loan.labelled(self.offset + self.factor * log_odds, probability)

    def reasons(self, data: pd.DataFrame, *, top: int = 3) -> pd.DataFrame:
        """Reason codes: the features on which each applicant lost most points.

        The loss is measured from the feature's best bin. Missing values and special codes do not
        count as best, since nobody can be advised to give no answer.

        Parameters
        ----------
        data
            The applicants, as for :meth:`points`.
        top
            How many reasons to give. There is at most one for each feature.

        Returns
        -------
        pandas.DataFrame
            The columns ``reason_1`` (a feature), ``lost_1`` (its lost points), ``reason_2`` and
            so on. A reason is missing where no more points were lost.
        """
        points = self.points(data)
        ordinary = {name: lookup_of(self.binnings[name]).ordinary_rows for name in self.features}
        best = np.array([points_by_bin(self, name)[:n].max() for name, n in ordinary.items()])
        lost = np.maximum(best - points.to_numpy(), 0)
        order = np.argsort(-lost, axis=1, kind="stable")[:, : check.count(top, "top")]
        names, result = np.array(self.features, dtype=object), {}
        for rank, feature in enumerate(order.T, start=1):
            amount = lost[np.arange(len(lost)), feature]
            result[f"reason_{rank}"] = np.where(amount > 0, names[feature], np.nan)
            result[f"lost_{rank}"] = amount
        return pd.DataFrame(result, index=points.index)

    def save(self, path: str | PathLike[str], *, overwrite: bool = False) -> Path:
        """Save the scorecard as readable JSON, which :func:`load_scorecard` opens.

        The file holds bins, points and counts, and no loan. It is written completely or not at all.

        Parameters
        ----------
        path
            The file's name, which must end in ``.json``.
        overwrite
            Whether an existing file may be replaced.

        Returns
        -------
        pathlib.Path
            The file that was written.
        """
        return formats.save(self, "json", path, overwrite)

    def to_excel(self, path: str | PathLike[str], *, overwrite: bool = False) -> Path:
        """Save the scorecard as a workbook for people to read.

        Its sheets hold the points by feature and bin, the PD at each score, the coefficients, the
        features that were left out, every category's bin, and a summary of the development sample.
        Numbers are shown rounded but stored unrounded. There are no formulas and no loans.

        Parameters
        ----------
        path
            The file's name, which must end in ``.xlsx``.
        overwrite
            Whether an existing file may be replaced.

        Returns
        -------
        pathlib.Path
            The file that was written.
        """
        return formats.save(self, "excel", path, overwrite)

    def to_sql(self, table: str, *, dialect: str) -> str:
        """A ``SELECT`` that adds ``score`` and ``probability`` to every row of a table.

        The two come before the table's own columns, and are those of ``score`` and ``predict``.
        Where Python would refuse a row, as for a category never seen in training, both are
        ``NULL``. Each feature needs a column of its name, with numbers, text or booleans as in
        training. Python reads 'OWN' as 'own'; of the queries, only ``"mysql"`` does. Python also
        reads the text '023' as 23, which a database may refuse.

        Parameters
        ----------
        table
            A table or a view: ``"loans"``, or ``"risk.loans"`` with its schema. Spell it as the
            database stores it. Put a name that contains a dot in double quotes.
        dialect
            ``"duckdb"``, ``"mysql"`` (MariaDB), ``"postgres"``, ``"spark"`` or ``"sqlite"``, on
            which the query has been run; or ``"bigquery"``, ``"databricks"``, ``"oracle"``,
            ``"redshift"``, ``"snowflake"``, ``"trino"`` or ``"tsql"`` (SQL Server), on which it
            has not.

        Returns
        -------
        str
            The text of the query.

        Examples
        --------
        >>> import creditlib as cl
        >>> import pandas as pd
        >>> loans = pd.DataFrame({"home": ["own"] * 5 + ["rent"] * 3})
        >>> loans["default"] = [0, 0, 0, 0, 1, 0, 0, 1]
        >>> card = cl.scorecard(loans, default="default", features="home", rounded=True)
        >>> print(card.to_sql("applicants", dialect="sqlite"))
        /* creditlib scorecard ... */
        /* Spell each category as it is below. ... */
        SELECT
          1 / (1 + EXP((score - 487.1228...) / 28.8539...))
          AS probability,
          scored.*
        FROM (
          SELECT
            CASE
              WHEN t."home" IS NULL THEN NULL
              WHEN t."home" = 'own' THEN 527
              WHEN t."home" = 'rent' THEN 507
              ELSE NULL
            END
            AS score,
            t.*
          FROM "applicants" AS t
        ) scored
        """
        query = formats.contents(self, "sql", table=table, dialect=dialect)
        return query.decode().removesuffix("\n")

    def summary(self) -> pd.DataFrame:
        """The table of points."""
        return self.table

    def _title(self) -> str:
        return title_of(self)

    def _notes(self) -> list[str]:
        notes = [f"{name} was left out: {why}." for name, why in self.dropped.items()]
        if self._left_out:
            notes.append(
                f"Loans with no outcome were left out: {format_counts(dict(self._left_out))}."
            )
        if wrong := [name for name in self.features if self.params[name] > 0]:
            notes.append(f"Wrong sign, so that riskier bins earn more points: {listing(wrong)}.")
        for name in self.features:
            notes += notes_of(self.binnings[name])
        return notes


def points_by_bin(card: Scorecard, name: str) -> Array:
    """The points of feature j, (offset - factor a) / k - factor b_j WoE, in each row of its table.

    One more entry follows, for a value never seen in training. Its WoE is 0.
    """
    b = card.params.to_dict()
    a = b.pop("Intercept")
    woe = np.append(card.binnings[name].table["woe"], 0.0)
    base_points = (card.offset - card.factor * a) / len(b)
    points = base_points - card.factor * b[name] * woe
    return np.asarray(points.round().astype(int) if card._rounded else points)


def score_at(card: Scorecard, rows: dict[str, Array]) -> Array:
    """The scores of loans whose ``rows`` in each feature's table are known.

    The points are added feature by feature, so a loan's last digit does not depend on the batch.
    """
    return np.asarray(sum(points_by_bin(card, name)[rows[name]] for name in card.features))


def title_of(card: Scorecard) -> str:
    """The heading of the table of points."""
    doubling = card.factor * np.log(2)
    return f"Scorecard: every {doubling:g} points double the odds of a good loan"


def is_rounded(card: Scorecard) -> bool:
    """Whether the points are whole numbers."""
    return card._rounded


def reference_of(card: Scorecard) -> Reference | None:
    """The scores and the Gini of the development sample. The first release did not keep them."""
    return card._reference


def bad_statuses_of(card: Scorecard) -> tuple[Any, ...]:
    """The statuses that counted as bad in the development sample."""
    return card._bad_statuses


def left_out_of(card: Scorecard) -> dict[Any, float]:
    """The development loans that had no outcome, by status."""
    return dict(card._left_out)


def record_outcome(
    card: Scorecard, column: Any, bad: object, bads: tuple, goods: tuple, left_out: dict
) -> Scorecard:
    """Record the outcome: its column, ``bad`` as it was given, and the statuses of each kind."""
    card = replace(card, outcome=column, bad=bad, good=goods)
    return replace(card, _bad_statuses=bads, _left_out=tuple(left_out.items()))


def read_outcomes(card: Scorecard, column: pd.Series, name: str, weight: Array) -> Statuses:
    """Later loans' statuses, of which only those that were good in fitting count as good."""
    bad = bad_statuses_of(card) or card.bad
    return read_statuses(column, name, bad, card.good, strict=False, weight=weight)
