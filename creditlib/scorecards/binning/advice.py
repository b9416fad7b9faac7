"""Options that would give a feature better bins. Each is cross-validated before it is advised.

Finer bins always fit the development loans better, so the fit itself cannot show that they help.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..._inputs.checks import Array
from .bins import roundest
from .search import Search

FOLDS = 5
#: The values of min_share to try.
MIN_SHARES = (0.05, 0.02, 0.01, 0.005, 0.002, 0.001)
#: The values of rare_share to try leave these shares of the loans pooled as rare.
POOLED_SHARES = (0.75, 0.5, 0.25, 0.05)
#: An option must lower the cross-validated deviance by this much.
LEAST_GAIN = 20.0
#: It must also keep this share of its gain on the development loans. The rest of that gain is
#: overfitting, which a scorecard would turn into points.
LEAST_SHARE_KEPT = 1 / 3


def _fitted_bad_rates(search: Search, good: Array, bad: Array) -> Array:
    """Repeat the search on other counts of the same values. Give each value its bin's bad rate.

    A category that does not occur in these counts gets the overall rate.
    """
    training = search.counts.with_loans(good, bad)
    bins = replace(search, counts=training).bins()
    good_in_bin, bad_in_bin = training.by_bin(bins)
    rates = (bad_in_bin + 0.5) / (good_in_bin + bad_in_bin + 1)
    overall = (bad.sum() + 0.5) / (good.sum() + bad.sum() + 1)
    at = search.counts.bin_of_each_value(bins)
    return np.where(at >= 0, rates[at], overall)


def _folds(counts: Array, rng: np.random.Generator) -> Array:
    """The loans of each value, divided at random among the folds. A row for each fold."""
    whole = np.floor(counts + rng.random(len(counts))).astype(np.int64)
    return rng.multinomial(whole, np.full(FOLDS, 1 / FOLDS)).T.astype(float)


def _held_out_deviance(search: Search, good: Array, bad: Array) -> float:
    """The deviance of every fold under the bins and bad rates of the other folds."""
    deviance = 0.0
    for held_good, held_bad in zip(good, bad, strict=True):
        rate = _fitted_bad_rates(search, good.sum(axis=0) - held_good, bad.sum(axis=0) - held_bad)
        deviance -= 2 * (held_bad @ np.log(rate) + held_good @ np.log1p(-rate))
    return deviance


def _lower_rare_shares(search: Search) -> list[float]:
    """Round limits that leave fewer and fewer loans pooled."""
    shares = np.sort(search.counts.good + search.counts.bad) / search.counts.loans
    pooled = shares.sum() * np.array(POOLED_SHARES)
    smallest_unpooled = shares[np.searchsorted(np.cumsum(shares), pooled, side="right")]
    limits = {roundest(share / 2, 0.99 * share) for share in smallest_unpooled}
    return sorted((limit for limit in limits if limit < search.rare_share), reverse=True)


def _as_categories(search: Search) -> Iterator[tuple[str, Search]]:
    """Whole numbers may be the codes of categories."""
    counts = search.counts
    if not counts.numeric or (counts.values % 1).any() or len(counts.values) > counts.loans / 10:
        return
    coded = replace(search, counts=replace(counts, values=counts.values.tolist()))
    advice = "If its numbers are the codes of categories, declare it with categorical="
    yield f"{advice}.", coded
    for limit in _lower_rare_shares(coded):
        yield f"{advice} and pass rare_share={limit:g}.", replace(coded, rare_share=limit)


def _candidates(search: Search) -> Iterator[tuple[str, Search]]:
    """Each possible advice and the search that follows it, the smallest change first."""
    if search.higher is not None:
        yield f'Leave out higher="{search.higher}".', replace(search, higher=None)
    if search.max_bins < 8:
        yield "Pass max_bins=8.", replace(search, max_bins=8)
    lower_min_shares = [limit for limit in MIN_SHARES if limit < search.min_share]
    for limit in lower_min_shares:
        yield f"Pass min_share={limit:g}.", replace(search, min_share=limit)
    if search.counts.has_order:
        yield from _as_categories(search) if search.higher is None else ()
        return
    for limit in _lower_rare_shares(search):
        yield f"Pass rare_share={limit:g}.", replace(search, rare_share=limit)
    for limit in (limit for limit in lower_min_shares if limit < search.rare_share):
        advice = f"Pass min_share={limit:g} and rare_share={limit:g}."
        yield advice, replace(search, min_share=limit, rare_share=limit)


def cross_validated_advice(search: Search, design_effect: float) -> str:
    """The smallest change that predicts held-out loans clearly better, or "" if none does.

    ``design_effect`` is the number of loans that count as one observation.
    """
    promising = []
    for advice, candidate in _candidates(search):
        gain = (candidate.best.likelihood_ratio - search.best.likelihood_ratio) / design_effect
        if gain > LEAST_GAIN:
            promising.append((advice, candidate, gain))
    if not promising:
        return ""
    rng = np.random.default_rng(0)
    good = _folds(search.counts.good / design_effect, rng)
    bad = _folds(search.counts.bad / design_effect, rng)
    if np.count_nonzero((good + bad).sum(axis=1)) < 2:
        return ""
    deviance = _held_out_deviance(search, good, bad)
    helpful = {}
    for advice, candidate, gain in promising:
        held_out_gain = deviance - _held_out_deviance(candidate, good, bad)
        if held_out_gain > max(LEAST_GAIN, LEAST_SHARE_KEPT * gain):
            helpful[advice] = held_out_gain
    best = max(helpful.values(), default=0)
    return next((advice for advice, gain in helpful.items() if gain >= 0.8 * best), "")
