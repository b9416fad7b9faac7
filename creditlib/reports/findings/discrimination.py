"""Is the discriminatory power above chance, as high as its baseline, and equal in all groups?"""

from math import isnan

import pandas as pd

from ...assessment.checks import lights
from ...assessment.checks.lights import ALARMS
from ...scorecards.reference import Performance
from ..finding import Finding
from ..words import counted, decimals, quoted
from .calibration import OVERFITTED
from .outcomes import COULD_CHANGE

UNDECIDED = "the ranking cannot be judged"


def interval(lower: float, upper: float) -> str:
    if isnan(upper):
        return "no interval"
    return f"95% interval {decimals(lower)} to {decimals(upper)}"


def against_chance(text: str, lower: float, upper: float) -> Finding | None:
    """``text`` states a Gini. There is no finding if its interval shows that the score ranks."""
    if (light := lights.of_discrimination(lower, upper)) == "green":
        return None
    if light == "grey":
        text += " The bad loans, the good loans or the different scores are too few to judge that."
        return Finding(text, light, UNDECIDED)
    if upper < 0:
        text += " The score ranks the loans the wrong way round."
        return Finding(text, light, "the score ranks the wrong way round")
    text += " That is little or no better than chance."
    return Finding(text, light, "the score ranks little or no better than chance")


def against_baseline(
    now: pd.Series, light: str, baseline: Performance, sample: str, overfitted: bool, missing: bool
) -> Finding:
    """The ``gini`` of new loans, against that of the ``sample``: "held-out" or "development".

    If ``missing`` outcomes could change it, the finding is not green.
    """
    text = f"The Gini is {decimals(now.gini)} ({interval(now.lower, now.upper)}), "
    text += f"against {decimals(baseline.gini)} on the {sample} loans."
    no_power = against_chance(text, now.lower, now.upper)
    if no_power and (no_power.light == "red" or light not in ALARMS):
        return no_power
    if missing and light not in ALARMS:
        return Finding(f"{text} {COULD_CHANGE}", "grey")
    if light == "green":
        return Finding(text, light)
    if light == "grey":
        baseline_is_less_precise = baseline.gini - baseline.lower > now.upper - now.gini
        which = f"The {sample} loans" if baseline_is_less_precise else "These loans"
        text += f" {which} have too few defaults to tell whether it has fallen."
        return Finding(text, light, "a fall in the Gini cannot be ruled out")
    brief = f"the Gini has fallen from {decimals(baseline.gini, 2)} to {decimals(now.gini, 2)}"
    if sample == "development":
        text += (
            " The scorecard was fitted to those, so overfitting can cause such a fall. If these "
            "loans are later ones, so can a change over time."
        )
        brief = f"{OVERFITTED}, since {brief}" if overfitted else brief
    return Finding(text, light, brief)


def of_groups(groups: pd.DataFrame, kind: str) -> Finding:
    """Whether the score ranks worse in some segment, or period, than in the others."""
    table, name = groups.dropna(subset="se").sort_values("gini"), groups.index.name
    if len(table) < 2:
        text = f"Fewer than two {kind}s of “{name}” have enough bad and good loans to compare."
        return Finding(text, "grey", f"the {kind}s' Ginis cannot be compared")
    text = (
        f"By “{name}”, the Gini runs from {decimals(table.gini.iloc[0])} in “{table.index[0]}” to "
        f"{decimals(table.gini.iloc[-1])} in “{table.index[-1]}”"
    )
    if small := len(groups) - len(table):
        text += f", not counting {counted(small, kind)} without an interval"
    if len(weak := groups.index[groups.gini_light.isin(ALARMS)]):
        text += f". In {quoted(weak)} it is lower than in the others, beyond chance."
        return Finding(text, "amber", f"the Gini is lower in the {kind} {quoted(weak, most=3)}")
    if undecided := (groups.gini_light == "grey").sum():
        some = f"{undecided} of {counted(len(groups), kind)}"
        text += f". Chance could explain that, but there are too few defaults to tell in {some}."
        return Finding(text, "grey", f"a lower Gini cannot be ruled out in {some}")
    return Finding(f"{text}. In no {kind} is it much lower than in the others.", "green")
