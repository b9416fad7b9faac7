"""Whether the accepted loans' scores look as if a cut-off on this score had chosen them.

Many rejects lie just beyond a true cut-off, so the loans just before it are spread about evenly,
and then stop. If another score or rule decided, the riskiest loans become gradually fewer instead.
"""

import numpy as np
from scipy.special import bdtr

from .._counts import ScoreCounts
from .._errors import warn

#: The most loans to examine. Over a wider range of scores their density need not be even.
MOST_LOANS = 200
#: Before a cut-off, at least this share of them is expected in the riskier half of their range.
LEAST_SHARE = 0.4
LEVEL = 0.01


def warn_if_no_cutoff(counts: ScoreCounts, rejects: int) -> None:
    """Warn if too few of the riskiest loans lie near the riskiest score, by a binomial test."""
    if counts.labels is not None:  # grades have no distances
        return
    loans_so_far = (counts.bad + counts.good)[1:]  # at each distinct score or a riskier one
    examined = loans_so_far <= min(rejects / 2, counts.loans / 10, MOST_LOANS)
    risk, loans_so_far = counts.risk[examined], loans_so_far[examined]
    if len(risk) < 2 or not np.isfinite(risk[0]):
        return
    middle = risk[0] / 2 + risk[-1] / 2
    in_riskier_half, loans = loans_so_far[risk >= middle][-1], loans_so_far[-1]
    trials = len(risk)  # tied loans count once, since a scorecard makes some scores common
    if bdtr(round(trials * in_riskier_half / loans), trials, LEAST_SHARE) < LEVEL:
        warn(
            f"The scores do not seem to end at a cut-off: of the {loans:,.0f} riskiest loans, the "
            f"riskier half of their range holds only {in_riskier_half:,.0f}. If another score or "
            'rule decided, or there were overrides, the bounds of rule="cutoff" may be wrong. '
            'Use rule="any", with the reject_scores if you have them.'
        )
