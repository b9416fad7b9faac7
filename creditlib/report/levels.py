"""Whether the PDs are right on average in each segment. In the whole, errors can cancel."""

import numpy as np
import pandas as pd

from .._checks import Array
from .._factor import binomial_p
from .sample import Sample


def _tests(loans: pd.DataFrame, by: str, names: list[str], correlation: float) -> pd.DataFrame:
    """One test for each value of a column. PDs that vary only make it more cautious."""
    sums = loans.groupby(by).agg(
        segment=("in_segment", "first"),
        loans=("loans", "sum"),
        defaults=("defaults", "sum"),
        expected=("expected", "sum"),
    )
    mean_pd = (sums.expected / sums.loans).clip(upper=1)
    return sums.assign(
        name=[names[number] for number in sums.index],
        mean_pd=mean_pd,
        bad_rate=sums.defaults / sums.loans,
        p=binomial_p(sums.defaults, sums.loans - sums.defaults, mean_pd, correlation),
    )


def level_tests(
    sample: Sample,
    probability: Array,
    segments: tuple[Array, list[str]],
    values: tuple[Array, list[str]],
    correlation: float,
) -> pd.DataFrame:
    """A test of each segment, and of each value within a segment that pools several.

    ``segments`` and ``values`` give each row's number, and the names. By Bonferroni's method the
    segments share the 5% equally, and a pooled one passes half of its share on to its values. So
    if all PDs are right and so is the asset ``correlation``, the chance that any ``p`` is below 5%
    is at most 5%.
    """
    weight, columns = sample.weight, {"in_segment": segments[0], "value": values[0]}
    loans = pd.DataFrame(columns).assign(
        loans=weight, defaults=weight * sample.is_bad, expected=weight * probability
    )
    whole = _tests(loans, "in_segment", segments[1], correlation)
    parts = _tests(loans, "value", values[1], correlation)
    pooled = parts[parts.segment.duplicated(keep=False)]
    whole["p"] *= np.where(whole.segment.isin(pooled.segment), 2, 1)
    tests = pd.concat([whole, pooled.assign(p=pooled.p * 2 * len(pooled))], ignore_index=True)
    return tests.assign(p=(tests.p * len(whole)).clip(upper=1))


def failing_rows(table: pd.DataFrame, correlation: float) -> Array:
    """Which bands or grades have a bad rate too far from their mean PD, by the same rule."""
    loans, defaults = table.loans.to_numpy(), table.defaults.to_numpy()
    p = binomial_p(defaults, loans - defaults, table.mean_pd.to_numpy(), correlation)
    return np.asarray((loans > 0) & (p * np.count_nonzero(loans) < 0.05))
