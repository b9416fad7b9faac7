"""The library of *Credit Scoring*, a textbook that runs.

Use it as ``import creditlib as cl``. The public names are those in ``__all__`` here, in
``cl.plots`` and in ``cl.datasets``. The modules behind them are there to be read, not imported.
"""

from . import plots
from ._errors import CreditWarning, FitError, InputError
from .book.explore import explore
from .book.notebook import use_style
from .io import datasets
from .quality.binormal import Binormal, binormal
from .quality.comparison import ScoreComparison, compare_scores
from .quality.discrimination import Confusion, Discrimination, discrimination

__all__ = [
    "Binormal",
    "Confusion",
    "CreditWarning",
    "Discrimination",
    "FitError",
    "InputError",
    "ScoreComparison",
    "binormal",
    "compare_scores",
    "datasets",
    "discrimination",
    "explore",
    "plots",
    "use_style",
]
