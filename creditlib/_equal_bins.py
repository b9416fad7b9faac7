"""The one way to cut loans into bins of about equal size. Tied loans always stay together."""

import numpy as np

from ._inputs.arrays import Array


def equal_cuts(below: Array, bins: int) -> Array:
    """Where to cut a row of distinct values into at most ``bins`` bins, none of them empty.

    Cut k lies before value k, and has ``below[k]`` loans below it. Each ideal cut moves to the
    nearest possible one, so a value with many ties gets its own bin, at the low end as at the high
    end. The first and the last cut, which enclose all values, are included. With at most ``bins``
    values, each has its own bin.

    >>> equal_cuts(np.array([0, 2, 4, 6, 8, 100]), 4).tolist()
    [0, 4, 5]
    """
    cuts = np.arange(len(below))
    if len(cuts) - 1 <= bins:
        return cuts
    ideal = np.interp(np.linspace(0, below[-1], bins + 1), below, cuts)
    return np.unique(ideal.round().astype(int))


def _merge_small_bins(cuts: Array, below: Array, smallest: float) -> Array:
    """Merge each inner bin that is too small with the smaller of its neighbours."""
    while len(sizes := np.diff(below[cuts])) > 2 and sizes[1:-1].min() < smallest:
        at = 1 + sizes[1:-1].argmin()
        cuts = np.delete(cuts, at if sizes[at - 1] < sizes[at + 1] else at + 1)
    return cuts


def equal_bins(
    x: Array, bins: int, weight: Array | None = None, *, small_bins: bool = True
) -> tuple[Array, Array]:
    """The lowest and the highest value in each bin. Missing values are in none.

    A few loans can be left between two values with many ties. Where each bin must give a bad rate,
    ``small_bins=False`` merges such a bin, of under a quarter of the ideal size, with a neighbour.

    >>> equal_bins(np.array([1, 2, 3, 4, 4, 4, 7, 8, 9]), 3)
    (array([1, 4, 7]), array([3, 4, 9]))
    """
    if weight is None:
        distinct, loans = np.unique(x[~np.isnan(x)], return_counts=True)
    else:
        used = ~np.isnan(x) & (weight > 0)
        distinct, position = np.unique(x[used], return_inverse=True)
        loans = np.bincount(position, weight[used])
    below = np.append(0, np.cumsum(loans))
    cuts = equal_cuts(below, bins)
    if not small_bins and len(distinct) > bins:
        cuts = _merge_small_bins(cuts, below, below[-1] / bins / 4)
    return distinct[cuts[:-1]], distinct[cuts[1:] - 1]
