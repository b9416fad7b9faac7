"""Cross-validation: every way of building a model is tried on the same folds."""

from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from .._errors import InputError, held_warnings, listing, warn
from .._inputs import checks as check
from .._inputs.checks import Array
from .._results import Result, progress
from ..models.clusters import warn_of_dependent_rows
from ..models.contract import loans_for
from ..models.copies import value_codes
from .measures import Estimate, Measure, by_loan, sampling_variance

#: With fewer bad or good loans than this in all, the intervals do not hold their level. Those of
#: one cluster count once.
FEWEST_PER_CLASS = 25
IF_COPIES = (
    "models are tested on loans that they were fitted to, and look too good. Give each loan once. "
    "To oversample, repeat or weight the rows inside the builder. If borrowers have several rows, "
    "name the borrower's column in cluster=."
)
IF_CLUSTERS = "Then name the borrower's column in cluster=."


def _has_enough(is_bad: Array, cluster: Array | None) -> bool:
    units = np.arange(len(is_bad)) if cluster is None else cluster
    return all(len(pd.unique(units[rows])) >= FEWEST_PER_CLASS for rows in (is_bad, ~is_bad))


@dataclass(frozen=True, repr=False, eq=False)
class CrossValidation(Result):
    """The result of :func:`cross_validate`.

    ``predictions`` has a column for each builder, with every loan's PD from the model that did not
    see it. ``default`` holds the loans' outcomes as 1 and 0, and ``fold`` their folds.
    """

    predictions: pd.DataFrame
    default: pd.Series
    fold: pd.Series
    #: A number for each loan's cluster, if the loans were assigned to folds in clusters.
    _cluster: Array | None = field(default=None, kw_only=True)

    def _estimate(self, measure: Measure, name: Any, baseline: Any = None) -> Estimate:
        """One builder's measure or, loan by loan, its difference from a baseline."""
        means, variances = [], []
        for rows in self.fold.groupby(self.fold.to_numpy()).indices.values():
            is_bad, pds = self.default.to_numpy(bool)[rows], self.predictions.iloc[rows]
            values = by_loan(measure, is_bad, pds[name].to_numpy())
            if baseline is not None:
                values = values - by_loan(measure, is_bad, pds[baseline].to_numpy())
            means.append(values.mean())
            cluster = None if self._cluster is None else self._cluster[rows]
            variances.append(sampling_variance(measure, is_bad, values, cluster))
        enough = _has_enough(self.default.to_numpy(bool), self._cluster)
        estimate = Estimate.of(np.array(means), np.array(variances))
        return estimate if enough else Estimate(estimate.mean, np.nan)

    @property
    def table(self) -> pd.DataFrame:
        """Each builder's mean ``gini`` over the folds, with a 95% interval, and its ``brier``."""
        rows = []
        for name in self.predictions:
            gini = self._estimate("gini", name)
            lower, upper = np.clip(gini.interval, -1, 1)
            rows.append([gini.mean, lower, upper, self._estimate("brier", name).mean])
        return pd.DataFrame(rows, self.predictions.columns, ["gini", "lower", "upper", "brier"])

    def compare(self, against: Any, measure: Measure = "gini") -> pd.DataFrame:
        """Compare every other builder with one, on the same folds.

        Every row is a separate test, with no correction for multiple testing. There is no interval
        for two builders that agree on every loan.

        Parameters
        ----------
        against
            The builder that is subtracted.
        measure
            ``"gini"``, ``"brier"`` (for which lower is better), or a function that takes arrays of
            outcomes and of PDs and returns a value for each loan, such as its profit.

        Returns
        -------
        pandas.DataFrame
            A row for each other builder, with its ``difference``, the 95% limits ``lower`` and
            ``upper``, and a ``p_value``.
        """
        if against not in self.predictions.columns:
            raise InputError(
                f"There is no builder {against!r}. Choose from {listing(self.predictions, 12)}."
            )
        others = self.predictions.columns.drop([against])
        rows = []
        for name in others:
            difference = self._estimate(measure, name, against)
            rows.append([difference.mean, *difference.interval, difference.p_value])
        return pd.DataFrame(rows, others, ["difference", "lower", "upper", "p_value"])

    def summary(self) -> pd.DataFrame:
        """The table by builder."""
        return self.table

    def _title(self) -> str:
        loans, defaults = len(self.default), self.default.sum()
        return f"{self.fold.nunique()} folds of {loans:,} loans, {defaults:,} of them bad"

    def _notes(self) -> list[str]:
        rows = "Each row is taken for a different borrower; if that is not so, pass cluster=."
        if self._cluster is not None:
            rows = f"Each of the {len(pd.unique(self._cluster)):,} clusters lies in one fold."
        return [
            "Two intervals may overlap although one builder is clearly ahead: see compare().",
            rows,
            "Random folds do not show how a model does on later loans: see split(time=).",
        ]


