"""The intervals of default curves, hazard logits and transition matrices, and the Markov test."""

import numpy as np
import pandas as pd
from scipy.special import expit, logit

import creditlib as cl

from .study import coverage, level, repeat

AGES = np.arange(1, 37)
SHARES = ("defaulted", "repaid", "kaplan_meier")


def histories(rng, hazard, repayment, watched):
    """Months and statuses, from each loan's hazard at each age."""
    defaults = rng.random(hazard.shape) < hazard
    ends = defaults | (rng.random(hazard.shape) < repayment)
    first = np.where(ends.any(axis=1), ends.argmax(axis=1) + 1, np.inf)
    months = np.minimum(first, watched).astype(int)
    ending = np.where(defaults[np.arange(len(months)), months - 1], "default", "repaid")
    return pd.DataFrame({"months": months, "status": np.where(first <= watched, ending, "open")})


def covered(table, truths):
    return {
        (name, month): table.at[month, f"{name}_lower"]
        <= truth[month - 1]
        <= table.at[month, f"{name}_upper"]
        for name, truth in zip(SHARES, truths, strict=True)
        for month in table.index.intersection([1, 6, 12, 24, 36])
    }


def one_curve(rng, loans, peak, repayment, book):
    hazard = peak * AGES / 10 * np.exp(1 - AGES / 10)
    chances = {"old": AGES == 36, "steady": AGES > 0, "growing": 0.88**AGES}[book]
    watched = rng.choice(AGES, loans, p=chances / chances.sum())
    data = histories(rng, np.tile(hazard, (loans, 1)), repayment, watched)
    table = cl.default_curve(data.months, data.status).table

    alive = np.cumprod(np.append(1, (1 - hazard) * (1 - repayment)))[:-1]
    truths = [np.cumsum(alive * hazard), np.cumsum(alive * (1 - hazard) * repayment)]
    truths.append(1 - np.cumprod(1 - hazard))
    return covered(table, truths)


def one_curve_by_amount(rng, loans, peak, spread, slope):
    """Log-normal amounts. The log-odds of default rise by ``slope`` for each s.d. of log amount."""

    def hazards(z):
        return expit(logit(peak * AGES / 10 * np.exp(1 - AGES / 10)) + slope * z[:, None])

    z = rng.normal(size=loans)
    data = histories(rng, hazards(z), 0.02, rng.choice(AGES, loans))
    table = cl.default_curve(data.months, data.status, amounts=np.exp(spread * z)).table

    # Weighted by amount, z is normal around the spread.
    nodes, weights = np.polynomial.hermite_e.hermegauss(40)
    hazard = hazards(nodes + spread)
    alive = np.cumprod(np.column_stack([np.ones(40), (1 - hazard) * 0.98]), axis=1)[:, :-1]
    defaults, repayments, at_risk = (
        np.average(alive * chance, axis=0, weights=weights)
        for chance in (hazard, (1 - hazard) * 0.02, 1)
    )
    truths = [defaults.cumsum(), repayments.cumsum(), 1 - np.cumprod(1 - defaults / at_risk)]
    return covered(table, truths)


def one_hazard(rng, loans, intercept, flagged, effect):
    x, flag = rng.normal(size=loans), 1 * (np.arange(loans) < flagged)
    hazard = expit(intercept + 0.3 * np.log(AGES) + (0.8 * x + effect * flag)[:, None])
    data = histories(rng, hazard, 0.02, rng.choice(AGES, loans)).assign(x=x, flag=flag)
    try:
        model = cl.hazard_logit("default ~ np.log(month) + x + flag", cl.loan_months(data))
    except cl.InputError:
        return {}
    truth = {"Intercept": intercept, "np.log(month)": 0.3, "x": 0.8, "flag": effect}
    misses = ((model.params - pd.Series(truth)) / model.bse).abs().dropna()
    return dict(misses <= 1.96)


MATRIX = np.array(
    [[0.9, 0.08, 0.018, 0.002], [0.1, 0.75, 0.12, 0.03], [0.02, 0.18, 0.6, 0.2], [0, 0, 0, 1]]
)


def chains(rng, loans, periods, matrices):
    """Each loan's states, a column for each period. Each follows one of the matrices."""
    kind = rng.integers(len(matrices), size=loans)
    states = [rng.choice(3, loans, p=[0.6, 0.3, 0.1])]
    for _ in range(periods):
        steps = np.asarray(matrices)[kind, states[-1]].cumsum(axis=1)
        states.append((rng.random((loans, 1)) > steps[:, :-1]).sum(axis=1))
    return np.column_stack(states)


def one_matrix(rng, loans, periods, stayers):
    """With stayers, half the loans move a fifth as often, and the truth is the pooled matrix."""
    matrices = [MATRIX, 0.8 * np.eye(4) + 0.2 * MATRIX] if stayers else [MATRIX]
    states = chains(rng, loans, periods, matrices)
    loan = np.repeat(np.arange(loans), periods) if stayers else None
    found = cl.transitions(
        states[:, :-1].ravel(), states[:, 1:].ravel(), states=range(4), absorbing=3, loan=loan
    )
    expected = sum(
        ([0.6, 0.3, 0.1, 0] @ np.linalg.matrix_power(matrix, period))[:, None] * matrix
        for matrix in matrices
        for period in range(periods)
    )[:3]
    truth = expected / expected.sum(axis=1, keepdims=True)
    holds = (found.lower[:3] <= truth) & (truth <= found.upper[:3])
    return holds[found.matrix[0].notna()[:3]].stack().to_dict()


def one_test(rng, loans, periods):
    states = chains(rng, loans, periods, [MATRIX])
    triples = (states[:, start : periods - 1 + start].ravel() for start in range(3))
    try:
        return {"rejects": cl.markov_test(*triples, seed=rng).p_value < 0.05}
    except cl.InputError:
        return {"rejects": np.nan}


def worst(one_run, **design):
    """The coverage of the interval that holds least often, of those printed in 100 runs or more."""
    rows = repeat(one_run, **design).astype(float).dropna(axis=1, thresh=100)
    label = ", ".join(f"{key} {value}" for key, value in design.items())
    name = rows.mean().idxmin()
    coverage(f"{label}: the worst of {rows.shape[1]}, {name}", rows[name])


def run():
    for loans, peak in [(10, 0.05), (100, 0.002), (100, 0.05), (3000, 0.002), (3000, 0.02)]:
        for repayment, book in [(0.01, "old"), (0.01, "growing"), (0.08, "steady")]:
            worst(one_curve, loans=loans, peak=peak, repayment=repayment, book=book)
    for loans, peak in [(30, 0.02), (300, 0.002), (300, 0.02), (3000, 0.005)]:
        for spread, slope in [(0.7, 0), (0.7, 0.5), (1.5, -0.5), (1.5, 0.5)]:
            worst(one_curve_by_amount, loans=loans, peak=peak, spread=spread, slope=slope)
    for loans, intercept in [(120, -4), (600, -6), (2000, -5)]:
        for flagged, effect in [(loans // 6, 0.5), (5, 2.5)]:
            worst(one_hazard, loans=loans, intercept=intercept, flagged=flagged, effect=effect)
    for loans, periods in [(30, 1), (30, 24), (300, 6), (3000, 1), (1000, 24)]:
        for stayers in (False, True):
            worst(one_matrix, loans=loans, periods=periods, stayers=stayers)
    for loans, periods in [(30, 3), (10, 24), (300, 2), (300, 12), (20_000, 4)]:
        rows = repeat(one_test, loans=loans, periods=periods)
        level(f"Markov test, {loans} loans over {periods} periods", rows.rejects)
