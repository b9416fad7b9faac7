"""Checks that a logit of the accepted loans suits the rejects, and of an acceptance model."""

import numpy as np
import pandas as pd
from scipy.special import expit

from .._distributions import chi_square_tail
from .._errors import InputError, listing
from .._inputs.checks import Array
from .._inputs.ranges import quantiles
from ..models.fitting import deviance, fit_glm
from .explanations import TOLERANCE_IF_IMPUTED
from .overlap import are_many

#: The riskiest 1% of the loans are too few if over this share of the rejects is as risky, and
#: each of those loans then represents more than so many rejects.
MOST_IN_THE_TAIL = 0.25
MOST_FOR_ONE_LOAN = 5


def _with_more_terms(
    x: pd.DataFrame, small: Array, more: pd.DataFrame, outcome: Array
) -> tuple[Array, float]:
    """The coefficients of a logit on both tables, and the likelihood-ratio p-value of ``more``.

    ``small`` has the coefficients of the logit on ``x`` alone.
    """
    both = pd.concat([x, more], axis=1)
    large = fit_glm(both, outcome).params
    lr = deviance(outcome, x.to_numpy() @ small) - deviance(outcome, both.to_numpy() @ large)
    return large, float(chi_square_tail(max(lr, 0), more.shape[1]))


def _rejects_beyond(scores: Array, seen: Array, weight: Array, share: float) -> float:
    """The most rejects that any of the scores ranks as riskier than this share of the loans."""
    counts = []
    for score in scores:
        limit = quantiles(score[seen], [share], weight[seen])[0]
        counts.append(weight[~seen] @ (score[~seen] > limit))
    return float(max(counts))


def extrapolated(x: Array, seen: Array, params: Array, weight: Array) -> str | None:
    """Say if many rejects lie beyond the loans, in their PD or in a score fitted to rejection."""
    if seen.all():
        return None
    root = np.sqrt(weight)
    old_score = x @ np.linalg.lstsq(root[:, None] * x, root * ~seen, rcond=None)[0]
    scores = np.array([x @ params, old_score])
    rejects = float(weight @ ~seen)
    beyond_all = _rejects_beyond(scores, seen, weight, 1)
    if are_many(beyond_all, rejects):
        return (
            f"{beyond_all:,.0f} of the {rejects:,.0f} rejects lie beyond every accepted loan, as "
            "after a strict cut-off. Their PDs are extrapolated, and may be far too high or too "
            "low. No outcome can check them; censoring_bounds (chapter 3) still applies."
        )
    beyond_most = _rejects_beyond(scores, seen, weight, 0.99)
    riskiest_loans = 0.01 * weight[seen].sum()
    limit = max(MOST_IN_THE_TAIL * rejects, MOST_FOR_ONE_LOAN * riskiest_loans)
    if are_many(beyond_most, rejects) and beyond_most > limit:
        return (
            f"{beyond_most:,.0f} of the {rejects:,.0f} rejects are riskier than 99% of the "
            "accepted loans, as after a cut-off with few overrides. Their PDs depend on very few "
            "outcomes, and may be far too high or too low. Report censoring_bounds (chapter 3) too."
        )
    return None


def _link_test(x: pd.DataFrame, seen: Array, is_bad: Array, params: Array) -> str | None:
    """Pregibon's link test: does the square of the log-odds improve the fit, and move the rate?"""
    log_odds = x.to_numpy() @ params
    square = pd.DataFrame({"(square)": log_odds**2}, x.index)
    try:
        curved, p_value = _with_more_terms(x[seen], params, square[seen], is_bad[seen])
    except InputError:  # with one dummy, for example, the square is collinear with x
        return None
    rate, other = expit(log_odds).mean(), expit(np.column_stack([x, square]) @ curved).mean()
    if p_value >= 0.05 or abs(other - rate) < TOLERANCE_IF_IMPUTED * rate:
        return None
    return (
        "A logit with this formula does not fit the accepted loans (link test, at the 5% level). "
        f"It gives the applicants a bad rate of {rate:.1%}, and a curved one gives {other:.1%}. "
        "Transform or bin the regressors, or compare method='reweighting'."
    )


def doubt_about_logit(x: pd.DataFrame, seen: Array, is_bad: Array) -> str | None:
    """Why the accepted loans' logit may give the rejects wrong PDs, even if a score chose them."""
    is_complete = x.notna().all(axis=1).to_numpy()
    x, seen, is_bad = x[is_complete], seen[is_complete], is_bad[is_complete]
    if seen.all():
        return None
    params = fit_glm(x[seen], is_bad[seen]).params
    beyond = extrapolated(x.to_numpy(), seen, params, np.ones(len(x)))
    return beyond or _link_test(x, seen, is_bad, params)


def omitted_from_acceptance(x: pd.DataFrame, z: pd.DataFrame, seen: Array) -> str | None:
    """Say if terms of the formula predict acceptance, and the acceptance model ``z`` lacks them."""
    unexplained = x - z.to_numpy() @ np.linalg.lstsq(z, x, rcond=None)[0]
    omitted = x.loc[:, unexplained.std() > 1e-8 * x.abs().max()]
    if omitted.empty:
        return None
    try:
        _, p_value = _with_more_terms(z, fit_glm(z, seen).params, omitted, seen)
    except InputError:  # separation, or collinear terms
        return None
    if p_value >= 0.001:
        return None
    return (
        f"Acceptance also depends on some of {listing(omitted.columns)}, which acceptance= lacks. "
        "The estimates are then biased. Add the formula's terms to acceptance=."
    )
