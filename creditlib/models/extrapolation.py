"""The range of a GPLM's training data, beyond which its smooth part is extrapolated."""

from dataclasses import dataclass

import numpy as np

from .._errors import warn
from .._inputs.checks import Array
from .._inputs.ranges import quantiles
from .._inputs.weights import one_loan
from .smoothing import WIDTH, Smoother

#: A point may pass an end of the data by the distance that this many outermost loans cover.
OUTERMOST = 10


def _end(values: Array, loans: Array, window: float) -> tuple[float, float]:
    """The smallest value, and how far below it a point is still tolerated."""
    share = min((OUTERMOST - 0.5) * one_loan(loans) / loans.sum(), 0.5)
    end, inner = values.min(), quantiles(values, [share], loans)[0]
    return end, min(inner - end, window / 2) + 1e-9 * np.ptp(values)


@dataclass(frozen=True, eq=False)
class Limits:
    """Each smooth variable's range in training, and the tolerance below and above it.

    New loans of the same kind often pass the ends by a little, but seldom by more than the
    range of the ten outermost loans. That is the tolerance, unless half a bandwidth is less:
    from there on, m depends on the last few loans alone.
    """

    low: Array
    below: Array
    high: Array
    above: Array

    @classmethod
    def of(cls, t: Array, loans: Array, smoother: Smoother) -> "Limits":
        columns = list(zip(t.T, smoother.bandwidth * WIDTH[smoother.kernel], strict=True))
        low, below = np.transpose([_end(values, loans, h) for values, h in columns])
        mirrored, above = np.transpose([_end(-values, loans, h) for values, h in columns])
        return cls(low, below, -mirrored, above)

    def warn_if_beyond(self, points: Array, smooth: list[str], named: Array | bool = False) -> None:
        """Warn of the points past the tolerance, except those that a warning has ``named``."""
        excess = np.maximum(self.low - self.below - points, points - self.high - self.above)
        excess[named] = 0
        for axis in np.flatnonzero((excess > 0).any(axis=0)):
            beyond, worst = excess[:, axis] > 0, points[excess[:, axis].argmax(), axis]
            warn(
                f"{smooth[axis]} lies beyond its range in training ({self.low[axis]:.4g} to "
                f"{self.high[axis]:.4g}) at {beyond.sum():,} of {len(points):,} points, such as "
                f"{worst:.4g}. There m is extrapolated from the loans at the edge, and can be very "
                "wrong. Clip the variable to that range, or use a logit for these points."
            )
