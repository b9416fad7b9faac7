"""The intervals of default curves, hazard logits and transition matrices, and the Markov test."""

import warnings

import numpy as np
import pandas as pd
from scipy.special import expit, logit

import creditlib as cl

from .study import RUNS, coverage, level, repeat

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
    return covered(cl.default_curve(data.months, data.status).table, true_shares(hazard, repayment))


def true_shares(hazard, repayment):
    alive = np.cumprod(np.append(1, (1 - hazard) * (1 - repayment)))[:-1]
    truths = [np.cumsum(alive * hazard), np.cumsum(alive * (1 - hazard) * repayment)]
    truths.append(1 - np.cumprod(1 - hazard))
    return truths


def one_bought_curve(rng, loans, own, peak, repayment, spread):
    """Only ``own`` loans are watched from their opening.

    The rest enter at 1 to 12 months, if they last so long. With a ``spread``,
    the curve is by log-normal amounts.
    """
    hazard = peak * AGES / 10 * np.exp(1 - AGES / 10)
    entry = np.where(np.arange(loans) < own, 0, rng.integers(1, 13, loans))
    watched = np.minimum(entry + rng.integers(6, 37, loans), 36)
    data = histories(rng, np.tile(hazard, (loans, 1)), repayment, watched).assign(entry=entry)
    data = data[data.months > data.entry]
    amounts = np.exp(spread * rng.normal(size=len(data))) if spread else None
    table = cl.default_curve(data.months, data.status, entry=data.entry, amounts=amounts).table
    return covered(table.dropna(), true_shares(hazard, repayment))


def one_late_portfolio(rng, loans, own, age):
    """All but ``own`` loans enter at the same age, so the months before it have very few."""
    hazard = np.full(36, 0.01)
    entry = np.where(np.arange(loans) < own, 0, age)
    data = histories(rng, np.tile(hazard, (loans, 1)), 0.03, 36).assign(entry=entry)
    data = data[data.months > data.entry]
    table = cl.default_curve(data.months, data.status, entry=data.entry).table
    return covered(table.dropna(), true_shares(hazard, 0.03))


def one_export(rng, loans, lost):
    """Whether ``vintages`` warns when the file lacks the loans that ended in its first months."""
    start = rng.integers(48, size=loans)
    hazard = np.tile(0.005 * (AGES > 3), (loans, 1))
    data = histories(rng, hazard, 0.02 * (AGES > 3), np.minimum(48 - start, 36))
    opened = pd.Series(pd.period_range("2021-01", periods=48, freq="M")[start])
    data = data.assign(opened=opened, closed=(opened + data.months).where(data.status != "open"))
    data = data[(data.status == "open") | (start + data.months > lost)]
    with warnings.catch_warnings(record=True, action="always") as caught:
        cl.vintages(data.opened, data.closed, data.status, as_of="2025-01")
    return {"warns": any("entry=" in str(each.message) for each in caught)}


def run_entries():
    for loans, own, peak in [
        (100, 10, 0.02),
        (3000, 2, 0.02),
        (3000, 30, 0.002),
        (3000, 1000, 0.02),
    ]:
        for repayment, spread in [(0.01, 0), (0.08, 0), (0.02, 1)]:
            design = {"loans": loans, "own": own, "peak": peak, "repayment": repayment}
            worst(one_bought_curve, **design, spread=spread)
    for own, age in [(2, 6), (10, 12), (50, 6), (300, 12)]:
        worst(one_late_portfolio, loans=3000, own=own, age=age)


def run_exports():
    for loans in (500, 5000):
        level(f"Whole vintages of {loans} loans", repeat(one_export, loans=loans, lost=0).warns)
        for lost in (12, 24):
            warns = repeat(one_export, loans=loans, lost=lost).warns.mean()
            print(f"    without the endings of the first {lost} months, {warns:.1%} warn")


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


def autoregression(rng, length, persistence):
    """A stationary AR(1) series with a variance of 1."""
    series = rng.normal(size=length)
    for t in range(1, length):
        series[t] = persistence * series[t - 1] + np.sqrt(1 - persistence**2) * series[t]
    return series


