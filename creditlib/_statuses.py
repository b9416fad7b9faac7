"""Which loans are bad, which are good, and which are neither, from a column of statuses."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from . import _checks as check
from ._categories import distinct_values
from ._checks import Array, among
from ._counts import one_loan, whole
from ._errors import InputError, listing, warn
from ._names import folded

BLANK = "(blank)"


def _is_blank(status: Any) -> bool:
    return isinstance(status, str) and not status.strip()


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
    is_bad = check.outcome(column, bad, name)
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
