"""Basel's asset classes, and the asset correlation that each prescribes for a PD."""

from typing import Any

import numpy as np

from .._errors import InputError
from .._inputs.checks import Array
from .one_factor import one_correlation

CLASSES = ("corporate", "mortgage", "other_retail", "revolving")


def prescribed_correlation(probability: Any, asset_class: Any) -> Array:
    """The asset correlation that the regulator prescribes."""

    def falling(high: float, low: float, decay: float) -> Array:
        share = (1 - np.exp(-decay * probability)) / (1 - np.exp(-decay))
        return np.asarray(low * share + high * (1 - share))

    by_class: dict[str, Any] = {
        "corporate": falling(0.24, 0.12, decay=50),
        "mortgage": 0.15,
        "other_retail": falling(0.16, 0.03, decay=35),
        "revolving": 0.04,
    }
    return np.select([asset_class == name for name in by_class], list(by_class.values()))


def number_or_class(correlation: Any) -> float | str:
    """One asset correlation for all loans, or the name of an asset class."""
    if isinstance(correlation, str):
        if correlation not in CLASSES:
            raise InputError(
                f"correlation is {correlation!r}. Give a number such as 0.04, or one of Basel's "
                f"asset classes: {', '.join(map(repr, CLASSES))}."
            )
        return correlation
    if np.ndim(correlation):
        raise InputError(
            "A report takes no column of correlations. Give one number, or one of Basel's asset "
            "classes, such as 'other_retail'. calibration() takes a column."
        )
    return one_correlation(correlation)


def correlation_at(probability: Any, correlation: float | str) -> Any:
    """The asset class's correlation at each PD. A number holds at every PD.

    >>> float(correlation_at(0.01, "corporate").round(4)), correlation_at(0.01, 0.04)
    (0.1928, 0.04)
    """
    if isinstance(correlation, str):
        return prescribed_correlation(probability, correlation)
    return correlation
