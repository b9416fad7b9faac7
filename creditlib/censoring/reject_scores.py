"""Reading the rejects' scores, and counting them at the cut-offs of the accepted loans."""

from dataclasses import replace

import numpy as np

from .._counts import ScoreCounts, running_total
from .._errors import InputError, listing
from .._inputs import checks as check
from .._inputs.checks import Array, Column


def _tied_with(known: Array, values: Array) -> Array:
    """Values that equal a known score in single precision become that score: 0.7 ties with 0.7."""
    exact = dict(zip(known.astype(np.float32), known, strict=True))
    return np.array([exact.get(np.float32(value), value) for value in values], dtype=float)


def _read(reject_scores: Column, counts: ScoreCounts) -> Array:
    """The rejects' scores as numbers, on the same scale as the accepted loans' scores."""
    if np.shape(reject_scores) == (0,):
        return np.empty(0)
    column = check.series(reject_scores, "reject_scores")
    if counts.labels is None:
        values, labels = check.scores(column, "reject_scores")
        if labels is not None:
            raise InputError(
                "reject_scores holds grades, but score holds numbers. Give both on the same scale."
            )
        if (values.dtype == np.float32) != (counts.precision is np.float32):
            return _tied_with(counts.sign * counts.risk, values)
        return values.astype(float)
    check.complete(column, "reject_scores")
    position = {grade: float(number) for number, grade in enumerate(counts.labels)}
    if unknown := [grade for grade in column.unique() if grade not in position]:
        raise InputError(
            f"reject_scores holds {listing(unknown)}, but the grades of score are "
            f"{listing(counts.labels)}. Add the rejects' grades to the categories of score."
        )
    return np.array([position[grade] for grade in column])


def with_rejects(counts: ScoreCounts, reject_scores: Column) -> tuple[ScoreCounts, Array]:
    """The table with a cut-off at every reject's score too, and the rejects above each cut-off."""
    reject_risk = counts.sign * _read(reject_scores, counts)
    safety, row = np.unique(-np.append(counts.risk, reject_risk), return_inverse=True)
    loan_rows, reject_rows = np.split(row, [len(counts.risk)])
    bad = running_total(np.bincount(loan_rows, np.diff(counts.bad), len(safety)))
    good = running_total(np.bincount(loan_rows, np.diff(counts.good), len(safety)))
    m_above = running_total(np.bincount(reject_rows, minlength=len(safety)))
    return replace(counts, bad=bad, good=good, risk=-safety), m_above
