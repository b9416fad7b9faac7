"""What an assignment is made of."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

#: A student's tables, by the name of their CSV file without its extension.
Tables = dict[str, pd.DataFrame]


@dataclass(frozen=True)
class Question:
    """An answer is right if it is no further from the key's than ``tolerance``."""

    name: str
    chapter: int
    tolerance: float
    text: str


@dataclass(frozen=True)
class Assignment:
    """``simulate`` draws a student's tables, and ``solve`` answers the questions from those alone.

    ``story`` describes the tables, and ``essay`` is a last question for a person to mark.
    """

    title: str
    story: str
    questions: list[Question]
    essay: str
    simulate: Callable[[np.random.Generator], Tables]
    solve: Callable[[Tables], dict[str, float]]
