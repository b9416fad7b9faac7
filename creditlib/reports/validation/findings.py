"""What a validation report's figures mean, in a few plain sentences."""

from dataclasses import replace

import pandas as pd

from ..._inputs import checks as check
from ...scorecards.binning.counts import tally
from ...scorecards.screening.column_types import likely_special
from ...scorecards.screening.leakage import FEWEST, GINI_OF_A_LEAK
from ..finding import Finding
from ..findings import calibration, discrimination, outcomes
from ..words import counted, decimals, joined, label, percent, setting, tallied
from .challenger_finding import of_challenger
from .tables import Contents

#: A score looks like a PD if at least this share of its values lies in a PD's range.
MOSTLY = 0.8
#: From this share of the loans, or of the bad loans, those with no score make the report grey.
MANY_UNSCORED = 0.05
NO_PDS = calibration.not_made("The score was not read as a PD.")


def _sample(report: Contents) -> Finding:
    result, left_out = report.discrimination, report.left_out
    text = f"Of {counted(result.loans, 'loan')}, {result.defaults:,} went bad "
    text += f"({percent(result.bad_rate)}). "
    if left_out:
        reasons = " and ".join(f"{rows:,} with {reason}" for reason, rows in left_out.items())
        text += f"{'Loans' if report._sample.weighted else 'Rows'} left out: {reasons}."
    else:
        text += "No row was left out."
    if others := report._sample.other_statuses:
        text += f" Neither bad nor good are {tallied(others)}."
    if unscored := left_out.get("no score"):
        bad = report._sample.unscored_defaults
        text += f" Of those with no score, {bad:,} went bad ({percent(bad / unscored)})."
        shares = unscored / (unscored + result.loans), bad / (bad + result.defaults)
        if max(shares) >= MANY_UNSCORED:
            text += " The report says nothing about those. Find out why they have no score."
            brief = f"{percent(shares[0])} of the loans, with {percent(shares[1])} of the defaults,"
            return Finding(text, "grey", f"{brief} have no score")
    return Finding(text)


def _outcomes(report: Contents) -> Finding:
    statuses = doubt.statuses if (doubt := report._sample.doubt) else {}
    return outcomes.of_unknown("no outcome" in report.left_out, statuses, False, "")


def _ranking(report: Contents) -> Finding:
    result, score = report.discrimination, report._sample.score
    gini, lower, upper = report.intervals.loc["Gini"]
    figures = f"Gini {decimals(gini)}, {discrimination.interval(lower, upper)}"
    if no_ranking := discrimination.against_chance(
        f"“{score.name}” has the {figures}.", lower, upper
    ):
        if upper >= 0:
            return no_ranking
        other = "safer" if score.higher == "riskier" else "riskier"
        cure = f"If a higher score means a {other} loan, give {setting('higher', other)}."
        return replace(no_ranking, text=f"{no_ranking.text} {cure}")
    gains = result.gains().iloc[:-1]
    band = gains.loc[(gains["rejected"] - 0.2).abs().idxmin()]
    text = (
        f"Given one bad and one good loan, “{score.name}” marks the bad one as riskier "
        f"{percent(result.auc)} of the time ({figures}). Rejecting the riskiest "
        f"{percent(band['rejected'])} would have avoided {percent(band['bad_rejected'])} of the "
        f"bad loans and lost {percent(band['good_rejected'])} of the good ones."
    )
    return Finding(text, "green")


def _leak(report: Contents) -> Finding:
    result, name, sign = report.discrimination, report._sample.score.name, report._sample.leak
    cure = "Find out whether the score, or any of its inputs, was recorded after the default."
    if sign is not None:
        text = f"A leak is {sign.strength} in “{name}”: {sign.evidence}. {cure}"
        light = "red" if sign.strength == "likely" else "amber"
        return Finding(text, light, f"a leak is {sign.strength}")
    enough = min(result.defaults, result.loans - result.defaults) >= FEWEST
    if enough and abs(result.gini) >= GINI_OF_A_LEAK:
        text = f"On applicants, so high a Gini most often comes from a leak. {cure}"
        return Finding(text, "amber", "the Gini is suspiciously high")
    text = (
        "The score shows no sign of a leak, but no data can rule one out. Confirm that it was "
        "computed before the outcomes were known, and that it was not fitted to these loans."
    )
    return Finding(text, unchecked="when the score was made")


