import numpy as np
import pandas as pd
import pytest
from scipy.special import expit

import creditlib as cl


class Difference:
    def predict(self, data):
        return expit(0.8 * (data.a - data.b))


def test_a_spread_that_the_drawing_invents_is_named_at_the_risk_aversion_asked_for():
    """The mean PD is a half however a and b are drawn. Only cohort 0's spread changes."""
    rng = np.random.default_rng(0)
    cohort, (a, noise) = np.repeat([0, 1], 5000), rng.normal(size=(2, 10_000))
    loans = pd.DataFrame({"cohort": cohort, "a": a, "b": a * (cohort == 0) + 0.5 * noise})
    loans["default"] = rng.random(10_000) < Difference().predict(loans)
    options = {"by": "cohort", "characteristics": ["a", "b"], "seed": 0}
    cl.score_cohorts(Difference(), loans, sampling="borrowers", **options).ranking(0.005)
    drawn_apart = cl.score_cohorts(Difference(), loans, **options)
    with pytest.warns(cl.CreditWarning, match="risk aversion of 0.005"):
        drawn_apart.ranking(0.005)
