"""What a validator would say of a card, in a few plain sentences."""

from dataclasses import replace

import numpy as np

from ...assessment.calibration_slope import overfitting_explains
from ...assessment.checks import lights
from ...assessment.checks.missing_outcomes import doubt_about
from ...assessment.stability import psi_by_bin
from ...scorecards.binning.bins import quantile_intervals
from ...scorecards.fitting import LEAK
from ...scorecards.reference import Performance
from ...scorecards.screening.leakage import GINI_OF_A_LEAK
from ...scorecards.selection import MOST_CORRELATION
from ..finding import Finding, of_several
from ..findings import calibration, discrimination, outcomes, stability
from ..words import against, counted, joined, label, percent, quoted
from .tables import ALPHA, Review

#: Below this share of loans with an outcome, a sample is in doubt.
FEW_KNOWN = 0.8
#: A rule of thumb: the fewest loans of the scarcer class for each bin whose risk is estimated.
FEWEST_PER_BIN = 10


def _is_young(review: Review) -> bool:
    """Whether clearly fewer of the held-out loans have an outcome than of the others."""
    then, now = review._development.statuses, review._held_out.statuses
    return now.share_known < lights.MATURE * then.share_known


def _sample(review: Review) -> Finding:
    fitted, held = (row for _, row in review.samples.iterrows())
    text = (
        f"Of {counted(fitted.loans, 'development loan')}, {fitted.defaults:,.0f} went bad "
        f"({percent(fitted.bad_rate)}), and of {held.loans:,.0f} held out, {held.defaults:,.0f} "
        f"({percent(held.bad_rate)})."
    )
    faults = []
    if shared := review._shared_rows:
        text += f" Of the held-out rows, {shared:,} equal a development row in every column."
        faults.append(("red", "the held-out loans were used in fitting"))
    if not review._is_own_sample:
        text += (
            " The development loans do not fill the bins as those did that the card was fitted to."
        )
        faults.append(("amber", "these are not the loans that the card was fitted to"))
    bins = sum(len(table) - 1 for table in review._bins.values())
    if (scarce := min(fitted.defaults, fitted.loans - fitted.defaults)) < FEWEST_PER_BIN * bins:
        kind = "bad" if scarce == fitted.defaults else "good"
        text += f" That is under {FEWEST_PER_BIN} {kind} development loans for each of the "
        text += f"{bins} steps between the card's bins."
        faults.append(("amber", f"the card rests on few {kind} loans"))
    return of_several(text, faults)


def _outcomes(review: Review) -> Finding:
    then, now = review._development.tally(), review._held_out.tally()
    if min(then.share_known, now.share_known) < FEW_KNOWN or _is_young(review):
        text = (
            f"No outcome is known for {percent(1 - then.share_known)} of the development loans and "
            f"{percent(1 - now.share_known)} of the held-out. If those still run, the rest ended "
            "early and are no fair sample. Use only loans that have had their full time to go bad."
        )
        return Finding(text, "amber", "many loans have no outcome")
    if review._doubt:
        return outcomes.of_unknown(True, review._doubt.statuses, True, " among the held-out loans")
    statuses = doubt.statuses if (doubt := doubt_about(then)) else {}
    return outcomes.of_unknown(
        bool(then.unknown or now.unknown), statuses, False, " in development"
    )


def _performance(review: Review) -> dict[str, Finding]:
    fitted, held = (row for _, row in review.samples.iterrows())
    lower = np.fmin(fitted.lower, fitted.gini)
    baseline = Performance(fitted.loans, fitted.defaults, fitted.gini, lower)
    light = lights.of_gini(baseline, held.gini, held.lower, held.upper, ALPHA)
    has_changed = review._feature_checks.has_alarm
    overfitted = not has_changed and overfitting_explains(review._card, review._pds.slope)
    doubt = review._pds.is_in_doubt or _is_young(review)
    ranks = discrimination.against_baseline(held, light, baseline, "development", overfitted, doubt)
    if _is_young(review):
        text = f"The mean PD is {against(held.mean_pd, held.bad_rate)}. This is not judged, since "
        text += "too many of the loans have no outcome yet."
        pds = calibration.none_made(Finding(text, "grey", unchecked="calibration"))
    else:
        pds = calibration.findings(review._pds, overfitted)
    found = {"Ranking": ranks, **pds}
    for topic in ("Ranking", "Calibration"):
        text = f"On the held-out loans, the {found[topic].text.removeprefix('The ')}"
        found[topic] = replace(found[topic], text=text)
    return found


def _stability(review: Review) -> Finding:
    parts = review._development, review._held_out
    bands = quantile_intervals(parts[0].placed.score, 10, parts[0].loans.weight)
    then, now = (
        np.bincount(bands.locate_exactly(p.placed.score), p.loans.weight, len(bands.labels()))
        for p in parts
    )
    return stability.of_scores(psi_by_bin(then, now).sum(), lights.of_stability(then, now, ALPHA))


def _leaks(review: Review) -> Finding:
    """Never green, since a leak can pass every test on the file that it came from."""
    signs, gini, features = review._leaks, review.samples.gini.max(), review._card.features
    sentences = [
        f"A leak is {sign.strength} in “{label(name)}”, which is in the scorecard: {sign.evidence}."
        for name, sign in signs.items()
    ]
    if too_good := gini >= GINI_OF_A_LEAK:
        sentences.append(f"On applicants, a Gini of {gini:.2f} most often comes from a leak.")
    if dropped := [name for name, why in review._card.dropped.items() if why.startswith(LEAK)]:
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


def _features(review: Review) -> Finding:
    card, pairs = review._card, review.correlations
    text = f"The card has {counted(len(card.features), 'feature')}"
    sentences = [
        f"{text}, and leaves out {len(card.dropped):,} more." if card.dropped else f"{text}."
    ]
    briefs = []
    if wrong := list(review.coefficients.index[review.coefficients.coefficient > 0]):
        sentences.append(f"In {quoted(wrong)}, riskier bins earn more points.")
        briefs.append(f"the sign is wrong for {quoted(wrong)}")
    rows, columns = np.nonzero(np.triu(pairs.abs() > MOST_CORRELATION, 1))
    if len(rows):
        twins = (
            f"{quoted([pairs.index[i], pairs.index[j]], 'with')}"
            for i, j in zip(rows, columns, strict=True)
        )
        sentences.append(f"Some say nearly the same: {joined(twins)}.")
        briefs.append("some features say the same")
    for name, codes in review._codes.items():
        sentences.append(f"“{label(name)}” is binned as a quantity, but may hold {codes}.")
    if review._codes:
        briefs.append(f"{quoted(review._codes)} may hold codes")
    if not briefs:
        sentences.append("All signs are right, and no two features say the same.")
    return Finding(" ".join(sentences), "amber" if briefs else "green", "; ".join(briefs))


def findings(review: Review) -> dict[str, Finding]:
    features = stability.findings(review._feature_checks, "Feature stability")
    none_unseen = review._held_out.placed.unseen.empty
    features["Unseen values"] = replace(features["Unseen values"], minor=none_unseen)
    return {
        "Sample": _sample(review),
        "Outcomes": _outcomes(review),
        "Leaks": _leaks(review),
        "Features": _features(review),
        **_performance(review),
        "Stability": _stability(review),
        **features,
    }
