"""Are the PDs calibrated: in the large, in their slope, and in each group?"""

from math import isnan

import pandas as pd

from ...assessment.checks import lights
from ...assessment.checks.lights import ALARMS
from ...assessment.checks.pd_checks import PdChecks
from ...assessment.grades import concentration
from ...assessment.performance import FEWEST
from ..finding import Finding
from ..words import against, assumed, counted, joined, label, setting
from .outcomes import COULD_CHANGE

FEW = "There are too few defaults, here or where the PDs were fitted, to tell"
ONE_YEAR = "That does not show the PDs to be right, and the same gap year after year is no luck."
UNDECIDED = "the PDs cannot be judged"
OVERFITTED = "the scorecard is probably overfitted"
NO_GRADES = Finding(
    f"No master scale was given. To test the PDs in each grade, give {setting('master_scale')}.",
    unchecked="rating grades",
)


def not_made(reason: str) -> Finding:
    """For a further check of the PDs, where the finding on calibration gives the same reason."""
    return Finding(reason, unchecked="calibration", minor=True)


def none_made(found: Finding) -> dict[str, Finding]:
    """Both findings on the PDs, from the one that says why they were not tested."""
    return {"Calibration": found, "Calibration slope": not_made(found.text)}


def _if_one_correlation(checks: PdChecks) -> str:
    """What else can explain an alarm of the slope or the bands, if one number was given."""
    if isinstance(checks.correlation, str) or not checks.correlation:
        return ""
    return (
        " This test assumes one asset correlation for all loans. If it varies with the PD, a good "
        "or a bad year can fail right PDs. For Basel's correlations, give an asset class in "
        'Python, such as correlation="other_retail".'
    )


def _of_level(checks: PdChecks, overfitted: bool) -> Finding:
    """Calibration in the large and, if that shows no fault, in each band of PDs."""
    whole, bands, correlation = checks.in_the_large, checks.bands, checks.correlation
    text = f"The mean PD is {against(whole.mean_pd, whole.bad_rate)}."
    chance = f"a good or a bad year, at {assumed(correlation)}," if correlation else "chance"
    if whole.light in ALARMS:
        way = "low" if whole.mean_pd < whole.bad_rate else "high"
        text += f" The gap is larger than {chance} would explain."
        if way == "high":
            text += " Check first that these loans have had their full time to go bad."
        far = "far " if whole.light == "red" else ""
        return Finding(text, whole.light, f"the PDs are {far}too {way}")
    if refuted := checks.refuted:
        loans = counted(refuted, "loan")
        text += f" But in {loans}, a PD of 0 or 1 is followed by the other outcome. Check whether "
        text += "those PDs stand for missing values, and give all PDs a floor and a cap."
        return Finding(text, "amber", f"a PD of 0 or 1 is wrong for {loans}")
    if len(wrong := bands[bands.light.isin(ALARMS)]):
        cases = joined(against(band.mean_pd, band.bad_rate) for band in wrong.itertuples())
        text += f" But in {len(wrong)} of {len(bands)} bands of PDs the gap is larger than "
        text += f"{'any one economy' if correlation else 'chance'} would explain: {cases}."
        slope, slope_light = checks.slope
        if slope_light not in ALARMS:
            text += _if_one_correlation(checks)
        brief = f"the PDs fail in {counted(len(wrong), 'band')}"
        if slope_light in ALARMS:
            brief = ""  # the slope is the cause, and its finding says so
        elif overfitted and slope < 1 / lights.SLOPE_FACTOR[0]:
            brief = f"{OVERFITTED}, since {brief}"
        return Finding(text, "amber", brief)
    if checks.missing:
        return Finding(f"{text} {COULD_CHANGE}", "grey")
    if whole.light == "grey" and correlation:
        text += f" At {assumed(correlation)}, one year is too little to judge them. {ONE_YEAR}"
    elif whole.light == "grey":
        text += f" {FEW} whether the PDs are right."
    else:
        text += " The gap is under the threshold."
        if len(bands) > 1:
            text += f" Of {len(bands)} bands of PDs, {(bands.light == 'green').sum()} pass"
            text += "." if (bands.light == "green").all() else " and the others are undecided."
    return Finding(text, whole.light, UNDECIDED)


