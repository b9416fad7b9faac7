"""Which loans are bad, which are good, and which are neither, from a column of statuses."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .._errors import InputError, listing, warn
from . import checks as check
from .categories import UNSEEN, distinct_values, match
from .checks import Array, Column
from .names import folded
from .per_loan import like
from .weights import one_loan, whole

BLANK = "(blank)"


def _is_blank(status: Any) -> bool:
    return isinstance(status, str) and not status.strip()


def among(statuses: list[Any], named: list[Any], name: str) -> Array:
    """Which statuses are among those named, whatever their type, letter case and spacing."""
    spellings = set(map(folded, named))
    return np.array(
        [
            folded(status) in spellings or at != UNSEEN
            for status, at in zip(statuses, match(statuses, named, name), strict=True)
        ],
        dtype=bool,
    )


def _bad_values(seen: list[Any], bad: object, name: str) -> list[Any]:
    """Those of a column's values that mark a bad loan."""
    if bad is None:
        if set(seen) <= {0, 1}:
            return [value for value in seen if value == 1]
        if len(seen) > 2:
            raise InputError(
                f"{name} must have two values, one for good loans and one for bad, but has "
                f"{listing(seen)}. Recode it so that 1 marks a default and 0 any other loan."
            )
        raise InputError(
            f"{name} holds {listing(seen)}, not 0 and 1. Say which value marks a default with bad=."
        )
    if not (named := check.several(bad, "bad")):
        raise InputError(f"bad= names no value. Choose from {listing(seen)}.")
    if len(seen) == 2 and len(named) == 1 and named[0] in seen:
        return [seen[seen.index(named[0])]]  # even if the other differs only in case, as b from B
    return [value for value, is_bad in zip(seen, among(seen, named, name), strict=True) if is_bad]


def read_defaults(
    values: Column, bad: object = None, name: str = "default", both: bool = True
) -> Array:
    """Return True for each bad loan. With ``both``, insist on good and bad loans.

    ``bad`` is a value or a list, in any letter case. All other loans must share one status.
    """
    column = check.series(values, name)
    check.complete(column, name)
    seen = column.unique().tolist()
    bad_values = _bad_values(seen, bad, name)
    others = [value for value in seen if value not in bad_values]
    one_other_status = len(set(map(folded, others))) <= 1
    if bad is not None and not bad_values and (both or not one_other_status):
        raise InputError(f"bad={bad!r} does not occur in {name}. Choose from {listing(seen)}.")
    if not one_other_status:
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


def counted(counts: dict[Any, Any]) -> str:
    """Statuses with their numbers of loans, the commonest first.

    >>> counted({"Late": 20, "Current": 1686})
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
                f"nor good, and so have no outcome: {name} is {counted(self.left_out)}."
            )


def are_lists(bad: object, good: object) -> bool:
    """Whether the outcome is given by lists of statuses, and not by the one value of a bad loan."""
    return good is not None or pd.api.types.is_list_like(bad)


def statuses_in(column: pd.Series) -> tuple[Any, ...]:
    """The distinct statuses, as plain Python values."""
    return tuple(check.several(distinct_values(column)[1], "status"))


def two_statuses(column: pd.Series, name: str, bad: object) -> Statuses:
    """A column with one value for bad loans and one for good, and so with no room for a gap."""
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
    """Sort the statuses into bad, good and neither. A status is never taken for good by default.

    Unless ``strict`` is off, a list of which no status occurs is taken for a typing error.
    """
    codes, statuses = distinct_values(column)
    counts = None if weight is None else weight / one_loan(weight)
    rows = whole(np.bincount(codes + 1, counts, len(statuses) + 1)).tolist()
    blank = np.array([_is_blank(status) for status in statuses], dtype=bool)
    seen = {s: n for s, n in zip(statuses, rows[1:], strict=True) if not _is_blank(s)}
    if bad is None and good is None and set(seen) <= {0, 1}:
        bad, good, strict = 1, 0, False
    if not (bads := check.several(bad, "bad")):
        raise InputError(f"{name} holds {counted(seen)}. Say which mark a default with bad=.")
    goods = check.several(good, "good")
    is_bad, is_good = among(statuses, bads, name), among(statuses, goods, name)
    if len(seen) == len(bads) + len(goods) and set(seen) == {*bads, *goods}:
        # Each status is named exactly and once, so b may be good where B is bad.
        is_bad, is_good = (np.array([s in named for s in statuses]) for named in (bads, goods))
    elif both := [s for s, at in zip(goods, among(goods, bads, name), strict=True) if at]:
        raise InputError(f"{listing(both)} is listed as both bad and good. Choose one.")
    for option, named, found in (("bad", bads, is_bad), ("good", goods, is_good)):
        if strict and named and not found.any():
            raise InputError(
                f"{option}= names {listing(named)}, which {name} does not hold. It holds "
                f"{counted(seen) or 'nothing'}."
            )
    if not goods:
        is_good = ~is_bad & ~blank
        goods = [status for status, other in zip(statuses, is_good, strict=True) if other]
        if len(set(map(folded, goods))) > 1:
            raise InputError(
                f"Besides the bad loans, {name} holds {counted({s: seen[s] for s in goods})}. List "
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

    A loan that is still running, or only a little late, is neither. A warning counts such rows by
    status; they are never taken for good. Letter case and spacing do not matter. The result is a
    Series for a Series, else an array. There is no ``weights``, since each row is read alone.

    Parameters
    ----------
    values
        Each loan's status.
    bad, good
        The status of a bad and of a good loan, or lists of them. ``good`` may be left out only if
        a single other status occurs.

    Examples
    --------
    >>> import creditlib as cl
    >>> statuses = ["Fully Paid", "Charged Off", "Default", "Fully Paid"]
    >>> cl.outcome(statuses, bad=["Charged Off", "Default"], good="Fully Paid").tolist()
    [0.0, 1.0, 1.0, 0.0]
    """
    column = check.series(values, "values")
    name = "values" if column.name is None else str(column.name)
    statuses = read_statuses(column, name, bad, good)
    statuses.warn_if_left_out(name)
    return like(values, np.where(statuses.known, statuses.is_bad, np.nan))
