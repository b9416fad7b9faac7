"""From a scorecard and a later file to a monitoring report."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ..._errors import InputError, warn
from ..._inputs import checks as check
from ..._inputs.checks import Array, Column
from ..._inputs.dates import read_dates
from ..._inputs.names import casefolded
from ..._inputs.outcomes import Statuses, read_statuses
from ..._inputs.periods import periods, warn_if_no_time, warn_if_several_years
from ...assessment.checks import feature_checks, lights, pd_checks
from ...assessment.checks.feature_checks import FeatureChecks, points_moved, stability_by_bin
from ...assessment.checks.outcome_checks import OutcomeChecks
from ...assessment.checks.score_checks import count_by_band
from ...assessment.grades import MasterScale, require_scale
from ...assessment.stability import Stability, compare_counts
from ...capital.classes import number_or_class
from ...models.contract import warn_if_unweighted
from ...plots.monitoring import by_period, points_explained
from ...plots.scorecards import stability as plot_stability
from ...plots.style import PanelFigure
from ...scorecards.scorecard import Scorecard, bad_statuses_of, reference_of
from ...scorecards.scoring import place, require_scorecard
from ..findings import stability
from ..page import figure_of
from ..report import Report
from ..sample import counted_rows
from ..words import definition, label
from . import findings, tables


@dataclass(frozen=True, repr=False, eq=False)
class Monitoring(Report):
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

    overall: pd.Series
    stability: Stability
    features: pd.DataFrame
    unseen: pd.DataFrame
    periods: pd.DataFrame | None
    grades: pd.DataFrame | None
    features_by_period: pd.DataFrame | None
    _template = "monitoring.html"

    def summary(self) -> pd.DataFrame:
        """The table by feature."""
        return self.features.copy()

    def _figures(self) -> dict[str, PanelFigure]:
        shift = partial(plot_stability, self.stability), partial(points_explained, self.features)
        drawn = {"shift": figure_of(*shift)}
        if self.periods is not None and len(self.periods) > 1:
            measures = [name for name in ("psi", "gini", "bad_rate") if name in self.periods]
            drawn["periods"] = figure_of(*(partial(by_period, self, name) for name in measures))
        return drawn


def _count_tests(has_outcomes: bool, has_periods: bool, has_grades: bool) -> int:
    """The score's PSI and the features' tests; with outcomes also the statuses, Gini and PDs.

    Periods add the PSI, and with outcomes the statuses, the Gini and calibration in the large.
    """
    count = 1 + feature_checks.TESTS + has_periods
    if not has_outcomes:
        return count
    return count + 2 + pd_checks.TESTS + has_grades + 3 * has_periods


def _outcome_column(
    card: Scorecard, data: pd.DataFrame, default: Any, bad: object, good: object
) -> pd.Series | None:
    if default is None and not any(
        casefolded(name) == casefolded(card.outcome) for name in data.columns
    ):
        if bad is not None or good is not None:
            raise InputError(f"There is no column {card.outcome!r}. Name the outcome in default=.")
        return None
    return check.column(data, card.outcome if default is None else default, loose=True)


def _statuses(
    card: Scorecard, column: pd.Series, weight: Array, bad: object, good: object
) -> Statuses:
    """The outcomes, read as they were when the scorecard was fitted."""
    name = str(column.name)
    if good is None and (bad is None or casefolded(name) == casefolded(card.outcome)):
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
    """Compare later loans with a scorecard's development sample, with or without outcomes.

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
    is compared with the Gini in development, which is too high, so false alarms are more frequent.

    Parameters
    ----------
    card, data
        A scorecard, loaded or newly fitted, and the later loans or applicants.
    time, period, dates
        A column of dates, to repeat the checks by ``"month"``, ``"quarter"`` or ``"year"``: by
        default the shortest that gives at most 24 periods. For ``dates``, see :func:`split`.
    default, bad, good
        The outcome and its statuses, only if they differ from the scorecard's. A row with any
        other status, or with none, counts only for stability.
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

    Returns
    -------
    Monitoring
        The ``verdict`` and its ``light``, the table of ``checks``, and tables by feature and by
        period. It displays as the whole report, and ``to_html`` saves it.

    References
    ----------
    Section 8.7, "Watching the card".

    Siddiqi (2006), *Credit Risk Scorecards*.

    Examples
    --------
    Next year's applicants are all ten years younger:

    >>> import creditlib as cl
    >>> loans = cl.datasets.german()
    >>> features = ["checking", "age"]
    >>> card = cl.scorecard(loans, default="default", features=features)
    >>> later = loans.drop(columns="default").assign(age=loans.age - 10)
    >>> cl.monitor(card, later).features.light.to_dict()
    {'checking': 'green', 'age': 'red'}
    """
    if (reference := reference_of(require_scorecard(card))) is None:
        raise InputError(
            "This scorecard is from a release that did not record the scores of development. Fit "
            "it again, or compare the two files yourself with stability() and validate()."
        )
    data, weight = counted_rows(check.frame(data), weights)
    warn_if_unweighted(card, weights)
    warn_if_no_time(time, period=period, dates=dates)
    rho = number_or_class(correlation)
    rows_of = {}
    if time is not None:
        column = check.column(data, time, loose=True)
        days = read_dates(column, str(column.name), dates)
        warn_if_several_years(days, bool(rho))
        group, names = periods(days, period)
        rows_of = {name: np.flatnonzero(group == number) for number, name in enumerate(names)}
    outcome = _outcome_column(card, data, default, bad, good)
    outcome_name = None if outcome is None else outcome.name
    placed = place(card, data, weight)
    statuses = outcomes = grades = None
    if outcome is not None and outcome.notna().any():
        statuses = _statuses(card, outcome, weight, bad, good)
    scale = None if master_scale is None else require_scale(master_scale, "master_scale")
    if statuses is None or not statuses.known.any():
        for name, is_given in {"master_scale": scale is not None, "correlation": bool(rho)}.items():
            if is_given:
                warn(f"The loans have no outcomes, so {name}= does nothing. Leave it out.")
        scale = None

    tests = _count_tests(statuses is not None, time is not None, scale is not None)
    alpha = lights.FALSE_ALARMS / tests
    if statuses is not None:
        outcomes = OutcomeChecks(
            card, reference, placed, weight, outcome, statuses, rows_of, rho, alpha
        )
        grades = outcomes.grades(scale) if scale else None
    overall = tables.overall_row(reference, placed.score, weight, outcomes, alpha)
    in_periods = tables.period_table(reference, placed.score, weight, outcomes, alpha, rows_of)
    features = FeatureChecks(card, data, placed, weight, rows_of, alpha)
    points = [points_moved(card, name, counts) for name, counts in placed.counts.items()]
    by_feature = features.whole.assign(points=points)
    by_band = count_by_band(reference.bands, placed.score, weight)
    by_bin = {name: stability_by_bin(card, name, counts) for name, counts in placed.counts.items()}

    found = {
        "Sample": findings.of_sample(overall, outcomes),
        "Outcomes": findings.of_outcomes(card, outcome_name, outcomes, overall, in_periods),
        "Stability": findings.of_stability(card, overall, by_feature.points),
        **stability.findings(features, "Features"),
        **findings.of_performance(overall, outcomes, features),
        "Grades": findings.of_grades(grades, outcomes),
        "Periods": findings.of_periods(in_periods),
    }
    return Monitoring(
        title="Monitoring of a scorecard" if title is None else label(title),
        overall=overall,
        stability=compare_counts(np.array(reference.loans), by_band, reference.bands.labels()),
        features=by_feature[tables.BY_FEATURE],
        unseen=placed.unseen,
        periods=in_periods,
        grades=grades,
        features_by_period=features.by_period[tables.BY_PERIOD] if rows_of else None,
        _findings=found,
        _context={
            "reference": reference,
            "card": card,
            "definition": statuses and definition(outcome_name, statuses.bad, statuses.good),
            "by_bin": by_bin,
            "correlation": rho,
            "tests": tests,
        },
    )
