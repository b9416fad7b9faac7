"""The binormal model: good scores are N(0, 1) and bad scores N(D, 1)."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.integrate import quad
from scipy.optimize import brentq, minimize_scalar
from scipy.special import log_ndtr, ndtr, ndtri

from .._distributions import normal_density
from .._inputs import checks as check
from .._inputs.checks import Array
from .curves import Power


def _log_rejected(cutoff: Any, distance: float, bad_rate: float) -> Any:
    """The log of the share of all loans that score above the cut-off."""
    bad = np.log(bad_rate) + log_ndtr(distance - cutoff)
    return np.logaddexp(bad, np.log1p(-bad_rate) + log_ndtr(-cutoff))


def _chi_square(cutoff: Any, distance: float, bad_rate: float) -> Any:
    # Take the difference in the tail where rounding loses fewer digits.
    gap = np.where(
        cutoff > distance / 2,
        ndtr(distance - cutoff) - ndtr(-cutoff),
        ndtr(cutoff) - ndtr(cutoff - distance),
    )
    rejected = _log_rejected(cutoff, distance, bad_rate)
    accepted = _log_rejected(-cutoff, -distance, bad_rate)
    return bad_rate * (1 - bad_rate) * gap**2 / np.exp(rejected + accepted)


def _cutoffs(distance: float, points: int, half_width: float) -> Array:
    """Falling cut-offs that cover both normal densities, however far apart they are."""
    around = np.linspace(-half_width, half_width, points)
    return np.unique(np.concatenate([around, distance + around]).round(9))[::-1]


@dataclass(frozen=True, repr=False, eq=False)
class Binormal(Power):
    """The result of :func:`binormal`, with the same index names as :class:`Discrimination`."""

    distance: float

    def _points(self) -> tuple[Array, Array, Array, Array]:
        inner = _cutoffs(self.distance, 181, 4.5)
        cutoff = np.concatenate([[np.inf], inner, [-np.inf]])
        chi_square = np.pad(_chi_square(inner, self.distance, self.bad_rate), 1)
        return cutoff, ndtr(self.distance - cutoff), ndtr(-cutoff), chi_square

    def _qlift(self, share: float) -> float:
        if share == 1:
            return 1.0
        good_cutoff, half_width = -ndtri(share), abs(self.distance) + 1
        cutoff = brentq(
            lambda c: _log_rejected(c, self.distance, self.bad_rate) - np.log(share),
            good_cutoff - half_width,
            good_cutoff + half_width,
        )
        return float(ndtr(self.distance - cutoff) / share)

    def _title(self) -> str:
        return f"Binormal model with distance {self.distance:g} and bad rate {self.bad_rate:g}"


def binormal(distance: float, bad_rate: float) -> Binormal:
    """The population indexes when both classes have normal scores of equal variance.

    Gini = 2 Φ(D / √2) - 1 and KS = 2 Φ(D / 2) - 1 (for D ≥ 0). The Lift Ratio comes from
    quadrature and KR from a one-dimensional search; nothing is simulated.

    Parameters
    ----------
    distance
        The Mahalanobis distance D: the bad loans' mean score minus the good loans', in standard
        deviations.
    bad_rate
        The share of bad loans, p_B.

    Returns
    -------
    Binormal
        The indexes ``auc``, ``gini``, ``ks``, ``lift_ratio`` and ``kr``, and their curves.

    References
    ----------
    Section 1.7, "A world where we know the answer".

    Koláček and Řezáč, *Credit Scoring Models and their Quality*.

    Examples
    --------
    >>> import creditlib as cl
    >>> model = cl.binormal(distance=1, bad_rate=0.05)
    >>> round(model.gini, 4), round(model.ks, 4), round(model.lift_ratio, 4)
    (0.5205, 0.3829, 0.3613)
    """
    d = check.number(distance, "distance")
    p = check.number(bad_rate, "bad_rate", 0, 1, ends=False)
    # Integrating by parts, the area under QLift is the bad loans' mean of -ln(share rejected).
    area, _ = quad(lambda z: -_log_rejected(d + z, d, p) * normal_density(z), -12, 12, points=[0])
    grid = _cutoffs(d, 401, 10)
    best = int(np.clip(_chi_square(grid, d, p).argmax(), 1, len(grid) - 2))
    peak = minimize_scalar(lambda c: -_chi_square(c, d, p), bounds=grid[[best + 1, best - 1]])
    auc = float(ndtr(d / np.sqrt(2)))
    return Binormal(
        auc=auc,
        gini=2 * auc - 1,
        ks=float(2 * ndtr(abs(d) / 2) - 1),
        lift_ratio=float((area - 1) / -np.log(p)) if d else 0.0,
        kr=float(abs(peak.fun)),
        bad_rate=p,
        distance=d,
    )
