"""Each report's whole verdict: how often it alarms for nothing, and how often it names a fault."""

from functools import cache

import numpy as np
import pandas as pd
from scipy.special import expit, logit

import creditlib as cl
from creditlib.assessment.checks.lights import ALARMS

from .harness import report
from .study import RUNS, level, repeat

#: A whole report takes far longer than one test, so these cells have fewer runs.
QUIET_RUNS, FAULT_RUNS = RUNS // 5, RUNS // 10
MONTHS = [f"2024-{month:02}" for month in range(1, 13)]
CLIENTS = ["limit", "status_1", "status_2", "status_3", "payment_1", "payment_2", "bill_1"]
#: The data, the loans to fit, hold out and monitor, and how the scorecard is built.
REAL = {
    "credit cards, given features": ("card_clients", (5000, 2500, 16_000), {"features": CLIENTS}),
    "credit cards, selected": ("card_clients", (12_000, 6000, 6000), {"select": True}),
    "Lending Club": ("lending_club", (3000, 1500, 5357), {"select": True}),
    "consumer loans": ("consumer_loans", (2000, 1000, 1454), {"select": True}),
}
SCALE = cl.master_scale([0.02, 0.05, 0.1, 0.2])


@cache
def bundled(name):
    return getattr(cl.datasets, name)()


def applicants(rng, loans, intercept=-2.5):
    """Simulated loans with their true PDs, and a month and a region that mean nothing."""
    table = pd.DataFrame(
        {
            "bureau": rng.normal(600, 50, loans),
            "income": rng.lognormal(8, 0.5, loans),
            "enquiries": rng.poisson(0.8, loans),
            "home": rng.choice(["own", "rent", "other"], loans, p=[0.5, 0.4, 0.1]),
            "month": np.resize(MONTHS, loans),
            "region": rng.choice(list("abcde"), loans),
        }
    )
    log_odds = intercept - 0.8 * (table.bureau - 600) / 50 - 0.8 * (np.log(table.income) - 8)
    table["pd"] = expit(log_odds + 0.3 * table.enquiries + 0.5 * (table.home == "rent"))
    table["income"] = table.income.mask(rng.random(loans) < 0.03)
    return with_outcomes(rng, table, table.pd)


def with_outcomes(rng, table, true_pd):
    return table.assign(status=np.where(rng.random(len(table)) < true_pd, "bad", "good"))


def fit(development, held_out, **options):
    options = {"features": ["bureau", "income", "enquiries", "home"]} | options
    return cl.scorecard(development, default="status", bad="bad", held_out=held_out, **options)


def odds_times(probability, factor):
    return expit(logit(probability) + np.log(factor))


def with_slope(probability, slope):
    """PDs whose log-odds are spread by this factor, with about the same mean."""
    spread = expit(slope * logit(probability))
    for _ in range(5):
        spread = odds_times(spread, np.exp(logit(probability.mean()) - logit(spread.mean())))
    return spread


def alarms(result):
    """Which kinds of alarm the verdict has. Two are true of the scorecard, though nothing changed.

    It may be overfitted. And its document may criticise how it was built: from few bad loans, or
    with a wrong sign, two features that say the same, or codes taken for quantities.
    """
    found = {"false": False, "overfitted": False, "built badly": False}
    for topic, each in result._findings.items():
        if each.light in ALARMS and each.brief:
            if isinstance(result, cl.Document) and topic in ("Sample", "Features"):
                found["built badly"] = True
            else:
                found["overfitted" if "overfitted" in each.brief else "false"] = True
    return found


def quiet_simulated(rng, development, later, intercept):
    sizes = development, development // 2, later
    fitted, held_out, new = (applicants(rng, loans, intercept) for loans in sizes)
    card = fit(fitted, held_out)
    parts = {"time": "month", "master_scale": SCALE}
    validation = {"default": "status", "bad": "bad", "score": "pd", "segment": "region"}
    return pd.DataFrame(
        {
            "validate": alarms(cl.validate(new, **validation, **parts, resamples=200)),
            "document": alarms(cl.document(card, fitted, held_out)),
            "monitor": alarms(cl.monitor(card, new, **parts)),
        }
    ).unstack()


