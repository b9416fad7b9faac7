"""How often the intervals for the ends of the censoring bounds hold the population's ends.

Also whether the bounds of rule="cutoff" hold the truth, or warn, when the loans were chosen
in other ways.
"""

from functools import cache
from itertools import product

import numpy as np
from scipy.special import expit

import creditlib as cl
from creditlib._errors import held_warnings

from .harness import report
from .populations import population, sample, scores
from .study import SHAPES, coverage, repeat

ENDS = [f"{index} {end} bound" for index in ("T", "Gini") for end in ("lower", "upper")]
#: What is known of the rejects, or which bounds are asked for.
KINDS = {
    "sharp": {},
    "improved": {"method": "improved"},
    "basic": {"method": "basic"},
    "cut-off": {"rule": "cutoff"},
    "scores known": {},
}
#: Kind, shape, AUC, defaults among the loans of 1,000 applicants, and the share rejected.
CELLS = [
    *product(["sharp"], SHAPES, [0.715, 0.57], [275, 10], [0.04]),
    *product(["improved", "scores known"], ["normal"], [0.715, 0.57], [275], [0.04]),
    *product(["sharp", "scores known"], ["skewed", "tied"], [0.9], [10, 50], [0.01]),
    *product(["basic", "cut-off", "scores known"], ["skewed", "tied"], [0.8], [25], [0.3]),
    *product(["sharp", "scores known"], ["normal"], [0.5], [50], [0.005]),
]
APPLICANTS = 1000


def _bounds(kind, shape, auc, is_bad, score, luck, weights=None):
    """Each number in ``luck`` makes a reject. Half of them have a bad loan's score."""
    options = KINDS[kind] | {"weights": weights}
    if kind == "scores known":
        options["reject_scores"] = scores(shape, auc, luck < 0.5, 2 * luck % 1)
    loans = len(is_bad) if weights is None else int(weights.sum())
    return cl.censoring_bounds(is_bad, score, applicants=loans + len(luck), **options)


@cache
def truth(kind, shape, auc, defaults, rejected, scale=2000):
    """The ends for 2,000 times as many applicants, spread evenly over their distributions."""
    loans, rejects = round(APPLICANTS * (1 - rejected)), round(APPLICANTS * rejected * scale)
    is_bad, score, _ = population(shape, auc, 0.5, scale)
    weights, luck = np.where(is_bad, defaults, loans - defaults), np.arange(0.5, rejects) / rejects
    bounds = _bounds(kind, shape, auc, is_bad, score, luck, weights)
    return bounds.summary()[["lower", "upper"]].to_numpy().ravel()


def intervals(rng, kind, shape, auc, defaults, rejected):
    rejects = rng.binomial(APPLICANTS, rejected)
    loans = APPLICANTS - rejects
    is_bad, score = sample(rng, shape, auc, defaults * loans / APPLICANTS / (1 - rejected), loans)
    bounds = _bounds(kind, shape, auc, is_bad, score, rng.random(rejects))
    table, true = (
        bounds.confint(seed=rng.integers(2**32)),
        truth(kind, shape, auc, defaults, rejected),
    )
    return ((table.lower - 1e-6 <= true) & (true <= table.upper + 1e-6)).to_dict()


def chosen(rng, policy, rejected, scale="log-odds", applicants=5000):
    """Ask for the cut-off bounds, although the lender may have followed another policy.

    The score does not know ``hidden``. The knock-out rule refuses those for whom it is highest,
    of whom over half would default.
    """
    risk, hidden, noise = rng.normal(size=(3, applicants))
    is_bad = rng.random(applicants) < expit(-3 + risk + 0.8 * hidden)
    judged = {
        "old score": 0.7 * risk + 0.5 * hidden + 0.5 * noise,
        "overrides": np.where(rng.random(applicants) < 0.1, hidden, risk),
        "knock-out rule": hidden,
    }.get(policy, risk)
    no_loan = judged > np.quantile(judged, 1 - rejected)
    if policy == "knock-out rule":
        is_bad |= no_loan & (rng.random(applicants) < 0.5)
    if policy == "30% decline the offer":
        no_loan |= rng.random(applicants) < 0.3
    score = {"log-odds": risk, "PD": expit(risk - 3), "points": np.round(30 * risk)}[scale]
    with held_warnings() as messages:
        bounds = cl.censoring_bounds(
            is_bad[~no_loan], score[~no_loan], applicants=applicants, rule="cutoff"
        )
    true = cl.discrimination(is_bad, score).gini
    return {"holds": bounds.gini.lower <= true <= bounds.gini.upper, "warns": bool(messages)}


def run_policies():
    for scale, rejected in product(["log-odds", "PD", "points"], [0.02, 0.05, 0.3]):
        runs = repeat(chosen, policy="cut-off", rejected=rejected, scale=scale)
        label = f"a true cut-off on the {scale}, {rejected:.0%} rejected: warns, %"
        report(label, 100 * runs.warns.mean(), most=8)
    policies = ["old score", "overrides", "30% decline the offer", "knock-out rule"]
    for policy, rejected in product(policies, [0.02, 0.05, 0.3]):
        runs = repeat(chosen, policy=policy, rejected=rejected)
        report(
            f"{policy}, {rejected:.0%} rejected: the Gini's bounds hold or warn, %",
            100 * (runs.holds | runs.warns).mean(),
            least=92 if rejected >= 0.05 else None,  # 100 rejects are too few for the check
            detail=f"{runs.holds.mean():.0%} hold, {runs.warns.mean():.0%} warn",
        )


def run():
    run_policies()
    for kind, shape, auc, defaults, rejected in CELLS:
        label = f"{kind}, {shape}, AUC {auc}, {defaults} defaults, {rejected:.1%} rejected"
        design = {"shape": shape, "auc": auc, "defaults": defaults, "rejected": rejected}
        runs = repeat(intervals, kind=kind, **design)
        for end in ENDS:
            coverage(f"{label}: {end}", runs[end])