def _special_codes(report: Contents) -> Finding:
    """Codes such as -9 for "no record" are ranked like any other score, which is seldom meant."""
    sample = report._sample
    codes = []
    if sample.score.grades is None and report.calibration is None:
        counts = tally(sample.score.values, sample.score.name, sample.is_bad, sample.weight, [])
        codes = likely_special(counts, apart_only=True)
    if not codes:
        return Finding("No value of the score looks like a special code.", "green", minor=True)
    text = (
        f"“{sample.score.name}” holds {joined(map(label, codes))}, far from its other values. Such "
        "codes are ranked here as scores. If they are not scores, make them missing values."
    )
    return Finding(text, "amber", "the score may hold special codes")


def _why_not_a_pd(report: Contents) -> Finding:
    """Why calibration was not tested. If the score looks like a PD, that has a light."""
    score, weight = report._sample.score, report._sample.weight
    name, ranks = f"“{score.name}”", setting("scale", "rank")
    if report._scale == "rank" or score.grades is not None or score.higher == "safer":
        text = f"{name} only ranks the loans. To test PDs, give their column as the score."
        return Finding(text, unchecked="calibration")
    values = check.numbers(score.values, score.name)
    outside = (values < 0) | (values > 1)

    def looks_like_a_pd(top: float) -> bool:
        in_range = weight[(values >= 0) & (values <= top)].sum() >= MOSTLY * weight.sum()
        return bool(outside.any() and in_range and ((values > 0) & (values < top)).any())

    if looks_like_a_pd(1):
        text = (
            f"{name} looks like a PD, but lies outside 0 to 1 in "
            f"{counted(weight[outside].sum(), 'loan')}, with values such as "
            f"{values[outside][0]:g}. Correct those, or make them missing values. If the PDs "
            f"are in per cent, give {setting('scale', 'percent')}; if they are no PDs, {ranks}."
        )
        brief = f"calibration was not tested, since {name} has values outside 0 to 1"
        return Finding(text, "amber", brief, "calibration")
    if not outside.any():
        text = f"{name} holds only 0 and 1, so it was taken for a flag and not for a PD."
        return Finding(text, unchecked="calibration")
    text = f"{name} runs from {values.min():g} to {values.max():g}, and was not read as a PD. "
    if looks_like_a_pd(100):
        text += f"If it is one in per cent, give {setting('scale', 'percent')}; if not, {ranks}."
        brief = f"calibration was not tested, although {name} may be a PD in per cent"
        return Finding(text, "grey", brief, "calibration")
    return Finding(text + "To test PDs, give them from 0 to 1.", unchecked="calibration")


def _calibration(report: Contents) -> dict[str, Finding]:
    if report._pds is None:
        return calibration.none_made(_why_not_a_pd(report)) | {"Grades": NO_PDS}
    grades = calibration.of_grades(report.by_grade, report._correlation, report._pds.is_in_doubt)
    return calibration.findings(report._pds) | {"Grades": grades}


def _censoring(report: Contents) -> Finding:
    if (bounds := report.bounds) is None:
        text = (
            "The figures hold for these loans, and not for applicants who were refused. For bounds "
            f"among all applicants, give their number with {setting('applicants')}."
        )
        return Finding(text, unchecked="rejected applicants")
    gini, share = bounds.gini, bounds.accepted / bounds.applicants
    return Finding(
        f"These loans are {percent(share)} of {bounds.applicants:,} applicants. With nothing "
        f"assumed about the others, the Gini among all applicants lies between "
        f"{decimals(gini.lower)} and {decimals(gini.upper)}."
    )


def _groups(
    report: Contents, groups: pd.DataFrame | None, tests: pd.DataFrame | None, kind: str
) -> dict[str, Finding]:
    """The ranking and the PDs in each segment, or in each period."""
    topic = f"{kind.capitalize()}s"
    if groups is None:
        option = setting("segment" if kind == "segment" else "time")
        text = f"A fault in one {kind} can go unseen in the whole. Name a column with {option}."
        return {topic: Finding(text, unchecked=f"{kind}s")}
    of_pds, in_doubt = NO_PDS, report._sample.doubt is not None
    if tests is not None:
        of_pds = calibration.of_groups(tests, kind, report._correlation, in_doubt)
    return {topic: discrimination.of_groups(groups, kind), f"Calibration by {kind}": of_pds}


def findings(report: Contents) -> dict[str, Finding]:
    """One short paragraph for each part of the report."""
    return {
        "Sample": _sample(report),
        "Outcomes": _outcomes(report),
        "Ranking": _ranking(report),
        "Leak": _leak(report),
        "Special codes": _special_codes(report),
        "Challenger": of_challenger(report),
        **_calibration(report),
        "Rejected applicants": _censoring(report),
        **_groups(report, report.segments, report._level_tests, "segment"),
        **_groups(report, report.periods, report._period_tests, "period"),
    }
