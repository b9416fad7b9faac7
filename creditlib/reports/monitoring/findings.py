"""What a monitoring report's figures mean, in a few plain sentences."""

from typing import Any

import pandas as pd

from ..._inputs.outcomes import BLANK
from ...assessment.calibration_slope import overfitting_explains
from ...assessment.checks import lights
from ...assessment.checks.lights import ALARMS
from ...assessment.checks.outcome_checks import IN_DOUBT, INCOMPLETE, new_statuses
from ...scorecards.scorecard import reference_of
from ..finding import Finding
from ..findings import calibration, discrimination, outcomes, stability
from ..words import against, counted, decimals, label, percent, quoted, runs, setting, tallied
from .tables import Drift

NO_GINI = "There is no Gini without both bad and good loans."
NO_PERIODS = Finding(
    "No dates were given, so a change in only a part of the file can go unseen. Name their column "
    f"with {setting('time')}.",
    unchecked="each period by itself",
)


def _sample(report: Drift) -> Finding:
    overall, statuses = report.overall, report._statuses
    text = f"The file has {counted(overall.loans, 'loan')}"
    if statuses is None:
        return Finding(f"{text} and no outcomes.")
    known = overall.loans - sum(statuses.left_out.values())
    text += f", {known:,.0f} of them with an outcome."
    if statuses.left_out:
        text += f" The others are {tallied(statuses.left_out)}."
    if overall.with_outcome:
        complete = f"the {overall.with_outcome:,.0f} in periods whose outcomes are complete"
        text += f" Of {'those with an outcome' if overall.with_outcome == known else complete}, "
        text += f"{overall.defaults:,.0f} went bad ({percent(overall.bad_rate)})."
    return Finding(text)


def _no_outcomes(report: Drift, column: Any) -> Finding:
    """``column`` is the name of a column that is there but empty, or None."""
    if column is None:
        reason = f"the file has no column “{label(report._card.outcome)}”"
        cure = f"If the outcomes are in another column, name it with {setting('default')}."
    else:
        reason = f"the column “{label(column)}” is empty"
        cure = "Make the report again when the outcomes are known."
    brief = f"only stability was checked, since {reason}"
    return Finding(f"{brief[0].upper()}{brief[1:]}. {cure}", "grey", brief, "outcomes")


def _doubted(report: Drift) -> tuple[dict[Any, float], str]:
    """The statuses that could change a light, and the periods in which, unless that is all."""
    doubts, table = report._doubts, report.periods
    named = {k: doubt for k, doubt in doubts.items() if set(doubt.statuses) != {BLANK}} or doubts
    if table is None or not named or None in named:
        return named[None].statuses if named else {}, ""
    loans = pd.DataFrame({period: doubt.statuses for period, doubt in named.items()}).sum(axis=1)
    return loans.to_dict(), f" in {runs(pd.Series(table.index.isin(named), table.index))}"


def _outcomes(report: Drift) -> Finding:
    overall, statuses, table = report.overall, report._statuses, report.periods
    assert statuses is not None
    new = new_statuses(report._card, statuses)
    if new and (overall.note == IN_DOUBT or not overall.with_outcome):
        absent = "good" if overall.defaults or not overall.with_outcome else "bad"
        text = (
            f"No loan counts as {absent}, and the scorecard does not know {quoted(new)}. If the "
            f"coding has changed, give the new statuses with {setting('bad')} and "
            f"{setting('good')}."
        )
        return Finding(text, "amber", "the coding of the outcome may have changed")
    unknown, where = _doubted(report)
    found = outcomes.of_unknown(bool(statuses.left_out), unknown, True, where)
    if found.light == "amber":
        return found
    notes = pd.Series([overall.note]) if table is None else table.note
    if (incomplete := notes.isin([INCOMPLETE, "no outcomes"])).any():
        where = "" if table is None else f" in {runs(incomplete)}"
        text = (
            f"Too many loans have no outcome{where}, and those that end early are no fair sample. "
            "Make the report again when they have had their full time to go bad."
        )
        return Finding(text, "grey", f"the outcomes are incomplete{where}")
    return found


