"""Whether the PDs are right on average in each segment. In the whole, errors can cancel."""

import numpy as np
import pandas as pd

from ..._inputs.checks import Array
from ...capital.classes import correlation_at
from ...capital.one_factor import binomial_p
from ...reports.sample import Sample
from .lights import of_calibration


def _tests(
    loans: pd.DataFrame, by: str, names: list[str], correlation: float | str
) -> pd.DataFrame:
    """One test for each value of a column. PDs that vary only make it more cautious."""
    sums = loans.groupby(by).agg(
        segment=("in_segment", "first"),
        loans=("loans", "sum"),
        defaults=("defaults", "sum"),
        expected=("expected", "sum"),
    )
    mean_pd = (sums.expected / sums.loans).clip(upper=1)
    p = [
        float(binomial_p(bad, loans - bad, chance, float(correlation_at(chance, correlation))))
        for loans, bad, chance in zip(sums.loans, sums.defaults, mean_pd, strict=True)
    ]
    return sums.assign(
        name=[names[number] for number in sums.index],
        mean_pd=mean_pd,
        bad_rate=sums.defaults / sums.loans,
        p=p,
    )


def level_tests(
    sample: Sample,
    probability: Array,
    segments: tuple[Array, list[str]],
    values: tuple[Array, list[str]],
    correlation: float | str,
    alpha: float,
) -> pd.DataFrame:
    """A test of each segment, and of each value within a segment that pools several.

    ``segments`` and ``values`` give each row's number, and the names. By Bonferroni's method the
    segments share ``alpha`` equally, and a pooled one passes half of its share on to its values.
    Each ``p`` is multiplied to match, so that it can be compared with the level of all together.
    """
    weight, columns = sample.weight, {"in_segment": segments[0], "value": values[0]}
    loans = pd.DataFrame(columns).assign(
        loans=weight, defaults=weight * sample.is_bad, expected=weight * probability
    )
    whole = _tests(loans, "in_segment", segments[1], correlation)
    parts = _tests(loans, "value", values[1], correlation)
    pooled = parts[parts.segment.duplicated(keep=False)]
    whole["sharing"] = np.where(whole.segment.isin(pooled.segment), 2, 1) * len(whole)
    pooled = pooled.assign(sharing=2 * len(pooled) * len(whole))
    tests = pd.concat([whole, pooled], ignore_index=True)
    light = [
        of_calibration(t.loans, t.defaults, t.mean_pd, alpha / t.sharing, correlation=correlation)
        for t in tests.itertuples()
    ]
    tests = tests.assign(p=(tests.p * tests.sharing).clip(upper=1), light=light)
    return (doubt.of_groups(tests) if (doubt := sample.doubt) else tests).set_index("name")
