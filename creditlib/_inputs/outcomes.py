"""Which loans are bad, which are good, and which are neither, from a column of statuses."""

from collections.abc import Collection
from dataclasses import dataclass
from itertools import compress
from typing import Any

import numpy as np
import pandas as pd

from .._errors import InputError, listing, warn
from . import checks as check
from .categories import UNSEEN, distinct_values, match
from .checks import Array, Column
from .names import casefolded
from .per_loan import labelled
from .weights import as_counts, one_loan

BLANK = "(blank)"


def _is_blank(status: Any) -> bool:
    return isinstance(status, str) and not status.strip()


def among(statuses: list[Any], named: list[Any], name: str) -> Array:
    """Which statuses are among those named, whatever their type, letter case and spacing."""
    spellings = set(map(casefolded, named))
    same_text = np.array([casefolded(status) in spellings for status in statuses], dtype=bool)
    same_value = np.array(match(statuses, named, name)) != UNSEEN
    return same_text | same_value


def _classify(
    statuses: list[Any], seen: Collection[Any], bad: list[Any], good: list[Any], name: str
) -> tuple[Array, Array]:
    """Which statuses are among those named as ``bad``, and which among those named as ``good``.

    Type, letter case and spacing do not matter, unless the two lists name exactly the statuses
    that were ``seen``, each of them once. Then b may be good although B is bad.
    """
    is_bad = among(statuses, bad, name)
    is_good = among(statuses, good, name)
    if len(seen) == len(bad) + len(good) and set(seen) == {*bad, *good}:
        is_bad = np.array([status in bad for status in statuses])
        is_good = np.array([status in good for status in statuses])
    elif both := list(compress(good, among(good, bad, name))):
        raise InputError(f"{listing(both)} is listed as both bad and good. Choose one.")
    return is_bad, is_good


def _are_one_status(statuses: list[Any]) -> bool:
    return len(set(map(casefolded, statuses))) <= 1


def _named_as_bad(seen: list[Any], bad: object, name: str) -> list[Any]:
    """``bad`` as a list, for a column with two values. Only 0 and 1 need no ``bad``."""
    if named := check.as_plain_list(bad, "bad"):
        return named
    if bad is not None:
        raise InputError(f"bad= names no value. Choose from {listing(seen)}.")
    if set(seen) <= {0, 1}:
        return [1]
    if len(seen) > 2:
        raise InputError(
            f"{name} must have two values, one for good loans and one for bad, but has "
            f"{listing(seen)}. Recode it so that 1 marks a default and 0 any other loan."
        )
    raise InputError(
        f"{name} holds {listing(seen)}, not 0 and 1. Say which value marks a default with bad=."
    )


def read_defaults(
    values: Column, bad: object = None, name: str = "default", both: bool = True
) -> Array:
    """Return True for each bad loan. With ``both``, there must be good and bad loans.

    ``bad`` is a value or a list, in any letter case. All other loans must share one status.
    """
    column = check.series(values, name)
    check.complete(column, name)
    seen = column.unique().tolist()
    named = _named_as_bad(seen, bad, name)
    names_one_of_two = len(seen) == 2 and len(named) == 1 and named[0] in seen
    good = [value for value in seen if value not in named] if names_one_of_two else []
    value_is_bad, _ = _classify(seen, seen, named, good, name)
    bad_values = list(compress(seen, value_is_bad))
    others = list(compress(seen, ~value_is_bad))
    if bad is not None and not bad_values and (both or not _are_one_status(others)):
        raise InputError(f"bad={bad!r} does not occur in {name}. Choose from {listing(seen)}.")
    if not _are_one_status(others):
        raise InputError(
            f"{name} must have two values, one for good loans and one for bad, but besides the bad "
            f"loans it has {listing(others)}. Say which are good, with good= where it is offered. "
            "Elsewhere, recode the column with outcome() and drop the loans that have no outcome."
        )
    is_bad = np.zeros(len(column), bool)
    for value in bad_values:
        is_bad |= (column == value).to_numpy(bool)
    if both:
        check.both_classes(is_bad, None, name)
    return is_bad


def rows_to_fit(
    data: pd.DataFrame, default: Any, bad: object, given_weights: Column | None
) -> tuple[pd.DataFrame, Array, Array]:
    """Return the rows to fit a model to, whether each is bad, and its weight.

    A row of weight 0 stands for no loan. It is not among them, so that it adds no category.
    """
    is_bad = read_defaults(check.column(data, default), bad, str(default))
    weight = check.row_weights(data, given_weights, is_bad)
    if (counted := weight > 0).all():
        return data, is_bad, weight
    return data[counted], is_bad[counted], weight[counted]


def format_counts(counts: dict[Any, Any]) -> str:
    """Statuses with their numbers of loans, the commonest first.

    >>> format_counts({"Late": 20, "Current": 1686})
    "'Current' (1,686), 'Late' (20)"
    """
    ranked = sorted(counts.items(), key=lambda item: -item[1])
    shown = ", ".join(f"{listing([status])} ({rows:,.0f})" for status, rows in ranked[:8])
    return shown + (f" and {len(ranked) - 8:,} more" if len(ranked) > 8 else "")


