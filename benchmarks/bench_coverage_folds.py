"""How often the intervals of ``cross_validate`` hold a builder's true mean merit.

The truth is the mean, over all the runs, of what the first fold's model earns on new loans. The
other studies count the warnings of copied rows and of borrowers who recur, with them and without.
"""

import numpy as np
import pandas as pd
from scipy.special import expit
from sklearn.neighbors import KNeighborsClassifier
from sklearn.tree import DecisionTreeClassifier

import creditlib as cl
from creditlib.learners.measures import by_loan
from creditlib.models.clusters import clustering_column
from creditlib.models.copies import count_copies

from .harness import report
from .study import RUNS, coverage, level, repeat

NAMES = [f"x{number}" for number in range(6)]
FORMULA = "default ~ " + " + ".join(NAMES)


def applicants(rng, loans, intercept, slope):
    x = rng.normal(size=(loans, len(NAMES)))
    log_odds = intercept + slope * (x[:, 0] + 0.6 * x[:, 1] + 0.3 * (x[:, 2] ** 2 - 1))
    return pd.DataFrame(x, columns=NAMES).assign(default=rng.random(loans) < expit(log_odds))


def selected(loans):
    best = loans[NAMES].corrwith(loans.default).abs().nlargest(2).index
    return cl.logit("default ~ " + " + ".join(best), loans)


BUILDERS = {
    "logit": lambda loans: cl.logit(FORMULA, loans),
    "discriminant": lambda loans: cl.discriminant(FORMULA, loans),
    "selected": selected,
    "tree": lambda loans: cl.learner(DecisionTreeClassifier(max_depth=4), FORMULA, loans, seed=0),
    "neighbours": lambda loans: cl.learner(KNeighborsClassifier(15), FORMULA, loans),
}


def profit(default, probability):
    return (probability < 0.25) * np.where(default, -0.6, 0.2)


MEASURES = {"Gini": "gini", "Brier score": "brier", "profit": profit}


def one_race(rng, loans, intercept, slope, folds):
    data, new = (applicants(rng, n, intercept, slope) for n in (loans, 10_000))
    try:
        race = cl.cross_validate(BUILDERS, data, folds=folds, seed=rng)
    except cl.InputError:
        return {}
    fitted, is_bad, row = data[race.fold != 1], new.default.to_numpy(), {}
    pds = {name: build(fitted).predict(new).to_numpy() for name, build in BUILDERS.items()}
    for label, measure in MEASURES.items():
        merit = {name: by_loan(measure, is_bad, pds[name]).mean() for name in pds}
        for name, lead in race.compare("logit", measure).iterrows():
            row[f"{label}, {name} - logit"] = lead.lower, lead.upper, merit[name] - merit["logit"]
        if measure == "gini":
            for name, own in race.table.iterrows():
                row[f"Gini, {name}"] = own.lower, own.upper, merit[name]
    return row


DESIGNS = [
    {"loans": 600, "intercept": -1.3, "slope": 1, "folds": 5},
    {"loans": 600, "intercept": -1.3, "slope": 0, "folds": 5},
    {"loans": 600, "intercept": -3.5, "slope": 1, "folds": 5},
    {"loans": 300, "intercept": -2, "slope": 2.5, "folds": 3},
    {"loans": 2000, "intercept": -2, "slope": 0.5, "folds": 10},
]


def one_table(rng, loans, features, levels, intercept, slope):
    """Whether copies are reported in a table of categories: as it is, and with more bad rows."""
    x = rng.integers(levels, size=(loans, features))
    index = ((x - x.mean()) / x.std()).sum(axis=1) / np.sqrt(features)
    data = pd.DataFrame(x).assign(default=rng.random(loans) < expit(intercept + slope * index))
    bad = data[data.default]
    drawn = bad.sample(2 * len(bad), replace=True, random_state=rng)
    added = {"none": [], "twice more": [bad, bad], "drawn at random": [drawn]}
    tables = {name: pd.concat([data, *rows], ignore_index=True) for name, rows in added.items()}
    return {name: count_copies(t, t.default.to_numpy()) > 0 for name, t in tables.items()}


def copies():
    for features, levels in [(2, 3), (3, 4), (5, 4), (8, 4), (4, 1000)]:
        for loans, intercept, slope in [
            (300, -1.5, 1),
            (3000, -3.5, 1),
            (3000, -1.5, 1),
            (3000, 0, 3),
        ]:
            design = {"loans": loans, "features": features, "levels": levels}
            design |= {"intercept": intercept, "slope": slope}
            found = repeat(one_table, min(RUNS, 100), **design)
            label = ", ".join(f"{key} {value}" for key, value in design.items())
            level(f"{label}: no copies", found.pop("none"))
            for name, share in found.mean().items():
                report(f"{label}: bad loans {name}: found, %", 100 * share)