def intervals_hold(rows, truth, cluster, weights=None):
    """Whether each interval holds the truth, with ``cluster`` and without, and what was warned."""
    formula, found = "default ~ " + " + ".join(list(truth)[1:]), {}
    for label, given in {"plain": None, "clustered": cluster}.items():
        with warnings.catch_warnings(record=True, action="always") as caught:
            model = cl.hazard_logit(formula, rows, cluster=given, weights=weights)
        ends = model.confint().dropna()
        found[f"{label} warns"] = any("share shocks" in str(each.message) for each in caught)
        for name, (_, lower, upper) in ends.iterrows():
            found[f"{label}: {name}"] = lower <= truth[name] <= upper
            found[f"{label} width"] = upper - lower  # of the last term
    return found


def one_economy(rng, months, defaults, shock, persistence):
    """A persistent economy, and a hidden shock to the odds in each calendar month.

    The loans run for three months, and the portfolio grows fivefold. Equal loans share their rows.
    """
    economy = autoregression(rng, months, 0.95)
    shocks = shock * autoregression(rng, months, persistence) - shock**2 / 2  # mean odds unchanged
    start, x = np.repeat(np.arange(months), 2), np.tile([-1, 1], months)
    opened = np.geomspace(1, 5, len(start))
    left = rng.poisson(defaults / 0.06 * opened / opened.sum())
    groups = []
    for age in (1, 2, 3):
        date = np.minimum(start + age - 1, months - 1)
        bad = rng.binomial(left, expit(-4 + 0.5 * x + (0.25 * economy + shocks)[date]))
        last_seen = (left - bad) * ((age == 3) | (date == months - 1))
        for status, n in {"default": bad, "open": last_seen}.items():
            columns = {"months": age, "status": status, "start": start, "x": x, "n": n}
            groups.append(pd.DataFrame(columns)[n > 0])
        left = left - bad - last_seen
    rows = cl.loan_months(pd.concat(groups, ignore_index=True))
    date = rows.start + rows.month - 1
    truth = {"Intercept": -4, "x": 0.5, "economy": 0.25}
    return intervals_hold(rows.assign(date=date, economy=economy[date]), truth, "date", "n")


def one_set_of_borrowers(rng, borrowers):
    """Each borrower has one to three loans, which default together."""
    x, start = rng.normal(size=borrowers), rng.integers(24, size=borrowers)
    economy = autoregression(rng, 36, 0.95)
    hazard = expit(-4 + 0.5 * x[:, None] + 0.25 * economy[start[:, None] + AGES[:12] - 1])
    data = histories(rng, hazard, 0.02, 12).assign(x=x, start=start).rename_axis("borrower")
    rows = cl.loan_months(data.loc[data.index.repeat(rng.integers(1, 4, borrowers))].reset_index())
    rows["economy"] = economy[rows.start + rows.month - 1]
    return intervals_hold(rows, {"Intercept": -4, "x": 0.5, "economy": 0.25}, "borrower")


def one_set_of_branches(rng, branches, spread, loans=1500):
    """Branches of log-normal sizes, each with its own regressor and its own hidden risk."""
    sizes = np.exp(spread * rng.normal(size=branches))
    branch, x = rng.choice(branches, loans, p=sizes / sizes.sum()), rng.normal(size=loans)
    local, hidden = rng.normal(size=(2, branches))[:, branch]
    hazard = expit(-3.5 + 0.5 * x + 0.25 * local + 0.3 * hidden - 0.3**2 / 2)
    data = histories(rng, np.tile(hazard[:, None], 6), 0.02, 6)
    rows = cl.loan_months(data.assign(x=x, local=local, branch=branch))
    return intervals_hold(rows, {"Intercept": -3.5, "x": 0.5, "local": 0.25}, "branch")


def one_set_of_regions(rng, shock, drift, loans=3000, months=60):
    """Eight regions, each with its own economy and lasting shocks. The slope of x may drift."""
    start, region = rng.integers(months, size=loans), rng.integers(8, size=loans)
    economy, shocks = (
        np.array([autoregression(rng, months + 18, persistence) for _ in range(8)])
        for persistence in (0.95, 0.9)
    )
    x, date = rng.normal(size=loans), start[:, None] + np.arange(18)
    slope = 0.5 + drift * autoregression(rng, months + 18, 0.9)[date]
    local = (0.25 * economy + shock * shocks - shock**2 / 2)[region[:, None], date]
    hazard = expit(-3.8 + slope * x[:, None] + local)
    data = histories(rng, hazard, 0, np.minimum(months - start, 18))
    rows = cl.loan_months(data.assign(x=x, start=start, region=region))
    rows["date"] = rows.start + rows.month - 1
    rows["economy"] = economy[rows.region, rows.date]
    return intervals_hold(rows, {"Intercept": -3.8, "x": 0.5, "economy": 0.25}, "date")


