"""From a card and a later file to a monitoring report."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import pandas as pd

from ..._errors import InputError, warn
from ..._inputs import checks as check
from ..._inputs.checks import Array, Column
from ..._inputs.dates import read_dates
from ..._inputs.names import folded
from ..._inputs.outcomes import Statuses, read_statuses
from ..._inputs.periods import periods, warn_if_no_time, warn_if_several_years
from ...assessment.checks import feature_checks, lights
from ...assessment.checks.outcome_checks import OutcomeChecks
from ...assessment.grades import MasterScale, a_scale
from ...capital.classes import number_or_class
from ...models.contract import warn_if_unweighted
from ...plots.monitoring import by_period, points_explained
from ...plots.scorecards import stability
from ...plots.style import PanelFigure
from ...scorecards.formats.json.writer import fingerprint, record
from ...scorecards.scorecard import Scorecard, bad_statuses_of, reference_of
from ...scorecards.scoring import a_card, place
from ..finding import Finding
from ..page import figure_of
from ..report import Report
from ..sample import counted_rows
from ..words import definition, label
from .findings import findings
from .tables import Comparison, Drift


@dataclass(frozen=True, repr=False, eq=False)
class Monitoring(Drift, Report):
    """The result of :func:`monitor`. In a notebook it displays as the whole report.

    ``overall`` holds the ``loans``, ``mean_score``, ``psi`` and ``psi_light`` of the whole file
    and, if it has outcomes, ``with_outcome``, ``defaults``, ``bad_rate``, ``mean_pd``,
    ``pd_light``, ``gini``, its interval from ``lower`` to ``upper``, ``gini_light`` and a ``note``.
    Those leave out any periods whose outcomes are incomplete, unless all are.
    ``periods`` has the same for each period, and ``stability`` the score's shares by band.
    ``features`` has each feature's ``psi`` and ``light``, the ``points`` by which it has moved
    the mean score, and its loans with ``unseen`` values. The table ``unseen`` lists those values.
    ``features_by_period`` has, for each feature and period, the ``loans``, the ``psi`` and its
    ``light``, and how many values are ``missing``, ``unseen`` or ``outside`` the range of
    development, with the ``missing_light``, ``unseen_light`` and ``unit_light``.
    ``periods``, ``features_by_period`` and ``grades`` are None unless the report has that part.
    """

    _outcome: Any
    _template = "monitoring.html"
    _all_clear = "Every check that was made has passed."

    def summary(self) -> pd.DataFrame:
        """The table by feature."""
        return self.features.copy()

    def _find(self) -> dict[str, Finding]:
        return findings(self, self._outcome)

    def _figures(self) -> dict[str, PanelFigure]:
        shift = partial(stability, self.stability), partial(points_explained, self.features)
        drawn = {"shift": figure_of(*shift)}
        if self.periods is not None and len(self.periods) > 1:
            measures = [name for name in ("psi", "gini", "bad_rate") if name in self.periods]
            drawn["periods"] = figure_of(*(partial(by_period, self, name) for name in measures))
        return drawn

    def _context(self) -> dict[str, Any]:
        used = self._statuses
        return {
            "fingerprint": fingerprint(record(self._card, strict=False)),
            "definition": used and definition(self._outcome, used.bad, used.good),
            "limits": lights,
            "correlation": self._correlation,
            "feature_limits": feature_checks,
        }


def _outcome_column(
    card: Scorecard, data: pd.DataFrame, default: Any, bad: object, good: object
) -> pd.Series | None:
    if default is None and not any(folded(name) == folded(card.outcome) for name in data.columns):
        if bad is not None or good is not None:
            raise InputError(f"There is no column {card.outcome!r}. Name the outcome in default=.")
        return None
    return check.column(data, card.outcome if default is None else default, loose=True)


def _statuses(
    card: Scorecard, column: pd.Series, weight: Array, bad: object, good: object
) -> Statuses:
    """The outcomes, read as they were when the card was fitted."""
    name = str(column.name)
    if good is None and (bad is None or folded(name) == folded(card.outcome)):
        good = card.good  # only another column, with its own bad status, has its own good one
    bad = bad_statuses_of(card) if bad is None else bad
    return read_statuses(column, name, bad, good, strict=False, weight=weight)


def monitor(
    card: Scorecard,
    data: pd.DataFrame,
    *,
    time: str | None = None,
    period: str | None = None,
    dates: str | None = None,
    default: str | None = None,
    bad: object = None,
    good: object = None,
    master_scale: MasterScale | None = None,
    title: str | None = None,
    weights: str | Column | None = None,
    correlation: float | str = 0,
) -> Monitoring:
    """Hold later loans against those that a card was built on, with or without their outcomes.

    Each check has a light. It is amber or red if the change passes a threshold *and* is too large
    for chance. It is green if the change is under the threshold *and* the loans rule out a red
    one. Otherwise it is grey::

                                              amber   red
        PSI of the score or a feature          0.10   0.25
        change in the share of missing values  0.05   0.20
        fall in the Gini                       0.05   0.10
        odds of default, off by a factor       1.2    1.5
        calibration slope, off by a factor     1.2    1.5

    The checks share a 5% chance of a false alarm, if loans are independent. They allow for the
    sampling error of the scorecard's own loans, but not for overfitting, which the report names.
    The Gini is compared with that on the ``held_out`` loans of :func:`scorecard`. Without those it
    is compared with the Gini in fitting, which is too high, and alarms come more easily.

    Parameters
    ----------
    card, data
        A scorecard, saved or fresh, and the later loans or applicants.
    time, period, dates
        A column of dates, to repeat the checks by ``"month"``, ``"quarter"`` or ``"year"``: by
        default the shortest that gives at most 24 periods. For ``dates``, see :func:`split`.
    default, bad, good
        The outcome and its statuses, only if they differ from the card's. A row with any other
        status, or with none, counts for stability alone.
    master_scale
        Rating grades, to test the PDs in each.
    title
        The report's heading.
    weights
        How many loans each row stands for: whole numbers, or the name of their column.
    correlation
        An asset correlation, or an asset class such as ``"other_retail"`` for Basel's correlation
        at each PD. The tests of the PDs then allow for a good or a bad year; see
        :func:`calibration`. The PDs then count as averages over the years. Give one year's loans.

    Examples
    --------
    Next year's applicants are all ten years younger:

    >>> import creditlib as cl
    >>> loans = cl.datasets.german()
    >>> card = cl.scorecard(loans, default="default", features=["checking", "age"])
    >>> later = loans.drop(columns="default").assign(age=loans.age - 10)
    >>> cl.monitor(card, later).features.light.to_dict()
    {'checking': 'green', 'age': 'red'}
    """
    if (reference := reference_of(a_card(card))) is None:
        raise InputError(
            "This card is from a release that did not record the scores of development. Fit it "
            "again, or compare the two files yourself with stability() and validate()."
        )
    data, weight = counted_rows(check.frame(data), weights)
    warn_if_unweighted(card, weights)
    warn_if_no_time(time, period=period, dates=dates)
    groups, rho = None, number_or_class(correlation)
    if time is not None:
        column = check.column(data, time, loose=True)
        days = read_dates(column, str(column.name), dates)
        warn_if_several_years(days, bool(rho))
        groups = periods(days, period)
    outcome, placed = _outcome_column(card, data, default, bad, good), place(card, data, weight)
    outcomes = None
    if outcome is not None and outcome.notna().any():
        statuses = _statuses(card, outcome, weight, bad, good)
        outcomes = OutcomeChecks(card, reference, placed, weight, outcome, statuses, rho)
    scale = None if master_scale is None else a_scale(master_scale, "master_scale")
    if outcomes is None or not outcomes.statuses.known.any():
        for name, is_given in {"master_scale": scale is not None, "correlation": bool(rho)}.items():
            if is_given:
                warn(f"The loans have no outcomes, so {name}= does nothing. Leave it out.")
        scale = None
    comparison = Comparison(card, reference, data, placed, weight, outcomes, rho)
    return Monitoring(
        **vars(comparison.figures(groups, scale)),
        _outcome=None if outcome is None else outcome.name,
        title="Monitoring of a scorecard" if title is None else label(title),
    )
