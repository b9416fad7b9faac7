"""Each light by itself: its false alarms, and how often it is green over a change of the red size.

Also how often bins turn for no reason.
"""

import numpy as np
from scipy.optimize import brentq
from scipy.special import expit, logit, ndtr, ndtri

import creditlib as cl
from creditlib.assessment.checks import lights
from creditlib.assessment.checks.calibration_slope import of_slope
from creditlib.assessment.performance import FEWEST, discriminatory_power
from creditlib.assessment.stability import psi_by_bin
from creditlib.scorecards.reference import Performance

from .study import level, repeat


def shown(light):
    return {"alarm": light in lights.ALARMS, "green": light == "green"}


def one_gini(rng, then, now, distance, fall=0):
    """The Gini's light alone, at 5%, for two binormal samples with so many defaults."""

    def sample(defaults, gini):
        is_bad, apart = np.arange(10 * defaults) < defaults, np.sqrt(2) * ndtri((1 + gini) / 2)
        return is_bad, rng.normal(-apart * is_bad), np.ones(len(is_bad))

    gini = 2 * ndtr(distance / np.sqrt(2)) - 1
    is_bad, score, weight = sample(now, gini - fall)
    found = discriminatory_power(is_bad, score, "safer", weight, 0)
    baseline = Performance.of(*sample(then, gini), cautious=True)
    return shown(lights.of_gini(baseline, found["gini"], found["lower"], found["upper"], 0.05))


def one_slope(rng, defaults, spread, slope=1):
    log_odds = rng.normal(-3, spread, round(defaults / expit(-3 + spread**2 / 2.6)))
    is_bad = rng.random(len(log_odds)) < expit(-3 + slope * (log_odds + 3))
    weight = np.ones(len(is_bad))
    return shown(of_slope(is_bad, expit(log_odds), weight, 0.05, np.inf, FEWEST)[1])


def one_level(rng, defaults, factor):
    bad = rng.binomial(20 * defaults, expit(logit(0.05) + np.log(factor)))
    return shown(lights.of_calibration(20 * defaults, bad, 0.05, 0.05))


def shifted_psi(rng, now):
    """A normal score in ten bands, moved just so far that its true PSI is the red threshold."""

    def shares(shift):
        return np.diff(ndtr(ndtri(np.linspace(0, 1, 11)) - shift))

    shift = brentq(lambda by: psi_by_bin(shares(0), shares(by)).sum() - lights.PSI[1], 0.1, 2)
    counts = rng.multinomial(5000, shares(0)), rng.multinomial(now, shares(shift))
    return shown(lights.of_stability(*np.array(counts, float), 0.05))


def one_psi(rng, then, now, bins):
    """The PSI's test alone, at 5%, with even bins or with some that are nearly empty."""
    shares = np.full(10, 0.1) if bins == "even" else np.array([0.7, 0.2, 0.07, 0.02, 0.007, 0.003])
    counts = (rng.multinomial(n, shares).astype(float) for n in (then, now))
    return shown(lights.of_stability(*counts, 0.05))


def no_turn(rng, loans, slope):
    x = rng.normal(size=loans)
    default = rng.random(loans) < expit(-2 + slope * x)
    return {"turns": cl.binning(default, x, shape="auto").shape in ("peak", "valley")}


def run():
    for then, now in [(100, 10), (100, 50), (5000, 10), (5000, 100)]:
        for bins in ("even", "thin"):
            rows = repeat(one_psi, then=then, now=now, bins=bins)
            level(f"PSI, {then} against {now} loans, {bins} bins", rows.alarm)
    for then, now in [(10, 300), (300, 10), (30, 30), (300, 300)]:
        for distance in (0.7, 2):
            rows = repeat(one_gini, then=then, now=now, distance=distance)
            level(f"Gini, {then} against {now} defaults, D = {distance}", rows.alarm)
    for defaults in (20, 100, 1000):
        for spread in (0.5, 1.5):
            label = f"{defaults} defaults, log-odds with s.d. {spread}"
            level(f"slope, {label}", repeat(one_slope, defaults=defaults, spread=spread).alarm)
            for slope in (1 / 1.5, 1.5):
                rows = repeat(one_slope, defaults=defaults, spread=spread, slope=slope)
                level(f"green for a slope of {slope:.2f}, {label}", rows.green)
    for defaults in (10, 30, 100):
        for factor in (1 / 1.5, 1.5):
            rows = repeat(one_level, defaults=defaults, factor=factor)
            level(f"green for odds off by {factor:.2f}, {defaults} defaults", rows.green)
    for defaults in (100, 300):
        rows = repeat(one_gini, then=defaults, now=defaults, distance=1, fall=0.1)
        level(f"green for a fall in the Gini of 0.1, {defaults} defaults", rows.green)
    for now in (50, 100, 300):
        level(f"green for a PSI of 0.25, {now} loans", repeat(shifted_psi, now=now).green)
    for loans in (500, 5000):
        for slope in (0, 0.5):
            rows = repeat(no_turn, loans=loans, slope=slope)
            level(f"a turn in {loans} loans with a slope of {slope}", rows.turns)
