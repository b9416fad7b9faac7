"""Checks of the scores' values: their stability, and whether they look like PDs."""

from typing import Any

import numpy as np

from ..._inputs.checks import Array
from ...scorecards.binning.bins import Intervals
from ..stability import psi_by_bin
from . import lights

#: A score looks like a PD if at least this share of its values lies in a PD's range.
MOSTLY = 0.8


def count_by_band(bands: Intervals, score: Array, weight: Array) -> Array:
    return np.bincount(bands.locate_exactly(score), weight, len(bands.labels()))


def score_stability(
    bands: Intervals, expected: Array, score: Array, weight: Array, alpha: float
) -> dict[str, Any]:
    """The PSI of these scores against the ``expected`` loans in each band, with its light."""
    actual = count_by_band(bands, score, weight)
    return {
        "loans": weight.sum(),
        "mean_score": np.average(score, weights=weight),
        "psi": psi_by_bin(expected, actual).sum(),
        "psi_light": lights.of_stability(expected, actual, alpha),
    }


def looks_like_a_pd(score: Array, weight: Array, top: float) -> bool:
    """Whether most scores lie from 0 to ``top``, and some strictly between."""
    in_range = weight[(score >= 0) & (score <= top)].sum() >= MOSTLY * weight.sum()
    return bool(in_range and ((score > 0) & (score < top)).any())
