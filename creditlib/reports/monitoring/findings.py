"""What a monitoring report's figures mean, in a few plain sentences."""

from typing import Any

import pandas as pd

from ..._inputs.outcomes import BLANK
from ...assessment.checks import lights
from ...assessment.checks.calibration_slope import overfitting_explains
from ...assessment.checks.feature_checks import FeatureChecks
from ...assessment.checks.lights import ALARMS
from ...assessment.checks.outcome_checks import INCOMPLETE, NO_OUTCOMES, RECODED, OutcomeChecks
from ...scorecards.scorecard import Scorecard
from ..finding import Finding
from ..findings import calibration, discrimination, outcomes, stability
from ..words import against, counted, decimals, label, percent, quoted, runs, setting, with_counts

WHOLE = "all loans"
NO_GINI = "There is no Gini without both bad and good loans."
NO_PERIODS = Finding(
    "No dates were given, so a change in only a part of the file can go unseen. Name their column "
    f"with {setting('time')}.",
    unchecked="each period by itself",
)


def of_sample(overall: pd.Series, checks: OutcomeChecks | None) -> Finding:
    text = f"The file has {counted(overall.loans, 'loan')}"
    if checks is None:
        return Finding(f"{text} and no outcomes.")
    statuses = checks.statuses
    known = overall.loans - sum(statuses.left_out.values())
    text += f", {known:,.0f} of them with an outcome."
    if statuses.left_out:
        text += f" The others are {with_counts(statuses.left_out)}."
    if overall.with_outcome:
        complete = f"the {overall.with_outcome:,.0f} in periods whose outcomes are complete"
        text += f" Of {'those with an outcome' if overall.with_outcome == known else complete}, "
        text += f"{overall.defaults:,.0f} went bad ({percent(overall.bad_rate)})."
    return Finding(text)


def _no_outcomes(card: Scorecard, column: Any) -> Finding:
    """``column`` is the name of a column that is there but empty, or None."""
    if column is None:
        reason = f"the file has no column “{label(card.outcome)}”"
        cure = f"If the outcomes are in another column, name it with {setting('default')}."
    else:
        reason = f"the column “{label(column)}” is empty"
        cure = "Make the report again when the outcomes are known."
    brief = f"only stability was checked, since {reason}"
    return Finding(f"{brief[0].upper()}{brief[1:]}. {cure}", "grey", brief, "outcomes")


def _missing_statuses(checks: OutcomeChecks) -> tuple[dict[Any, float], str]:
    """The statuses that could change a light, and the periods in which, unless that is all."""
    tests = checks.by_period | {WHOLE: checks.whole}
    found = {name: test.pds.missing.statuses for name, test in tests.items() if test.pds.missing}
    named = {name: statuses for name, statuses in found.items() if set(statuses) != {BLANK}}
    named = named or found
    if not named or WHOLE in named:
        return named.get(WHOLE, {}), ""
    loans = pd.DataFrame(named).sum(axis=1)
    is_named = pd.Series({period: period in named for period in checks.periods})
    return loans.to_dict(), f" in {runs(is_named)}"


def of_outcomes(
    card: Scorecard,
    column: Any,
    checks: OutcomeChecks | None,
    overall: pd.Series,
    table: pd.DataFrame | None,
) -> Finding:
    """``column`` is the name of the file's column of outcomes, and ``table`` has the periods."""
    if checks is None:
        return _no_outcomes(card, column)
    new = checks.new_statuses
    if new and (overall.note == RECODED or not overall.with_outcome):
        absent = "good" if overall.defaults or not overall.with_outcome else "bad"
        text = (
            f"No loan counts as {absent}, and the scorecard does not know {quoted(new)}. If the "
            f"coding has changed, give the new statuses with {setting('bad')} and "
            f"{setting('good')}."
        )
        return Finding(text, "amber", "the coding of the outcome may have changed")
    unknown, where = _missing_statuses(checks)
    found = outcomes.of_missing(bool(checks.statuses.left_out), unknown, True, where)
    if found.light == "amber":
        return found
    notes = pd.Series([overall.note]) if table is None else table.note
    if (incomplete := notes.isin([INCOMPLETE, NO_OUTCOMES])).any():
        where = "" if table is None else f" in {runs(incomplete)}"
        text = (
            f"Too many loans have no outcome{where}, and those that end early are no fair sample. "
            "Make the report again when they have had their full time to go bad."
        )
        return Finding(text, "grey", f"the outcomes are incomplete{where}")
    return found


def of_stability(card: Scorecard, overall: pd.Series, points: pd.Series) -> Finding:
    light = overall.psi_light
    moved = points.sum()
    more = f" The mean score is {abs(moved):.1f} points {'lower' if moved < 0 else 'higher'}."
    largest = points.abs().idxmax()
    if light in ALARMS and abs(points[largest]) > 0.05 * card.factor:  # 5% in the odds
        more += f" What moves it most is “{label(largest)}”, by {decimals(points[largest], 1)}."
    return stability.of_scores(overall.psi, light, more)


def _not_judged(overall: pd.Series, has_outcomes: bool) -> dict[str, Finding]:
    """The findings that need outcomes, when the file's are absent, incomplete or recoded."""
    why = "This needs the loans' outcomes."
    ranks, pds = Finding(why, unchecked="ranking", minor=True), calibration.not_made(why)
    if has_outcomes:
        why = "The outcomes are incomplete or in doubt, so this is not judged."
        gini = NO_GINI if pd.isna(overall.gini) else f"The Gini is {decimals(overall.gini)}. {why}"
        ranks = Finding(gini, "grey", unchecked="ranking")
        if overall.with_outcome:
            text = f"The mean PD is {against(overall.mean_pd, overall.bad_rate)}. {why}"
            pds = Finding(text, "grey", unchecked="calibration")
    return {"Ranking": ranks, **calibration.none_made(pds)}


def of_performance(
    overall: pd.Series, checks: OutcomeChecks | None, features: FeatureChecks
) -> dict[str, Finding]:
    """Discriminatory power and calibration."""
    if checks is None or not checks.whole.is_judged:
        return _not_judged(overall, has_outcomes=checks is not None)
    pds, reference = checks.whole.pds, checks.reference
    sample = "held-out" if reference.held_out else "development"
    # Overfitting cannot explain a fall from the Gini of held-out loans.
    has_decayed = sample == "held-out" and overall.gini_light in ALARMS
    has_changed = has_decayed or features.has_alarm
    overfitted = not has_changed and overfitting_explains(checks.card, pds.slope[0])
    if pd.isna(overall.gini):
        ranks = Finding(NO_GINI, "grey", discrimination.UNDECIDED)
    else:
        ranks = discrimination.against_baseline(
            overall, overall.gini_light, reference.baseline, sample, overfitted, bool(pds.missing)
        )
    return {"Ranking": ranks, **calibration.findings(pds, overfitted)}


def of_grades(grades: pd.DataFrame | None, checks: OutcomeChecks | None) -> Finding:
    if checks is None or (grades is None and not checks.whole.is_judged):
        return calibration.not_made("This needs complete outcomes, and a master scale.")
    return calibration.of_grades(grades, checks.whole.pds, checks.whole.is_judged)


def of_periods(table: pd.DataFrame | None) -> Finding:
    if table is None:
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
        why = "too few loans have an outcome" if "gini" in table else "there are too few loans"
        sentences.append(f"Some check is undecided in {some}, where {why}.")
    brief = "; ".join(alarms) or f"some checks are undecided in {some}"
    return Finding(" ".join(sentences), light, brief)
