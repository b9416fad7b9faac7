"""Whether indeterminate or missing outcomes could change what the other loans show."""

from dataclasses import dataclass
from typing import Any

from ..._inputs.names import casefolded
from . import lights


@dataclass(frozen=True)
class OutcomeCounts:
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


def is_immature(share_known: float, in_development: float) -> bool:
    """Whether clearly fewer loans have an outcome. Those that end early are a biased sample."""
    return share_known < lights.MATURE * in_development


def _excess(now: OutcomeCounts, then: OutcomeCounts, alpha: float) -> dict[Any, float]:
    """For each status that has grown beyond chance, its loans minus those at its earlier share."""
    before = {casefolded(status): loans for status, loans in then.unknown.items()}
    excess = {}
    for status, loans in now.unknown.items():
        earlier = before.get(casefolded(status), 0)
        if lights.has_grown(earlier, then.loans, loans, now.loans, alpha / len(now.unknown)):
            excess[status] = loans - earlier * now.loans / then.loans
    return excess


@dataclass(frozen=True)
class MissingOutcomes:
    """The ``statuses`` without an outcome that could change a light, with their loans.

    Up to ``excess`` of those loans may belong to any one group, and be all bad or all good.
    """

    statuses: dict[Any, float]
    excess: float

    def light(self, light: str, loans: float, defaults: float, mean_pd: float) -> str:
        """A light for the level of PDs. Only an alarm that those loans cannot explain is kept."""
        if_all_good = defaults / (loans + self.excess)
        if_all_bad = (defaults + self.excess) / (loans + self.excess)
        tolerance = lights.ODDS_FACTOR[0]
        explained = if_all_good / tolerance <= mean_pd <= if_all_bad * tolerance
        return light if light in lights.ALARMS and not explained else "grey"


def material_missing(
    now: OutcomeCounts, then: OutcomeCounts | None = None, alpha: float = 0
) -> MissingOutcomes | None:
    """None, unless the loans without an outcome could move the odds to the amber threshold.

    If there was an earlier sample, only what a status has gained since ``then`` counts.

    >>> material_missing(OutcomeCounts(1000, 50, {"Late": 9})) is None
    True
    >>> material_missing(OutcomeCounts(1000, 50, {"Late": 10})).excess
    10
    """
    by_status = now.unknown if then is None else _excess(now, then, alpha)
    excess = sum(by_status.values())
    minority = min(now.defaults, now.known - now.defaults)
    if not excess or minority + excess < lights.ODDS_FACTOR[0] * minority:
        return None
    return MissingOutcomes({status: now.unknown[status] for status in by_status}, excess)
