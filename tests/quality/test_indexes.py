"""The indexes against other programs, brute force and closed forms."""

import numpy as np
import pytest
from pytest import approx
from scipy import integrate, stats
from sklearn.metrics import roc_auc_score, roc_curve

import creditlib as cl

either_direction = pytest.mark.filterwarnings("ignore:.*worse than chance")

# AUC and s.e. from R pROC 1.18.0, KS from R ks.test; LR, KR and QLift(0.1) from a separate script.
REFERENCE = """
german duration 0.62859286 0.01890883 0.19190476 0.25811763 0.03243225 1.69317269
german amount 0.55485714 0.02085460 0.15714286 0.19150173 0.02695278 1.56666667
lending_club interest_rate 0.74195656 0.01039452 0.37594009 0.29657157 0.03242191 2.87753446
lending_club sub_grade 0.74280740 0.01041932 0.37594009 0.29899474 0.03242191 2.90271431
"""


def tied_sample(seed, size=40):
    rng = np.random.default_rng(seed)
    default = np.r_[0, 0, 1, 1, rng.integers(0, 2, size)]
    return default, rng.integers(0, rng.integers(2, 30), len(default)) + 2 * default


@pytest.mark.parametrize("row", REFERENCE.strip().splitlines())
def test_reference_values(row):
    data, score, *expected = row.split()
    loans = getattr(cl.datasets, data)()
    r = cl.discrimination(loans.default, loans[score])
    found = [r.auc, r.auc_se, r.ks, r.lift_ratio, r.kr, r.qlift(0.1)]
    assert found == approx([float(x) for x in expected], abs=1e-6)


def test_delong_matches_proc(german):
    club = cl.datasets.lending_club()
    first = cl.compare_scores(german.default, german.duration, german.amount)
    second = cl.compare_scores(club.default, club.interest_rate, club.sub_grade)
    assert [first.statistic, second.statistic] == approx([4.2029439, -1.5347498], abs=1e-6)
    assert second.p_value == approx(2 * stats.norm.cdf(-1.5347498))
    mixed = cl.compare_scores(
        german.default, german.duration, -german.amount, higher=("riskier", "safer")
    )
    assert mixed.statistic == approx(first.statistic)
    assert cl.compare_scores(german.default, german.amount, 2 * german.amount).p_value == 1


@either_direction
@pytest.mark.parametrize("seed", range(25))
def test_brute_force_under_ties(seed):
    default, score = tied_sample(seed)
    r = cl.discrimination(default, score)
    assert r.auc == approx(roc_auc_score(default, score))
    assert r.ks == approx(stats.ks_2samp(score[default == 1], score[default == 0]).statistic)
    phi = [np.corrcoef(score > cut, default)[0, 1] for cut in np.unique(score)[:-1]]
    assert r.kr == approx(max(np.square(phi)))
    x, y = r.cap().to_numpy().T
    area, _ = integrate.quad(lambda q: np.interp(q, x, y) / q, 0, 1, points=x[1:-1], limit=200)
    assert r.lift_ratio == approx((area - 1) / -np.log(default.mean()))
    assert r.gini == approx((2 * np.trapezoid(y, x) - 1) / (1 - default.mean()))
    expected = roc_curve(default, score, drop_intermediate=False)[:2]
    assert approx(np.array(expected)) == r.roc().to_numpy().T
    at = r.confusion(r.ks_cutoff)
    assert abs(at.sensitivity + at.specificity - 1) == approx(r.ks)
    assert at.bad_rejected == default[score > r.ks_cutoff].sum()


@either_direction
@pytest.mark.parametrize("seed", range(10))
def test_weights_equal_repeated_rows_in_any_order(seed):
    default, score = tied_sample(seed)
    rng = np.random.default_rng(seed)
    weights, other = np.r_[1, 1, 1, 1, rng.integers(0, 4, 40)], rng.normal(size=44)
    rows = rng.permutation(np.repeat(np.arange(44), weights))
    short = cl.discrimination(default, score, weights=weights)
    long = cl.discrimination(default[rows], score[rows])
    assert short.auc_se == approx(long.auc_se)
    assert short.gains(4).equals(long.gains(4))
    assert short.confint(resamples=20, seed=1).equals(long.confint(resamples=20, seed=1))
    assert cl.compare_scores(default, score, other, weights=weights).statistic == approx(
        cl.compare_scores(default[rows], score[rows], other[rows]).statistic
    )


def test_the_percentile_bootstrap_agrees_with_resampling_rows(german):
    default, score = german.default.to_numpy(), german.duration.to_numpy()
    rows = np.random.default_rng(0).integers(0, 1000, (1500, 1000))
    draws = np.array([cl.discrimination(default[i], score[i]).indexes() for i in rows])
    result = cl.discrimination(default, score)
    found = result.confint(0.8, resamples=3000, seed=0, method="percentile")
    error = found[["lower", "upper"]].to_numpy()[:5].T - np.quantile(draws, [0.1, 0.9], axis=0)
    assert (np.abs(error) < 0.25 * draws.std(axis=0)).all()  # about four Monte Carlo errors


def test_gains_table_keeps_grades_whole():
    club = cl.datasets.lending_club()
    result = cl.discrimination(club.default, club.grade)
    table = result.gains()
    assert list(table.riskiest) == list("GFEDCBA")
    assert list(table.defaults) == list(club.groupby("grade", observed=True).default.sum()[::-1])
    assert result.confusion("C").bad_rejected == club.default[club.grade > "C"].sum()
    deciles = cl.discrimination(np.arange(100) >= 85, np.arange(100)).gains()
    assert list(deciles.loans) == [10] * 10
    assert list(deciles.defaults[:3]) == [10, 5, 0]


@pytest.mark.parametrize(
    ("bad_rate", "distance", "expected"),
    [
        (0.05, 1, [0.520500, 0.382925, 0.361325, 0.039194]),
        (0.4, 1, [0.520500, 0.382925, 0.552192, 0.142589]),
        (0.1, 2, [0.842701, 0.682689, 0.783519, 0.323892]),
        (0.1, 0, [0, 0, 0, 0]),
        (0.001, 60, [1, 1, 1, 1]),
    ],
)
def test_binormal_reference_values(bad_rate, distance, expected):
    assert list(cl.binormal(distance, bad_rate).indexes()[1:]) == approx(expected, abs=1e-6)


@either_direction
@pytest.mark.parametrize("distance", [-1, 0.3, 3])
def test_binormal_equals_a_sample_of_its_quantiles(distance):
    bad, good = (stats.norm.ppf((np.arange(n) + 0.5) / n) for n in (40_000, 160_000))
    sample = cl.discrimination(np.arange(200_000) < 40_000, np.r_[bad + distance, good])
    model = cl.binormal(distance, 0.2)
    assert list(model.indexes()) == approx(list(sample.indexes()), abs=2e-4)
    assert model.qlift([0.1, 0.5, 1]) == approx(sample.qlift([0.1, 0.5, 1]), abs=1e-3)
