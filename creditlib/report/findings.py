"""What a validation report's figures mean, in a few plain sentences."""

from math import isnan

import pandas as pd

from ..practice.calibration import Calibration
from ..practice.kinds import likely_special
from ..practice.leaks import FEWEST, GINI_OF_A_LEAK
from ..practice.tally import tally
from ..production import lights
from ..production.performance import concentration
from .base import Finding
from .contents import Contents
from .levels import failing_rows
from .segments import homogeneity
from .words import ONE_YEAR, against, assumed, counted, joined, label, p_value, percent, tallied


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
    return Finding(text)


def _ranking(report: Contents) -> Finding:
    result, score = report.discrimination, report._sample.score
    gini, lower, upper = report.intervals.loc["Gini"]
    figures = f"Gini {gini:.3f}, 95% interval {lower:.3f} to {upper:.3f}"
    if upper < 0:
        other = "safer" if score.higher == "riskier" else "riskier"
        text = (
            f"“{score.name}” ranks the loans the wrong way round ({figures}). If a higher score "
            f"means a {other} loan, make the report again with that setting."
        )
        return Finding(text, "red", "the score ranks the wrong way round")
    if lower <= 0:
        text = f"These loans do not show that “{score.name}” ranks better than chance ({figures})."
        return Finding(text, "red", "the score is not shown to rank better than chance")
    gains = result.gains().iloc[:-1]
    band = gains.loc[(gains["rejected"] - 0.2).abs().idxmin()]
    text = (
        f"Given one bad and one good loan, “{score.name}” marks the bad one as riskier "
        f"{percent(result.auc)} of the time ({figures}). Rejecting the riskiest "
        f"{percent(band['rejected'])} would have avoided {percent(band['bad_rejected'])} of the "
        f"bad loans and lost {percent(band['good_rejected'])} of the good ones."
    )
    return Finding(text, "green")


def _leak(report: Contents) -> Finding | None:
    result, name, sign = report.discrimination, report._sample.score.name, report._sample.leak
    cure = "Find out whether the score, or any of its inputs, was recorded after the default."
    if sign is not None:
        text = f"A leak is {sign.strength} in “{name}”: {sign.evidence}. {cure}"
        light = "red" if sign.strength == "likely" else "amber"
        return Finding(text, light, f"a leak is {sign.strength}")
    if (
        abs(result.gini) < GINI_OF_A_LEAK
        or min(result.defaults, result.loans - result.defaults) < FEWEST
    ):
        return None
    text = f"On applicants, so high a Gini is more often a leak than a triumph. {cure}"
    return Finding(text, "amber", "the Gini is suspiciously high")


def _special_codes(report: Contents) -> Finding | None:
    """Codes such as -9 for "no record" are ranked like any other score, which is seldom meant."""
    sample = report._sample
    if sample.score.grades is not None or report.calibration is not None:
        return None
    counts = tally(sample.score.values, sample.score.name, sample.is_bad, sample.weight, [])
    if not (codes := likely_special(counts, apart_only=True)):
        return None
    text = (
        f"“{sample.score.name}” holds {joined(map(label, codes))}, far from its other values. Such "
        "codes are ranked here as scores. If they are not scores, make them missing values."
    )
    return Finding(text, "amber", "the score may hold special codes")


def _challenger(report: Contents) -> Finding | None:
    if (contest := report._contest) is None:
        return None
    ours, theirs, test = report._sample.score.name, contest.challenger.name, contest.test
    if test.p_value >= 0.05:
        verdict = f"These loans cannot tell “{ours}” from the challenger “{theirs}”"
    elif test.difference > 0:
        verdict = f"“{ours}” ranks better than the challenger “{theirs}”"
    else:
        verdict = f"The challenger “{theirs}” ranks better than “{ours}”"
    lead, margin = 2 * abs(test.difference), 2 * test._margin
    interval = "" if isnan(margin) else f"95% interval {lead - margin:.3f} to {lead + margin:.3f}, "
    text = f"{verdict}. Their Ginis differ by {lead:.3f} ({interval}{p_value(test.p_value)})."
    if contest.ours.loans < report.discrimination.loans:
        text += f" This is on the {contest.ours.loans:,} loans that have both scores."
    if contest.theirs.auc < 0.5:
        text += " The challenger ranks worse than chance: check its direction."
    beaten = test.p_value < 0.05 and test.difference < 0
    return Finding(text, "amber" if beaten else "green", "the challenger ranks better")


