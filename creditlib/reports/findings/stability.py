"""Are the new loans like those of development: in their scores, and in each feature and period?"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import pandas as pd

from ...assessment.checks import lights
from ...assessment.checks.feature_checks import FeatureChecks
from ...assessment.checks.lights import ALARMS
from ...scorecards.binning.woe import lookup_of
from ..finding import Finding
from ..words import counted, joined, label, percent, quoted, runs

FEW, WHOLE_FILE = "There are too few loans to tell.", "the whole file"


def of_scores(psi: float, light: str, more: str = "") -> Finding:
    text = f"The score's PSI against development is {psi:.3f}.{more}"
    if light == "grey":
        return Finding(f"{text} {FEW}", light, "a shift in the scores cannot be ruled out")
    return Finding(text, light, "the scores have shifted")


@dataclass(frozen=True, eq=False)
class Case:
    """A feature that has some light, the periods in which it does, and its worst row there."""

    feature: str
    periods: str
    row: pd.Series


def _is_everywhere(sizes: pd.Series, found: pd.Series, in_whole: float) -> bool:
    """Whether the other periods have changed about as much, and none far more than the whole."""
    if sizes.max() > 2 * in_whole:
        return False
    return bool(found.all() or min(sizes[~found].median(), in_whole) > sizes[found].median() / 2)


def _cases(
    checks: FeatureChecks, column: str, size: Callable[[Any], Any]
) -> tuple[str, list[Case]]:
    """The worst light in a column, and the features that have it, the largest ``size`` first."""
    light = lights.worst([*checks.whole[column], *checks.by_period[column]])
    wanted, cases = ALARMS if light in ALARMS else [light], []
    for name, in_whole in checks.whole.iterrows():
        periods = checks.by_period.loc[name] if len(checks.by_period) else checks.by_period
        found, sizes = periods[column].isin(wanted), size(periods).fillna(0)
        if found.any() and not _is_everywhere(sizes, found, size(in_whole)):
            cases.append(Case(str(name), runs(found), periods.loc[sizes[found].idxmax()]))
        elif found.any() or in_whole[column] in wanted:
            cases.append(Case(str(name), WHOLE_FILE if len(periods) > 1 else "", in_whole))
    return light, sorted(cases, key=lambda case: -size(case.row))


def _listed(cases: list[Case], detail: Callable[[Any], str]) -> str:
    """The cases for a paragraph, each with a ``detail`` of its worst row."""
    phrases = []
    for case in cases[:10]:
        is_of_several = case.periods and case.periods not in (WHOLE_FILE, case.row.name)
        when = f" in {case.periods}" if case.periods else ""
        figures = f"worst in {case.row.name}: " * bool(is_of_several) + detail(case.row)
        phrases.append(f"“{label(case.feature)}”{when} ({figures})")
    more = [f"and {counted(len(cases) - 10, 'more feature')}"] if len(cases) > 10 else []
    return "; ".join(phrases + more)


def _named(cases: list[Case]) -> str:
    """The cases for the verdict."""
    names = (f"“{label(c.feature)}”" + (f" ({c.periods})" if c.periods else "") for c in cases)
    return joined(names, most=3)


def _undecided(checks: FeatureChecks, column: str) -> str:
    """Where a check is grey, as briefly as possible."""
    if in_whole := (checks.whole[column] == "grey").sum():
        return f"in {counted(in_whole, 'feature')}"
    is_grey = (checks.by_period[column] == "grey").groupby("period").any()
    return f"in {is_grey.sum()} of {counted(len(is_grey), 'period')}"


def of_features(checks: FeatureChecks) -> Finding:
    light, cases = _cases(checks, "light", lambda rows: rows.psi)
    if light in ALARMS:
        listed = _listed(cases, lambda row: f"PSI {row.psi:.3f}")
        return Finding(
            f"There is a shift in {listed}.", light, f"there is a shift in {_named(cases)}"
        )
    psi = pd.concat([checks.whole.psi, checks.by_period.psi.droplevel("period")])
    top = f"The largest PSI is {psi.max():.3f}, for “{label(psi.idxmax())}”."
    if light == "grey":
        brief = f"a feature's shift cannot be ruled out {_undecided(checks, 'light')}"
        return Finding(f"{top} {brief.capitalize()}. {FEW}", light, brief)
    return Finding(f"No feature has shifted much. {top}", light)


def of_missing(checks: FeatureChecks) -> Finding:
    light, cases = _cases(
        checks, "missing_light", lambda rows: abs(rows.missing / rows.loans - rows.missing_then)
    )
    if light == "green":
        return Finding("No feature's share of missing values has changed much.", light, minor=True)
    if light == "grey" and len(pooled := checks.whole.index[checks.whole.missing_then.isna()]):
        text = (
            f"In {quoted(pooled)}, missing values share a bin with others, so the scorecard has "
            "not recorded their share. To check it, fit them in a bin of their own."
        )
        return Finding(text, light, f"missing values cannot be judged in {quoted(pooled, most=3)}")
    if light == "grey":
        brief = f"missing values cannot be judged {_undecided(checks, 'missing_light')}"
        return Finding(f"{brief.capitalize()}. {FEW}", light, brief)

    def change(row: Any) -> str:
        return f"from {percent(row.missing_then)} to {percent(row.missing / row.loans)}"

    text = f"The share of missing values has changed in {_listed(cases, change)}. "
    text += "Check how the file was made."
    return Finding(text, light, f"the share of missing values has changed in {_named(cases)}")


def of_unseen(checks: FeatureChecks) -> Finding:
    """The values that have no bin."""
    if (unseen := checks.unseen).empty:
        return Finding("Every value has a bin in the scorecard.", "green")
    light, cases = _cases(checks, "unseen_light", lambda rows: rows.unseen / rows.loans)
    values = joined(
        f"“{label(value)}” in “{label(name)}” ({number:,})"
        for name, value, number in unseen.itertuples(index=False)
    )
    affected = counted(checks.with_unseen, "loan")
    share = percent(checks.with_unseen / checks.whole.loans.iloc[0])
    text = f"A value never seen in training occurs in {affected} ({share}): {values}."
    if light in ALARMS and len(checks.by_period):
        listed = _listed(cases, lambda row: f"{percent(row.unseen / row.loans)} of the loans")
        text += f" That is too many for chance in {listed}."
    lookup = lookup_of(checks.card.binnings[unseen.feature.iloc[0]])
    if lookup.unseen == "error":
        text += (
            " The scorecard refuses to score such a loan: recode the value, or fit with "
            'unseen="neutral" (--unseen neutral). In this report the value counts as neutral.'
        )
        brief = f"the scorecard cannot score {affected}, for new values of {_named(cases)}"
        return Finding(text, light, brief)
    text += " The scorecard gives such a value neutral points."
    if light == "grey":
        return Finding(text, light, f"a few values of {_named(cases)} have no bin")
    return Finding(text, light, f"the scorecard has no bin for values of {_named(cases)}")


def of_units(checks: FeatureChecks) -> Finding:
    """Numbers outside the range of development, as after a change of unit or a new code."""
    light, cases = _cases(checks, "unit_light", lambda rows: rows.outside / rows.loans)
    if light == "green":
        return Finding("No number lies far outside the range of development.", light, minor=True)

    def evidence(row: Any) -> str:
        if not row.outside:
            return f"typically of size {row.new_size:g}"
        return f"{row.outside:,.0f} of {row.loans:,.0f} loans, such as {row.example:g}"

    text = f"Numbers lie outside the range of development in {_listed(cases, evidence)}. Check "
    text += "that the column has the same unit, and the same codes for missing values."
    if light == "grey":
        text += " These few values may also be real."
        return Finding(text, light, f"a few values of {_named(cases)} are unusually large or small")
    return Finding(text, light, f"the unit or the codes may have changed in {_named(cases)}")


def findings(checks: FeatureChecks, shifts: str) -> dict[str, Finding]:
    """The four findings on the features. ``shifts`` is the topic of the first."""
    return {
        shifts: of_features(checks),
        "Missing values": of_missing(checks),
        "Unseen values": of_unseen(checks),
        "Odd values": of_units(checks),
    }
