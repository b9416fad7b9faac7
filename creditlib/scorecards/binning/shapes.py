"""The shapes that the bad rate may have across a feature's bins.

A *trend*, such as a peak, is a function of the good and the bad loans in the fine bins. It returns
the direction of each step from one fine bin to the next: 1 if the bad rate must rise, -1 if it must
fall, and 0 if it may do either. Where the direction changes, there must be a 0 in between.

A *shape* is a value of the argument ``shape=``. It lists the trends that the search tries.

To add a shape, add a row to ``SHAPES``, and describe it in the docstring of :func:`binning`. If it
needs a new trend, add that to ``TRENDS``. Give it a name in :func:`trend_of` and in the docstring
of :class:`Binning`; until then, bins with several turns are called "irregular".

One direction alone is no shape. The argument ``higher=`` asks for it.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..._inputs.checks import Array
from .merging import best_turning_point

MONOTONE = ("riskier", "safer")
NON_MONOTONE = ("peak", "valley")
#: By how much one of a shape's ``alternatives`` must raise the likelihood-ratio statistic.
PENALTY = 10.0


@dataclass(frozen=True)
class Shape:
    """The search takes the best of the ``trends``, or an alternative that is better by ``PENALTY``.

    ``fine_bins`` is the number of quantile bins that it starts from, unless ``min_share`` or
    ``max_bins`` asks for more. A non-monotonic trend overfits more easily, so it starts from fewer.
    """

    trends: tuple[str, ...]
    fine_bins: int
    alternatives: tuple[str, ...] = ()


SHAPES = {
    "monotone": Shape(MONOTONE, fine_bins=50),
    "auto": Shape(MONOTONE, fine_bins=20, alternatives=NON_MONOTONE),
    "peak": Shape(("peak",), fine_bins=20),
    "valley": Shape(("valley",), fine_bins=20),
}


def _with_one_turn(good: Array, bad: Array, sign: float) -> Array:
    """The direction ``sign`` up to the turning point that fits best, and then the opposite one.

    >>> _with_one_turn(np.array([5, 8, 9, 7, 4]), np.array([5, 2, 1, 3, 6]), -1)
    array([-1,  0,  1,  1])
    """
    return sign * np.sign(best_turning_point(good, bad, sign) - np.arange(1, len(good)))


TRENDS: dict[str, Callable[[Array, Array], Array]] = {
    "riskier": lambda good, bad: np.ones(len(good) - 1),
    "safer": lambda good, bad: -np.ones(len(good) - 1),
    "peak": lambda good, bad: _with_one_turn(good, bad, sign=1),
    "valley": lambda good, bad: _with_one_turn(good, bad, sign=-1),
}


def trend_of(bad_rates: Array) -> str | None:
    """The trend that the merged bins have, or None for a single bin.

    It may be simpler than the trend that was tried: a search for a peak can end in monotone bins.

    >>> trend_of(np.array([0.1, 0.3, 0.2])), trend_of(np.array([0.3, 0.2, 0.1]))
    ('peak', 'safer')
    """
    steps = np.diff(bad_rates)
    if not len(steps):
        return None
    rises = steps > 0
    turns = np.count_nonzero(np.diff(rises[~np.isclose(steps, 0)]))
    if turns > 1:
        return "irregular"
    if rises[0] == rises[-1]:
        return "riskier" if rises[0] else "safer"
    return "peak" if rises[0] else "valley"