def quiet_real(rng, data):
    """Real loans dealt at random into samples, months and regions, so that nothing has drifted."""
    name, sizes, options = REAL[data]
    loans = bundled(name)
    dealt = loans.iloc[rng.permutation(len(loans))].reset_index(drop=True)
    ends = np.cumsum([0, *sizes])
    fitted, held_out, new = (dealt[ends[part] : ends[part + 1]] for part in range(3))
    if "select" in options:  # as chapter 8 advises
        found = cl.screen(fitted, default="default")
        options = options | {"special": found.special, "categorical": found.categorical}
    card = cl.scorecard(fitted, default="default", unseen="neutral", held_out=held_out, **options)
    new = new.assign(month=np.resize(MONTHS, len(new)), region=rng.choice(list("abcde"), len(new)))
    # No true PDs are known, but those of a rating grade are: its bad rate among all the loans.
    grade = pd.qcut(card.score(loans), 10, labels=False, duplicates="drop")
    true_pd = loans.default.groupby(grade).transform("mean")
    drawn = loans.assign(pd=true_pd).sample(len(new), replace=True, random_state=rng)
    drawn = drawn.assign(month=new.month.to_numpy(), region=new.region.to_numpy())
    validation = {"default": "default", "score": "pd", "segment": "region", "time": "month"}
    return pd.DataFrame(
        {
            "validate": alarms(cl.validate(drawn, **validation, resamples=200)),
            "document": alarms(cl.document(card, fitted, held_out)),
            "monitor": alarms(cl.monitor(card, new, time="month")),
        }
    ).unstack()


def changed(rng, loans, fault, rows):
    """The loans with a fault in these rows, and the check that should name it."""

    def put(column, values):
        return loans.assign(**{column: loans[column].mask(rows, values)})

    def truth(true_pd):
        return with_outcomes(rng, loans, loans.pd.mask(rows, true_pd))

    some = rng.random(len(loans)) < 0.15
    match fault:
        case "shift":
            name = rng.choice(["bureau", "income", "enquiries"])
            by = rng.choice([-1, 1]) * loans[name].std()
            by = round(by) if name == "enquiries" else by  # a count moves by whole numbers
            return put(name, loans[name] + by), "shift", name
        case "mix":
            return (
                put("home", loans.home.mask(rng.random(len(loans)) < 0.5, "rent")),
                "shift",
                "home",
            )
        case "missing":
            return put("income", loans.income.mask(some)), "Missing values", "income"
        case "new category":
            return put("home", loans.home.mask(some, "boat")), "Unseen values", "home"
        case "unit":
            return put("income", 12 * loans.income), "Odd values", "income"
        case "level":
            return truth(odds_times(loans.pd, 2)), "Calibration", None
        case "slope":
            return truth(with_slope(loans.pd, 0.5)), "Calibration slope", None
        case "ranking":
            return truth(with_slope(loans.pd, 0.4)), "Ranking", None
        case "new status":
            late = (loans.status == "bad") & (rng.random(len(loans)) < 0.4)
            return put("status", loans.status.mask(late, "late")), "Outcomes", None
    raise ValueError(fault)


def names(result, check, *words):
    status, light, reason = result.checks.loc[check]
    named = status == "failed" and all(word in reason for word in words if word)
    return {"named": named, "green": light == "green"}


def monitor_fault(rng, fault, where, size):
    """A year of loans, with the fault in one month or in all."""
    card, loans = fit(applicants(rng, 8000), applicants(rng, 4000)), applicants(rng, size)
    month = rng.choice(MONTHS) if where == "one month" else None
    rows = loans.month == month if month else loans.month.notna()
    loans, check, feature = changed(rng, loans, fault, rows)
    if month and fault in ("level", "ranking"):
        check = "Periods"
    if feature:  # the checks of the features need no outcomes
        loans = loans.drop(columns="status")
    result = cl.monitor(card, loans, time="month")
    return names(result, "Features" if check == "shift" else check, feature, month)


