"""Whether the loans without an outcome could change what the others seem to show."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from ..._inputs.names import folded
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


@dataclass(frozen=True)
class Doubt:
    """The ``statuses`` without an outcome that could change a light, with their loans.

    Up to ``hidden`` of those loans may belong to any one group, and be all bad or all good.
    """

    statuses: dict[Any, float]
    hidden: float

    def light(self, light: str, loans: float, defaults: float, mean_pd: float) -> str:
        """A light for the level of PDs. Only an alarm that those loans cannot explain is kept."""
        if_all_good = defaults / (loans + self.hidden)
        if_all_bad = (defaults + self.hidden) / (loans + self.hidden)
        slack = lights.ODDS_FACTOR[0]
        explained = if_all_good / slack <= mean_pd <= if_all_bad * slack
        return light if light in lights.ALARMS and not explained else "grey"

    def of_groups(self, groups: pd.DataFrame) -> pd.DataFrame:
        """The table, with the ``light`` of each row changed in that way."""
        rows = groups[["light", "loans", "defaults", "mean_pd"]].itertuples(index=False)
        return groups.assign(light=[self.light(*row) for row in rows])


def doubt_about(now: Tally, then: Tally | None = None, alpha: float = 0) -> Doubt | None:
    """None, unless the loans without an outcome could move the odds to the amber threshold.

    If there was an earlier sample, only what a status has gained since ``then`` counts.

    >>> doubt_about(Tally(1000, 50, {"Late": 9})) is None
    True
    >>> doubt_about(Tally(1000, 50, {"Late": 10})).hidden
    10
    """
    excess = now.unknown if then is None else _excess(now, then, alpha)
    more, scarcer = sum(excess.values()), min(now.defaults, now.known - now.defaults)
    if not more or scarcer + more < lights.ODDS_FACTOR[0] * scarcer:
        return None
    return Doubt({status: now.unknown[status] for status in excess}, more)