def clustered(one_run, **design):
    """The worst coverage with ``cluster``; and without it, the worst coverage and the warnings."""
    rows = repeat(one_run, min(RUNS, 400), **design).astype(float)
    label = ", ".join(f"{key} {value}" for key, value in design.items())
    name = rows.filter(like="clustered:").mean().idxmin()
    least = None if design.get("drift") else 92  # the result says that it cannot allow for that
    coverage(f"{label}: the worst, {name}", rows[name], least=least)
    plain = rows.filter(like="plain:").mean().min()
    widening = (rows["clustered width"] / rows["plain width"]).median()
    print(
        f"    {widening:.1f} times as wide as without cluster=, which covers {plain:.1%} and warns "
        f"in {rows['plain warns'].mean():.1%}; with it, {rows['clustered warns'].mean():.1%} warn"
    )


def run_clusters():
    for months, defaults in [(12, 20_000), (24, 300), (60, 20_000)]:
        for shock, persistence in [(0, 0), (0.3, 0), (0.3, 0.9)]:
            design = {"months": months, "defaults": defaults}
            clustered(one_economy, **design, shock=shock, persistence=persistence)
    for shock, drift in [(0.25, 0), (0, 0.15)]:
        clustered(one_set_of_regions, shock=shock, drift=drift)
    clustered(one_set_of_borrowers, borrowers=300)
    for branches, spread in [(12, 1), (40, 1.5)]:
        clustered(one_set_of_branches, branches=branches, spread=spread)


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


def one_changing_matrix(rng, loans, periods, shock):
    """In each period, a shock multiplies the chances of all moves to a worse state."""
    factors = np.exp(shock * rng.normal(size=periods) - shock**2 / 2)
    states, expected = [rng.choice(3, loans, p=[0.6, 0.3, 0.1])], np.zeros((4, 4))
    for factor in factors:
        matrix = np.tril(MATRIX, -1) + factor * np.triu(MATRIX, 1)
        matrix += np.diag(1 - matrix.sum(axis=1))
        expected += np.bincount(states[-1], minlength=4)[:, None] * matrix
        steps = matrix[states[-1]].cumsum(axis=1)
        states.append((rng.random((loans, 1)) > steps[:, :-1]).sum(axis=1))
    time = np.repeat(np.arange(periods), loans)
    found = cl.transitions(
        np.ravel(states[:-1]), np.ravel(states[1:]), states=range(4), absorbing=3, time=time
    )
    lower, upper = found.lower.at[0, 1], found.upper.at[0, 1]
    return {
        "rejects": found.homogeneity.p_value < 0.05 if found.homogeneity else np.nan,
        "average": lower <= expected[0, 1] / expected[0].sum() <= upper,
        "long run": lower <= MATRIX[0, 1] <= upper,
    }


def run_periods():
    for loans, periods in [(30, 4), (100, 12), (3000, 4), (20_000, 4)]:
        label = f"{loans} loans over {periods} periods"
        rows = repeat(one_changing_matrix, loans=loans, periods=periods, shock=0)
        level(f"Test of homogeneity, {label}", rows.rejects)
        rows = repeat(one_changing_matrix, loans=loans, periods=periods, shock=0.25).astype(float)
        coverage(f"With shocks, {label}, the average of those periods", rows.average)
        print(f"    the long run: {rows['long run'].mean():.1%}; test: {rows.rejects.mean():.1%}")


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
    run_entries()
    run_exports()
    run_clusters()
    run_periods()
    for loans, periods in [(30, 1), (30, 24), (300, 6), (3000, 1), (1000, 24)]:
        for stayers in (False, True):
            worst(one_matrix, loans=loans, periods=periods, stayers=stayers)
    for loans, periods in [(30, 3), (10, 24), (300, 2), (300, 12), (20_000, 4)]:
        rows = repeat(one_test, loans=loans, periods=periods)
        level(f"Markov test, {loans} loans over {periods} periods", rows.rejects)