def _under_correlation(report: Contents, fit: Calibration, mean_pd: float, text: str) -> Finding:
    """The level is tested in the whole and band by band, and the slope by Hosmer and Lemeshow."""
    loans, rho = report.discrimination, report._correlation
    overall = lights.of_calibration(loans.loans, loans.defaults, mean_pd, 0.05, correlation=rho)
    wrong = fit.table[failing_rows(fit.table, rho)]
    chance = f"a good or a bad year would explain, at {assumed(rho)}"
    if overall == "red":
        way = "low" if mean_pd < loans.bad_rate else "high"
        return Finding(f"{text}That is more than {chance}.", "red", f"the PDs are far too {way}")
    if fit.p_value < 0.05:
        ends = fit.table[fit.table.loans > 0].iloc[[0, -1]]
        safest, riskiest = (against(band.mean_pd, band.bad_rate) for band in ends.itertuples())
        text += (
            f"At {assumed(rho)}, no one economy explains all the bands (Hosmer-Lemeshow test, "
            f"{p_value(fit.p_value)}). The safest has a PD of {safest}; the riskiest {riskiest}."
        )
        return Finding(text, "amber", "the PDs do not match the bad rates")
    if len(wrong):
        cases = joined(against(band.mean_pd, band.bad_rate) for band in wrong.itertuples())
        text += f"In some bands the gap is more than {chance}: a PD of {cases}."
        return Finding(text, "amber", f"the PDs fail in {counted(len(wrong), 'band')}")
    if overall == "amber":
        text += f"That is more than {chance}."
        return Finding(text, "amber", "the PDs do not match the bad rates")
    text += f"In no band is the gap more than {chance}."
    if overall == "grey":
        return Finding(f"{text} {ONE_YEAR}", "grey", "the PDs cannot be judged")
    return Finding(text, "green")


def _calibration(report: Contents) -> Finding | None:
    if (result := report.calibration) is None:
        return None
    table, loans = result.table, report.discrimination
    mean_pd = table["loans"] @ table["mean_pd"] / table["loans"].sum()
    text = (
        f"Read as PDs, the scores predict a bad rate of {percent(mean_pd)}, against "
        f"{percent(loans.bad_rate)} observed. "
    )
    if result.correlation:
        return _under_correlation(report, result, mean_pd, text)
    test = f"Hosmer-Lemeshow test, {p_value(result.p_value)}"
    if not result.df and result.p_value != 0:
        return Finding(text.strip())
    if result.p_value >= 0.05:
        text += f"Band by band, the gaps are no larger than chance would explain ({test})."
        if (wrong := table[failing_rows(table, 0)]).empty:
            return Finding(text, "green")
        cases = joined(against(band.mean_pd, band.bad_rate) for band in wrong.itertuples())
        text += f" Taken singly, though, some are: a PD of {cases}."
        return Finding(text, "amber", f"the PDs fail in {counted(len(wrong), 'band')}")
    worst = table.iloc[(table["bad_rate"] - table["mean_pd"]).abs().argmax()]
    text += (
        f"Band by band, the gaps are larger than chance would explain ({test}). The widest is a "
        f"PD of {against(worst['mean_pd'], worst['bad_rate'])}."
    )
    if lights.of_calibration(loans.loans, loans.defaults, mean_pd, 0.05) == "red":
        way = "low" if mean_pd < loans.bad_rate else "high"
        return Finding(text, "red", f"the PDs are far too {way}")
    return Finding(text, "amber", "the PDs do not match the bad rates")


