"""The test of a PD under correlation, the correlation's interval, and a simulation's errors."""

from functools import cache, partial

import numpy as np
import pandas as pd
from scipy.special import expit, logit, ndtr, ndtri

import creditlib as cl

from .harness import report
from .study import RUNS, coverage, level, repeat

GRADES = np.geomspace(0.003, 0.2, 7)
#: Basel's correlation at a PD of 0 and of 1, and the pace at which it falls.
CURVES = {"other_retail": (0.16, 0.03, 35), "corporate": (0.24, 0.12, 50)}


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


def basel(pds, curve):
    high, low, pace = CURVES[curve]
    return high - (high - low) * np.expm1(-pace * pds) / np.expm1(-pace)


def basel_year(rng, loans, curve, *, pds=GRADES, slope=1, independent=0, years=1, sectors=1):
    """A row for the bad and one for the good loans of each kind, with their number.

    The true log-odds have this ``slope`` in the stated ones. A share of the loans may be
    ``independent`` of the systematic factor. With two ``sectors``, the safer grades lie in one and
    the riskier in the other, and their factors have a correlation of 0.8.
    """
    true = expit(logit(0.05) + slope * (logit(pds) - logit(0.05)))
    rho = basel(true, curve)[:, None] * [1, 0]
    count = np.round(loans / len(pds) / years * np.array([1 - independent, independent]))
    count, bad = np.broadcast_to(count.astype(int), rho.shape), 0
    for factor in rng.normal(size=years):
        other = 0.8 * factor + 0.6 * rng.normal() if sectors == 2 else factor
        z = np.where(pds < 0.02, factor, other)[:, None]
        threshold = (ndtri(true)[:, None] - np.sqrt(rho) * z) / np.sqrt(1 - rho)
        bad = bad + rng.binomial(count, ndtr(threshold))
    kinds = pd.DataFrame(
        {"pd": pds.repeat(2), "rho": (basel(pds, curve)[:, None] * [1, 0]).ravel()}
    )
    good = years * count - bad
    rows = [kinds.assign(default=1, n=bad.ravel()), kinds.assign(default=0, n=good.ravel())]
    return pd.concat(rows, ignore_index=True).query("n > 0")


def one_basel_test(rng, loans, curve, continuous=False, **design):
    pds = np.geomspace(0.003, 0.2, 250) if continuous else GRADES
    year = basel_year(rng, loans, curve, pds=pds, **design)
    options = {"weights": year.n, "grades": None if continuous else year.pd}
    own, mean = (
        cl.calibration(year.default, year.pd, correlation=rho, **options)
        for rho in (year.rho, np.average(year.rho, weights=year.n))
    )
    rows = own.table[["binomial_p", "jeffreys_p"]].reset_index(drop=True).stack() < 0.05
    by_row = {f"row {row} {test}": rejects for (row, test), rejects in rows.items()}
    return {"own": own.p_value < 0.05, "mean": mean.p_value < 0.05, **by_row}


@cache
def right_scorecard():
    """One whose PDs are those of the grades, and its development loans."""
    bad = np.round(10**6 * GRADES)
    loans = pd.DataFrame({"grade": list("ABCDEFG") * 2, "default": np.repeat([1, 0], 7)})
    loans["n"] = np.append(bad, 10**6 - bad).astype(int)
    return cl.scorecard(loans, default="default", features=["grade"], weights="n"), loans


def one_basel_report(rng, loans, curve, kind, slope=1):
    year = basel_year(rng, loans, curve, slope=slope).drop(columns="rho")
    year["grade"] = np.array(list("ABCDEFG"))[np.searchsorted(GRADES, year.pd)]
    card, development = right_scorecard()
    make = {
        "validate": partial(cl.validate, year, default="default", score="pd", resamples=200),
        "monitor": partial(cl.monitor, card, year),
        "document": partial(cl.document, card, development, year),
    }[kind]
    found = {}
    for name, rho in {"mean": basel(GRADES, curve).mean(), "class": curve}.items():
        lights = make(weights="n", correlation=rho).checks.light
        alarms = lights[["Calibration", "Calibration slope"]].isin(["amber", "red"])
        found |= {f"{name}, slope": alarms.iloc[1], f"{name}, slope or level": alarms.any()}
    return found


def one_cycle(rng, periods, memory, trend=1):
    """Each period's factor has the correlation ``memory`` with the last. The PD may drift."""
    z = [rng.normal()]
    for _ in range(periods - 1):
        z.append(memory * z[-1] + np.sqrt(1 - memory**2) * rng.normal())
    found = cl.asset_correlation(cl.vasicek(0.02 * np.geomspace(1, trend, periods), 0.04).given(z))
    covered, says_so = found.lower <= 0.04 <= found.upper, "not independent" in repr(found)
    return {"covered": covered, "says so": says_so, "otherwise": None if says_so else covered}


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


def basel_tests(curve):
    sizes = [{"loans": loans} for loans in (5000, 20_000, 100_000)]
    others = [{"continuous": True}, {"independent": 0.5}, {"independent": 0.999}, {"years": 3}]
    for design in sizes + [{"loans": 20_000, **more} for more in others]:
        rows, label = (
            repeat(one_basel_test, min(RUNS, 400), curve=curve, **design),
            f"{curve}, {design}",
        )
        level(f"{label}, slope at the mean correlation", rows.pop("mean"), most=None)
        level(f"{label}, slope", rows.pop("own"))
        level(f"{label}, the worst row", rows[rows.mean().idxmax()])
    for design in ({"slope": 0.8}, {"slope": 1.25}, {"sectors": 2}):
        rows = repeat(one_basel_test, min(RUNS, 400), loans=20_000, curve=curve, **design)
        level(f"{curve}, 20,000 loans, {design}, slope", rows.own, most=None)


def basel_reports():
    for kind, curve, loans, slope in [
        ("validate", "other_retail", 5000, 1),
        ("validate", "other_retail", 100_000, 1),
        ("validate", "corporate", 100_000, 1),
        ("monitor", "other_retail", 100_000, 1),
        ("document", "other_retail", 100_000, 1),
        ("validate", "other_retail", 20_000, 0.67),
    ]:
        design = {"kind": kind, "curve": curve, "loans": loans, "slope": slope}
        for name, alarms in repeat(one_basel_report, min(RUNS, 200), **design).items():
            has_target = slope == 1 and name.startswith("class")
            level(f"{design}, {name}", alarms, most=8 if has_target else None)


def cycles():
    for periods in (10, 20, 40):
        for design in ({"memory": 0}, {"memory": 0.7}, {"memory": 0, "trend": 4}):
            rows = repeat(one_cycle, periods=periods, **design)
            label, holds = f"correlation from {periods} periods, {design}", design == {"memory": 0}
            coverage(label, rows.covered, least=92 if holds else None)
            says_so = 100 * rows["says so"].mean()
            report(f"{label}: called not independent, %", says_so, most=8 if holds else None)
            coverage(f"{label}, where not called so", rows.otherwise, least=None)


def run():
    for curve in CURVES:
        basel_tests(curve)
    basel_reports()
    cycles()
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
