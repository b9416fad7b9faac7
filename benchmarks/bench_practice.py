"""Our scorecard against optbinning's: held-out Gini and fitting time, on every feature.

Both choose each feature's shape themselves, and fit an unpenalised logit to the weights of
evidence.
"""

import warnings
from functools import partial

import numpy as np
import pandas as pd
from scipy.stats import sem

import creditlib as cl
from creditlib.assessment.calibration import calibration
from creditlib.scorecards.building import scorecard

from .harness import peak_gb, ratio, report, timed


def ours(train, features):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", cl.CreditWarning)  # some features carry no information
        options = {"shape": "auto", "unseen": "neutral"}
        return scorecard(train, default="default", features=features, **options)


def theirs(train, features):
    from optbinning import BinningProcess, Scorecard
    from sklearn.linear_model import LogisticRegression

    text = [name for name in features if train[name].dtype == object]
    card = Scorecard(
        BinningProcess(features, categorical_variables=text),
        LogisticRegression(C=np.inf, max_iter=1000),
        scaling_method="pdo_odds",
        scaling_method_params={"pdo": 20, "odds": 50, "scorecard_points": 600},
    )
    # Its default would ignore the evidence in the bin of missing values.
    return card.fit(train[features], train["default"], metric_missing="empirical")


def as_objects(loans):
    """optbinning takes categories as plain objects."""
    text = [name for name in loans if not pd.api.types.is_numeric_dtype(loans[name])]
    return loans.astype(dict.fromkeys(text, object))


def compare(name):
    from sklearn.metrics import roc_auc_score
    from sklearn.model_selection import StratifiedShuffleSplit

    loans = as_objects(getattr(cl.datasets, name)())
    features = list(loans.columns.drop(["default", "id"], errors="ignore"))
    repeats = max(10, 100_000 // len(loans))  # the smaller the sample, the noisier each split
    splits = StratifiedShuffleSplit(repeats, test_size=0.3, random_state=0)
    gini = []
    for fitted, held_out in splits.split(loans, loans["default"]):
        train, test = loans.iloc[fitted], loans.iloc[held_out]
        with warnings.catch_warnings(action="ignore"):  # of a rare value that only the test has
            mine = ours(train, features).predict(test)
        peer = theirs(train, features).predict_proba(test[features])[:, 1]
        gini.append([2 * roc_auc_score(test["default"], pds) - 1 for pds in (mine, peer)])
    (mine, peer), gaps = np.mean(gini, axis=0), np.subtract(*np.transpose(gini))
    report(
        f"{name}: held-out Gini minus optbinning's, mean of {repeats} splits",
        mine - peer,
        least=0,
        detail=f"{mine:.4f} against {peer:.4f}, s.e. over splits {sem(gaps):.4f}",
    )
    fits = (partial(fit, train, features) for fit in (ours, theirs))
    ratio(f"{name}: fitting time / optbinning's", *fits, most=0.2, repeats=5)


def simulated(rows):
    """Sixteen numbers, of which four have a valley and four have gaps, and four categories."""
    rng = np.random.default_rng(0)
    loans, log_odds = {}, np.full(rows, -3.0)
    for i in range(16):
        x = loans[f"x{i}"] = rng.normal(size=rows)
        log_odds += 0.15 * x**2 if i < 4 else 0.2 * x
        if i >= 12:
            x[rng.random(rows) < 0.1] = np.nan
    for i in range(4):
        level = rng.integers(12, size=rows)
        loans[f"c{i}"] = np.array([f"level {n}" for n in range(12)], dtype=object)[level]
        log_odds += 0.3 * np.sin(level + i)
    default = rng.random(rows) < 1 / (1 + np.exp(-log_odds))
    return pd.DataFrame(loans | {"default": default}), list(loans)


def fit_a_million():
    ours(*simulated(1_000_000))


def run():
    for name in ("german", "consumer_loans", "lending_club", "card_clients"):
        compare(name)
    small, large = (partial(ours, *simulated(rows)) for rows in (100_000, 1_000_000))
    ratio("a million rows by 20 features / 100,000", large, small, most=12)
    report("peak memory, GB", peak_gb(fit_a_million), most=2)
    rng = np.random.default_rng(0)
    probability = rng.beta(1, 9, 1_000_000)
    default = rng.random(len(probability)) < probability
    report("calibration of a million loans, s", *timed(lambda: calibration(default, probability)))
