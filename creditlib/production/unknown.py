"""Whether the loans without an outcome could change what the others seem to show."""

from dataclasses import dataclass
from typing import Any

from .._names import folded
from . import lights


@dataclass(frozen=True)
class Tally:
    """The loans with an outcome, the bad ones among them, and the others by their status."""

    known: float
    defaults: float
    unknown: dict[Any, Any]

    @property
    def loans(self) -> float:
        return self.known + sum(self.unknown.values())

    @property
    def share_known(self) -> float:
        return self.known / self.loans


def _excess(now: Tally, then: Tally, alpha: float) -> dict[Any, float]:
    """For each status that has grown beyond chance, its loans over the share that it had then."""
    before = {folded(status): loans for status, loans in then.unknown.items()}
    excess = {}
    for status, loans in now.unknown.items():
        earlier = before.get(folded(status), 0)
        if lights.has_grown(earlier, then.loans, loans, now.loans, alpha / len(now.unknown)):
            excess[status] = loans - earlier * now.loans / then.loans
    return excess


def could_mislead(now: Tally, then: Tally | None = None, alpha: float = 0) -> dict[Any, float]:
    """The statuses whose loans, if all bad or all good, would move the odds to the amber threshold.

    If there was an earlier sample, only what a status has gained since ``then`` counts.

    >>> could_mislead(Tally(1000, 50, {"Late": 10})), could_mislead(Tally(1000, 50, {"Late": 9}))
    ({'Late': 10}, {})
    """
    excess = now.unknown if then is None else _excess(now, then, alpha)
    scarcer = min(now.defaults, now.known - now.defaults)
    if scarcer + sum(excess.values()) < lights.ODDS_FACTOR[0] * scarcer:
        return {}
    return {status: now.unknown[status] for status in excess}
