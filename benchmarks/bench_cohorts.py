"""Simulating cohorts against one prediction for as many rows."""

import numpy as np

import creditlib as cl

from .harness import ratio


def run():
    loans = cl.datasets.consumer_loans().dropna()
    loans["band"] = np.digitize(loans.age, [25, 30, 35, 40, 45, 55])
    model = cl.logit("default ~ seniority + time + age + np.log(income) + records + job", loans)
    rows = loans.sample(1_400_000, replace=True, random_state=0)
    ratio(
        "14 cohorts x 100,000 draws / predict on 1.4 million rows",
        lambda: cl.score_cohorts(model, loans, by=["records", "band"], draws=100_000, seed=0),
        lambda: model.predict(rows),
        most=3,
    )
