"""From a table of loans to a validation report."""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from ..._counts import DIRECTIONS
from ..._errors import InputError, warn
from ..._inputs import checks as check
from ..._inputs.checks import Column
from ..._inputs.dates import read_dates
from ..._inputs.periods import periods, warn_if_no_time, warn_if_several_years
from ...assessment.calibration import Calibration, calibration
from ...assessment.checks import lights, pd_checks
from ...assessment.checks.pd_checks import PdChecks
from ...assessment.grades import MasterScale, require_scale
from ...assessment.performance import FEWEST
from ...capital.classes import number_or_class
from ...censoring.bounds import CensoringBounds, censoring_bounds
from ...plots.style import PanelFigure
from ...quality.comparison import ScoreComparison
from ...quality.discrimination import Discrimination, discrimination
from ..report import Report
from ..sample import SCALES, Sample, Score, counted_rows, read_column
from ..words import label
from . import findings
from .challenger import ChampionChallenger
from .figures import figures
from .segments import Breakdown, breakdown, pooled, segment_values
from .text_grades import is_text


@dataclass(frozen=True, repr=False, eq=False)
class Validation(Report):
    """The result of :func:`validate`. In a notebook it displays as the whole report.

    ``discrimination`` holds the indexes, curves and gains table, and ``intervals`` their 95%
    intervals. ``comparison``, ``calibration``, ``by_grade``, ``bounds``, ``segments`` and
    ``periods`` are None unless the report has that part. The last two have a ``gini_light``,
    for a group against the others. If the score is a PD, they also have a ``pd_light`` and a
    ``calibration_p``: the two-sided p-value of a group's mean PD, adjusted for their number.
    """

    discrimination: Discrimination
    intervals: pd.DataFrame
    calibration: Calibration | None
    bounds: CensoringBounds | None
    segments: pd.DataFrame | None
    periods: pd.DataFrame | None
    by_grade: pd.DataFrame | None
    _sample: Sample
    _pair: ChampionChallenger | None
    _template = "validation.html"
    _verdict_if_green = (
        "The score ranks better than chance, and every check that was made has passed."
    )

    @property
    def comparison(self) -> ScoreComparison | None:
        """DeLong's test of the score (A) against the challenger (B)."""
        return self._pair.test if self._pair else None

    @property
    def left_out(self) -> dict[str, int]:
        """How many loans were not used, by reason (``"no outcome"``, or else ``"no score"``)."""
        return dict(self._sample.left_out)

    def summary(self) -> pd.DataFrame:
        """Every index with its 95% interval."""
        return self.intervals.copy()

    def _figures(self) -> dict[str, PanelFigure]:
        return figures(self, self._sample.score.name, self._pair)


