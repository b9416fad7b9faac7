"""Pearson's test of independence in several tables at once, one for each state."""

import numpy as np
from scipy.stats import random_table

from .._distributions import chi_square_tail
from .._inputs.checks import Array
from ..models.comparison import HypothesisTest


def comparable(counts: Array) -> list[Array]:
    """The tables without their empty rows and columns, if two of each are left."""
    occupied = (table[table.any(axis=1)][:, table.any(axis=0)].astype(np.int64) for table in counts)
    return [table for table in occupied if min(table.shape) > 1]


def _pearson(tables: Array, expected: Array) -> Array:
    return np.asarray(((tables - expected) ** 2 / expected).sum(axis=(-2, -1)))


def pearson_test(
    name: str,
    hypothesis: str,
    tables: list[Array],
    notes: list[str],
    seed: int | None,
    draws: int = 9999,
) -> HypothesisTest:
    """Add up the tables' statistics. If some cells are too thin for the chi-square law, draw."""
    laws = [random_table(table.sum(axis=1), table.sum(axis=0)) for table in tables]
    statistic = sum(_pearson(table, law.mean()) for table, law in zip(tables, laws, strict=True))
    df = sum((rows - 1) * (columns - 1) for rows, columns in map(np.shape, tables))
    if min(law.mean().min() for law in laws) >= 5:
        p_value = float(chi_square_tail(statistic, df))
    else:
        rng = np.random.default_rng(seed)
        drawn = sum(_pearson(law.rvs(draws, random_state=rng), law.mean()) for law in laws)
        p_value = (1 + np.count_nonzero(drawn >= statistic * (1 - 1e-12))) / (1 + draws)
        least = 1 / (1 + draws)
        notes = [*notes, f"The p-value is from {draws:,} random tables, and is at least {least:g}."]
    return HypothesisTest(
        name, hypothesis, float(statistic), df, float(p_value), _note=" ".join(notes)
    )
