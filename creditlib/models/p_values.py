"""The p-values of the likelihood-ratio test: by approximation, or by the parametric bootstrap."""

from contextlib import suppress

import numpy as np
from scipy.special import logit

from .._distributions import chi_square_tail
from .._errors import FitError, warn
from .._inputs import checks as check
from .._results import progress
from . import linearised
from .base import design_of, training_of
from .fitting import INTERCEPT
from .glm import GLM
from .gplm_result import GPLM, smooth_values

#: A model that was fitted by maximum likelihood to a complete sample.
Model = GLM | GPLM
NO_P_VALUE = (
    "The GPLM's windows are too many, or hold too few defaults, for an approximate p-value to "
    "hold its level. Use a larger bandwidth, or likelihood_ratio_test with bootstrap=199."
)


def _specification(model: Model) -> linearised.Specification:
    data = training_of(model).data
    x = design_of(model).matrix(data)
    if not isinstance(model, GPLM):
        return linearised.Specification(x.to_numpy(), np.empty((len(x), 0)), np.empty((0, 0)))
    tried = model.bandwidth.to_frame().T if model.search is None else model.search
    bandwidths = tried.to_numpy()[:, : len(model.smooth)]
    linear = x.drop(columns=INTERCEPT).to_numpy()
    t = smooth_values(data, model.smooth)
    return linearised.Specification(linear, t, bandwidths, model.kernel, model.method)


def _too_few_defaults(model: GPLM) -> bool:
    """Whether the windows hold too few defaults, or good loans, for the normal approximation.

    With k parameters in m and d defaults, each parameter adds an error of the order k / d to the
    deviance. Their sum must stay small beside the standard deviation, of the order √k.
    """
    fewest = model.df_model if model.search is None else model.search.iloc[:, -2].min()
    k = max(fewest - len(model.params), 1)
    return bool(k**1.5 > min(model.defaults, model.loans - model.defaults))


def approximate_p_value(restricted: Model, full: Model) -> tuple[float, str]:
    """The p-value of the fall in deviance, and a note if it is not a chi-square tail."""
    statistic, df = restricted.deviance - full.deviance, restricted.df_resid - full.df_resid
    if not isinstance(full, GPLM):
        return float(chi_square_tail(statistic, df)), ""
    if _too_few_defaults(full):
        return np.nan, NO_P_VALUE
    mu = training_of(restricted).fitted.clip(1e-12, 1 - 1e-12)
    small, large = _specification(restricted), _specification(full)
    w = training_of(full).weight * mu * (1 - mu)
    null_gains = linearised.null_distribution(small, large, logit(mu), w)
    if null_gains is None:
        return np.nan, NO_P_VALUE
    searched = "" if full.search is None else " and for the choice of bandwidth"
    note = f"The p-value allows for smoothing{searched}, so it is not the chi-square law's."
    return linearised.p_value(statistic, null_gains, df), note


def bootstrap_gains(restricted: Model, full: Model, runs: int, seed: int | None) -> list[float]:
    """Draw outcomes from the restricted model, and fit both models to them from the start.

    A narrower bandwidth gains more by chance alone. So, as in AIC, each fall in deviance is
    reduced by 2 for every degree of freedom that it used beyond those of the real data.
    """
    training = training_of(restricted)
    loans = check.whole_loans(training.weight, "The bootstrap draws whole loans.")
    small, large = training.refitter(), training_of(full).refitter()
    df = restricted.df_resid - full.df_resid
    rng, gains = np.random.default_rng(seed), []
    for _ in progress(range(runs), "Bootstrap"):
        defaults = rng.binomial(loans, training.fitted)
        counts = np.column_stack([loans - defaults, defaults])  # a row may now have both outcomes
        rows, outcome = np.nonzero(counts)
        sample = rows, outcome == 1, counts[rows, outcome].astype(float)
        with suppress(FitError):
            (before, few), (after, many) = small(*sample), large(*sample)
            gains.append(before - after - 2 * (many - few - df))
    return gains


def bootstrap_p_value(restricted: Model, full: Model, runs: int, seed: int | None) -> float:
    """How often outcomes drawn from the restricted model give at least the observed gain."""
    gains = bootstrap_gains(restricted, full, runs, seed)
    if len(gains) < runs:
        warn(
            f"{runs - len(gains)} of {runs} bootstrap samples could not be fitted and were left "
            "out. Merge rare categories or use a larger bandwidth."
        )
    exceeding = np.count_nonzero(np.array(gains) >= restricted.deviance - full.deviance)
    return float((1 + exceeding) / (1 + len(gains)))