def _count_tests(
    pds: object, challenger: object, segment: object, time: object, scale: object
) -> int:
    """How many tests a report with these parts makes. A part that is absent is None."""
    breakdowns = (segment is not None) + (time is not None)
    of_discrimination = (challenger is not None) + breakdowns
    of_pds = 0 if pds is None else pd_checks.TESTS + breakdowns + (scale is not None)
    return max(of_discrimination + of_pds, 1)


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
        for any other score. ``"auto"`` reads a score as a PD if it rises with risk and lies between
        0 and 1, and the report says so. Only PDs are tested for calibration.
    grades
        The order of grades given as text, from the lowest score to the highest: safest first,
        unless ``higher="safer"``. Letters such as A to G, A1 to G5 or AAA to D need no list.
    challenger, challenger_higher
        The column of a second score, to compare with the first, and its direction if that differs
        from ``higher``.
    applicants
        How many applied in all, the rows of ``data`` included. Adds bounds on the indexes among
        all applicants, in which a row left out counts like a rejected applicant.
    segment
        A column to break the results down by. One with over 20 different numbers is cut into
        fifths.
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

    Returns
    -------
    Validation
        The ``verdict`` and its ``light``, the table of ``checks``, and the results behind them. It
        displays as the whole report, and ``to_html`` saves it.

    References
    ----------
    Section 7.3, "The report".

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
    size = f"{len(data):,} rows" if weights is None else f"{weight.sum():,} loans"
    if applicants is not None and check.count(applicants, "applicants") < weight.sum():
        raise InputError(
            f"applicants={applicants} is fewer than the {size}. Count everyone who applied, "
            "whether accepted or rejected."
        )
    if challenger is None and challenger_higher is not None:
        warn("There is no challenger, so challenger_higher= does nothing. Leave it out.")
    warn_if_no_time(time, period=period, dates=dates)
    outcome, scores = read_column(data, default), read_column(data, score)
    other = None if challenger is None else read_column(data, challenger)
    groups = None if segment is None else read_column(data, segment)
    check.names([c.name for c in (outcome, scores, other) if c is not None], "Outcome and scores")
    if grades is not None and not any(is_text(c) for c in (scores, other) if c is not None):
        raise InputError("grades= is the order of text grades, but no score is text. Leave it out.")
    second = None if other is None else Score.read(other, challenger_higher or higher, grades)
    sample = Sample(outcome, bad, good, Score.read(scores, higher, grades), weight)
    is_bad, values, probability = sample.is_bad, sample.score.values, sample.score.as_pd(scale)

    counts = sample.weight if sample.weighted else None
    result = discrimination(is_bad, values, higher=higher, weights=counts)
    tests = _count_tests(probability, second, groups, time, master_scale)
    alpha = lights.FALSE_ALARMS / tests
    rho = number_or_class(correlation)
    fit = pds = bounds = by_grade = None
    by_segment = by_period = Breakdown()
    if probability is not None:
        fit = calibration(is_bad, probability, weights=counts, correlation=rho)
        pds = PdChecks(is_bad, probability, sample.weight, alpha, rho, sample.missing)
    elif rho:
        warn("The score is not read as a PD, so correlation= does nothing. Leave it out.")
    if applicants is not None:
        bounds = censoring_bounds(
            is_bad, values, applicants=applicants, higher=higher, weights=counts
        )
    if groups is not None:
        levels = segment_values(groups[sample.used], sample.weight)
        segments = pooled(*levels, sample.weight)
        by_segment = breakdown(sample, groups.name, levels, segments, pds, alpha, seed)
    if time is not None:
        column = read_column(data, time)
        days = read_dates(column, str(column.name), dates).rows(sample.used)
        warn_if_several_years(days, bool(rho))
        when = periods(days, period)
        by_period = breakdown(sample, column.name, when, when, pds, alpha, seed)
    if master_scale is not None:
        if pds is None:
            raise InputError(
                f"A master scale needs PDs, but {sample.score.name!r} is not read as a PD. Give "
                'the column of PDs, with scale="percent" if they run from 0 to 100.'
            )
        by_grade = pds.grades(require_scale(master_scale, "master_scale"))
    intervals = result.confint(resamples=resamples, seed=seed)
    pair = None if second is None else ChampionChallenger(sample, second)

    found = {
        "Sample": findings.of_sample(sample, result),
        "Outcomes": findings.of_outcomes(sample),
        "Ranking": findings.of_discrimination(sample.score, result, intervals),
        "Leak": findings.of_leak(sample, result),
        "Special codes": findings.of_special_codes(sample, is_pd=pds is not None),
        "Challenger": findings.of_challenger(sample, pair, alpha),
        **findings.of_calibration(sample, scale, pds, by_grade),
        "Rejected applicants": findings.of_rejects(bounds),
        **findings.of_groups(by_segment, "segment", pds),
        **findings.of_groups(by_period, "period", pds),
    }
    return Validation(
        title=f"Validation of “{sample.score.name}”" if title is None else label(title),
        discrimination=result,
        intervals=intervals,
        calibration=fit,
        bounds=bounds,
        segments=by_segment.table,
        periods=by_period.table,
        by_grade=by_grade,
        _sample=sample,
        _pair=pair,
        _findings=found,
        _context={
            "sample": sample,
            "compared": pair,
            "bands": pds.bands if pds else None,
            "scale": scale,
            "resamples": resamples,
            "seed": seed,
            "correlation": rho,
            "tests": tests,
            "fewest": FEWEST,
        },
    )
