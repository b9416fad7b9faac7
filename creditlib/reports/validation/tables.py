"""The figures in a validation report, before they are put into words, pictures or a page."""

from dataclasses import dataclass

import pandas as pd

from ...assessment.calibration import Calibration
from ...assessment.checks.pd_checks import PdChecks
from ...censoring.bounds import CensoringBounds
from ...quality.comparison import ScoreComparison
from ...quality.discrimination import Discrimination
from ..sample import Sample
from .challenger import Contest


@dataclass(frozen=True, repr=False, eq=False)
class Contents:
    """The fields of :class:`Validation`."""

    discrimination: Discrimination
    intervals: pd.DataFrame
    calibration: Calibration | None
    bounds: CensoringBounds | None
    segments: pd.DataFrame | None
    periods: pd.DataFrame | None
    by_grade: pd.DataFrame | None
    _sample: Sample
    _contest: Contest | None
    _pds: PdChecks | None
    _level_tests: pd.DataFrame | None
    _period_tests: pd.DataFrame | None
    _scale: str
    _resamples: int
    _seed: int | None
    _correlation: float | str
    #: How many tests share the chance of a false alarm.
    _tests: int

    @property
    def comparison(self) -> ScoreComparison | None:
        """DeLong's test of the score (A) against the challenger (B)."""
        return self._contest.test if self._contest else None

    @property
    def left_out(self) -> dict[str, int]:
        """How many loans were not used, by reason (``"no outcome"``, or else ``"no score"``)."""
        return dict(self._sample.left_out)
