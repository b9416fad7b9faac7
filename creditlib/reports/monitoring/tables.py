"""The tables of a monitoring report."""

import numpy as np
import pandas as pd

from ..._inputs.checks import Array
from ...assessment.checks.outcome_checks import OutcomeChecks
from ...assessment.checks.score_checks import score_stability
from ...plots.monitoring import BASELINE_GINI
from ...scorecards.reference import Reference

#: The columns of ``Monitoring.features`` and of ``Monitoring.features_by_period``.
BY_FEATURE = ["psi", "points", "unseen", "light"]
BY_PERIOD = ["loans", "psi", "light", "missing", "missing_light", "unseen", "unseen_light"]
BY_PERIOD += ["outside", "unit_light"]


def overall_row(
    reference: Reference, score: Array, weight: Array, outcomes: OutcomeChecks | None, alpha: float
) -> pd.Series:
    row = score_stability(reference.bands, np.array(reference.loans), score, weight, alpha)
    if outcomes:
        row |= outcomes.whole.row
    return pd.Series(row, name="all loans")


def period_table(
    reference: Reference,
    score: Array,
    weight: Array,
    outcomes: OutcomeChecks | None,
    alpha: float,
    periods: dict[str, Array],
) -> pd.DataFrame | None:
    """One row like :func:`overall_row` for each period. The periods share ``alpha``."""
    if not periods:
        return None
    expected, each = np.array(reference.loans), alpha / len(periods)
    found = []
    for name, rows in periods.items():
        row = score_stability(reference.bands, expected, score[rows], weight[rows], each)
        found.append(row | outcomes.by_period[name].row if outcomes else row)
    table = pd.DataFrame(found, pd.Index(list(periods), name="period"))
    table.attrs[BASELINE_GINI] = reference.baseline.gini
    return table
