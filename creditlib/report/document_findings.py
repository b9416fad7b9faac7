"""What a validator would say of a card, in a few plain sentences."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ..practice.bins import quantile_intervals
from ..practice.fitting import LEAK
from ..practice.leaks import GINI_OF_A_LEAK
from ..practice.reference import Performance
from ..practice.selection import MOST_CORRELATION
from ..practice.stability import psi_by_bin
from ..production import lights
from ..production.performance import halves
from ..production.review import Review
from .base import Finding
from .card_findings import of_level, of_odd_values, of_unseen
from .words import against, counted, joined, label, percent, quoted

#: Five lights rest on a test: the PSI, the Gini, and the PDs in the whole and in each half.
LEVEL = lights.FALSE_ALARMS / 5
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
    known = [part.statuses.share_known for part in (review._development, review._held_out)]
    if min(known) < 0.8 or _is_young(review):
        text += (
            f" No outcome is known for {percent(1 - known[0])} of the development loans and "
            f"{percent(1 - known[1])} of the held-out. If those still run, the rest ended early "
            "and are no fair sample."
        )
        faults.append(("amber", "many loans have no outcome"))
    light = lights.worst(light for light, _ in faults)
    return Finding(text, light, "; ".join(brief for each, brief in faults if each == light))


def _ranking(review: Review) -> Finding:
    fitted, held = (row for _, row in review.samples.iterrows())
    text = f"The Gini is {fitted.gini:.3f} in development and {held.gini:.3f} on the held-out loans"
    if pd.isna(held.upper):
        text += f", where there is no interval: {held.note}."
        return Finding(text, "amber", "the held-out loans are too few to vouch for the card")
    text += f" (95% interval {held.lower:.3f} to {held.upper:.3f})."
    if held.lower <= 0:
        brief = "the held-out loans do not show that the card ranks better than chance"
        return Finding(f"{text} That may be no better than chance.", "red", brief)
    then = Performance(
        fitted.loans, fitted.defaults, fitted.gini, np.fmin(fitted.lower, fitted.gini)
    )
    light = lights.of_gini(then, held.gini, held.upper, LEVEL)
    if light == "grey":
        text += " Chance could explain the fall."
        return Finding(text, light, "the card may rank held-out loans less well")
    return Finding(text, light, "the card ranks held-out loans clearly less well")


def _calibration(review: Review) -> Finding:
    (fitted, held), part = (row for _, row in review.samples.iterrows()), review._held_out
    if _is_young(review):
        text = f"On the held-out loans, the mean PD is {against(held.mean_pd, held.bad_rate)}."
        text += " This is not judged, since too many of them have no outcome yet."
        return Finding(text, "grey", "the PDs cannot be judged")
    test = LEVEL, fitted.loans, review._correlation
    light = lights.of_calibration(held.loans, held.defaults, held.mean_pd, *test)
    by_half = halves(part.loans.is_bad, part.placed.probability, part.loans.weight, *test)
    found = of_level(held.mean_pd, held.bad_rate, light, by_half, review._correlation)
    return replace(found, text=found.text.replace("The mean", "On the held-out loans, the mean", 1))


def _unseen(review: Review) -> Finding | None:
    placed, weight = review._held_out.placed, review._held_out.loans.weight
    if placed.unseen.empty:
        return None
    return of_unseen(review._card, placed.unseen, weight[placed.has_unseen].sum(), weight.sum())


def _stability(review: Review) -> Finding:
    parts = review._development, review._held_out
    bands = quantile_intervals(parts[0].placed.score, 10, parts[0].loans.weight)
    then, now = (
        np.bincount(bands.locate_exactly(p.placed.score), p.loans.weight, len(bands.labels()))
        for p in parts
    )
    light = lights.of_stability(then, now, LEVEL)
    text = (
        f"The PSI of the held-out scores against development is {psi_by_bin(then, now).sum():.3f}."
    )
    verb = "may score" if light == "grey" else "score"
    return Finding(text, light, f"the held-out loans {verb} differently")


def _leaks(review: Review) -> Finding:
    signs, gini = review._leaks, review.samples.gini.max()
    sentences = [
        f"A leak is {sign.strength} in “{label(name)}”, which is on the card: {sign.evidence}."
        for name, sign in signs.items()
    ]
    if too_good := gini >= GINI_OF_A_LEAK:
        sentences.append(
            f"On applicants, a Gini of {gini:.2f} is more often a leak than a triumph."
        )
    if sentences:
        sentences.append("Find out when such columns were filled in.")
    else:
        sentences.append("No feature on the card shows a sign of having been filled in later.")
    if dropped := [name for name, why in review._card.dropped.items() if why.startswith(LEAK)]:
        sentences.append(f"Left out as likely leaks: {quoted(dropped, most=12)}.")
    if likely := [name for name, sign in signs.items() if sign.strength == "likely"]:
        return Finding(" ".join(sentences), "red", f"a leak is likely in {quoted(likely)}")
    brief = f"a leak is possible in {quoted(signs)}" if signs else "the Gini is suspiciously high"
    return Finding(" ".join(sentences), "amber" if signs or too_good else "green", brief)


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


def findings(review: Review) -> dict[str, Finding | None]:
    return {
        "Sample": _sample(review),
        "Leaks": _leaks(review),
        "Features": _features(review),
        "Ranking": _ranking(review),
        "Calibration": _calibration(review),
        "Stability": _stability(review),
        "Unseen values": _unseen(review),
        "Odd values": of_odd_values(review._held_out.placed.doubts),
    }
