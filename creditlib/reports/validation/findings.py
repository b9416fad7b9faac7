"""What a validation report's figures mean, in a few plain sentences."""

from dataclasses import replace
from math import isnan

import pandas as pd

from ..._inputs import checks as check
from ...assessment.checks.challenger_checks import challenger_light, gini_margin, is_reversed
from ...assessment.checks.pd_checks import PdChecks
from ...assessment.checks.score_checks import looks_like_a_pd
from ...censoring.bounds import CensoringBounds
from ...quality.discrimination import Discrimination
from ...scorecards.binning.counts import count_by_value
from ...scorecards.screening.column_types import likely_special
from ...scorecards.screening.leakage import FEWEST, GINI_OF_A_LEAK
from ..finding import Finding
from ..findings import calibration, discrimination, outcomes
from ..sample import Sample, Score
from ..words import counted, decimals, joined, label, p_value, percent, setting, with_counts
from .challenger import ChampionChallenger
from .segments import Breakdown

#: From this share of the loans, or of the bad loans, those with no score make the report grey.
MANY_UNSCORED = 0.05
NO_PDS = calibration.not_made("The score was not read as a PD.")


def of_sample(sample: Sample, result: Discrimination) -> Finding:
    left_out = sample.left_out
    text = f"Of {counted(result.loans, 'loan')}, {result.defaults:,} went bad "
    text += f"({percent(result.bad_rate)}). "
    if left_out:
        reasons = " and ".join(f"{rows:,} with {reason}" for reason, rows in left_out.items())
        text += f"{'Loans' if sample.weighted else 'Rows'} left out: {reasons}."
    else:
        text += "No row was left out."
    if others := sample.other_statuses:
        text += f" Neither bad nor good are {with_counts(others)}."
    if unscored := left_out.get("no score"):
        bad = sample.unscored_defaults
        text += f" Of those with no score, {bad:,} went bad ({percent(bad / unscored)})."
        shares = unscored / (unscored + result.loans), bad / (bad + result.defaults)
        if max(shares) >= MANY_UNSCORED:
            text += " The report says nothing about those. Find out why they have no score."
            brief = f"{percent(shares[0])} of the loans, with {percent(shares[1])} of the defaults,"
            return Finding(text, "grey", f"{brief} have no score")
    return Finding(text)


def of_outcomes(sample: Sample) -> Finding:
    statuses = sample.missing.statuses if sample.missing else {}
    return outcomes.of_missing("no outcome" in sample.left_out, statuses, False, "")


def of_discrimination(score: Score, result: Discrimination, intervals: pd.DataFrame) -> Finding:
    gini, lower, upper = intervals.loc["Gini"]
    figures = f"Gini {decimals(gini)}, {discrimination.interval(lower, upper)}"
    if no_power := discrimination.against_chance(
        f"“{score.name}” has the {figures}.", lower, upper
    ):
        if upper >= 0:
            return no_power
        other = "safer" if score.higher == "riskier" else "riskier"
        cure = f"If a higher score means a {other} loan, give {setting('higher', other)}."
        return replace(no_power, text=f"{no_power.text} {cure}")
    gains = result.gains().iloc[:-1]
    band = gains.loc[(gains["rejected"] - 0.2).abs().idxmin()]
    text = (
        f"Given one bad and one good loan, “{score.name}” marks the bad one as riskier "
        f"{percent(result.auc)} of the time ({figures}). Rejecting the riskiest "
        f"{percent(band['rejected'])} would have avoided {percent(band['bad_rejected'])} of the "
        f"bad loans and lost {percent(band['good_rejected'])} of the good ones."
    )
    return Finding(text, "green")


def of_leak(sample: Sample, result: Discrimination) -> Finding:
    name, sign = sample.score.name, sample.leak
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


def of_special_codes(sample: Sample, is_pd: bool) -> Finding:
    """Codes such as -9 for "no record" are ranked like any other score, which is seldom meant."""
    codes = []
    if sample.score.grades is None and not is_pd:
        counts = count_by_value(
            sample.score.values, sample.score.name, sample.is_bad, sample.weight, []
        )
        codes = likely_special(counts, apart_only=True)
    if not codes:
        return Finding("No value of the score looks like a special code.", "green", minor=True)
    text = (
        f"“{sample.score.name}” holds {joined(map(label, codes))}, far from its other values. Such "
        "codes are ranked here as scores. If they are not scores, make them missing values."
    )
    return Finding(text, "amber", "the score may hold special codes")