def _none_fails(kind: str, correlation: float) -> Finding:
    """Under correlation even a wide gap passes, so that a pass earns no light."""
    text = f"In no {kind} is the bad rate further from the mean PD than"
    if correlation:
        return Finding(f"{text} a good or a bad year would explain, at {assumed(correlation)}.")
    return Finding(f"{text} chance would explain.", "green")


def _grades(report: Contents) -> Finding | None:
    if (table := report.by_grade) is None:
        return None
    spread = f"The concentration index of the grades is {concentration(table.share):.2f}."
    if (wrong := table[failing_rows(table, report._correlation)]).empty:
        found = _none_fails("grade", report._correlation)
        return Finding(f"{found.text} {spread}", found.light)
    cases = joined(
        f"“{label(g.Index)}” ({against(g.mean_pd, g.bad_rate)})" for g in wrong.itertuples()
    )
    brief = f"the PDs fail in {counted(len(wrong), 'grade')}"
    return Finding(f"The mean PD is off in {cases}. {spread}", "amber", brief)


def _censoring(report: Contents) -> Finding | None:
    if (bounds := report.bounds) is None:
        return None
    gini, share = bounds.gini, bounds.accepted / bounds.applicants
    return Finding(
        f"These loans are {percent(share)} of {bounds.applicants:,} applicants. With nothing "
        f"assumed about the others, the Gini among all applicants lies between {gini.lower:.3f} "
        f"and {gini.upper:.3f}."
    )


def _groups(groups: pd.DataFrame | None, kind: str) -> Finding | None:
    """Whether the score ranks alike in all segments, or in all periods."""
    if groups is None:
        return None
    table = groups.dropna(subset="se").sort_values("gini")
    if len(table) < 2:
        return Finding(
            f"Fewer than two {kind}s of “{table.index.name}” have an interval to compare."
        )
    p = homogeneity(*table[["gini", "lower", "upper"]].to_numpy().T)
    small = len(groups) - len(table)
    text = (
        f"By “{table.index.name}”, the Gini runs from {table['gini'].iloc[0]:.3f} in "
        f"“{table.index[0]}” to {table['gini'].iloc[-1]:.3f} in “{table.index[-1]}”"
        + (f", not counting {counted(small, kind)} without an interval" if small else "")
        + f". The differences are {'' if p < 0.05 else 'no '}larger than chance would explain "
        f"({p_value(p)})."
    )
    return Finding(text, "amber" if p < 0.05 else "green", f"the Gini differs between {kind}s")


def _group_calibration(tests: pd.DataFrame | None, kind: str, correlation: float) -> Finding | None:
    """Errors in opposite directions cancel in the whole, so each group has its own test."""
    if tests is None:
        return None
    wrong = tests[tests.p < 0.05]
    if wrong.empty:
        return _none_fails(kind, correlation)
    cases = [
        f"too {'low' if case.mean_pd < case.bad_rate else 'high'} in “{case.name}” "
        f"({against(case.mean_pd, case.bad_rate)}, {p_value(case.p)})"
        for case in wrong.nsmallest(10, "p").sort_index().itertuples()
    ]
    more = f"; and off in {len(wrong) - len(cases):,} more" if len(wrong) > len(cases) else ""
    text = f"The PDs are miscalibrated. On average they are {'; '.join(cases)}{more}."
    return Finding(text, "amber", f"the PDs fail in {counted(wrong.segment.nunique(), kind)}")


def findings(report: Contents) -> dict[str, Finding | None]:
    """One short paragraph for each part of the report."""
    return {
        "Sample": _sample(report),
        "Ranking": _ranking(report),
        "Leak": _leak(report),
        "Special codes": _special_codes(report),
        "Challenger": _challenger(report),
        "Calibration": _calibration(report),
        "Grades": _grades(report),
        "Rejected applicants": _censoring(report),
        "Segments": _groups(report.segments, "segment"),
        "Calibration by segment": _group_calibration(
            report._level_tests, "segment", report._correlation
        ),
        "Periods": _groups(report.periods, "period"),
        "Calibration by period": _group_calibration(
            report._period_tests, "period", report._correlation
        ),
    }
