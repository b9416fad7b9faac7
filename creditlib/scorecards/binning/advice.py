"""Options that would give a feature better bins. Each is cross-validated before it is advised.

Finer bins always fit the development loans better, so the fit itself cannot say that they help.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..._inputs.checks import Array
from .bins import roundest
from .counts import Tally
from .search import Search

FOLDS = 5
#: The values of min_share to try, and the shares of the loans to leave pooled as rare.
MIN_SHARES, STILL_POOLED = (0.05, 0.02, 0.01, 0.005, 0.002, 0.001), (0.75, 0.5, 0.25, 0.05)
#: A cure must lower the cross-validated deviance by this much, and by this share of what it gains
#: in development. The rest of that gain is overfitting, which a scorecard would turn into points.
LEAST_GAIN, LEAST_KEPT = 20.0, 1 / 3


@dataclass(frozen=True, eq=False)
class Recipe:
    """A way to bin a feature, and the advice that leads to it."""

    search: Search
    shape: str
    higher: str | None
    advice: str = ""

    def with_limits(self, advice: str, **limits: Any) -> "Recipe":
        return replace(self, search=replace(self.search, **limits), advice=advice)

    @property
    def gain(self) -> float:
        return self.search.find(self.shape, self.higher).gain

    def bad_rates(self, good: Array, bad: Array) -> Array:
        """Bin other counts of the same values, and give each value its bin's bad rate.

        A category that does not occur in them gets the overall rate.
        """
        tally, occurs = self.search.tally, good + bad > 0
        values = np.array(tally.values, None if tally.numeric else object)[occurs]
        scale = (good + bad).sum() / (tally.good + tally.bad).sum()
        counts = Tally(
            tally.name,
            values if tally.numeric else list(values),
            good[occurs],
            bad[occurs],
            tally.special,
            scale * tally.good_apart,
            scale * tally.bad_apart,
            tally.order,
        )
        search = replace(self.search, tally=counts)
        bins = search.bins(search.find(self.shape, self.higher))
        good_in_bin, bad_in_bin = counts.count(bins)
        rates = (bad_in_bin + 0.5) / (good_in_bin + bad_in_bin + 1)
        overall = (bad.sum() + 0.5) / (good.sum() + bad.sum() + 1)
        at = tally.bin_of_each_value(bins)
        return np.where(at >= 0, rates[at], overall)


def _folds(counts: Array, rng: np.random.Generator) -> Array:
    """The loans of each value, divided at random among the folds. A row for each fold."""
    whole = np.floor(counts + rng.random(len(counts))).astype(np.int64)
    return rng.multinomial(whole, np.full(FOLDS, 1 / FOLDS)).T.astype(float)


def _held_out_deviance(recipe: Recipe, good: Array, bad: Array) -> float:
    """The deviance of every fold under the bins and bad rates of the other folds."""
    deviance = 0.0
    for held_good, held_bad in zip(good, bad, strict=True):
        rate = recipe.bad_rates(good.sum(axis=0) - held_good, bad.sum(axis=0) - held_bad)
        deviance -= 2 * (held_bad @ np.log(rate) + held_good @ np.log1p(-rate))
    return deviance


def _lower_rare_shares(search: Search) -> list[float]:
    """Round limits that leave fewer and fewer loans pooled."""
    shares = np.sort(search.tally.good + search.tally.bad) / search.tally.loans
    pooled = shares.sum() * np.array(STILL_POOLED)
    smallest_apart = shares[np.searchsorted(np.cumsum(shares), pooled, side="right")]
    limits = {roundest(share / 2, 0.99 * share) for share in smallest_apart}
    return sorted((limit for limit in limits if limit < search.rare_share), reverse=True)


def _as_categories(now: Recipe) -> Iterator[Recipe]:
    """Whole numbers may be the codes of categories."""
    tally = now.search.tally
    if not tally.numeric or (tally.values % 1).any() or len(tally.values) > tally.loans / 10:
        return
    search = replace(now.search, tally=replace(tally, values=tally.values.tolist()))
    advice = "If its numbers are the codes of categories, declare it with categorical="
    coded = Recipe(search, "monotone", None, f"{advice}.")
    yield coded
    for limit in _lower_rare_shares(search):
        yield coded.with_limits(f"{advice} and pass rare_share={limit:g}.", rare_share=limit)


def _candidates(now: Recipe) -> Iterator[Recipe]:
    """Other ways to bin the feature, the smallest change first."""
    search, has_order = now.search, now.search.tally.has_order
    if now.higher is not None:
        yield replace(now, higher=None, advice=f'Leave out higher="{now.higher}".')
    if search.max_bins < 8:
        yield now.with_limits("Pass max_bins=8.", max_bins=8)
    smaller_bins = [limit for limit in MIN_SHARES if limit < search.min_share]
    for limit in smaller_bins:
        yield now.with_limits(f"Pass min_share={limit:g}.", min_share=limit)
    if has_order:
        yield from _as_categories(now) if now.higher is None else ()
        return
    for limit in _lower_rare_shares(search):
        yield now.with_limits(f"Pass rare_share={limit:g}.", rare_share=limit)
    for limit in (limit for limit in smaller_bins if limit < search.rare_share):
        advice = f"Pass min_share={limit:g} and rare_share={limit:g}."
        yield now.with_limits(advice, min_share=limit, rare_share=limit)


def tested_advice(now: Recipe, inflated: float) -> str:
    """The smallest change that predicts held-out loans clearly better, or "" if none does.

    ``inflated`` is the number of loans that count as one observation.
    """
    tally, gain_now = now.search.tally, now.gain
    gains = {recipe: (recipe.gain - gain_now) / inflated for recipe in _candidates(now)}
    if not (gains := {recipe: gain for recipe, gain in gains.items() if gain > LEAST_GAIN}):
        return ""
    rng = np.random.default_rng(0)
    good, bad = _folds(tally.good / inflated, rng), _folds(tally.bad / inflated, rng)
    if np.count_nonzero((good + bad).sum(axis=1)) < 2:
        return ""
    deviance_now, helpful = _held_out_deviance(now, good, bad), {}
    for recipe, gain in gains.items():
        held_out_gain = deviance_now - _held_out_deviance(recipe, good, bad)
        if held_out_gain > max(LEAST_GAIN, LEAST_KEPT * gain):
            helpful[recipe.advice] = held_out_gain
    best = max(helpful.values(), default=0)
    return next((advice for advice, gain in helpful.items() if gain >= 0.8 * best), "")