def _stability(report: Drift) -> Finding:
    light, points = report.overall.psi_light, report.features.points
    moved = points.sum()
    more = f" The mean score is {abs(moved):.1f} points {'lower' if moved < 0 else 'higher'}."
    largest = points.abs().idxmax()
    if light in ALARMS and abs(points[largest]) > 0.05 * report._card.factor:  # 5% in the odds
        more += f" What moves it most is “{label(largest)}”, by {decimals(points[largest], 1)}."
    return stability.of_scores(report.overall.psi, light, more)


def _not_judged(report: Drift) -> dict[str, Finding]:
    """The findings that need outcomes, when the file's are absent, incomplete or in doubt."""
    overall, why = report.overall, "This needs the loans' outcomes."
    ranks, pds = Finding(why, unchecked="ranking", minor=True), calibration.not_made(why)
    if report._statuses is not None:
        why = "The outcomes are incomplete or in doubt, so this is not judged."
        gini = NO_GINI if pd.isna(overall.gini) else f"The Gini is {decimals(overall.gini)}. {why}"
        ranks = Finding(gini, "grey", unchecked="ranking")
        if overall.with_outcome:
            text = f"The mean PD is {against(overall.mean_pd, overall.bad_rate)}. {why}"
            pds = Finding(text, "grey", unchecked="calibration")
    return {"Ranking": ranks, **calibration.none_made(pds)}


def _performance(report: Drift) -> dict[str, Finding]:
    if report._pds is None:
        return _not_judged(report)
    overall, reference = report.overall, reference_of(report._card)
    sample = "held-out" if reference and reference.held_out else "development"
    # Overfitting cannot explain a fall from the Gini of held-out loans.
    has_decayed = sample == "held-out" and overall.gini_light in ALARMS
    has_changed = has_decayed or report._feature_checks.has_alarm
    overfitted = not has_changed and overfitting_explains(report._card, report._pds.slope)
    doubt = report._pds.is_in_doubt
    if pd.isna(overall.gini):
        ranks = Finding(NO_GINI, "grey", discrimination.UNDECIDED)
    else:
        light = overall.gini_light
        ranks = discrimination.against_baseline(
            overall, light, report._baseline, sample, overfitted, doubt
        )
    return {"Ranking": ranks, **calibration.findings(report._pds, overfitted)}


def _periods(report: Drift) -> Finding:
    if (table := report.periods) is None:
        return NO_PERIODS
    events = {"psi_light": "the scores have shifted", "gini_light": "the Gini has fallen"}
    events["pd_light"] = "the PDs fail"
    shown = table[[name for name in events if name in table]]
    light, undecided = lights.worst(shown.to_numpy().ravel()), (shown == "grey").any(axis=1).sum()
    alarms = [
        f"{events[name]} in {runs(rows)}" for name, rows in shown.isin(ALARMS).items() if rows.any()
    ]
    sentences = [f"{each[0].upper()}{each[1:]}." for each in alarms]
    sentences = sentences or ["No period has an alarm for the score."]
    some = f"{undecided} of {counted(len(table), 'period')}"
    if undecided:
        sentences.append(f"Some check is undecided in {some}, where too few loans have an outcome.")
    brief = "; ".join(alarms) or f"some checks are undecided in {some}"
    return Finding(" ".join(sentences), light, brief)


def findings(report: Drift, outcome: Any) -> dict[str, Finding]:
    has_outcomes = report._statuses is not None
    in_doubt = report._pds is None or report._pds.is_in_doubt
    grades = calibration.of_grades(report.grades, report._correlation, in_doubt)
    if report.grades is None and report._pds is None:
        grades = calibration.not_made("This needs complete outcomes, and a master scale.")
    return {
        "Sample": _sample(report),
        "Outcomes": _outcomes(report) if has_outcomes else _no_outcomes(report, outcome),
        "Stability": _stability(report),
        **stability.findings(report._feature_checks, "Features"),
        **_performance(report),
        "Grades": grades,
        "Periods": _periods(report),
    }
