"""What a validator would say of a scorecard, in a few plain sentences."""

from dataclasses import replace
from typing import Any

import pandas as pd

from ...assessment.checks.calibration_slope import overfitting_explains
from ...assessment.checks.development_checks import ScoredSample, gini_check
from ...assessment.checks.feature_checks import FeatureChecks
from ...assessment.checks.missing_outcomes import material_missing
from ...assessment.checks.pd_checks import PdChecks
from ...scorecards.fitting import LEAK
from ...scorecards.scorecard import Scorecard
from ...scorecards.screening.leakage import GINI_OF_A_LEAK, Sign
from ..finding import Finding, combined
from ..findings import calibration, discrimination, outcomes, stability
from ..words import against, counted, joined, label, percent, quoted

#: Below this share of loans with an outcome, a sample may be biased.
FEW_KNOWN = 0.8
#: A rule of thumb: the fewest loans of the minority class for each bin whose risk is estimated.
FEWEST_PER_BIN = 10


def of_samples(card: Scorecard, samples: pd.DataFrame, shared: int, is_own: bool) -> Finding:
    """``shared`` rows are in both samples. ``is_own`` says that the first is that of the fit."""
    fitted, held = (row for _, row in samples.iterrows())
    text = (
        f"Of {counted(fitted.loans, 'development loan')}, {fitted.defaults:,.0f} went bad "
        f"({percent(fitted.bad_rate)}), and of {held.loans:,.0f} held out, {held.defaults:,.0f} "
        f"({percent(held.bad_rate)})."
    )
    faults = []
    if shared:
        text += f" Of the held-out rows, {shared:,} equal a development row in every column."
        faults.append(("red", "the held-out loans were used in fitting"))
    if not is_own:
        text += (
            " The development loans do not fill the bins as those did that the card was fitted to."
        )
        faults.append(("amber", "these are not the loans that the card was fitted to"))
    bins = sum(len(card.binnings[name].table) - 1 for name in card.features)
    if (minority := min(fitted.defaults, fitted.loans - fitted.defaults)) < FEWEST_PER_BIN * bins:
        kind = "bad" if minority == fitted.defaults else "good"
        text += f" That is under {FEWEST_PER_BIN} {kind} development loans for each of the "
        text += f"{bins} steps between the card's bins."
        faults.append(("amber", f"the card rests on few {kind} loans"))
    return combined(text, faults)


def of_outcomes(
    development: ScoredSample, held_out: ScoredSample, pds: PdChecks, immature: bool
) -> Finding:
    then, now = development.outcome_counts, held_out.outcome_counts
    if min(then.share_known, now.share_known) < FEW_KNOWN or immature:
        text = (
            f"No outcome is known for {percent(1 - then.share_known)} of the development loans and "
            f"{percent(1 - now.share_known)} of the held-out. If those still run, the rest ended "
            "early and are no fair sample. Use only loans that have had their full time to go bad."
        )
        return Finding(text, "amber", "many loans have no outcome")
    if pds.missing:
        return outcomes.of_missing(True, pds.missing.statuses, True, " among the held-out loans")
    statuses = missing.statuses if (missing := material_missing(then)) else {}
    return outcomes.of_missing(
        bool(then.unknown or now.unknown), statuses, False, " in development"
    )


def of_performance(
    card: Scorecard, samples: pd.DataFrame, pds: PdChecks, features: FeatureChecks, immature: bool
) -> dict[str, Finding]:
    """Discriminatory power and calibration on the held-out loans."""
    fitted, held = (row for _, row in samples.iterrows())
    baseline, light = gini_check(fitted, held, pds.alpha)
    overfitted = not features.has_alarm and overfitting_explains(card, pds.slope[0])
    missing = bool(pds.missing) or immature
    ranks = discrimination.against_baseline(
        held, light, baseline, "development", overfitted, missing
    )
    if immature:
        text = f"The mean PD is {against(held.mean_pd, held.bad_rate)}. This is not judged, since "
        text += "too many of the loans have no outcome yet."
        of_pds = calibration.none_made(Finding(text, "grey", unchecked="calibration"))
    else:
        of_pds = calibration.findings(pds, overfitted)
    found = {"Ranking": ranks, **of_pds}
    for topic in ("Ranking", "Calibration"):
        text = f"On the held-out loans, the {found[topic].text.removeprefix('The ')}"
        found[topic] = replace(found[topic], text=text)
    return found


def of_leaks(card: Scorecard, signs: dict[str, Sign], gini: float) -> Finding:
    """Never green, since a leak can pass every test on the file that it came from."""
    features = card.features
    sentences = [
        f"A leak is {sign.strength} in “{label(name)}”, which is in the scorecard: {sign.evidence}."
        for name, sign in signs.items()
    ]
    if too_good := gini >= GINI_OF_A_LEAK:
        sentences.append(f"On applicants, a Gini of {gini:.2f} most often comes from a leak.")
    if dropped := [name for name, why in card.dropped.items() if why.startswith(LEAK)]:
        sentences.append(f"Left out as likely leaks: {quoted(dropped, most=12)}.")
    sentences.append(
        "No data can rule a leak out. Confirm that each feature was known on the day of the "
        f"decision, and has not been updated since: {quoted(features, most=len(features))}. Leave "
        "out any that was not, and build the scorecard again."
    )
    text = " ".join(sentences)
    if likely := [name for name, sign in signs.items() if sign.strength == "likely"]:
        return Finding(text, "red", f"a leak is likely in {quoted(likely)}")
    if signs:
        return Finding(text, "amber", f"a leak is possible in {quoted(signs)}")
    if too_good:
        return Finding(text, "amber", "the Gini is suspiciously high")
    return Finding(text, "grey", "you must confirm that every feature was known at the decision")


def of_features(card: Scorecard, pairs: list[Any], codes: dict[str, list[Any]]) -> Finding:
    """``pairs`` are the strongly correlated features, and ``codes`` the undeclared ones."""
    text = f"The card has {counted(len(card.features), 'feature')}"
    sentences = [
        f"{text}, and leaves out {len(card.dropped):,} more." if card.dropped else f"{text}."
    ]
    briefs = []
    if wrong := [name for name in card.features if card.params[name] > 0]:
        sentences.append(f"In {quoted(wrong)}, riskier bins earn more points.")
        briefs.append(f"the sign is wrong for {quoted(wrong)}")
    if pairs:
        named = joined(quoted(pair, "with") for pair in pairs)
        sentences.append(f"Some say nearly the same: {named}.")
        briefs.append("some features say the same")
    for name, special in codes.items():
        listed = ", ".join(f"{code:.15g}" for code in special)
        kind = f"special codes ({listed})" if special else "the codes of categories"
        sentences.append(f"“{label(name)}” is binned as a quantity, but may hold {kind}.")
    if codes:
        briefs.append(f"{quoted(codes)} may hold codes")
    if not briefs:
        sentences.append("All signs are right, and no two features say the same.")
    return Finding(" ".join(sentences), "amber" if briefs else "green", "; ".join(briefs))


def of_feature_stability(features: FeatureChecks) -> dict[str, Finding]:
    found = stability.findings(features, "Feature stability")
    found["Unseen values"] = replace(found["Unseen values"], minor=features.unseen.empty)
    return found
