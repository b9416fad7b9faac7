"""The Speckman GPLM against one statsmodels GLM on the same data."""

import numpy as np
import pandas as pd
import statsmodels.api as sm
from scipy.special import expit

import creditlib as cl

from .harness import peak_gb, ratio, report, timed


def problem(rows, columns, smooth):
    rng = np.random.default_rng(0)
    loans = pd.DataFrame(rng.normal(size=(rows, columns))).add_prefix("x")
    formula = "default ~ " + " + ".join(loans)
    index = loans.sum(axis=1) / np.sqrt(columns) - 2
    for name in smooth:
        loans[name] = rng.uniform(-3, 3, rows)
        index += np.sin(loans[name]) / 2
    x, y = sm.add_constant(loans.to_numpy()), (rng.random(rows) < expit(index)).astype(int)
    loans["default"] = y
    return (
        lambda: cl.gplm(formula, loans, smooth=list(smooth), bandwidth=1.0),
        lambda: sm.GLM(y.to_numpy(), x, sm.families.Binomial()).fit(),
    )


def measure():
    problem(1_000_000, 10, "t")[0]()


def run():
    ratio("GPLM / GLM, 6,180 x 60, one smooth variable", *problem(6180, 60, "t"), most=5)
    ratio("GPLM / GLM, 6,180 x 60, two smooth variables", *problem(6180, 60, "tu"), most=20)
    large, peer = problem(1_000_000, 10, "t")
    ours, theirs, tenth = timed(large, peer, problem(100_000, 10, "t")[0], repeats=2)
    report("GPLM / GLM, 1 million x 10", ours / theirs, most=10, detail=f"{ours:.3g} s")
    report("1 million rows / 100,000 rows", ours / tenth, most=15)
    report("peak memory, GB", peak_gb(measure), most=2)