def _of_slope(checks: PdChecks, overfitted: bool) -> Finding:
    """``overfitted`` says that other evidence points to overfitting, and none to another cause."""
    slope, light = checks.slope
    if checks.probability.min() == checks.probability.max():
        return Finding("All loans have the same PD.", unchecked="the calibration slope")
    if isnan(slope):
        text = f"The slope needs {FEWEST} bad and {FEWEST} good loans, with PDs that differ."
    else:
        text = f"The calibration slope is {slope:z.2f}"
        text += " in the economy that fits best" if checks.correlation else ""
        text += ", and right PDs have 1."
    if light == "grey" and checks.missing:
        return Finding(f"{text} {COULD_CHANGE}", light)
    if light == "grey":
        text += "" if isnan(slope) else f" {FEW} whether it differs."
        whole_too = checks.in_the_large.light == "grey"
        return Finding(text, light, UNDECIDED if whole_too else "the PDs' slope cannot be judged")
    if light == "green":
        return Finding(text, light)
    caveat = _if_one_correlation(checks)
    if slope > 1:
        text += " The loans' risks differ more than their PDs do. Recalibrate the PDs."
        return Finding(text + caveat, light, "the PDs are too close together")
    if slope <= 0:
        return Finding(text, light, "higher PDs do not default more often")
    text += " The loans' risks differ less than their PDs do."
    if overfitted:
        text += (
            " Overfitting has that effect even if nothing has changed. Fit fewer features or bins, "
            "or use more loans."
        )
        return Finding(text + caveat, light, f"{OVERFITTED}, since its PDs are too extreme")
    text += " The model may be overfitted, or a feature may have lost its power."
    return Finding(text + caveat, light, "the PDs are too extreme")


def findings(checks: PdChecks, overfitted: bool = False) -> dict[str, Finding]:
    """Both findings on the PDs."""
    level = _of_level(checks, overfitted)
    return {"Calibration": level, "Calibration slope": _of_slope(checks, overfitted)}


def of_groups(groups: pd.DataFrame, kind: str, checks: PdChecks, is_judged: bool = True) -> Finding:
    """Calibration in each grade, segment or period. Overall, opposite errors cancel."""
    correlation = checks.correlation
    groups = groups[groups.loans > 0]
    if len(wrong := groups[groups.light.isin(ALARMS)]):
        cases = joined(
            (
                f"too {'low' if group.mean_pd < group.bad_rate else 'high'} in "
                f"“{label(group.Index)}” ({against(group.mean_pd, group.bad_rate)})"
                for group in wrong.itertuples()
            ),
            most=10,
        )
        brief = f"the PDs fail in {counted(len(wrong), kind)}"
        return Finding(f"On average the PDs are {cases}.", lights.worst(wrong.light), brief)
    if not (undecided := (groups.light == "grey").sum()):
        return Finding(f"In every {kind} the gap to the bad rate is under the threshold.", "green")
    some = f"{undecided} of {counted(len(groups), kind)}"
    text, brief = f"No {kind} fails.", f"the PDs cannot be judged in {some}"
    if checks.missing or not is_judged:
        return Finding(f"{text} {COULD_CHANGE}", "grey")
    why = f"one year is too little at {assumed(correlation)}" if correlation else "defaults are few"
    return Finding(f"{text} But {brief}, since {why}.", "grey", brief)


def of_grades(grades: pd.DataFrame | None, checks: PdChecks, is_judged: bool = True) -> Finding:
    if grades is None:
        return NO_GRADES
    found = of_groups(grades, "grade", checks, is_judged)
    spread = f"The concentration index of the grades is {concentration(grades.share):.2f}."
    return Finding(f"{found.text} {spread}", found.light, found.brief)
