"""The Jacobian of empirical likelihood is the derivative of its equations."""

import numpy as np
import pytest
from scipy.optimize import approx_fprime
from scipy.special import expit

from creditlib.rejects.equations import UNKNOWNS, Equations


@pytest.mark.parametrize("seed", range(4))
def test_every_block_equals_a_numerical_derivative(seed):
    rng = np.random.default_rng(seed)
    accepted, rejected, y = rng.normal(size=(50, 3)), rng.normal(size=(20, 3)), rng.random(50) < 0.4
    z, x = np.column_stack([np.ones(50), y]), np.column_stack([np.ones(50), accepted])

    def at(point):
        (lambda_2,), lambda_1, theta, beta, mu = np.split(point, [1, 4, 6, 10])
        miss, pd = expit(-z @ theta), expit(x @ beta)
        return Equations(lambda_1, lambda_2, z, miss, accepted - mu, 20, x, y, pd), rejected - mu

    def sums(point):
        equations, centred = at(point)
        terms = ([equations.of_accepted(n), equations.of_rejects(n, centred)] for n in UNKNOWNS)
        return np.concatenate([np.vstack(both).sum(axis=0) for both in terms])

    point = np.concatenate([[0.8], rng.normal(0, 0.03, 3), rng.normal(0.3, 0.3, 9)])
    np.testing.assert_allclose(
        at(point)[0].jacobian(UNKNOWNS), approx_fprime(point, sums), rtol=1e-5, atol=1e-4
    )