@dataclass(frozen=True, eq=False)
class Statuses:
    """For each row, whether its outcome is ``known`` and whether it ``is_bad``.

    ``bad`` and ``good`` are the statuses that count as each, and ``left_out`` gives the number of
    loans with each other one, out of all the ``loans``.
    """

    known: Array
    is_bad: Array
    bad: tuple[Any, ...]
    good: tuple[Any, ...]
    left_out: dict[Any, Any]
    loans: float

    @property
    def share_known(self) -> float:
        return float(1 - sum(self.left_out.values()) / self.loans)

    def warn_if_left_out(self, name: str) -> None:
        if self.left_out:
            warn(
                f"{sum(self.left_out.values()):,.0f} of {self.loans:,.0f} loans are neither bad "
                f"nor good, and so have no outcome: {name} is {format_counts(self.left_out)}."
            )


def are_lists(bad: object, good: object) -> bool:
    """Whether the outcome is given by lists of statuses, and not by the one value of a bad loan."""
    return good is not None or pd.api.types.is_list_like(bad)


def statuses_in(column: pd.Series) -> tuple[Any, ...]:
    """The distinct statuses, as plain Python values."""
    return tuple(check.as_plain_list(distinct_values(column)[1], "status"))


def two_statuses(column: pd.Series, name: str, bad: object) -> Statuses:
    """A column with one value for bad loans and one for good, and with no missing values."""
    is_bad = read_defaults(column, bad, name)
    bads, goods = statuses_in(column[is_bad]), statuses_in(column[~is_bad])
    return Statuses(np.ones(len(column), bool), is_bad, bads, goods, {}, len(column))


def read_statuses(
    column: pd.Series,
    name: str,
    bad: object = None,
    good: object = None,
    *,
    strict: bool = True,
    weight: Array | None = None,
) -> Statuses:
    """Sort the statuses into bad, good and neither. No status is good by default.

    With ``strict``, a list is refused as a typing error if none of its statuses occurs.
    """
    codes, statuses = distinct_values(column)
    counts = None if weight is None else weight / one_loan(weight)
    rows = as_counts(np.bincount(codes + 1, counts, len(statuses) + 1)).tolist()
    seen = {s: n for s, n in zip(statuses, rows[1:], strict=True) if not _is_blank(s)}
    if bad is None and good is None and set(seen) <= {0, 1}:
        bad, good, strict = 1, 0, False
    if not (bads := check.as_plain_list(bad, "bad")):
        raise InputError(f"{name} holds {format_counts(seen)}. Say which mark a default with bad=.")
    goods = check.as_plain_list(good, "good")
    is_bad, is_good = _classify(statuses, seen, bads, goods, name)
    for option, named, found in (("bad", bads, is_bad), ("good", goods, is_good)):
        if strict and named and not found.any():
            raise InputError(
                f"{option}= names {listing(named)}, which {name} does not hold. It holds "
                f"{format_counts(seen) or 'nothing'}."
            )
    if not goods:
        is_good = ~is_bad & np.array([status in seen for status in statuses], dtype=bool)
        goods = list(compress(statuses, is_good))
        if not _are_one_status(goods):
            others = format_counts({status: seen[status] for status in goods})
            raise InputError(
                f"Besides the bad loans, {name} holds {others}. List "
                "those that mark a good loan in good=. The rest will have no outcome."
            )
    left_out = {BLANK: rows[0]}
    for status, loans, has_outcome in zip(statuses, rows[1:], is_bad | is_good, strict=True):
        key = BLANK if _is_blank(status) else status
        left_out[key] = left_out.get(key, 0) + (0 if has_outcome else loans)
    left_out = {status: loans for status, loans in left_out.items() if loans}
    known, bad_rows = (np.append(flags, False)[codes] for flags in (is_bad | is_good, is_bad))
    return Statuses(known, bad_rows, tuple(bads), tuple(goods), left_out, sum(rows))


def outcome(values: Column, *, bad: Any, good: Any = None) -> Any:
    """Turn statuses into 1 for a bad loan, 0 for a good one, and a missing value for the rest.

    A loan that is still running, or only a little late, is neither bad nor good. A warning counts
    such rows by status; they are never treated as good. There is no ``weights``, since each row is
    read alone.

    Parameters
    ----------
    values
        Each loan's status.
    bad, good
        The status of a bad and of a good loan, or lists of them. Letter case and spacing do not
        matter. ``good`` may be left out only if a single other status occurs.

    Returns
    -------
    Series or ndarray
        1.0, 0.0 or NaN for each loan. If ``values`` is a Series, so is the result, with the same
        row labels.

    References
    ----------
    Section 8.1, "What counts as bad?".

    Examples
    --------
    >>> import creditlib as cl
    >>> statuses = ["Fully Paid", "Charged Off", "Default", "Fully Paid"]
    >>> bad = ["Charged Off", "Default"]
    >>> cl.outcome(statuses, bad=bad, good="Fully Paid").tolist()
    [0.0, 1.0, 1.0, 0.0]
    """
    column = check.series(values, "values")
    name = "values" if column.name is None else str(column.name)
    statuses = read_statuses(column, name, bad, good)
    statuses.warn_if_left_out(name)
    return labelled(np.where(statuses.known, statuses.is_bad, np.nan), values)
