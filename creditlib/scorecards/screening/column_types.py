"""The type of a raw column, and whether its numbers look like special codes or categories."""

import re

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from ..._errors import InputError
from ..._inputs import checks as check
from ..._inputs.checks import Array
from ..._inputs.dates import are_dates, are_dotted_months, read_dates
from ..binning.bins import holds_categories
from ..binning.counts import ValueCounts
from ..binning.merging import likelihood_ratio
from ..binning.search import Search
from ..binning.shapes import NON_MONOTONE

#: The kinds of column that cannot be features of a scorecard, and why.
UNUSABLE = {
    "empty": "it is missing in every row",
    "constant": "it has the same value in every row",
    "identifier": "it looks like an identifier",
    "date": "it holds dates, which will not come again",
    "numbers as text": "its numbers are text, as when the file has a word among them",
    "mixed": "it mixes types of value, or holds infinity",
}
_NUMBER_AS_TEXT = re.compile(r"\s*[-+]?(?!0\d)[\d.,' ]+%?\s*")
_DATE_WORDS = {"date", "dt", "datum"}
_ID_WORDS = {"id", "key", "no", "nr", "number", "ref"}
_CODE_WORDS = {"code", "cd", "zip", "postcode", "naics", "nace", "sic", "branch", "region", "type"}


def _words(name: object) -> list[str]:
    """The words in a column's name, in small letters.

    >>> _words("ChgOffDate"), _words("loan_ID")
    (['chg', 'off', 'date'], ['loan', 'id'])
    """
    return [word.lower() for word in re.findall(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+", str(name))] or [""]


def _numbers_are_dates(column: pd.Series, values: Array) -> bool:
    """2024, 202401 and 2024.01 are recognised by value, and a count of days by the name."""
    if values.min() < 1950:
        return False
    if _words(column.name)[-1] in _DATE_WORDS:
        return True
    if values.max() < 2101 and are_dotted_months(np.unique(values).tolist()):
        return True
    if not (values.max() <= 2100 or values.min() >= 195001):
        return False
    try:
        read_dates(pd.Series(values[:1000]), "")
    except InputError:
        return False
    return True


def non_numeric_entries(column: pd.Series) -> list[str]:
    """The non-numeric entries of a column of text, each once."""
    return [text for text in column.dropna().unique() if not _NUMBER_AS_TEXT.fullmatch(text)]


def _is_numbers_as_text(column: pd.Series, distinct: int) -> bool:
    """Many different numbers, few non-numeric entries, and no leading zeros (as in codes)."""
    if distinct <= 20 or pd.api.types.infer_dtype(column) != "string":
        return False
    entries = non_numeric_entries(column)
    return len(entries) < distinct / 10 and not any(entry.isdigit() for entry in entries)


def kind_of(column: pd.Series) -> str:
    """``"number"``, ``"category"``, or one of the kinds in ``UNUSABLE``."""
    filled = column.dropna()
    try:
        distinct = filled.nunique()
    except TypeError:  # cells that hold lists
        return "mixed"
    if distinct == 0 or (distinct == 1 and len(filled) == len(column)):
        return "constant" if distinct else "empty"
    if not pd.api.types.is_numeric_dtype(column) and are_dates(column):
        return "date"
    if _is_numbers_as_text(column, distinct):
        return "numbers as text"
    if holds_categories(column):
        return "identifier" if distinct > max(50, len(filled) / 2) else "category"
    try:
        values = check.numbers(filled, "")
    except InputError:
        return "mixed"
    if _numbers_are_dates(column, values):
        return "date"
    if len(column) >= 20 and distinct >= 0.9 * len(column) and not (values % 1).any():
        in_sequence = np.ptp(values) < 2 * len(column) or (np.diff(values) > 0).all()
        if (distinct == len(column) and in_sequence) or _words(column.name)[-1] in _ID_WORDS:
            return "identifier"
    return "number"


def likely_special(counts: ValueCounts, *, apart_only: bool = False) -> list[float]:
    """Repeated values that look like special codes: a few below zero, or nines far from the rest.

    Among ages up to 98, a 99 is an age. With ``apart_only``, a negative value must be far from the
    rest too, so that a -1 next to 0 is not a code.
    """
    if not counts.numeric or len(values := counts.values) < 5:
        return []
    repeated = (counts.good + counts.bad >= 3) & (values % 1 == 0)
    negative = values < 0
    few_below_zero = negative.sum() <= min(4, len(values) / 3) and repeated[negative].all()
    is_code = negative & few_below_zero
    for at in np.flatnonzero(repeated & (np.abs(values) >= 96)):
        is_code[at] |= bool(re.fullmatch(r"-?9+[6-9]", f"{values[at]:.0f}"))
    if not len(rest := values[~is_code]):
        return []
    margin = np.ptp(rest) / 10
    apart = (values > rest.max() + margin) | (values < rest.min() - margin)
    return list(values[is_code & (apart | (negative & few_below_zero & (not apart_only)))].tolist())


def likely_categories(counts: ValueCounts) -> bool:
    """Whether whole numbers seem to be the codes of categories.

    They do if the column's name says so, or if a bad rate for each value fits clearly better than
    monotone bins. With over 12 values it must also fit better than a peak and a valley.
    """
    values = counts.values
    if not counts.numeric or len(values) < 3 or (values % 1).any():
        return False
    if _words(counts.name)[-1] in _CODE_WORDS:
        return True
    common = counts.good + counts.bad >= 20
    good = counts.good[common]
    bad = counts.bad[common]
    if common.sum() < 3 or (good + bad).sum() < 0.95 * (counts.good + counts.bad).sum():
        return False
    none = np.zeros(1)
    search = Search(ValueCounts("", values[common], good, bad, (), none, none), len(good), 0, 0)
    ordered = search.best
    if len(good) > 12:
        ordered = search.best_of(NON_MONOTONE, ordered.likelihood_ratio) or ordered
    deviance = likelihood_ratio(good, bad) - ordered.likelihood_ratio
    df = len(good) - min(len(ordered.starts), len(good) - 1)
    is_significant = chdtrc(df, max(deviance, 0)) < 0.002
    return bool(is_significant and deviance - df > ordered.likelihood_ratio / 4)
