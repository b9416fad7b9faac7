"""A column's quantiles, outliers and range, and whether new values lie in that range."""

from dataclasses import dataclass

import numpy as np

from .._errors import warn
from .arrays import Array

CHECK_UNIT = "Check that the column has the same unit and the same codes for missing values."


def _are_equal(weight: Array | None) -> bool:
    """Equal weights can be ignored, which saves sorting."""
    return weight is None or bool((weight == weight[0]).all())


def quantiles(x: Array, shares: list[float], weight: Array | None = None) -> Array:
    """The smallest values with these shares of the loans at or below them."""
    weight = None if _are_equal(weight) else weight
    return np.quantile(x, shares, method="inverted_cdf", weights=weight)


def median(x: Array, weight: Array | None = None) -> float:
    """The middle value or, if there are two, their mean."""
    if _are_equal(weight):
        return float(np.median(x))
    return float(quantiles(x, [0.5], weight)[0] - quantiles(-x, [0.5], weight)[0]) / 2


def standard_deviation(x: Array, weight: Array) -> float:
    """The standard deviation."""
    return float(np.sqrt(np.average((x - np.average(x, weights=weight)) ** 2, weights=weight)))


def outliers(x: Array, weight: Array) -> Array:
    """Which values are far from the rest, if they more than triple the standard deviation.

    Far is thirty times the median distance from the median. Values that equal the median do not
    count towards that distance, so that many zeros do not make all other values outliers.

    >>> x = np.append(np.arange(100), 5000)
    >>> x[outliers(x, np.ones(101))].tolist()
    [5000]
    """
    distance = np.abs(x - median(x, weight))
    if not (differs := distance > 0).any():
        return differs
    far = distance > 30 * median(distance[differs], weight[differs])
    return far & (standard_deviation(x, weight) > 3 * standard_deviation(x[~far], weight[~far]))


@dataclass(frozen=True)
class Range:
    """What a model keeps of a numeric column, to notice a change of its unit.

    ``sizes`` holds the 5%, 50% and 95% points of the absolute values that are not zero.
    """

    low: float
    high: float
    sizes: tuple[float, ...]

    @classmethod
    def of(cls, x: Array, weight: Array | None = None) -> "Range":
        is_nonzero = np.abs(x) > 0
        counts = None if weight is None else weight[is_nonzero]
        absolute = np.abs(x[is_nonzero])
        sizes = quantiles(absolute, [0.05, 0.5, 0.95], counts).tolist() if len(absolute) else []
        return cls(float(np.nanmin(x)), float(np.nanmax(x)), tuple(sizes))

    @property
    def length(self) -> float:
        return self.high - self.low or abs(self.high) or 1

    def outside(self, x: Array) -> Array:
        """Beyond the range, by more than the rounding of single precision."""
        return np.asarray(
            (x < self.low - 1e-6 * abs(self.low)) | (x > self.high + 1e-6 * abs(self.high))
        )

    def _far(self, x: Array) -> Array:
        """Beyond the range by three times its length, or on a fifth of its scale."""
        margin = 3 * self.length
        far = (x < self.low - margin) | (x > self.high + margin)
        if self.low > 0 and (x < self.low / 5).any() and np.nanmax(x) < self.low:
            far |= (x != 0) & (x < self.low / 5)
        return far

    def new_size(self, x: Array, weight: Array | None = None) -> float | None:
        """The typical size of a batch, if it differs by a factor of ten and was rare in training.

        Unlike ``_far``, this detects a new unit inside a range that outliers have widened.
        """
        is_nonzero = np.abs(x) > 0
        loans = np.ones(is_nonzero.sum()) if weight is None else weight[is_nonzero]
        if loans.sum() < 20 or not self.sizes:
            return None
        small, usual, large = self.sizes
        size = median(np.abs(x[is_nonzero]), loans)
        return size if size < min(small, usual / 10) or size > max(large, usual * 10) else None

    def warn_if_unlike(self, x: Array, name: str) -> None:
        if (far := self._far(x)).any():
            warn(
                f"{name} lies far outside its range in training ({self.low:g} to {self.high:g}) "
                f"in {far.sum():,} of {len(x):,} rows, such as {x[far][0]:g}. {CHECK_UNIT}"
            )
        elif typical := self.new_size(x):
            warn(
                f"{name} is typically of size {typical:g} here, far outside what was usual in "
                f"training ({self.sizes[0]:g} to {self.sizes[2]:g}). {CHECK_UNIT}"
            )
