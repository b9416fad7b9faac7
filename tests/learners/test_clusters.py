"""Borrowers who have several rows."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from pytest import approx
from sklearn.neighbors import KNeighborsClassifier

import creditlib as cl
from creditlib.learners.measures import sampling_variance
from creditlib.models.clusters import clustering_column

NEAREST = {"nearest": lambda loans: cl.learner(KNeighborsClassifier(5), "default ~ x + y", loans)}


def monthly_rows(borrowers=300):
    """Four rows of each borrower, whose features say nothing of default."""
    rng = np.random.default_rng(0)
    borrower = np.repeat(np.arange(borrowers), 4)
    features = rng.normal(size=(borrowers, 2))[borrower] + rng.normal(0, 0.01, (len(borrower), 2))
    default = (rng.random(borrowers) < 0.3)[borrower]
    return pd.DataFrame(features, columns=["x", "y"]).assign(borrower=borrower, default=default)


def test_random_folds_find_power_in_noise_and_warn():
    with pytest.warns(cl.CreditWarning, match="same 'borrower'.*cluster="):
        race = cl.cross_validate(NEAREST, monthly_rows(), seed=0)
    assert race.table.lower.item() > 0.5
    assert "pass cluster=" in repr(race) and "later loans" in repr(race)


@pytest.mark.parametrize("label", [int, "B{}".format])
def test_grouped_folds_find_none(label):
    loans = monthly_rows().sample(frac=1, random_state=0)
    loans["borrower"] = loans.borrower.map(label)
    race = cl.cross_validate(NEAREST, loans, seed=0, cluster="borrower")
    assert race.table.lower.item() < 0 < race.table.upper.item()
    assert (race.fold.groupby(loans.borrower).nunique() == 1).all()
    assert np.ptp(race.default.groupby(race.fold).sum()) <= 4
    assert "300 clusters" in repr(race)


def test_the_clustered_variance_is_that_of_statsmodels():
    loans = monthly_rows()
    values, cluster = loans.x.to_numpy(), loans.borrower.to_numpy()
    options = {"groups": cluster, "use_correction": False}
    fit = sm.OLS(values, np.ones(len(values))).fit(cov_type="cluster", cov_kwds=options)
    ours = sampling_variance("brier", loans.default.to_numpy(), values, cluster)
    assert ours == approx(fit.bse[0] ** 2 * len(values) / (len(values) - 1))


def test_few_clusters_give_no_interval():
    with pytest.warns(cl.CreditWarning, match="under 25 bad or good clusters"):
        race = cl.cross_validate(NEAREST, monthly_rows(50), seed=0, cluster="borrower")
    assert race.table.lower.isna().all()


def test_a_bad_cluster_is_refused():
    loans = monthly_rows().assign(gaps=lambda d: d.borrower.where(d.borrower > 0))
    for cluster, message in [
        ("gaps", "missing in 4"),
        ("default", "too few for 5 folds"),
        ("nobody", "nobody"),
        (loans.borrower, "name of a column"),
    ]:
        with pytest.raises(cl.InputError, match=message):
            cl.cross_validate(NEAREST, loans, cluster=cluster)


def test_a_random_split_warns_even_without_the_borrowers_number():
    loans = monthly_rows()
    loans["income"] = loans.groupby("borrower").x.transform("first")
    with pytest.warns(cl.CreditWarning, match="same 'income'"):
        cl.split(loans.drop(columns="borrower"), seed=0)


@pytest.mark.parametrize("name", ["german", "consumer_loans", "lending_club", "card_clients"])
def test_real_loans_have_no_clusters(name):
    loans = getattr(cl.datasets, name)()
    assert clustering_column(loans, loans.default.to_numpy(bool)) is None


def panel_with_rare_defaults():
    """Twelve similar rows for each borrower, whose outcomes are only slightly correlated."""
    rng = np.random.default_rng(0)
    borrower = np.repeat(np.arange(300), 12)
    features = rng.normal(size=(300, 4))[borrower] + 0.02 * rng.normal(size=(3600, 4))
    risk = rng.normal(size=300)[borrower] + 2 * rng.normal(size=3600)
    return pd.DataFrame(features, columns=list("wxyz")).assign(borrower=borrower, default=risk > 3)


@pytest.mark.parametrize(
    "change",
    [
        lambda rows: rows,
        lambda rows: rows.set_index("borrower"),
        lambda rows: rows.rename(columns={"default": "status"}),
        lambda rows: rows.assign(default=(1 * rows.default).where(rows.index > 0)),
    ],
)
def test_a_panel_is_known_by_its_features(change):
    with pytest.warns(cl.CreditWarning, match="same 'borrower'"):
        cl.split(change(panel_with_rare_defaults()), seed=0)


def test_clusters_of_one_row_do_not_hide_the_borrowers():
    rows = monthly_rows().rename_axis("row").reset_index()
    with pytest.warns(cl.CreditWarning, match="same 'borrower'"):
        cl.cross_validate(NEAREST, rows, seed=0, cluster="row")


def test_columns_that_are_computed_from_each_other_are_no_borrower():
    score = np.random.default_rng(0).integers(300, size=3000)
    loans = pd.DataFrame({"score": score, "odds": 2 ** (score / 20), "square": score**2})
    assert clustering_column(loans, None) is None


def test_an_area_is_no_borrower():
    rng = np.random.default_rng(0)
    area = rng.integers(400, size=20_000)
    loans = pd.DataFrame(rng.normal(size=(400, 4))[area]).add_prefix("area_").assign(area=area)
    loans = loans.assign(score=rng.normal(size=20_000), amount=rng.lognormal(size=20_000))
    assert clustering_column(loans, rng.random(20_000) < 0.1) is None


def test_a_borrower_is_found_although_each_loan_has_its_own_terms():
    rng = np.random.default_rng(0)
    borrower = np.repeat(np.arange(1500), 3)
    personal, terms = rng.normal(size=(1500, 6))[borrower], rng.normal(size=(4500, 4))
    loans = pd.DataFrame(np.hstack([personal, terms])).assign(borrower=borrower)
    is_bad = rng.random(4500) < 0.1
    assert clustering_column(loans, is_bad) == "borrower"
    with_a_blank = loans.assign(borrower=loans.borrower.where(loans.index > 0))
    assert clustering_column(with_a_blank, is_bad) == "borrower"


def test_arrow_columns_and_infinite_values_are_judged_like_others():
    pytest.importorskip("pyarrow")
    rows = panel_with_rare_defaults()
    rows.loc[0, "w"] = np.inf
    assert clustering_column(rows.astype({"x": "double[pyarrow]"}), None) == "borrower"
