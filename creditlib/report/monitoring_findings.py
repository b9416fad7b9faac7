"""What a monitoring report's figures mean, in a few plain sentences."""

from dataclasses import replace

import pandas as pd

from ..practice.bins import MISSING
from ..production import lights
from ..production.drift import Drift
from ..production.lights import ALARMS
from ..production.outcome_checks import IN_DOUBT, INCOMPLETE, new_statuses
from ..production.performance import concentration
from .base import Finding
from .card_findings import of_level, of_odd_values, of_unseen
from .words import against, counted, joined, label, percent, quoted, tallied

BY_CHANCE = " With so few loans, chance could explain that."


def _sample(report: Drift) -> Finding:
    overall, statuses = report.overall, report._statuses
    text = f"The file has {counted(overall.loans, 'loan')}"
    if statuses is None:
        return Finding(f"{text} and no outcomes, so the Gini and the PDs are not judged.")
    known = overall.loans - sum(statuses.left_out.values())
    text += f", {known:,.0f} of them with an outcome."
    if statuses.left_out:
        text += f" The others are {tallied(statuses.left_out)}."
    if overall.with_outcome:
        complete = f"the {overall.with_outcome:,.0f} in periods whose outcomes are complete"
        text += f" Of {'those with an outcome' if overall.with_outcome == known else complete}, "
        text += f"{overall.defaults:,.0f} went bad ({percent(overall.bad_rate)})."
    new = new_statuses(report._card, statuses)
    if new and (overall.note == IN_DOUBT or not known):
        absent = "good" if overall.defaults or not known else "bad"
        text += (
            f" No loan counts as {absent}, and the card does not know {quoted(new)}. If the coding "
            "has changed, give the new statuses of bad and of good loans."
        )
        return Finding(text, "amber", "the coding of the outcome may have changed")
    return Finding(text)


def _stability(report: Drift) -> Finding:
    psi, light, points = report.overall.psi, report.overall.psi_light, report.features.points
    moved = points.sum()
    text = f"The score's PSI against development is {psi:.3f}." + BY_CHANCE * (light == "grey")
    text += f" The mean score is {abs(moved):.1f} points {'lower' if moved < 0 else 'higher'}"
    if light != "green":
        largest = points.abs().idxmax()
        text += f". What moves it most is “{label(largest)}”, by {points[largest]:+.1f}"
    brief = "the scores may have shifted" if light == "grey" else "the scores have shifted"
    return Finding(f"{text}.", light, brief)


def _gaps(report: Drift, names: pd.Index) -> str:
    """A change in the gaps points to how the file was made, and not to the applicants."""
    changed: dict[str, list[str]] = {"rarer": [], "commoner": []}
    for name in names:
        table = report._by_bin[name].table
        if MISSING in table.index and table.psi[MISSING] > table.psi.sum() / 2:
            fell = table.actual[MISSING] < table.expected[MISSING]
            changed["rarer" if fell else "commoner"].append(name)
    cases = [f"{way} in {quoted(which)}" for way, which in changed.items() if which]
    if not cases:
        return ""
    return f" Missing values have become much {', and '.join(cases)}: check how the file was made."


def _features(report: Drift) -> Finding:
    table = report.features.sort_values("psi", ascending=False)
    light = lights.worst(table.light)
    if light == "green":
        top = f"{table.psi.iloc[0]:.3f}, for “{label(table.index[0])}”"
        return Finding(f"No feature has shifted much. The largest PSI is {top}.", light)
    shifted = table[table.light.isin(ALARMS if light in ALARMS else ["grey"])]
    cases = joined(f"“{label(name)}” (PSI {psi:.3f})" for name, psi in shifted.psi.items())
    verb = "may have" if light == "grey" else "has" if len(shifted) == 1 else "have"
    text = f"{cases} {verb} shifted." + BY_CHANCE * (light == "grey")
    text += _gaps(report, shifted.index)
    return Finding(text, light, f"{quoted(shifted.index, most=3)} {verb} shifted")


def _not_judged(report: Drift) -> str:
    if report.overall.note == IN_DOUBT:
        return " This is not judged, since the statuses are in doubt."
    share = report.overall.with_outcome / report.overall.loans
    return (
        f" This is not judged: only {percent(share)} of the loans have an outcome, and those that "
        "end early are no fair sample."
    )


