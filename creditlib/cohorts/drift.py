"""Warnings that the members drawn for a cohort are unlike its real ones."""

import numpy as np
import pandas as pd

from .._errors import warn
from .._inputs.checks import Array
from .members import names_of
from .model_error import Borrowers
from .posterior import overall_rate
from .utility import equivalent, monte_carlo_error

DRAW_TOGETHER = 'List the related columns in together=, or use sampling="borrowers".'
#: Warn if the sampling moves the mean scores by more than this many points.
MAX_DRIFT = 20
#: The order is checked at this risk aversion when the scores are drawn, and at any other on use.
DEFAULT_AVERSION = 0.001


def warn_of_mean_drift(filled: pd.DataFrame, if_repaid: Array) -> bool:
    """PD(x*) and the normal term cancel on average, unless the drawn members are unrealistic.

    ``filled`` is the table of the cohorts that have loans. ``if_repaid`` has a row for each, with
    its drawn scores without the loss from defaults.
    """
    drift = if_repaid.mean(axis=1) - 1000
    noise = 4 * 1000 * filled.sd_pd * np.sqrt(2 / if_repaid.shape[1])
    if np.average(np.abs(drift) - noise, weights=filled.loans) <= MAX_DRIFT:
        return False
    warn(
        "The drawn members are unlike the real ones, which moves the mean scores by about "
        f"{np.average(np.abs(drift), weights=filled.loans):.0f} points. {DRAW_TOGETHER}"
    )
    return True


def warn_of_changed_order(
    filled: pd.DataFrame, if_repaid: Array, real: Borrowers, a: float
) -> None:
    """Warn if the sampling separates two certainty equivalents by more than random error does."""
    if abs(a) * 1000 * filled.sd_pd.max() > 2:  # the draws seldom reach the tail that decides
        return
    drawn = np.array([equivalent(scores, a) for scores in if_repaid])
    noise = 4 * np.array([monte_carlo_error(scores, a) for scores in if_repaid])

    # Certainty equivalents of independent terms add up: the members' scores and the normal term.
    real_scores = 1000 * (1 - real.probability)
    members = [equivalent(real_scores[real.cohort == n], a) for n in range(len(filled))]
    normal = 1000 * filled.mean_pd - a * (1000 * filled.sd_pd) ** 2 / 2
    drift = drawn - members - normal.to_numpy()

    rate = overall_rate(filled.loans.to_numpy(), filled.defaults.to_numpy())
    margin = np.hypot(noise, 1000 * np.sqrt(rate * (1 - rate) / filled.loans.to_numpy()))
    up, down = np.argmax(drift - margin), np.argmin(drift + margin)
    if drift[up] - margin[up] > drift[down] + margin[down]:
        names = names_of(filled.index)
        warn(
            f"The drawn members are unlike the real ones, which gives {names[up]!r} "
            f"{drift[up] - drift[down]:.0f} points more than {names[down]!r} at a risk aversion "
            f"of {a:g}, and may change their order. {DRAW_TOGETHER}"
        )
