"""The simulated loss, against exact distributions and against drawing every loan."""

import numpy as np
import pytest
from scipy import stats

import creditlib as cl


def furthest(losses, chance):
    """The largest gap between the simulated and the exact distribution of a count."""
    seen = np.bincount(np.round(losses).astype(int), minlength=len(chance)) / len(losses)
    return np.abs(np.cumsum(seen - chance)).max()


@pytest.mark.parametrize(
    ("n", "p", "rho"),
    [(3, 0.9, 0.5), (40, 0.05, 0.2), (5000, 0.0003, 0), (2000, 0.02, 0.12), (120, 0.1, 0.9)],
)
def test_like_loans_follow_the_exact_distribution(n, p, rho):
    year = cl.simulate_losses(p, exposure=2, lgd=0.5, correlation=rho, weights=[n], seed=0)
    limit = stats.kstwo.isf(0.001, 100_000)
    assert furthest(year.losses, cl.vasicek(p, rho).defaults(n)) < limit
    assert (year.exposure, year.expected_loss) == pytest.approx((2 * n, n * p))


def test_convergence_to_vasicek():
    limit, gaps = cl.vasicek(0.01, 0.12).quantile(0.999), []
    for n in (30, 300, 10**6):
        year = cl.simulate_losses(
            0.01, exposure=1 / n, lgd=1, correlation=0.12, weights=[n], scenarios=10**6, seed=0
        )
        gaps.append(abs(year.value_at_risk() / limit - 1))
    assert gaps[0] > 0.3 > gaps[1] > 0.02 > gaps[2]  # the last has a standard error of 0.006
    tail = cl.vasicek(0.01, 0.12).quantile(1 - (np.arange(10**5) + 0.5) / 10**8).mean()
    row = year.summary(0.999).iloc[0]
    assert abs(row.expected_shortfall - tail) < 3 * row.se


def test_unlike_loans_against_brute_force():
    rng = np.random.default_rng(0)
    p, size, rho = rng.beta(2, 6, 800), rng.lognormal(0, 0.5, 800), rng.uniform(0, 0.1, 800)
    size[:3] = 100
    year = cl.simulate_losses(p, exposure=size, lgd=1, correlation=rho, scenarios=20_000, seed=1)
    assets = rho**0.5 * year.economy[:, None] + (1 - rho) ** 0.5 * rng.normal(size=(20_000, 800))
    brute = (assets < stats.norm.ppf(p)) @ size
    # With the economy's part taken out, what is compared is the luck of the loans alone.
    trend = np.polynomial.Polynomial.fit(year.economy, brute, 3)(year.economy)
    assert stats.ks_2samp(year.losses - trend, brute - trend).pvalue > 0.001


def test_measures_of_a_known_sample():
    year = cl.Losses(np.arange(1000.0, 0, -1), np.zeros(1000), 1000, 500, np.zeros(1000))
    assert year.value_at_risk(0.9) == 900 and year.value_at_risk(0.9005) == 901
    assert year.expected_shortfall(0.9) == pytest.approx(np.arange(901, 1001).mean())
    table = year.summary()
    assert list(table.index) == [0.95, 0.99] and table.se.isna().all()
    lower, upper = table.loc[0.95, ["lower", "upper"]]
    assert 0.95 <= np.diff(stats.binom.cdf([lower - 1, upper - 1], 1000, 0.95)) < 0.97
    with pytest.raises(cl.InputError, match="at least 10,000"):
        year.value_at_risk(0.999)


def test_the_interval_reaches_the_whole_number_that_a_pool_smooths_over():
    year = cl.simulate_losses(0.01, exposure=1, lgd=1, correlation=0, weights=[3000], seed=0)
    for level, row in year.summary().iterrows():
        assert row.lower <= stats.binom.ppf(level, 3000, 0.01) <= row.upper < row.lower + 2


def test_certain_loans_and_seeds():
    loans = {"exposure": [5, 7, 0], "lgd": 1, "correlation": 0.999999, "scenarios": 1000}
    assert set(cl.simulate_losses([1, 0, 0.5], **loans).losses) == {5}
    assert cl.simulate_losses(0, **loans).expected_shortfall(0.9) == 0
    first, again = (cl.simulate_losses(0.5, **loans, seed=3).losses for _ in range(2))
    assert (first == again).all() and np.isin(first, [0, 12]).mean() > 0.99


@pytest.mark.parametrize("name", ["probability", "lgd", "correlation"])
def test_per_cents_are_refused(name):
    loans = {"probability": 0.02, "exposure": [1, 2], "lgd": 0.45, "correlation": 0.12}
    with pytest.raises(cl.InputError, match=f"{name} must lie .* percentages"):
        cl.simulate_losses(**loans | {name: 100 * loans[name]})


def test_defaulted_loans_and_a_huge_book_in_which_nearly_all_fail():
    loans = {"lgd": 1, "scenarios": 2000, "seed": 0}
    year = cl.simulate_losses([0, 1], exposure=3, weights=[9, 10**6], correlation=0.04, **loans)
    assert set(year.losses) == {3e6}
    year = cl.simulate_losses(0.2, exposure=1, weights=[10**8], correlation=0.9, **loans)
    np.testing.assert_allclose(
        year.losses / 1e8, cl.vasicek(0.2, 0.9).given(year.economy), atol=4e-4
    )
