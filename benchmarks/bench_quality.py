"""All five indexes against scikit-learn's AUC alone."""

import numpy as np

import creditlib as cl

from .harness import peak_gb, ratio, report

ROWS = 10_000_000


def loans(rows):
    rng = np.random.default_rng(0)
    default = (rng.random(rows) < 0.1).astype(int)
    return default, rng.normal(size=rows) + default


def measure():
    cl.discrimination(*loans(ROWS))


def run():
    from sklearn.metrics import roc_auc_score

    data = loans(ROWS)
    ratio(
        "five indexes / roc_auc_score, 10 million rows",
        lambda: cl.discrimination(*data),
        lambda: roc_auc_score(*data),
        most=0.5,
    )
    report("peak memory, GB", peak_gb(measure), most=1.5)