def _stratified_folds(strata: pd.Series, folds: int, seed: int | None) -> Array:
    """Shuffle the rows, sort them by stratum, and assign them to the folds in turn."""
    order = np.random.default_rng(seed).permutation(len(strata))
    stratum = pd.factorize(strata.iloc[order])[0]
    order = order[np.argsort(stratum, kind="stable")]
    fold = np.empty(len(strata), int)
    fold[order] = np.arange(len(strata)) % folds + 1
    return fold


def _clusters(data: pd.DataFrame, name: Any, folds: int) -> Array:
    """A number from 0 for each row's cluster."""
    if not pd.api.types.is_scalar(name):
        raise InputError('cluster must be the name of a column, as in cluster="borrower".')
    column = check.column(data, name)
    check.complete(column, str(name))
    cluster = value_codes(column) - 1
    if (count := cluster.max() + 1) < folds:
        raise InputError(
            f"cluster={name!r} has {count} distinct values, too few for {folds} folds. Name the "
            "column that identifies the borrower, or use fewer folds."
        )
    return cluster


def _grouped_folds(strata: pd.Series, cluster: Array, folds: int, seed: int | None) -> Array:
    """Assign whole clusters to folds, stratified by the set of outcomes that each one holds."""
    outcome = pd.Series(value_codes(strata)).groupby(cluster)
    cluster_strata = outcome.min() * (len(strata) + 1) + outcome.max()
    return np.asarray(_stratified_folds(cluster_strata, folds, seed)[cluster])


def _check_builders(builders: Any) -> None:
    example = '{"logit": lambda loans: cl.logit("default ~ age", loans)}'
    if not isinstance(builders, Mapping) or not builders:
        raise InputError(f"builders must be a dict of functions that fit a model, as in {example}.")
    for name, build in builders.items():
        if not callable(build):
            raise InputError(
                f"builders[{name!r}] is a {type(build).__name__}, which cannot be fitted again in "
                f"each fold. Give a function, as in {example}."
            )


def _out_of_fold(
    name: Any, build: Callable[..., Any], data: pd.DataFrame, fold: Array
) -> pd.DataFrame:
    """One builder's PD and outcome for each loan, by row number."""
    parts, warning_counts = [], Counter[str]()
    models: list[Any] = []
    numbered = data.reset_index(drop=True)
    for number in range(1, fold.max() + 1):
        try:
            with held_warnings() as messages:
                model = build(data[fold != number].copy())
                if not (hasattr(model, "predict") and hasattr(model, "variables")):
                    raise InputError(f"It gave a {type(model).__name__}. Wrap that in learner().")
                if any(model is earlier for earlier in models):
                    raise InputError(
                        "It gave the same model again. It must fit a new one to the loans it gets."
                    )
                if getattr(model, "weighted", False):
                    warn("It was fitted with weights, but here every held-out row counts once.")
                rows = numbered[fold == number]
                loans, is_bad, _ = loans_for(model, rows, np.ones(len(rows)))
                pds = check.probabilities(model.predict(loans), "The PD")
        except InputError as error:
            raise type(error)(f"{name!r} failed in fold {number}. {error}") from error
        models.append(model)
        warning_counts.update(set(messages))
        parts.append(pd.DataFrame({"pd": pds, "default": is_bad.astype(int)}, loans.index))
    for message, times in warning_counts.items():
        warn(f"{name!r}, in {times} of {fold.max()} folds: {message}")
    return pd.concat(parts).sort_index()


