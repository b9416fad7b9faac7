"""The choice of standard errors for a hazard logit, and the notes on their assumptions."""

from dataclasses import dataclass
from functools import reduce

import numpy as np
import pandas as pd
from scipy.special import stdtridf, stdtrit

from ..._errors import InputError, listing, warn
from ..._inputs import checks as check
from ..._inputs.checks import Array, Column
from .cluster_robust import FEWEST_CLUSTERS, Rows, at_least, effective_clusters, jackknife, sandwich
from .common_shocks import (
    MOST_PERIODS,
    ar1_covariance,
    calendar_periods,
    cosine_covariance,
    loans_change_cluster,
    share_one_calendar,
    shock_p_value,
)

#: How often independent loans may get the warning about shocks.
SIGNIFICANCE_LEVEL = 0.01
INDEPENDENT = (
    "The errors assume independent loans. If a borrower has several, or all loans share good and "
    "bad months, pass the column of borrowers or of calendar months as cluster=."
)
SEVERAL_CALENDARS = (
    "The clusters form several sequences in time, and no loan connects them. So their months "
    "cannot be matched, and the errors may be too small. If the clusters combine a region and a "
    "month, cluster by the month alone. If the data have a gap in time, fit each part alone and "
    "compare the results."
)
NO_ORDER = (
    "Many loans pass through several clusters, but not in one order of time. So the errors do not "
    "allow for shocks that last, and may be far too small. If the clusters are calendar months, "
    'give the year and the month, as from .dt.to_period("M"), and check that each loan\'s dates '
    "rise with its age."
)


@dataclass(frozen=True, eq=False)
class Errors:
    """A covariance matrix; the degrees of freedom of Student's t, or None; and the notes."""

    cov: Array
    df: Array | None
    notes: tuple[str, ...]


def no_errors(rows: Rows, reason: str) -> Errors:
    warn(reason)
    return Errors(np.full_like(rows.cov, np.nan), None, (reason,))


def read_cluster(data: pd.DataFrame, cluster: Column, month: str) -> pd.Series:
    """Each row's cluster, from values or from a column's name."""
    if isinstance(cluster, list | tuple) and len(cluster) != len(data):
        raise InputError(
            f"cluster is a list of {len(cluster):,}, and data has {len(data):,} rows. Name one "
            'column, as in cluster="borrower", or give a value for each row. Clustering by two '
            "columns at once is not supported."
        )
    values = cluster if np.ndim(cluster) else check.column(data, cluster)
    check.aligned(data=data.index.to_series(), cluster=values)
    column = check.series(values, "cluster")
    check.complete(column, "cluster")
    if column.name == month:
        warn(
            f"cluster is {month!r}, which is the loans' age. For shocks that loans share, add a "
            "column with each row's calendar month, and cluster by that."
        )
    return column


def _shock_warnings(
    rows: Rows, changing: pd.DataFrame, cluster: Array | None = None
) -> tuple[str, ...]:
    """Test for shocks among rows that share a value of a regressor, such as GDP growth."""
    groups = {name: pd.factorize(column)[0] for name, column in changing.items()}
    p_values = {
        name: shock_p_value(rows, group, cluster)
        for name, group in groups.items()
        if group.min() == 0 and group.max() < MOST_PERIODS
    }
    found = [name for name, p in p_values.items() if p < SIGNIFICANCE_LEVEL / len(p_values)]
    if not found:
        return ()
    message = (
        f"Rows with the same value of {listing(found)} have more or fewer events together than the "
        "model allows, so the errors are too small. If it has one value in each calendar month, "
        "the loans may share shocks: pass the column of calendar months as cluster=, or that of "
        "the borrowers if their loans default together. Otherwise, give it a more flexible term."
    )
    warn(message)
    return (message,)


def independent_errors(rows: Rows, loan: Array, changing: pd.DataFrame) -> Errors:
    """Errors for independent loans. ``changing`` has the regressors that change within a loan."""
    notes = [INDEPENDENT, *_shock_warnings(rows, changing)]
    shared = [name for name, column in changing.items() if column.nunique() <= MOST_PERIODS]
    if shared and len(notes) == 1:
        notes.append(
            f"If {listing(shared)} is the same for all loans in a calendar month, cluster by that "
            "month. Shocks that are too small or too slow to be seen can make its error far too "
            "small."
        )
    return Errors(sandwich(rows, loan), None, tuple(notes))


def _widest(*estimates: tuple[Array, Array]) -> tuple[Array, Array]:
    """The largest variances, with the degrees of freedom that give the widest 95% intervals."""
    cov = reduce(at_least, (cov for cov, _ in estimates))
    half_widths = [stdtrit(df, 0.975) * np.sqrt(np.diag(cov)) for cov, df in estimates]
    return cov, stdtridf(0.975, np.max(half_widths, axis=0) / np.sqrt(np.diag(cov)))


def clustered_errors(
    rows: Rows, loan: Array, age: Array, column: pd.Series, changing: pd.DataFrame, terms: pd.Index
) -> Errors:
    """Errors for the clusters in ``column``. They are never less than for independent loans."""
    cluster, labels = pd.factorize(column)
    name = "the given values" if column.name is None else repr(column.name)
    if len(labels) < FEWEST_CLUSTERS:
        return no_errors(
            rows,
            f"Standard errors need {FEWEST_CLUSTERS} clusters, and there are {len(labels)}. Use "
            "smaller clusters, such as months in the place of years, or more data.",
        )
    cov, df = jackknife(rows, cluster), effective_clusters(rows, cluster)
    method = f"The errors are clustered by {name} ({len(labels):,} clusters), with Student's t."
    period = calendar_periods(cluster, loan, age)
    if period is None:
        assumption = "They assume that different clusters share no shocks."
        notes = [f"{method} {assumption}", *_shock_warnings(rows, changing, cluster)]
        if loans_change_cluster(cluster, loan):
            warn(NO_ORDER)
            notes.append(NO_ORDER)
    else:
        cov, df = _widest(ar1_covariance(rows, period), cosine_covariance(rows, period), (cov, df))
        df = np.minimum(df, len(labels) - 1)
        notes = [
            f"{method} The clusters follow each other in time, so the errors also allow for shocks "
            "that last and fade. They can still be too small if a slope drifts, or if regions have "
            "lasting shocks of their own. A missing cause that moves with a regressor through all "
            "the data cannot be told from that regressor."
        ]
        if not share_one_calendar(cluster, loan, period):
            warn(SEVERAL_CALENDARS)
            notes.append(SEVERAL_CALENDARS)
    if len(lost := terms[np.isnan(np.diag(cov))]):
        reason = (
            f"{listing(lost)} cannot be estimated without one of the clusters, so there is no "
            "standard error. Leave out or merge the terms that single out one cluster."
        )
        warn(reason)
        notes.append(reason)
    return Errors(at_least(cov, sandwich(rows, loan)), df, tuple(notes))
