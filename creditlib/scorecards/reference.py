"""What a scorecard records about its development sample, to compare later loans with."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from .._counts import tabulate
from .._errors import held_warnings
from .._inputs.checks import Array
from .._inputs.weights import one_loan
from ..quality import indexes, intervals
from ..quality.delong import auc_variance
from .binning.bins import Intervals, quantile_intervals

Z = float(ndtri(0.975))


@dataclass(frozen=True)
class Performance:
    """A scorecard's Gini on some loans, and the lower end of its 95% interval."""

    loans: float
    defaults: float
    gini: float
    lower: float

    @classmethod
    def of(cls, is_bad: Array, score: Array, weight: Array, *, cautious: bool) -> "Performance":
        """DeLong's interval is quick. The ``cautious`` one is also valid with few defaults."""
        frequency = None if (weight == 1).all() else weight / one_loan(weight)
        with held_warnings():  # the user has already been warned about fractional weights
            counts = tabulate(is_bad, score, "safer", weights=frequency)
        gini = float(2 * indexes.auc(counts) - 1)
        if cautious:
            lower = intervals.of_gini(counts.corners(), 0.025, 1000, 0)[0]
        else:
            lower = np.fmax(gini - Z * 2 * np.sqrt(auc_variance(counts)), -1)
        return cls(float(counts.loans), float(counts.bads), gini, float(lower))


@dataclass(frozen=True)
class Reference:
    """The development loans in ten bands of score, and the Gini on them and on held-out loans."""

    bands: Intervals
    loans: tuple[float, ...]
    fitted: Performance
    held_out: Performance | None = None

    @property
    def baseline(self) -> Performance:
        """The Gini with which later ones are compared."""
        return self.held_out or self.fitted

    @classmethod
    def of(cls, is_bad: Array, score: Array, weight: Array) -> "Reference":
        frequency = None if (weight == 1).all() else weight / one_loan(weight)
        bands = quantile_intervals(score, 10, frequency)
        loans = np.bincount(bands.locate_exactly(score), frequency).astype(float)
        fitted = Performance.of(is_bad, score, weight, cautious=False)
        return cls(bands, tuple(loans.tolist()), fitted)