def _ranking(report: Drift) -> Finding | None:
    overall, mark = report.overall, report._mark
    if report._statuses is None:
        return None
    undecided = "the Gini cannot be judged yet"
    if pd.isna(overall.gini):
        return Finding("There is no Gini without both bad and good loans.", "grey", undecided)
    interval = f"95% interval {overall.lower:.3f} to {overall.upper:.3f}"
    interval = "no interval" if pd.isna(overall.upper) else interval
    on_held_out = report._card._reference and report._card._reference.held_out
    theirs = f"the card's {'held-out' if on_held_out else 'development'} loans"
    text = f"The Gini is {overall.gini:.3f} ({interval}), against {mark.gini:.3f} on {theirs}."
    if overall.note in (INCOMPLETE, IN_DOUBT):
        text += _not_judged(report)
    elif overall.gini_light == "grey":
        mark_is_rougher = mark.gini - mark.lower > overall.upper - overall.gini
        text += f" {theirs.capitalize() if mark_is_rougher else 'These loans'} are too few to tell "
        text += "whether it has fallen."
    elif overall.gini_light in ALARMS and not on_held_out:
        text += " The card was fitted to those, which flatters it, so some fall is to be expected."
    fallen = f"the Gini has fallen from {mark.gini:.2f} to {overall.gini:.2f}"
    return Finding(text, overall.gini_light, fallen if overall.gini_light in ALARMS else undecided)


def _calibration(report: Drift) -> Finding | None:
    overall = report.overall
    if report._statuses is None or not overall.with_outcome:
        return None
    if report._halves is None:
        text = f"The mean PD is {against(overall.mean_pd, overall.bad_rate)}."
        return Finding(text + _not_judged(report), "grey", "the PDs cannot be judged yet")
    found = of_level(
        overall.mean_pd, overall.bad_rate, overall.pd_light, report._halves, report._correlation
    )
    if overall.pd_light in ALARMS and (new := new_statuses(report._card, report._statuses)):
        side = "bad" if overall.mean_pd > overall.bad_rate else "good"
        doubt = f"The card does not know {quoted(new, 'or')}: should any of those count as {side}?"
        return replace(found, text=f"{found.text} {doubt}")
    return found


def _grades(report: Drift) -> Finding | None:
    if (table := report.grades) is None:
        return None
    text = f"The concentration index of the grades is {concentration(table.share):.2f}."
    if (wrong := table[table.light.isin(ALARMS)]).empty:
        judged = (table.light == "green").sum()
        text = f"The PDs hold in {judged} of {len(table)} grades, and fail in none. {text}"
        return Finding(text, "green" if judged else "grey", "no grade can be judged yet")
    cases = joined(
        f"“{label(grade.Index)}” ({against(grade.mean_pd, grade.bad_rate)})"
        for grade in wrong.itertuples()
    )
    brief = f"the PDs fail in {counted(len(wrong), 'grade')}"
    return Finding(f"The mean PD is off in {cases}. {text}", lights.worst(wrong.light), brief)


def _periods(report: Drift) -> Finding | None:
    if (table := report.periods) is None:
        return None
    events = {"psi_light": "The scores have shifted", "gini_light": "The Gini has fallen"}
    events["pd_light"] = "The PDs are off"
    shown = table[[name for name in events if name in table]]
    alarmed, undecided = shown.isin(ALARMS), (shown == "grey").any(axis=1)
    sentences = [
        f"{events[name]} in {joined(table.index[rows], most=8)}."
        for name, rows in alarmed.items()
        if rows.any()
    ] or ["No period raises an alarm."]
    if undecided.any():
        sentences.append(f"Some check is undecided in {counted(undecided.sum(), 'period')}.")
    failing, of_all = table.index[alarmed.any(axis=1)], f"of {counted(len(table), 'period')}"
    if len(failing) > 1:
        brief = f"{len(failing)} {of_all} raise an alarm, the first in {failing[0]}"
    elif len(failing) == 1:
        brief = f"there is an alarm in {failing[0]}"
    else:
        brief = f"some checks are undecided in {undecided.sum()} {of_all}"
    return Finding(" ".join(sentences), lights.worst(shown.to_numpy().ravel()), brief)


def findings(report: Drift) -> dict[str, Finding | None]:
    return {
        "Sample": _sample(report),
        "Stability": _stability(report),
        "Features": _features(report),
        "Unseen values": of_unseen(
            report._card, report.unseen, report._with_unseen, report.overall.loans
        ),
        "Odd values": of_odd_values(report._doubts),
        "Ranking": _ranking(report),
        "Calibration": _calibration(report),
        "Grades": _grades(report),
        "Periods": _periods(report),
    }
