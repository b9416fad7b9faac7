"""How often the GPLM's band holds the true curve, and how often its tests reject a true logit."""

import numpy as np
import pandas as pd
from scipy.special import expit

import creditlib as cl
from creditlib.models.p_values import bootstrap_gains

from .harness import report
from .study import RUNS, coverage, level, repeat

TRUTHS = {
    "flat": lambda t: 0 * t,
    "linear": lambda t: 0.5 * t,
    "steep": lambda t: 1.5 * t,
    "U": lambda t: 0.4 * np.minimum(t**2, 9),
    "sine": lambda t: np.sin(1.5 * t),
    "V": np.abs,
}
STRAIGHT = ("flat", "linear", "steep")
#: From a standard normal variable to t. The skewed one is log-normal, with mean 0 and variance 1.
SHAPES = {
    "normal": lambda z: z,
    "skewed": lambda z: (np.exp(0.6 * z) - 1.197) / 0.788,
    "tied": np.round,
}
#: The band is checked where that normal variable has these values.
POINTS = np.arange(-2.0, 3)
FEW = {"loans": 200, "intercept": -3.1}  # about ten defaults
CELLS = [
    {"truth": "linear", "shape": "normal"},
    {"truth": "flat", "shape": "normal"},
    {"truth": "linear", "shape": "skewed", "loans": 200},
    {"truth": "linear", "shape": "tied", "bootstrap": True},
    {"truth": "flat", "shape": "skewed", "bootstrap": True, **FEW},
    {"truth": "sine", "shape": "normal", "loans": 200},
    {"truth": "U", "shape": "tied"},
    {"truth": "flat", "shape": "tied", "bandwidth": 1.5},
    {"truth": "linear", "shape": "normal", "bandwidth": 2, **FEW},
    {"truth": "U", "shape": "skewed", "bandwidth": 1},
    {"truth": "sine", "shape": "skewed", "bandwidth": 3},
    {"truth": "V", "shape": "normal", "bandwidth": 1.2, "loans": 3000},
    {"truth": "V", "shape": "normal", "loans": 3000},
    {"truth": "steep", "shape": "tied", "bandwidth": 2, "method": "modified_backfitting"},
    {"truth": "linear", "shape": "normal", "bandwidth": 2, "smooth": "tu", "loans": 200},
]


def sample(rng, truth, shape, loans, intercept):
    data = pd.DataFrame(SHAPES[shape](rng.normal(size=(loans, 2))), columns=["t", "u"])
    data["x"] = 0.3 * data.t + rng.normal(size=loans)
    data["default"] = rng.random(loans) < expit(intercept + 0.5 * data.x + TRUTHS[truth](data.t))
    return data


def smooth_fit(rng, truth, shape, loans=700, intercept=-1, smooth="t", bootstrap=False, **options):
    data, t = sample(rng, truth, shape, loans, intercept), SHAPES[shape](POINTS)
    try:
        model = cl.gplm("default ~ x", data, smooth=list(smooth), **options)
        line = cl.logit("default ~ x + " + " + ".join(smooth), data) if truth in STRAIGHT else None
    except cl.InputError:  # a sample with next to no defaults has no finite fit
        return {}
    curve, m = model.curve(pd.DataFrame({"t": t, "u": 0.0})), intercept + TRUTHS[truth](t)
    covered = np.where(curve.lower.isna(), np.nan, (curve.lower <= m) & (m <= curve.upper))
    row = dict(zip(POINTS, covered, strict=True))
    row["width"] = ((curve.upper - curve.lower) / (3.92 * curve.se)).median()
    if line is not None:
        test = cl.likelihood_ratio_test(line, model)
        row |= {"p": test.p_value, "gain": test.statistic - 2 * test.df}
    if bootstrap:
        gains = bootstrap_gains(line, model, 1, rng.integers(2**32))
        row["drawn"] = gains[0] - 2 * test.df if gains else np.nan
    return row


def two_logits(rng):
    data = sample(rng, "flat", "normal", **FEW)
    try:
        small, *larger = (cl.logit(f"default ~ {x}", data) for x in ("x", "x + t", "x * t + u"))
    except cl.InputError:
        return {}
    tests = [cl.likelihood_ratio_test(small, large) for large in larger]
    return {test.df: test.p_value for test in tests}


