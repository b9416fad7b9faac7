"""From a model's PDs to the population's, and from there to rating grades."""

from collections.abc import Iterable
from dataclasses import dataclass
from string import ascii_uppercase
from typing import Any

import numpy as np
import pandas as pd

from .._errors import InputError, listing
from .._inputs import checks as check
from .._inputs import per_loan
from .._inputs.checks import Column
from .._results import Result
from ..scorecards.binning.bins import given_intervals


@dataclass(frozen=True, repr=False)
class MasterScale(Result):
    """The result of :func:`master_scale`: grades' ``labels``, safest first, and their ``edges``."""

    edges: tuple[float, ...]
    labels: tuple[Any, ...]

    @property
    def table(self) -> pd.DataFrame:
        """Each grade's ``lower`` and ``upper`` PD."""
        limits = {"lower": [0, *self.edges], "upper": [*self.edges, 1]}
        return pd.DataFrame(limits, index=pd.Index(self.labels, name="grade"))

    def summary(self) -> pd.DataFrame:
        """The table by grade."""
        return self.table

    def _title(self) -> str:
        return f"Master scale of {len(self.labels)} grades"

    def _notes(self) -> list[str]:
        return ["A PD on an edge gets the riskier grade."]


def master_scale(
    edges: Column = (0.005, 0.01, 0.02, 0.04, 0.08, 0.16, 0.32),
    *,
    labels: Iterable[Any] | None = None,
) -> MasterScale:
    """Define rating grades as ranges of PD.

    Parameters
    ----------
    edges
        The rising PDs at which one grade ends and the next begins. The default, which doubles from
        grade to grade, is an example and not a standard; ``np.geomspace`` makes others like it.
    labels
        The grades' names, safest first: one more than there are edges. By default A, B, C and so
        on, or 1, 2, 3 if the alphabet is too short.

    Returns
    -------
    MasterScale
        The grades' ``labels`` and ``edges``, and a ``table`` of each grade's range of PD.

    References
    ----------
    Section 6.4, "Grades and expected loss".

    Examples
    --------
    >>> import creditlib as cl
    >>> cl.master_scale([0.02, 0.1]).table
           lower  upper
    grade
    A       0.00   0.02
    B       0.02   0.10
    C       0.10   1.00
    """
    limits = given_intervals(check.probabilities(edges, "edges")).edges
    if limits[0] == 0 or limits[-1] == 1:
        raise InputError("edges includes 0 or 1. Leave them out: every scale runs from 0 to 1.")
    size = len(limits) + 1
    if labels is None:
        labels = ascii_uppercase[:size] if size <= len(ascii_uppercase) else range(1, size + 1)
    names = tuple(labels)
    if len(names) != size or len(set(names)) != size:
        raise InputError(
            f"labels is {listing(names, 12)}, but the edges make {size} grades. "
            f"Give {size} different labels."
        )
    return MasterScale(limits, names)


def require_scale(scale: object, name: str) -> MasterScale:
    if not isinstance(scale, MasterScale):
        raise InputError(f"{name} is a {type(scale).__name__}. Give a scale from master_scale().")
    return scale


def assign_grades(probability: Column, scale: MasterScale) -> Any:
    """Give each PD its rating grade.

    Parameters
    ----------
    probability
        Each loan's PD.
    scale
        The grades, from :func:`master_scale`.

    Returns
    -------
    pandas.Categorical or pandas.Series
        The grades as ordered categories, safest first. They are in a Series if the PDs were.

    References
    ----------
    Section 6.4, "Grades and expected loss".

    Examples
    --------
    A PD on an edge gets the riskier grade:

    >>> import creditlib as cl
    >>> scale = cl.master_scale([0.02, 0.1])
    >>> list(cl.assign_grades([0, 0.02, 0.05, 1], scale))
    ['A', 'B', 'B', 'C']
    """
    edges = require_scale(scale, "scale").edges
    codes = np.searchsorted(edges, check.probabilities(probability, "probability"), "right")
    grades = pd.Categorical.from_codes(codes, list(scale.labels), ordered=True)
    return per_loan.labelled(grades, probability)


def concentration(shares: Any) -> float:
    """0 if the loans spread evenly over K grades, and 1 if all are in one.

    This is the Herfindahl index as the ECB defines it, 1 + ln((CV² + 1) / K) / ln K, in which
    (CV² + 1) / K is the sum of the squared shares.

    >>> concentration([0.5, 0.5, 0, 0])
    0.5
    """
    return float(1 + np.log(np.sum(np.square(shares))) / np.log(len(shares)))


def correct_oversampling(probability: Any, *, sample_rate: float, population_rate: float) -> Any:
    """Turn PDs fitted to a sample with too many defaults into PDs for the population.

    By Bayes' rule, every loan's odds of default change by the same factor::

        corrected odds = odds * population odds / sample odds

    This holds if the sample was drawn by outcome alone. The ranking does not change.

    Parameters
    ----------
    probability
        One PD, or a column of them.
    sample_rate, population_rate
        The bad rates of the sample that the model was fitted to, and of the population.

    Returns
    -------
    float, numpy.ndarray or pandas.Series
        The corrected PDs: a number for a number, a Series for a Series, and else an array.

    References
    ----------
    Section 6.5.5, "When defaults were oversampled".

    Examples
    --------
    A PD equal to the sample's bad rate becomes the population's:

    >>> import creditlib as cl
    >>> cl.correct_oversampling(
    ...     [0.1, 0.3, 0.6], sample_rate=0.3, population_rate=0.05
    ... ).round(3).tolist()
    [0.013, 0.05, 0.156]
    """
    p = per_loan.shares(probability, "probability")
    sample = check.number(sample_rate, "sample_rate", 0, 1, ends=False)
    population = check.number(population_rate, "population_rate", 0, 1, ends=False)
    bad, good = p * population / sample, (1 - p) * (1 - population) / (1 - sample)
    return per_loan.labelled(bad / (bad + good), probability)
