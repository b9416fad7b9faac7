"""The simulated loss against drawing every loan in every scenario, and the error of pooling."""

import time
from dataclasses import replace

import numpy as np
from scipy.special import ndtr, ndtri

import creditlib as cl

from .harness import peak_gb, report, timed

LOANS, SCENARIOS = 30_000, 100_000


def portfolios():
    """Each one's PDs, exposures and correlation."""
    clients, rng = cl.datasets.card_clients(), np.random.default_rng(0)
    pds = cl.logit("default ~ status_1 + np.log(limit)", clients).predict(clients).to_numpy()
    low = ndtr(rng.normal(-2.6, 0.5, LOANS))
    return {
        "card clients": (pds, clients.bill_1.clip(lower=0).to_numpy(float), 0.04),
        "PDs near 1%, uneven sizes": (low, rng.lognormal(0, 1, LOANS), 0.15),
    }


def ours(p, size, rho, scenarios=SCENARIOS):
    return cl.simulate_losses(p, exposure=size, lgd=1, correlation=rho, scenarios=scenarios, seed=1)


def brute_force(p, size, rho, economy):
    """A normal draw for every loan in every scenario, in single precision and in blocks."""
    rng, losses = np.random.default_rng(2), []
    threshold, size = (np.float32(x) for x in (ndtri(p) / np.sqrt(1 - rho), size))
    for shift in np.float32(np.sqrt(rho / (1 - rho)) * economy).reshape(-1, 20, 1):
        luck = rng.standard_normal((len(shift), len(size)), np.float32)
        losses.append((luck + shift < threshold) @ size)
    return np.concatenate(losses).astype(float)


def gap(label, year, exact):
    """Both have the same economies, so they differ by pooling and by the loans' own luck."""
    other = replace(year, losses=exact)
    for name in ("value_at_risk", "expected_shortfall"):
        off = getattr(year, name)() / getattr(other, name)() - 1
        report(f"{label}: 99.9% {name} off brute force's by, %", 100 * abs(off), most=2)


def pooling_alone():
    """Like loans, against their exact distribution. The smallest pool is the worst case."""
    for n, p, rho in [(2600, 0.01, 0), (30_000, 0.001, 0), (110, 0.5, 0), (3000, 0.01, 0.04)]:
        chance = cl.vasicek(p, rho).defaults(n)
        at_risk = (chance.cumsum() >= 0.999).idxmax()
        exact = at_risk + chance @ np.maximum(chance.index - at_risk, 0) / 0.001
        year = cl.simulate_losses(
            p, exposure=1, lgd=1, correlation=rho, weights=[n], scenarios=5_000_000, seed=1
        )
        label = f"{n:,} like loans, PD {p}, correlation {rho}: 99.9%"
        report(
            f"{label} value at risk off by, defaults", abs(year.value_at_risk() - at_risk), most=1
        )
        report(
            f"{label} shortfall off by, %", 100 * abs(year.expected_shortfall() / exact - 1), most=1
        )


def run():
    for label, loans in portfolios().items():
        (mine,), year = timed(lambda loans=loans: ours(*loans)), ours(*loans)
        start = time.perf_counter()
        exact = brute_force(*loans, year.economy)
        theirs = time.perf_counter() - start
        detail = f"{mine:.3g} s against {theirs:.3g} s"
        report(f"{label}: times as fast as brute force", theirs / mine, least=20, detail=detail)
        report(f"{label}: peak memory, GB", peak_gb(ours, *loans), most=1)
        gap(label, year, exact)
    pooling_alone()