def rejected(p_values):
    return p_values.lt(0.05).where(p_values.notna())


def incomes(rng, loans, share=0.1, jump=0.0, interaction=0.0, intercept=-1.5, rounded=False):
    """Risk falls with income. Some incomes are recorded as 0, and have ``jump`` more log-odds."""
    income = rng.gamma(3, 1, loans) * (rng.random(loans) >= share)
    income = np.round(4 * income) / 4 if rounded else income
    owner = rng.random(loans) < expit(0.5 * (income - 3))
    log_odds = intercept + income_effect(income) + jump * (income == 0)
    log_odds += owner * (interaction * (income - 3) - 0.5)
    default = rng.random(loans) < expit(log_odds)
    return pd.DataFrame({"income": income, "owner": 1 * owner, "default": default})


def income_effect(income):
    return 1.5 * np.exp(-income / 2) - 0.5


def assumption_fails(rng, formula="default ~ owner", cured=False, **design):
    """What the result says, and whether the band holds the curve of those who own no home."""
    data, at = incomes(rng, **design), np.array([0.25, 0.5, 1, 3, 6])
    if cured:
        data["no_income"], formula = 1 * (data.income == 0), formula + " + no_income"
        data["income"] = data.income.mask(data.income == 0, data.income.median())
    model = cl.gplm(formula, data, smooth="income")
    curve, m = model.curve(at), design.get("intercept", -1.5) + income_effect(at)
    row = dict(zip(at, (curve.lower <= m) & (m <= curve.upper), strict=True))
    return row | {"said": "assumes one curve" not in repr(model)}


#: The curve has no jump and no interaction, or the formula allows for it.
RIGHT = [
    {"loans": 3000},
    {"loans": 3000, "rounded": True},
    {"loans": 700, "intercept": -2.5},
    {"loans": 3000, "jump": -1.5, "cured": True},
    {"loans": 3000, "interaction": 0.4, "formula": "default ~ owner + owner:income"},
]
WRONG = [
    {"loans": 3000, "jump": -1.5},
    {"loans": 10_000, "jump": -1.5},
    {"loans": 3000, "jump": 1.5},
    {"loans": 3000, "jump": -1.5, "formula": "default ~ owner + I(income == 0)"},
    {"loans": 700, "jump": -1.5},
    {"loans": 3000, "interaction": 0.4},
    {"loans": 700, "interaction": 0.4},
]


def assumptions():
    for cell in RIGHT + WRONG:
        label = "incomes, " + ", ".join(f"{name} {value}" for name, value in cell.items())
        runs = repeat(assumption_fails, min(RUNS, 400), **cell)
        said = runs.pop("said")
        worst = runs[runs.mean().idxmin()]
        if cell in RIGHT:
            coverage(f"{label}: band at its worst point", worst, least=90)
            level(f"{label}: jump or interaction", said)
        else:
            report(f"{label}: band at its worst point: covers, %", 100 * worst.mean())
            report(f"{label}: the result names a fault, %", 100 * said.mean())
            report(f"{label}: misses, and names no fault, %", 100 * (~worst & ~said).mean())


def run():
    assumptions()
    for cell in CELLS:
        label = ", ".join(f"{name} {value}" for name, value in cell.items())
        runs = repeat(smooth_fit, **cell)
        shares = runs[POINTS].mean()
        coverage(f"{label}: band at its worst point", runs[shares.idxmin()], least=90)
        by_point = "covers " + ", ".join(f"{100 * share:.1f}" for share in shares)
        report(f"{label}: width over that of m ± 1.96 se", runs.width.median(), detail=by_point)
        if "p" in runs:
            level(f"{label}: LR test", rejected(runs.p))
        if "drawn" in runs:  # one draw from each sample, pooled, gives the critical value
            level(f"{label}: bootstrap", runs.gain.dropna() > runs.drawn.quantile(0.95))
    for df, p_values in repeat(two_logits).items():
        level(f"logit against logit, about ten defaults, {df} df", rejected(p_values))