def document_fault(rng, fault, size):
    development, held_out = applicants(rng, 8000), applicants(rng, size)
    if fault == "overfitting":
        noise = [f"noise_{number}" for number in range(20)]
        development, held_out = (
            part.assign(**{name: rng.integers(8, size=len(part)) for name in noise})
            for part in (development[:1500], held_out)
        )
        options = {"features": ["bureau", *noise], "categorical": noise}
        paper = cl.document(fit(development, None, **options), development, held_out)
        return names(paper, "Calibration slope") | {"named": "overfitted" in paper.verdict}
    if fault == "shared loans":
        held_out, check, feature = pd.concat([held_out, development[: size // 10]]), "Sample", None
    else:
        held_out, check, feature = changed(rng, held_out, fault, held_out.month.notna())
    paper = cl.document(fit(development, None), development, held_out)
    return names(paper, "Feature stability" if check == "shift" else check, feature)


def validate_fault(rng, fault, where, size):
    loans, options = applicants(rng, size), {}
    rows = {"all": loans.month.notna(), "one region": loans.region == "c"}[where]
    if fault == "better challenger":
        noisy = expit(logit(loans.pd) + rng.normal(0, 0.9, len(loans)))
        loans, check = loans.assign(challenger=loans.pd, pd=noisy), "Challenger"
        options = {"challenger": "challenger"}
    elif fault == "no ranking":
        loans, check = loans.assign(pd=rng.permutation(loans.pd)), "Ranking"
    else:
        loans, check, _ = changed(rng, loans, fault, rows)
    if where == "one region":
        check = "Segments" if fault == "ranking" else "Calibration by segment"
    outcome = {"default": "status", "bad": "bad"}
    result = cl.validate(loans, **outcome, score="pd", segment="region", resamples=200, **options)
    return names(result, check, "“c”" if where == "one region" else None)


def few_defaults(rng, loans, mean_pd, too_high_by):
    """A low-default portfolio, or a small one whose PDs are too high."""
    stated = expit(rng.normal(logit(mean_pd) - 0.5, 1, loans))
    table = pd.DataFrame({"pd": stated, "bad": rng.random(loans) < stated / too_high_by})
    if table.bad.sum() == 0:
        return {"any": None, "green": None}
    result = cl.validate(table, default="bad", score="pd", resamples=200)
    return {"any": result.light in ALARMS, "green": result.light == "green"}


def false_alarms(label, rows):
    for name in ("validate", "document", "monitor"):
        level(f"{name}, {label}", rows[name, "false"])
        report(f"{name}, {label}: any alarm, %", 100 * rows[name].any(axis=1).mean())
        for kind in ("overfitted", "built badly"):
            if share := rows[name, kind].mean():
                report(f"{name}, {label}: {kind}, %", 100 * share)


def power(label, rows, least=None):
    report(f"{label}: named, %", 100 * rows.named.mean(), least=least)
    report(f"{label}: green, %", 100 * rows.green.mean(), most=5)


def run():
    for development, later, intercept in [(3000, 1200, -2), (10_000, 12_000, -3)]:
        design = {"development": development, "later": later, "intercept": intercept}
        rows = repeat(quiet_simulated, QUIET_RUNS, **design)
        false_alarms(f"{development} simulated loans, then {later}", rows)
    for data in REAL:
        false_alarms(data, repeat(quiet_real, QUIET_RUNS, data=data))
    for loans in (1000, 5000):
        rows = repeat(few_defaults, loans=loans, mean_pd=0.004, too_high_by=1)
        level(f"validate, {loans} loans with PDs near 0.4%", rows["any"])
    rows = repeat(few_defaults, loans=1000, mean_pd=0.03, too_high_by=2)
    power("validate, PDs twice too high on 1000 loans", rows.assign(named=rows["any"]))

    rows = repeat(monitor_fault, QUIET_RUNS, fault="shift", where="one month", size=24_000)
    power("monitor, a shift of one s.d. in one month of 2000 loans", rows, least=95)
    faults(1, FAULT_RUNS // 2)
    faults(10, FAULT_RUNS)


def faults(part, runs):
    """Each fault, on this part of a full sample: 10 is a tenth."""
    of_features = ["shift", "mix", "missing", "new category", "unit"]
    of_outcomes = ["level", "slope", "ranking", "new status"]
    cells = [(fault, "one month") for fault in [*of_features, *of_outcomes] if fault != "slope"]
    for fault, where in [*cells, *((fault, "all") for fault in of_outcomes)]:
        design = {"fault": fault, "where": where, "size": 24_000 // part}
        power(f"monitor, {design}", repeat(monitor_fault, runs, **design))
    for fault in [*of_features, *of_outcomes, "overfitting", "shared loans"]:
        design = {"fault": fault, "size": 4000 // part}
        power(f"document, {design}", repeat(document_fault, runs, **design))
    cells = [(fault, "all") for fault in ("level", "slope", "no ranking", "better challenger")]
    for fault, where in [*cells, ("level", "one region"), ("ranking", "one region")]:
        design = {"fault": fault, "where": where, "size": 10_000 // part}
        power(f"validate, {design}", repeat(validate_fault, runs, **design))
