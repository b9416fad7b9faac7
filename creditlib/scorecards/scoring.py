"""The bins and scores of loans for a report, which must count unseen values and not refuse them."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from .._errors import InputError, held_warnings
from .._inputs import checks as check
from .._inputs.categories import UNSEEN
from .._inputs.checks import Array
from .._inputs.weights import as_counts
from .binning.lookup import unseen_values
from .binning.woe import lookup_of
from .scorecard import Scorecard, score_at


@dataclass(frozen=True, eq=False)
class Placed:
    """Each loan's score and PD, with a value never seen in training scored as neutral.

    ``rows`` has each loan's bin by feature, and ``counts`` the loans in each bin. In both, the
    unseen values follow the last bin. ``unseen`` lists them, and ``has_unseen`` marks their loans.
    """

    score: Array
    probability: Array
    rows: dict[str, Array]
    counts: dict[str, Array]
    unseen: pd.DataFrame
    has_unseen: Array


def require_scorecard(card: object) -> Scorecard:
    if not isinstance(card, Scorecard):
        raise InputError(
            f"card is a {type(card).__name__}. Give the result of scorecard() or load_scorecard(). "
            "For any other score, use validate()."
        )
    return card


def place(card: Scorecard, data: pd.DataFrame, weight: Array) -> Placed:
    """Put each loan in its bins, and score it."""
    has_unseen = np.zeros(len(data), bool)
    rows, counts, unseen = {}, {}, []
    with held_warnings():  # about changed units, which the reports test for
        for name in card.features:
            column = check.column(data, name)
            binning = card.binnings[name]
            at = lookup_of(binning).locate(column)
            values = unseen_values(column, at)
            loans = pd.Series(weight[values.index]).groupby(values.to_numpy(), sort=False).sum()
            unseen += [(name, value, as_counts(number)) for value, number in loans.items()]
            has_unseen |= at == UNSEEN
            rows[name] = np.where(at == UNSEEN, len(binning.table), at).astype(np.int32)
            counts[name] = np.bincount(rows[name], weight, len(binning.table) + 1)
    score = score_at(card, rows).astype(float)
    table = pd.DataFrame(unseen, columns=["feature", "value", "loans"])
    table = table.sort_values("loans", ascending=False, kind="stable", ignore_index=True)
    return Placed(score, card.to_probability(score), rows, counts, table, has_unseen)
