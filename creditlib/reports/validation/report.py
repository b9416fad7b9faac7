"""From a table of loans to a validation report."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from ..._counts import DIRECTIONS
from ..._errors import InputError, warn
from ..._inputs import checks as check
from ..._inputs.checks import Column
from ..._inputs.dates import read_dates
from ..._inputs.periods import periods, warn_if_no_time, warn_if_several_years
from ...assessment.calibration import calibration
from ...assessment.checks import lights, pd_checks
from ...assessment.checks.pd_checks import PdChecks, group_lights
from ...assessment.grades import MasterScale, a_scale
from ...assessment.performance import FEWEST, by_grade
from ...capital.classes import number_or_class
from ...censoring.bounds import censoring_bounds
from ...plots.style import PanelFigure
from ...quality.discrimination import discrimination
from ..finding import Finding
from ..report import Report
from ..sample import SCALES, Sample, Score, counted_rows, pick
from ..words import label
from .challenger import contest
from .figures import figures
from .findings import findings
from .segments import by_group, by_segment
from .tables import Contents
from .text_grades import is_text


@dataclass(frozen=True, repr=False, eq=False)
class Validation(Contents, Report):
    """The result of :func:`validate`. In a notebook it displays as the whole report.

    ``discrimination`` holds the indexes, curves and gains table, and ``intervals`` their 95%
    intervals. ``comparison``, ``calibration``, ``by_grade``, ``bounds``, ``segments`` and
    ``periods`` are None unless the report has that part. The last two have a ``gini_light``,
    for a group against the others. If the score is a PD, they also have a ``pd_light`` and a
    ``calibration_p``: the two-sided p-value of a group's mean PD, adjusted for their number.
    """

    _template = "validation.html"
    _all_clear = "The score ranks better than chance, and every check that was made has passed."

    def summary(self) -> pd.DataFrame:
        """Every index with its 95% interval."""
        return self.intervals.copy()

    def _find(self) -> dict[str, Finding]:
        return findings(self)

    def _figures(self) -> dict[str, PanelFigure]:
        return figures(self)

    def _context(self) -> dict[str, Any]:
        return {
            "result": self.discrimination,
            "sample": self._sample,
            "contest": self._contest,
            "fewest": FEWEST,
            "limits": lights,
            "correlation": self._correlation,
        }


def _count_tests(
    pds: object, challenger: object, segment: object, time: object, scale: object
) -> int:
    """How many tests a report with these parts makes. A part that is absent is None."""
    breakdowns = (segment is not None) + (time is not None)
    of_ranking = (challenger is not None) + breakdowns
    of_pds = 0 if pds is None else pd_checks.TESTS + breakdowns + (scale is not None)
    return max(of_ranking + of_pds, 1)


def validate(
    data: pd.DataFrame,
    *,
    default: str,
    score: str,
    bad: object = None,
    good: object = None,
    higher: str = "riskier",
    scale: str = "auto",
    grades: Sequence[str] | None = None,
    challenger: str | None = None,
    challenger_higher: str | None = None,
    applicants: int | None = None,
    segment: str | None = None,
    time: str | None = None,
    period: str | None = None,
    dates: str | None = None,
    master_scale: MasterScale | None = None,
    title: str | None = None,
    resamples: int = 1000,
    seed: int | None = 0,
    weights: str | Column | None = None,
    correlation: float | str = 0,
) -> Validation:
    """Validate a score on loans whose outcome is known, and explain the result.

    Rows without an outcome or a score are left out, and the report counts them. Column names
    match whatever their letter case and surrounding spaces.

    Parameters
    ----------
    data
        One row per loan, unless there are ``weights``.
    default, bad, good
        The column of outcomes, and its value for a bad loan unless that is 1 or True. With more
        than two statuses, give lists of the bad and the good ones, as in :func:`outcome`.
    score, higher
        The column of numbers or grades, and whether a higher one is ``"riskier"`` or ``"safer"``.
    scale
        ``"pd"`` for probabilities of default, ``"percent"`` for PDs from 0 to 100, ``"rank"``
        for any other score. ``"auto"`` takes a score that rises with risk and lies between 0
        and 1 for a PD, and the report says so. Only PDs are tested for calibration.
    grades
        The order of grades given as text, from the lowest score to the highest: safest first,
        unless ``higher="safer"``. Letters such as A to G, A1 to G5 or AAA to D need no list.
    challenger, challenger_higher
        The column of a rival score, and its direction if that differs from ``higher``.
    applicants
        How many applied in all, the rows of ``data`` included. Adds bounds on the indexes among
        all applicants, in which a row left out counts like a rejected applicant.
    segment
        A column to break the results down by. One with over 20 numbers is cut into fifths.
    time, period, dates
        A column of dates, to break the results down by ``"month"``, ``"quarter"`` or ``"year"``: by
        default the shortest that gives at most 24 periods. For ``dates``, see :func:`split`.
    master_scale
        Rating grades from :func:`master_scale`, to test the PDs in each.
    title
        The report's heading.
    resamples, seed
        The bootstrap's draws. The seed is fixed, so the same loans give the same report.
    weights
        How many loans each row stands for: whole numbers, or the name of their column. The
        report is that of the table with each row repeated so often.
    correlation
        An asset correlation, or an asset class such as ``"other_retail"`` for Basel's correlation
        at each PD. The tests of the PDs then allow for a good or a bad year; see
        :func:`calibration`. The PDs then count as averages over the years. Give one year's loans.

    Examples
    --------
    >>> import creditlib as cl
    >>> loans = cl.datasets.lending_club()
    >>> report = cl.validate(loans, default="default", score="grade")
    >>> report.findings["Sample"]
    'Of 9,857 loans, 517 went bad (5.2%). No row was left out.'
    >>> round(report.discrimination.gini, 2)
    0.46
    """
    data, weight = counted_rows(check.frame(data), weights)
    check.choice(higher, "higher", DIRECTIONS)
    check.choice(challenger_higher or higher, "challenger_higher", DIRECTIONS)
    check.choice(scale, "scale", SCALES)
    seed = None if seed is None else check.count(seed, "seed", 0)
    everyone = f"{len(data):,} rows" if weights is None else f"{weight.sum():,} loans"
    if applicants is not None and check.count(applicants, "applicants") < weight.sum():
        raise InputError(
            f"applicants={applicants} is fewer than the {everyone}. Count everyone who applied, "
            "whether accepted or rejected."
        )
    if challenger is None and challenger_higher is not None:
        warn("There is no challenger, so challenger_higher= does nothing. Leave it out.")
    warn_if_no_time(time, period=period, dates=dates)
    outcome, scores = pick(data, default), pick(data, score)
    rivals = None if challenger is None else pick(data, challenger)
    groups = None if segment is None else pick(data, segment)
    check.names([c.name for c in (outcome, scores, rivals) if c is not None], "Outcome and scores")

    if grades is not None and not any(is_text(c) for c in (scores, rivals) if c is not None):
        raise InputError("grades= puts text in order, but no score is text. Leave it out.")

    rival = None if rivals is None else Score.read(rivals, challenger_higher or higher, grades)
    sample = Sample.select(outcome, bad, good, Score.read(scores, higher, grades), weight)
    is_bad, values, probability = sample.is_bad, sample.score.values, sample.score.as_pd(scale)
    counts = sample.weight if sample.weighted else None
    result = discrimination(is_bad, values, higher=higher, weights=counts)
    tests = _count_tests(probability, rival, groups, time, master_scale)
    fit, pds, rho, alpha = None, None, number_or_class(correlation), lights.FALSE_ALARMS / tests
    if probability is not None:
        fit = calibration(is_bad, probability, weights=counts, correlation=rho)
        pds = PdChecks.of(is_bad, probability, sample.weight, alpha, correlation=rho)
        pds = pds.under(sample.doubt)
    elif rho:
        warn("The score is not read as a PD, so correlation= does nothing. Leave it out.")
    bounds = None
    if applicants is not None:
        bounds = censoring_bounds(
            is_bad, values, applicants=applicants, higher=higher, weights=counts
        )
    segments, level_tests = None, None
    if groups is not None:
        segments, level_tests = by_segment(sample, groups, probability, seed, rho, alpha)
    by_period, period_tests, graded = None, None, None
    if time is not None:
        column = pick(data, time)
        days = read_dates(column, str(column.name), dates).rows(sample.used)
        warn_if_several_years(days, bool(rho))
        when = periods(days, period)
        by_period, period_tests = by_group(
            sample, label(column.name), when, when, probability, seed, rho, alpha
        )
    if master_scale is not None:
        if probability is None:
            raise InputError(
                f"A master scale needs PDs, and {sample.score.name!r} is not read as one. Give the "
                'column of PDs, with scale="percent" if they run from 0 to 100.'
            )
        graded = by_grade(
            is_bad, probability, sample.weight, a_scale(master_scale, "master_scale"), rho
        )
        graded["light"] = group_lights(graded, alpha, correlation=rho)
        graded = doubt.of_groups(graded) if (doubt := sample.doubt) else graded
    return Validation(
        title=f"Validation of “{sample.score.name}”" if title is None else label(title),
        discrimination=result,
        intervals=result.confint(resamples=resamples, seed=seed),
        calibration=fit,
        bounds=bounds,
        segments=segments,
        periods=by_period,
        by_grade=graded,
        _pds=pds,
        _level_tests=level_tests,
        _period_tests=period_tests,
        _sample=sample,
        _contest=None if rival is None else contest(sample, rival),
        _scale=scale,
        _resamples=resamples,
        _seed=seed,
        _correlation=rho,
        _tests=tests,
    )
