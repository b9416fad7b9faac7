"""What a validation report says of the score against its challenger."""

from math import isnan

from ...assessment.checks import lights
from ...scorecards.reference import Z
from ...scorecards.screening.leakage import FEWEST
from ..finding import Finding
from ..findings import discrimination
from ..words import decimals, p_value, setting
from .tables import Contents


def _wrong_way(report: Contents) -> Finding | None:
    """A score that points the wrong way loses to any other, so that nothing is learnt."""
    contest = report._contest
    assert contest is not None
    score, rival = report._sample.score, contest.challenger
    sides = [(score, contest.ours, "higher"), (rival, contest.theirs, "challenger_higher")]
    for one, result, option in sides:
        if result.auc + Z * result.auc_se < 0.5 or result.gini <= -lights.GINI_FALL[1]:
            other = "safer" if one.higher == "riskier" else "riskier"
            text = (
                f"“{one.name}” ranks worse than chance (Gini {decimals(result.gini)}), so the two "
                f"are not compared: check its direction. If a higher value means a {other} loan, "
                f"give {setting(option, other)}."
            )
            return Finding(text, "grey", f"“{one.name}” may point the wrong way", "the challenger")
    return None


def of_challenger(report: Contents) -> Finding:
    if (contest := report._contest) is None:
        text = f"No other score was given. To compare one, name it with {setting('challenger')}."
        return Finding(text, unchecked="a challenger")
    if not_compared := _wrong_way(report):
        return not_compared
    ours, theirs, test = report._sample.score.name, contest.challenger.name, contest.test
    if test.p_value >= 0.05:
        verdict = f"These loans cannot tell “{ours}” from the challenger “{theirs}”"
    elif test.difference > 0:
        verdict = f"“{ours}” ranks better than the challenger “{theirs}”"
    else:
        verdict = f"The challenger “{theirs}” ranks better than “{ours}”"
    lead, margin = 2 * abs(test.difference), 2 * test._margin
    interval = "" if isnan(margin) else f"{discrimination.interval(lead - margin, lead + margin)}, "
    text = f"{verdict}. Their Ginis differ by {lead:.3f} ({interval}{p_value(test.p_value)})."
    if contest.ours.loans < report.discrimination.loans:
        text += f" This is on the {contest.ours.loans:,} loans that have both scores."
    is_behind, alpha = test.difference < 0, lights.FALSE_ALARMS / report._tests
    if is_behind and test.p_value < min(2 * alpha, 0.05):  # the alarm is one-sided
        return Finding(text, "amber", "the challenger ranks better")
    at_worst_behind_by = margin - 2 * test.difference
    if isnan(margin) and test.difference == 0 and contest.ours.defaults >= FEWEST:
        at_worst_behind_by = 0  # there is no interval because they place every loan alike
    if at_worst_behind_by < lights.GINI_FALL[1] and not (is_behind and test.p_value < 0.05):
        return Finding(text, "green")
    return Finding(text, "grey", "the challenger may rank better")