def cross_validate(
    builders: Mapping[Any, Callable[[pd.DataFrame], Any]],
    data: pd.DataFrame,
    *,
    folds: int = 5,
    seed: int | None = None,
    default: str | None = None,
    cluster: str | None = None,
) -> CrossValidation:
    """Compare ways of building a model: each is fitted without one fold, and tested on that fold.

    This is stratified k-fold cross-validation. Put every step that uses the outcomes inside the
    builder: binning, selection and tuning. A choice that was made earlier on all the loans has used
    the test folds (data leakage), and this function cannot detect that.

    The intervals are for a builder's mean performance when it is given as many loans as here, minus
    one fold. They allow for sampling error in the training loans as well as in the held-out ones,
    and are conservative. They assume that the rows, or the clusters, are independent, and need 25
    bad and 25 good ones. They hold for loans of the same period, and not for later ones. There is
    no ``weights``, because a weight does not say whether a row's loans could go to different folds.

    Never repeat rows to undo oversampling: a model would be tested on copies of its own loans.
    Copies give a warning. They are rows that agree in every column but an identifier, too often for
    chance, so a few copies may not be detected.

    Parameters
    ----------
    builders
        By name, functions that take a table of loans and return a fitted model.
    data
        One row per loan.
    folds, seed
        The number of folds, and the seed of the shuffle.
    default
        The column whose values are to be spread evenly over the folds; ``"default"`` if there is
        one. The models themselves say what their outcome is.
    cluster
        A column, such as the borrower's number, whose equal values stay in one fold (grouped
        cross-validation). Give it if a borrower has several loans or monthly rows: otherwise a
        flexible model recognises the borrower, and looks too good. Without it there is a warning
        if rows that share a value in some column also share their outcome too often. The builders
        still get the column, so leave it out of their formulas. Copies are then not looked for.

    Returns
    -------
    CrossValidation
        Each builder's Gini and Brier score in ``table``, and each loan's out-of-fold PDs in
        ``predictions``. ``compare`` tests the differences between the builders.

    References
    ----------
    Section 9.5, "A fair race".

    Nadeau and Bengio (2003), *Inference for the generalization error*.

    Examples
    --------
    >>> import creditlib as cl
    >>> builders = {
    ...     "one": lambda data: cl.logit("default ~ duration", data),
    ...     "two": lambda data: cl.logit("default ~ duration + checking", data),
    ... }
    >>> result = cl.cross_validate(builders, cl.datasets.german(), seed=1)
    >>> result.table.gini.round(1).to_dict()
    {'one': 0.3, 'two': 0.5}
    >>> bool(result.compare("one").p_value["two"] < 0.001)
    True
    """
    _check_builders(builders)
    data, folds = check.frame(data), check.count(folds, "folds", 3)
    if 4 * folds > len(data):
        raise InputError(f"folds={folds} is too many for {len(data):,} loans. Use fewer.")
    by = "default" if default is None and "default" in data else default
    clusters = None if cluster is None else _clusters(data, cluster, folds)
    strata = pd.Series(0, data.index) if by is None else check.column(data, by)
    if clusters is None:
        fold = _stratified_folds(strata, folds, seed)
    else:
        fold = _grouped_folds(strata, clusters, folds, seed)
    out_of_fold = {
        name: _out_of_fold(name, builders[name], data, fold)
        for name in progress(builders, "Cross-validation")
    }

    (first, outcomes), *others = ((name, part["default"]) for name, part in out_of_fold.items())
    if differ := [name for name, theirs in others if not theirs.equals(outcomes)]:
        raise InputError(
            f"{listing(differ)} and {first!r} read different outcomes. Use the same outcome in all."
        )
    is_bad = outcomes.to_numpy(bool)
    if clusters is None or len(pd.unique(clusters)) == len(data):
        warn_of_dependent_rows(data.iloc[outcomes.index], is_bad, IF_COPIES, IF_CLUSTERS)
    if clusters is not None:
        clusters = clusters[outcomes.index]
    labels, fold = data.index[outcomes.index], fold[outcomes.index]
    in_fold = pd.crosstab(fold, outcomes.to_numpy()).reindex(range(1, folds + 1), columns=[0, 1])
    if in_fold.fillna(0).min(axis=None) < 2:
        raise InputError(
            "A fold has fewer than two bad or two good loans. Use fewer folds, or name the outcome "
            "in default= to spread it evenly."
        )
    if not _has_enough(is_bad, clusters):
        units = "loans" if clusters is None else "clusters"
        warn(
            f"With under {FEWEST_PER_CLASS} bad or good {units}, there are no intervals and no "
            f"p-values. Use more {units}."
        )
    pds = {name: part["pd"].to_numpy() for name, part in out_of_fold.items()}
    return CrossValidation(
        pd.DataFrame(pds, labels),
        outcomes.set_axis(labels),
        pd.Series(fold, labels, name="fold"),
        _cluster=clusters,
    )