def of_challenger(sample: Sample, pair: ChampionChallenger | None, alpha: float) -> Finding:
    if pair is None:
        text = f"No other score was given. To compare one, name it with {setting('challenger')}."
        return Finding(text, unchecked="a challenger")
    if is_reversed(pair.champion):
        return _not_compared(sample.score, pair.champion, "higher")
    if is_reversed(pair.challenger):
        return _not_compared(pair.score, pair.challenger, "challenger_higher")
    champion, challenger, test = sample.score.name, pair.score.name, pair.test
    if test.p_value >= 0.05:
        verdict = f"These loans cannot tell “{champion}” from the challenger “{challenger}”"
    elif test.difference > 0:
        verdict = f"“{champion}” ranks better than the challenger “{challenger}”"
    else:
        verdict = f"The challenger “{challenger}” ranks better than “{champion}”"
    lead, margin = 2 * abs(test.difference), gini_margin(test)
    interval = "" if isnan(margin) else f"{discrimination.interval(lead - margin, lead + margin)}, "
    text = f"{verdict}. Their Ginis differ by {lead:.3f} ({interval}{p_value(test.p_value)})."
    if pair.champion.loans < sample.weight.sum():
        text += f" This is on the {pair.champion.loans:,} loans that have both scores."
    light = challenger_light(test, pair.champion.defaults, alpha)
    briefs = {"amber": "the challenger ranks better", "grey": "the challenger may rank better"}
    return Finding(text, light, briefs.get(light, ""))


def _not_compared(score: Score, result: Discrimination, option: str) -> Finding:
    other = "safer" if score.higher == "riskier" else "riskier"
    text = (
        f"“{score.name}” ranks worse than chance (Gini {decimals(result.gini)}), so the two are "
        f"not compared: check its direction. If a higher value means a {other} loan, give "
        f"{setting(option, other)}."
    )
    return Finding(text, "grey", f"“{score.name}” may point the wrong way", "the challenger")


def _why_not_a_pd(sample: Sample, scale: str) -> Finding:
    """Why calibration was not tested. If the score looks like a PD, that has a light."""
    score, weight = sample.score, sample.weight
    name, ranks = f"“{score.name}”", setting("scale", "rank")
    if scale == "rank" or score.grades is not None or score.higher == "safer":
        text = f"{name} only ranks the loans. To test PDs, give their column as the score."
        return Finding(text, unchecked="calibration")
    values = check.numbers(score.values, score.name)
    outside = (values < 0) | (values > 1)
    if not outside.any():
        text = f"{name} holds only 0 and 1, so it was taken for a flag and not for a PD."
        return Finding(text, unchecked="calibration")
    if looks_like_a_pd(values, weight, 1):
        text = (
            f"{name} looks like a PD, but lies outside 0 to 1 in "
            f"{counted(weight[outside].sum(), 'loan')}, with values such as "
            f"{values[outside][0]:g}. Correct those, or make them missing values. If the PDs "
            f"are in per cent, give {setting('scale', 'percent')}; if they are no PDs, {ranks}."
        )
        brief = f"calibration was not tested, since {name} has values outside 0 to 1"
        return Finding(text, "amber", brief, "calibration")
    text = f"{name} runs from {values.min():g} to {values.max():g}, and was not read as a PD. "
    if looks_like_a_pd(values, weight, 100):
        text += f"If it is one in per cent, give {setting('scale', 'percent')}; if not, {ranks}."
        brief = f"calibration was not tested, although {name} may be a PD in per cent"
        return Finding(text, "grey", brief, "calibration")
    return Finding(text + "To test PDs, give them from 0 to 1.", unchecked="calibration")


def of_calibration(
    sample: Sample, scale: str, pds: PdChecks | None, grades: pd.DataFrame | None
) -> dict[str, Finding]:
    if pds is None:
        return calibration.none_made(_why_not_a_pd(sample, scale)) | {"Grades": NO_PDS}
    return calibration.findings(pds) | {"Grades": calibration.of_grades(grades, pds)}


def of_rejects(bounds: CensoringBounds | None) -> Finding:
    if bounds is None:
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


def of_groups(groups: Breakdown, kind: str, pds: PdChecks | None) -> dict[str, Finding]:
    """Discriminatory power and calibration in each segment, or in each period."""
    topic = f"{kind.capitalize()}s"
    if groups.table is None:
        option = setting("segment" if kind == "segment" else "time")
        text = f"A fault in one {kind} can go unseen in the whole. Name a column with {option}."
        return {topic: Finding(text, unchecked=f"{kind}s")}
    of_pds = calibration.of_groups(groups.tests, kind, pds) if pds else NO_PDS
    return {topic: discrimination.of_groups(groups.table, kind), f"Calibration by {kind}": of_pds}