def borrowers(rng, count, most, persistence):
    """Each has up to ``most`` rows. All features but x0 stay the same, as does some of the luck."""
    borrower = np.repeat(np.arange(count), rng.integers(1, most + 1, count))
    x = rng.normal(size=(count, len(NAMES)))[borrower]
    x[:, 0] = 0.95 * x[:, 0] + np.sqrt(1 - 0.95**2) * rng.normal(size=len(x))
    lasting, passing = rng.normal(size=count)[borrower], rng.normal(size=len(x))
    luck = np.sqrt(persistence) * lasting + np.sqrt(1 - persistence) * passing
    default = 0.5 * x[:, 0] + 0.3 * x[:, 1] - luck > 1.1
    return pd.DataFrame(x, columns=NAMES).assign(borrower=borrower, default=default)


def recurring(rng, count, most, persistence):
    """Random and grouped folds, and what each one's first models earn on new borrowers."""
    data, new = borrowers(rng, count, most, persistence), borrowers(rng, 3000, 1, persistence)
    builders, row = {name: BUILDERS[name] for name in ("logit", "neighbours")}, {}
    for way, cluster in {"random": None, "grouped": "borrower"}.items():
        race = cl.cross_validate(builders, data, seed=rng, cluster=cluster)
        models = [build(data[race.fold != 1]) for build in builders.values()]
        logit, neighbours = (cl.discrimination(new.default, m.predict(new)).gini for m in models)
        own, lead = race.table, race.compare("logit").loc["neighbours"]
        row[way, "logit"] = own.lower.logit, own.upper.logit, logit
        row[way, "neighbours"] = own.lower.neighbours, own.upper.neighbours, neighbours
        row[way, "difference"] = lead.lower, lead.upper, neighbours - logit
    return row


def clusters_found(rng, **design):
    data = borrowers(rng, **design)
    return {"found": clustering_column(data, data.default.to_numpy()) is not None}


def independent_loans(rng, loans, slope):
    """Many repeated values: a strong feature that is rounded, and towns that differ in risk."""
    x, town = rng.normal(size=loans).round(2), rng.integers(loans // 20, size=loans)
    is_bad = rng.random(loans) < expit(slope * x + rng.normal(-1.5, 0.6, loans // 20)[town])
    data = pd.DataFrame({"x": x, "town": town, "name": town.astype(str)})
    return {"found": clustering_column(data, is_bad) is not None}


RECURRING = [
    {"count": 300, "most": 12, "persistence": 0.9},
    {"count": 300, "most": 12, "persistence": 0.5},
    {"count": 300, "most": 24, "persistence": 0.2},
    {"count": 1000, "most": 3, "persistence": 1},
]


def clusters():
    for loans, slope in [(1000, 1), (1000, 4), (20_000, 1), (20_000, 4)]:
        runs = repeat(independent_loans, min(RUNS, 400), loans=loans, slope=slope)
        level(f"{loans} independent loans, slope {slope}: recurring borrowers", runs.found)
    for design in RECURRING:
        label = ", ".join(f"{key} {value}" for key, value in design.items())
        found = repeat(clusters_found, min(RUNS, 400), **design).found
        report(f"{label}: recurring borrowers found, %", 100 * found.mean())
        for (way, name), runs in repeat(recurring, min(RUNS, 200), **design).items():
            lower, upper, merit = np.transpose(runs.tolist())
            covered = (lower <= merit.mean()) & (merit.mean() <= upper)
            if way == "grouped":
                coverage(f"{label}, cluster=: {name}", np.where(np.isnan(lower), np.nan, covered))
            else:
                report(f"{label}, random folds: {name}: covers, %", 100 * covered.mean())


def run():
    clusters()
    copies()
    for design in DESIGNS:
        for name, runs in repeat(one_race, min(RUNS, 400), **design).items():
            lower, upper, merit = np.transpose(runs.dropna().tolist())
            covered = (lower <= merit.mean()) & (merit.mean() <= upper)
            label = ", ".join(f"{key} {value}" for key, value in design.items())
            coverage(f"{label}: {name}", np.where(np.isnan(lower), np.nan, covered))
