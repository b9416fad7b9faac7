"""Where a file's loans fall on a card, with nothing refused: a report must see the odd ones too."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from .._errors import InputError, held_warnings
from .._inputs import checks as check
from .._inputs.categories import UNSEEN
from .._inputs.checks import Array
from .._inputs.weights import whole
from .binning.lookup import unseen_values
from .binning.woe import lookup_of
from .scorecard import Scorecard, points_by_bin


@dataclass(frozen=True, eq=False)
class Placed:
    """Each loan's score and PD, with a value never seen in training scored as neutral.

    ``counts`` has each feature's loans by bin, and last those with such a value. ``unseen`` lists
    the values, and ``has_unseen`` marks their rows.
    """

    score: Array
    probability: Array
    rows: dict[str, Array]
    counts: dict[str, Array]
    unseen: pd.DataFrame
    has_unseen: Array


def a_card(card: object) -> Scorecard:
    if not isinstance(card, Scorecard):
        raise InputError(
            f"card is a {type(card).__name__}. Give a card from scorecard() or load_scorecard(); "
            "for any other score, use validate()."
        )
    return card


def place(card: Scorecard, data: pd.DataFrame, weight: Array) -> Placed:
    score, has_unseen = np.zeros(len(data)), np.zeros(len(data), bool)
    rows, counts, unseen = {}, {}, []
    with held_warnings():  # of changed units, which the reports test for
        for name in card.features:
            column, points = check.column(data, name), points_by_bin(card, name)
            at = lookup_of(card.binnings[name]).locate(column)
            values = unseen_values(column, at)
            loans = pd.Series(weight[values.index]).groupby(values.to_numpy(), sort=False).sum()
            unseen += [(name, value, whole(number)) for value, number in loans.items()]
            has_unseen |= at == UNSEEN
            rows[name] = np.where(at == UNSEEN, len(points) - 1, at).astype(np.int32)
            counts[name] = np.bincount(rows[name], weight, len(points))
            score += points[rows[name]]
    table = pd.DataFrame(unseen, columns=["feature", "value", "loans"])
    table = table.sort_values("loans", ascending=False, kind="stable", ignore_index=True)
    return Placed(score, card.to_probability(score), rows, counts, table, has_unseen)
