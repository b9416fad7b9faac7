"""The tables of a scorecard's document."""

from typing import Any

import numpy as np
import pandas as pd

from ..._inputs.ranges import quantiles
from ...assessment.checks.development_checks import ScoredSample
from ...assessment.performance import calibration_in_the_large, discriminatory_power
from ...scorecards.scorecard import Scorecard, points_by_bin
from ...scorecards.selection import correlations


def sample_row(sample: ScoredSample, period: str | None) -> dict[str, Any]:
    is_bad, weight = sample.loans.is_bad, sample.loans.weight
    row = {"period": period, "left_out": sum(sample.statuses.left_out.values())}
    row |= calibration_in_the_large(is_bad, sample.placed.probability, weight)
    return row | discriminatory_power(is_bad, sample.placed.score, "safer", weight, 0)


def _accepted(sample: ScoredSample, cutoff: float) -> dict[str, Any]:
    """The loans with at least this score."""
    loans, placed = sample.loans, sample.placed
    rows = placed.score >= cutoff
    row = calibration_in_the_large(loans.is_bad[rows], placed.probability[rows], loans.weight[rows])
    return {"accepted": row["loans"] / loans.weight.sum()} | row


def cutoffs(card: Scorecard, development: ScoredSample, held_out: ScoredSample) -> pd.DataFrame:
    """Round scores that each reject about a further tenth of the development loans."""
    tenths = quantiles(
        development.placed.score, list(np.arange(1, 10) / 10), development.loans.weight
    )
    decimals = max(0, 1 - int(np.floor(np.log10(card.factor))))
    scores = [-np.inf, *np.unique(np.floor(tenths * 10**decimals) / 10**decimals)]
    index = pd.Index(scores, name="cutoff")
    table = pd.DataFrame([_accepted(held_out, score) for score in scores], index)
    then = pd.DataFrame([_accepted(development, score) for score in scores], index)
    table["development_bad_rate"] = then["bad_rate"]
    return table[~then["loans"].duplicated()]


def coefficients(card: Scorecard) -> pd.DataFrame:
    rows = {
        name: {
            "coefficient": card.params[name],
            "se": card.bse[name],
            "iv": card.binnings[name].information_value,
            "points_range": np.ptp(points_by_bin(card, name)[:-1]),
        }
        for name in card.features
    }
    return pd.DataFrame(rows.values(), pd.Index(rows, name="feature"))


def bins(card: Scorecard, name: str, held_out: ScoredSample) -> pd.DataFrame:
    loans, defaults = held_out.by_bin(name)
    return card.binnings[name].table.assign(
        points=points_by_bin(card, name)[:-1],
        held_out_loans=loans.astype(np.int64),
        held_out_bad_rate=defaults / np.where(loans > 0, loans, np.nan),
    )


def woe_correlations(card: Scorecard, sample: ScoredSample) -> pd.DataFrame:
    woe = {}
    for name, rows in sample.placed.rows.items():
        woe[name] = np.append(card.binnings[name].table["woe"], 0)[rows]
    return correlations(pd.DataFrame(woe), sample.loans.weight)
