"""What the document and the monitoring report say of a card's PDs, and of values new to it."""

import pandas as pd

from ..practice.points import Scorecard
from ..production.lights import ALARMS, worst
from .base import Finding
from .words import ONE_YEAR, against, assumed, counted, joined, label, percent

#: From this share of the loans on, values that the card scores as neutral are an alarm.
MANY_UNSEEN = 0.01


def of_level(
    mean_pd: float, bad_rate: float, light: str, halves: pd.DataFrame, correlation: float
) -> Finding:
    """The level of the PDs in the whole and, if that hides a fault, in each half."""
    text = f"The mean PD is {against(mean_pd, bad_rate)}."
    if light in ALARMS:
        if mean_pd < bad_rate:
            return Finding(text, light, "the PDs are too low")
        text += " Check first that these loans have had as long to go bad as those of development."
        return Finding(text, light, "the PDs are too high")
    briefs = []
    for half in halves[halves.light.isin(ALARMS)].itertuples():
        text += (
            f" Among the {half.Index} loans, though, it is {against(half.mean_pd, half.bad_rate)}."
        )
        briefs.append(
            f"too {'low' if half.mean_pd < half.bad_rate else 'high'} for the {half.Index} loans"
        )
    if briefs:
        return Finding(text, worst(halves.light), f"the PDs are {' and '.join(briefs)}")
    if (slope := worst(halves.get("slope_light", []))) in ALARMS:
        safer, riskier = (against(half.mean_pd, half.bad_rate) for half in halves.itertuples())
        text += (
            f" No one economy explains both the safer loans ({safer}) and the riskier ({riskier})."
        )
        return Finding(text, slope, "the PDs are too steep or too flat")
    if light == "grey" and correlation:
        text += f" At {assumed(correlation)}, one year's luck could explain that. {ONE_YEAR}"
        return Finding(text, light, "the PDs cannot be judged")
    if light == "grey":
        text += " There are too few defaults, here or in development, to tell whether the PDs hold."
        return Finding(text, light, "the PDs cannot be judged")
    return Finding(f"{text} The gap is under the threshold.", light)


def of_unseen(card: Scorecard, unseen: pd.DataFrame, affected: float, loans: float) -> Finding:
    """The values that have no bin, which so many of the loans have."""
    if unseen.empty:
        return Finding("Every value has a bin on the card.", "green")
    cases = joined(
        f"“{label(value)}” in “{label(name)}” ({number:,})"
        for name, value, number in unseen.itertuples(index=False)
    )
    text = f"A value never seen in training occurs in {counted(affected, 'loan')} "
    text += f"({percent(affected / loans)}): {cases}."
    if card.binnings[unseen.feature.iloc[0]]._unseen == "error":
        text += (
            " The card refuses to score such a loan. In this report the value counts as neutral."
        )
        return Finding(text, "red", f"the card cannot score {counted(affected, 'loan')}")
    brief = f"{percent(affected / loans)} of the loans have a value that the card does not know"
    light = "amber" if affected >= MANY_UNSEEN * loans else "green"
    return Finding(f"{text} The card scores such a value as neutral.", light, brief)


def of_odd_values(doubts: list[str]) -> Finding | None:
    if not doubts:
        return None
    return Finding(" ".join(doubts), "amber", "some values lie far outside those of training")
