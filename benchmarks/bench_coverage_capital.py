"""The test of a PD under correlation, the correlation's interval, and a simulation's errors."""

from functools import cache

import numpy as np
from scipy.special import ndtr, ndtri

import creditlib as cl

from .study import RUNS, coverage, level, repeat


def defaults(rng, pds, rho, economy):
    luck = rng.normal(size=len(pds))
    return np.sqrt(rho) * economy + np.sqrt(1 - rho) * luck < ndtri(pds)


def one_grade(rng, loans, p, rho, spread=0, years=1):
    """The PDs within the grade may vary, and its loans may come from several years."""
    pds = ndtr(ndtri(p) + spread * rng.normal(size=loans))
    bad = defaults(rng, pds, rho, np.resize(rng.normal(size=years), loans))
    plain, allowing = (cl.calibration(bad, pds, bins=1, correlation=r).table for r in (0, rho))
    return {
        "plain": plain.binomial_p.item() < 0.05,
        "binomial": allowing.binomial_p.item() < 0.05,
        "Jeffreys": allowing.jeffreys_p.item() < 0.05,
    }


def one_slope(rng, loans, p, rho, years):
    pds = ndtr(ndtri(p) + 0.4 * rng.normal(size=loans))
    bad = defaults(rng, pds, rho, np.resize(rng.normal(size=years), loans))
    return {"rejects": cl.calibration(bad, pds, correlation=rho).p_value < 0.05}


def one_series(rng, periods, loans, p, rho):
    rates = rng.binomial(loans, cl.vasicek(p, rho).given(rng.normal(size=periods))) / loans
    try:
        found = cl.asset_correlation(rates, loans=loans)
    except cl.FitError:
        return {"covered": None}
    return {"covered": found.lower <= rho <= found.upper}


@cache
def truths(loans, p, rho, q):
    chance = cl.vasicek(p, rho).defaults(loans)
    at_risk = (chance.cumsum() >= q).idxmax()
    return at_risk, at_risk + chance @ np.maximum(chance.index - at_risk, 0) / (1 - q)


def one_simulation(rng, loans, p, rho):
    """The fewest scenarios at which the shortfall has an error: 100 beyond the level."""
    year = cl.simulate_losses(
        p,
        exposure=1,
        lgd=1,
        correlation=rho,
        weights=[loans],
        scenarios=10_000,
        seed=rng.integers(2**31),
    )
    row, (at_risk, shortfall) = year.summary(0.99).iloc[0], truths(loans, p, rho, 0.99)
    return {
        "value at risk": row.lower <= at_risk <= row.upper,
        "shortfall": abs(row.expected_shortfall - shortfall) <= 1.96 * row.se,
    }


def run():
    for loans, p, rho in [
        (50, 0.01, 0.2),
        (1000, 0.0003, 0.24),
        (1000, 0.01, 0.12),
        (5000, 0.2, 0.04),
    ]:
        for more in ({}, {"spread": 0.4}, {"years": 3}):
            rows = repeat(one_grade, loans=loans, p=p, rho=rho, **more)
            label = f"{loans} loans, PD {p}, correlation {rho}, {more or 'alike'}"
            level(f"{label}, the test for independent loans", rows.plain, most=None)
            for test in ("binomial", "Jeffreys"):
                level(f"{label}, {test}", rows[test])
    for loans, p, rho in [(20, 0.05, 0.2), (1000, 0.001, 0.24), (3000, 0.01, 0), (5000, 0.05, 0.1)]:
        for name, covered in repeat(one_simulation, loans=loans, p=p, rho=rho).items():
            coverage(f"simulation of {loans} loans, PD {p}, correlation {rho}, {name}", covered)
    for loans, p, rho in [(300, 0.02, 0.12), (3000, 0.002, 0.24), (20_000, 0.03, 0.12)]:
        for years in (1, 5):
            rows = repeat(one_slope, loans=loans, p=p, rho=rho, years=years)
            level(
                f"slope, {loans} loans over {years} years, PD {p}, correlation {rho}", rows.rejects
            )
    for periods, loans, p, rho in [
        (3, 5000, 0.05, 0.1),
        (5, 200, 0.005, 0.2),
        (10, 1000, 0.02, 0.12),
        (10, 100, 0.05, 0),
        (20, 300, 0.002, 0.24),
    ]:
        rows = repeat(one_series, RUNS // 2, periods=periods, loans=loans, p=p, rho=rho)
        coverage(f"correlation {rho} from {periods} periods of {loans}, PD {p}", rows.covered)
