"""Discriminatory power and calibration in each segment or period. Overall, errors can cancel."""

import numpy as np
import pandas as pd

from ..._inputs.checks import Array
from ...scorecards.reference import Performance
from ..calibration import totals_by_group
from . import lights
from .pd_checks import PdChecks

#: Each loan's group by number, and the groups' names.
Grouping = tuple[Array, list[str]]


def gini_lights(groups: pd.DataFrame, alpha: float) -> list[str]:
    """A light for each group's Gini against the mean of the others'. The groups share ``alpha``.

    A score need not rank equally well in all groups, so the worst light is amber.
    """
    found, judged = [], groups.upper.notna().to_numpy()
    for number, group in enumerate(groups.itertuples()):
        others = groups[judged & (np.arange(len(groups)) != number)]
        if others.empty:
            found.append("grey")
            continue
        size = others.defaults * (1 - others.bad_rate)  # about the inverse of a Gini's variance
        share = size / size.sum()
        gini, error = share @ others.gini, np.linalg.norm(share * (others.gini - others.lower))
        baseline = Performance(others.loans.sum(), others.defaults.sum(), gini, gini - error)
        light = lights.of_gini(baseline, group.gini, group.lower, group.upper, alpha / judged.sum())
        found.append("amber" if light == "red" else light)
    return found


def _totals(pds: PdChecks, groups: Grouping, segment: Array) -> pd.DataFrame:
    """The totals of each group that has loans, with the number of its ``segment``."""
    group, names = groups
    totals = totals_by_group(pds.is_bad, pds.probability, pds.weight, group)
    table = totals[totals.loans > 0].assign(segment=pd.Series(segment).groupby(group).first())
    return table.set_axis([names[number] for number in table.index])


def calibration_by_segment(pds: PdChecks, segments: Grouping, values: Grouping) -> pd.DataFrame:
    """A binomial test of each segment, and of each value within a segment that pools several.

    By Bonferroni's method the segments share ``alpha`` equally, and a pooled one gives half of its
    share to its values. Each ``p`` is adjusted likewise, so that it can be compared with ``alpha``.
    PDs that vary within a group only make its test more conservative.
    """
    whole = _totals(pds, segments, segments[0])
    parts = _totals(pds, values, segments[0])
    pooled = parts[parts.segment.duplicated(keep=False)]
    whole = whole.assign(divisor=np.where(whole.segment.isin(pooled.segment), 2, 1) * len(whole))
    pooled = pooled.assign(divisor=2 * len(pooled) * len(whole))
    tests = pd.concat([whole, pooled])
    adjusted, found = [], []
    for test in tests.itertuples():
        goods, alpha = test.loans - test.defaults, pds.alpha / test.divisor
        p = lights.calibration_p(test.defaults, goods, test.mean_pd, pds.correlation)
        adjusted.append(min(p * test.divisor, 1.0))
        counts = test.loans, test.defaults, test.mean_pd
        found.append(lights.of_calibration(*counts, alpha, correlation=pds.correlation))
    return pds.with_lights(tests.assign(p=adjusted), found)
