"""Sensitivity analysis: the estimates as a function of the rejects' unknown odds of default."""

from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Real

import numpy as np
import pandas as pd
from scipy.special import expit

from .._errors import InputError, warn
from .._inputs import checks as check
from .._inputs.checks import Array, Column
from .._inputs.outcomes import read_defaults
from .._inputs.weights import as_counts
from .._results import Result, progress
from ..models.design import build_design
from ..models.fitting import fit_glm
from ..models.formula import split_formula
from .heuristics import fit_to_shares
from .overlap import check_overlap
from .sample import read_accepted
from .specification import extrapolated

RATES = ("bad_rate", "reject_bad_rate")


@dataclass(frozen=True, repr=False, eq=False)
class RejectSensitivity(Result):
    """The result of :func:`reject_sensitivity`.

    ``table`` has a row for each odds ratio, in rising order. It gives the ``bad_rate`` of all
    applicants, the ``reject_bad_rate``, and under each term's name its coefficient in the logit
    for all applicants. A term with the name of one of the rates gets ``(coefficient)`` added.
    ``bounds`` holds the bad rates if no reject is bad and if all are, which need no assumption.
    """

    table: pd.DataFrame
    bounds: tuple[float, float]
    applicants: float
    accepted: float

    def summary(self) -> pd.DataFrame:
        """The table by odds ratio."""
        return self.table

    def _title(self) -> str:
        return (
            f"Sensitivity to the rejects' odds: {self.accepted:,.10g} of {self.applicants:,.10g} "
            "applicants accepted"
        )

    def _notes(self) -> list[str]:
        lowest, highest = self.bounds
        return [
            f"With no assumption, the bad rate lies between {lowest:.1%} and {highest:.1%}. "
            "The data cannot say which row is right, and sampling error comes on top."
        ]


def _odds_ratios(given: Sequence[float] | float) -> Array:
    """The distinct ratios in rising order. Unlike other numbers, they may be infinite."""
    ratios = list(check.series(np.atleast_1d(given), "odds_ratios"))
    for ratio in ratios:
        if not (isinstance(ratio, Real) and float(ratio) >= 0):
            raise InputError(
                f"odds_ratios holds {ratio!r}. Give numbers from 0 to np.inf, as in [1, 2, 4]."
            )
    return np.unique(np.array(ratios, dtype=float))


def reject_sensitivity(
    formula: str,
    data: pd.DataFrame,
    *,
    accepted: str,
    odds_ratios: Sequence[float],
    weights: Column | None = None,
    bad: object = None,
) -> RejectSensitivity:
    """The bad rate and the logit of all applicants, under several assumptions on the rejects.

    Let x'b be the log-odds of default among the accepted. If a reject's odds are k times those of
    an accepted loan with the same characteristics, then its PD is F(x'b + ln k). Each reject
    counts as that share of a bad loan, and the logit is fitted again to everyone.

    The data say nothing about k. At k = 1 acceptance is ignorable, and the coefficients are those
    of the accepted loans alone. At 0 no reject is bad and at ``np.inf`` all are, which gives the
    bounds that need no assumption.

    Parameters
    ----------
    formula, data, weights, bad
        As in :func:`logit`, with the rejects' rows too. A reject's outcome is never read.
    accepted
        The column that is 1 or True for those who got a loan.
    odds_ratios
        The values of k, from 0 to ``np.inf``.

    Returns
    -------
    RejectSensitivity
        The bad rates and the coefficients for each odds ratio, and the bounds.

    References
    ----------
    Section 4.10, "What to hand in".

    Examples
    --------
    >>> import creditlib as cl
    >>> data = cl.simulate_applicants(seed=1)  # 23% bad; the true k is 7.4
    >>> result = cl.reject_sensitivity(
    ...     "default ~ x1", data, accepted="accepted", odds_ratios=[1, 7.4]
    ... )
    >>> result.table.bad_rate.round(2).tolist()
    [0.17, 0.23]
    """
    ratios, data = _odds_ratios(odds_ratios), check.frame(data)
    if not isinstance(accepted, str):
        raise InputError("Give accepted= as the name of a column.")
    outcome, terms = split_formula(formula, data, [accepted, weights])
    weight = check.row_weights(data, weights)
    data, weight = data[weight > 0], weight[weight > 0]
    seen = read_accepted(data, accepted)
    if seen.all():
        warn(f"{accepted} marks nobody as rejected, so the odds ratio changes nothing.")
    is_bad = read_defaults(check.column(data, outcome)[seen], bad, outcome)
    design, x = build_design(terms, data, weight)
    check_overlap(design, design.variables, data, seen, ranges=False)

    params = fit_glm(x[seen], is_bad, weight[seen]).params
    if doubt := extrapolated(x.to_numpy(), seen, params, weight):
        warn(doubt)
    log_odds = x[~seen].to_numpy() @ params
    applicants, rejects, bad_loans = weight.sum(), weight[~seen].sum(), weight[seen] @ is_bad
    share_bad, rows = np.zeros(len(data)), []
    share_bad[seen] = is_bad
    for ratio in progress(ratios, "Odds ratios"):
        share_bad[~seen] = expit(log_odds + np.log(ratio)) if ratio else 0
        bad_rejects = weight[~seen] @ share_bad[~seen]
        bad_rate = (bad_loans + bad_rejects) / applicants
        reject_bad_rate = bad_rejects / rejects if rejects else np.nan
        rows.append([bad_rate, reject_bad_rate, *fit_to_shares(x, share_bad, weight).params])

    names = [f"{term} (coefficient)" if term in RATES else term for term in x.columns]
    table = pd.DataFrame(rows, pd.Index(ratios, name="odds_ratio"), [*RATES, *names])
    bounds = float(bad_loans / applicants), float((bad_loans + rejects) / applicants)
    return RejectSensitivity(table, bounds, as_counts(applicants), as_counts(applicants - rejects))
