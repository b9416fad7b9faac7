"""Empirical likelihood and the bivariate probit against statsmodels' plain fits."""

import warnings

import numpy as np
import pandas as pd
import statsmodels.api as sm

import creditlib as cl

from .harness import ratio, report, timed

NAMES = [f"x{j}" for j in range(1, 11)]


def empirical(applicants):
    data = cl.simulate_applicants(applicants, beta=[-2] + [0.3] * 10, seed=0)
    formula, x = "default ~ " + " + ".join(NAMES), sm.add_constant(data[NAMES].to_numpy())
    return (
        lambda: cl.reject_inference(formula, data, accepted="accepted").bse,
        lambda: sm.GLM(data.true_default.to_numpy(), x, sm.families.Binomial()).fit().bse,
    )


def probits(applicants=13_000):
    rng = np.random.default_rng(0)
    x = rng.normal(size=(applicants, 7))
    u, e = rng.multivariate_normal([0, 0], [[1, -0.4], [-0.4, 1]], applicants).T
    accepted, default = 0.8 - 0.3 * x.sum(axis=1) + u > 0, -1 + 0.2 * x[:, :5].sum(axis=1) + e > 0
    data = pd.DataFrame(x, columns=NAMES[:7]).assign(accepted=accepted, default=default)
    formula, z = "default ~ " + " + ".join(NAMES[:5]), sm.add_constant(x)
    options = {"method": "bivariate_probit", "acceptance": " + ".join(NAMES[:7])}
    return (
        lambda: cl.reject_inference(formula, data, accepted="accepted", **options),
        lambda: (
            sm.Probit(accepted, z).fit(disp=0),
            sm.Probit(default[accepted], z[accepted, :6]).fit(disp=0),
        ),
    )


def run():
    warnings.filterwarnings("ignore", "The bad rate depends on how")  # these lenders are simulated
    ratio("empirical likelihood / GLM, 10,000 x 10", *empirical(10_000), most=20, repeats=5)
    ratio("empirical likelihood / GLM, 100,000 x 10", *empirical(100_000), most=20)
    large, small = timed(empirical(100_000)[0], empirical(10_000)[0])
    report("100,000 applicants / 10,000", large / small, most=15)
    ratio("bivariate probit / two probits, 13,000 applicants", *probits(), most=20, repeats=5)
