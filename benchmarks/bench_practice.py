"""Our scorecard against optbinning's: held-out Gini and fitting time, on every feature.

Both keep their default binning and fit an unpenalised logit to the weights of evidence.
"""

import warnings
from functools import partial

import numpy as np
import pandas as pd

import creditlib as cl
from creditlib.practice.calibration import calibration
from creditlib.practice.scorecard import scorecard

from .harness import ratio, report, timed

SPLITS = 10


def ours(train, features):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", cl.CreditWarning)  # some features carry no information
        return scorecard(train, default="default", features=features, unseen="neutral")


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
    features = list(loans.columns.drop("default"))
    splits = StratifiedShuffleSplit(SPLITS, test_size=0.3, random_state=0)
    gini = []
    for fitted, held_out in splits.split(loans, loans["default"]):
        train, test = loans.iloc[fitted], loans.iloc[held_out]
        mine = ours(train, features).predict(test)
        peer = theirs(train, features).predict_proba(test[features])[:, 1]
        gini.append([2 * roc_auc_score(test["default"], pds) - 1 for pds in (mine, peer)])
    (mine, peer), gaps = np.mean(gini, axis=0), np.subtract(*np.transpose(gini))
    report(
        f"{name}: held-out Gini minus optbinning's, mean of {SPLITS} splits",
        mine - peer,
        least=-0.01,
        detail=f"{mine:.4f} against {peer:.4f}, by split {gaps.min():+.3f} to {gaps.max():+.3f}",
    )
    fits = (partial(fit, train, features) for fit in (ours, theirs))
    ratio(f"{name}: fitting time / optbinning's", *fits, most=1)


def run():
    for name in ("german", "consumer_loans", "lending_club"):
        compare(name)
    rng = np.random.default_rng(0)
    probability = rng.beta(1, 9, 1_000_000)
    default = rng.random(len(probability)) < probability
    report("calibration of a million loans, s", *timed(lambda: calibration(default, probability)))
