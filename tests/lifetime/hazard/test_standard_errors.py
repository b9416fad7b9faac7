import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from pytest import approx
from scipy.special import expit
from scipy.stats import t

import creditlib as cl

FORMULA = "default ~ x + economy"
SHOCKS = "share shocks.*cluster="


def portfolio(seed, shocks=0.0, size=3000, months=36, copies=1):
    """Loans of a year at most. ``shocks`` has one for each month, and a borrower has ``copies``."""
    rng = np.random.default_rng(seed)
    economy, start = np.sin(np.arange(months + 12) / 5), rng.integers(months, size=size)
    x, date = rng.normal(size=size), start[:, None] + np.arange(12)
    hazard = expit(-4 + 0.5 * x[:, None] + (0.3 * economy + np.resize(shocks, months + 12))[date])
    defaults = rng.random(hazard.shape) < hazard
    first, watched = np.where(defaults.any(axis=1), defaults.argmax(axis=1) + 1, 13), months - start
    status = np.where(first <= np.minimum(watched, 12), "default", "open")
    loans = pd.DataFrame({"months": np.minimum(first, watched).clip(max=12), "status": status})
    loans = loans.assign(x=x, start=start, borrower=loans.index)
    rows = cl.loan_months(pd.concat([loans] * copies, ignore_index=True))
    date = rows.start + rows.month - 1
    return rows.assign(date=date, economy=economy[date])


@pytest.fixture(scope="module")
def calm():
    return portfolio(0)


@pytest.fixture(scope="module")
def shocked():
    return portfolio(1, 0.5 * np.random.default_rng(1).normal(size=36))


def statsmodels_cov(rows, cluster):
    options = {"groups": rows[cluster], "use_correction": False}
    return smf.logit(FORMULA, rows).fit(disp=0, cov_type="cluster", cov_kwds=options).cov_params()


def test_many_borrowers_give_the_covariance_of_statsmodels():
    rows = portfolio(2, copies=3)
    model = cl.hazard_logit(FORMULA, rows, cluster="borrower")
    assert model.cov.values == approx(statsmodels_cov(rows, "borrower").values, rel=0.01)
    assert model.bse.values == approx(cl.hazard_logit(FORMULA, portfolio(2)).bse.values, rel=0.05)
    assert "clustered by 'borrower' (3,000 clusters)" in repr(model)
    with pytest.warns(cl.CreditWarning, match="share shocks.*borrowers"):
        cl.hazard_logit(FORMULA, rows)


def test_few_clusters_give_the_errors_of_leaving_each_out():
    rows = portfolio(3, size=1000, copies=6)
    rows["branch"] = np.sqrt(rows.borrower % 144).astype(int)
    model = cl.hazard_logit(FORMULA, rows, cluster="branch")
    refits = [
        smf.logit(FORMULA, rows[rows.branch != each]).fit(disp=0).params for each in range(12)
    ]
    by_refitting = np.sqrt(((pd.DataFrame(refits) - model.params) ** 2).sum())
    assert model.bse.values == approx(by_refitting.values, rel=0.03)


def test_intervals_and_p_values_follow_students_t(calm):
    rows = calm[calm.month == 1].assign(branch=lambda rows: rows.loan % 12)
    rows = pd.concat([rows] * 4, ignore_index=True).assign(loan=lambda rows: rows.index)
    assert cl.hazard_logit("default ~ 1", rows, cluster="branch").summary().df.item() == approx(12)
    model = cl.hazard_logit(FORMULA, calm, cluster="date")
    table, ends = model.summary(), model.confint(0.9)
    assert table["p-value"].values == approx(2 * t.sf(table.t.abs(), table.df))
    assert (ends.upper - ends.estimate).values == approx(t.isf(0.05, table.df) * model.bse.values)


def test_shared_shocks_are_seen_and_the_cure_widens_the_errors(calm, shocked):
    assert "assume independent loans" in repr(cl.hazard_logit(FORMULA, calm))
    with pytest.warns(cl.CreditWarning, match=f"'economy'.*{SHOCKS}"):
        plain = cl.hazard_logit(FORMULA, shocked)
    with pytest.warns(cl.CreditWarning, match=SHOCKS):
        cl.hazard_logit(FORMULA, shocked, cluster="borrower")
    cured = cl.hazard_logit(FORMULA, shocked, cluster="date")
    assert "share shocks" in repr(plain) and cured.params.equals(plain.params)
    assert cured.bse.economy > 1.5 * plain.bse.economy
    assert (np.diag(cured.cov) > np.diag(statsmodels_cov(shocked, "date"))).all()


def test_the_other_cure_is_a_more_flexible_term():
    rows = portfolio(4, 2 * np.sin(np.arange(48) / 5) ** 2 - 1)
    with pytest.warns(cl.CreditWarning, match="more flexible term"):
        cl.hazard_logit(FORMULA, rows)
    cl.hazard_logit(f"{FORMULA} + I(economy**2)", rows)


def test_lasting_shocks_give_larger_errors_than_the_sandwich():
    rows = portfolio(5, 0.6 * np.sin(np.arange(48) / 2.5))
    model = cl.hazard_logit(FORMULA, rows, cluster="date")
    assert model.bse.economy**2 > 3 * statsmodels_cov(rows, "date").economy.economy
    assert "shocks that last and fade" in repr(model)


def test_the_periods_labels_and_the_order_of_the_rows_do_not_matter(shocked):
    expected = approx(cl.hazard_logit(FORMULA, shocked, cluster="date").summary().values)
    rows = shocked.sample(frac=1, random_state=0)
    months = pd.period_range("2020-01", periods=36, freq="M")[rows.date]
    for labels in (months, months.strftime("%b %Y"), months.to_timestamp(), list(-rows.date)):
        assert cl.hazard_logit(FORMULA, rows, cluster=labels).summary().values == expected
    with pytest.warns(cl.CreditWarning, match="not in one order of time"):
        seasons = cl.hazard_logit("default ~ x", rows, cluster=months.month)
    assert "different clusters share no shocks" in repr(seasons)


@pytest.mark.parametrize("cluster", ["date", "borrower"])
def test_weights_are_repeated_loans_of_the_same_cluster(calm, cluster):
    rows = calm.assign(n=calm.loan % 3)
    copies = [rows[rows.n > k].assign(loan=lambda rows, k=k: 2 * rows.loan + k) for k in (0, 1)]
    repeated = cl.hazard_logit("default ~ x", pd.concat(copies), cluster=cluster)
    weighted = cl.hazard_logit("default ~ x", rows, weights="n", cluster=rows[cluster].to_numpy())
    assert weighted.summary().values == approx(repeated.summary().values, rel=1e-5)


def test_what_the_clusters_cannot_tell_has_no_error(calm):
    with pytest.warns(cl.CreditWarning, match="need 10 clusters, and there are 3"):
        years = cl.hazard_logit(FORMULA, calm, cluster=calm.date // 12)
    assert years.confint().lower.isna().all() and "need 10 clusters" in repr(years)
    for cluster in (calm.date, calm.loan % 25):
        with pytest.warns(cl.CreditWarning, match="'one' cannot be estimated without"):
            rows = calm.assign(one=1 * (cluster == 20))
            model = cl.hazard_logit("default ~ x + one", rows, cluster=cluster)
        assert model.summary()["p-value"].isna().tolist() == [False, False, True]


def test_the_cluster_is_no_regressor_and_the_age_is_no_calendar(calm):
    rows = calm[["loan", "month", "default", "x", "date"]]
    assert cl.hazard_logit("default ~ .", rows, cluster="date").variables == ["month", "x"]
    with pytest.warns(cl.CreditWarning, match="the loans' age"):
        cl.hazard_logit("default ~ x", rows, cluster="month")


@pytest.mark.parametrize(
    ("cluster", "message"),
    [
        (lambda rows: "borower", "borower"),
        (lambda rows: ["borrower", "date"], "Name one column"),
        (lambda rows: rows.date.where(rows.date > 0), "cluster.*missing"),
        (lambda rows: rows.date.to_numpy()[1:], "cluster has"),
    ],
)
def test_bad_clusters_are_refused(calm, cluster, message):
    with pytest.raises(cl.InputError, match=message):
        cl.hazard_logit(FORMULA, calm, cluster=cluster(calm))


def test_a_slope_that_drifts_over_the_years_widens_its_interval():
    rng = np.random.default_rng(0)
    start, x = rng.integers(48, size=20_000), rng.normal(size=20_000)
    defaults = rng.random(20_000) < expit(-2 + (0.5 + 0.3 * np.cos(np.pi * start / 48)) * x)
    loans = pd.DataFrame({"months": 2, "status": np.where(defaults, "default", "open")})
    rows = cl.loan_months(loans.assign(x=x, start=start))
    model = cl.hazard_logit("default ~ x", rows, cluster=rows.start + rows.month)
    assert model.bse.x > 0.08 and model.summary().df.x == approx(3)


def test_periods_without_one_order_are_named(calm):
    mistyped = calm.date.copy()
    mistyped[calm.index[(calm.month == 6) & (calm.date == 30)][0]] = 18
    for cluster in (mistyped, calm.date % 12):
        with pytest.warns(cl.CreditWarning, match="not in one order of time"):
            assert "may be far too small" in repr(cl.hazard_logit(FORMULA, calm, cluster=cluster))


def test_a_few_borrowers_who_move_are_no_periods(calm):
    has_moved = (calm.borrower % 7 == 0) & (calm.month > 6)
    region = (calm.borrower + has_moved) % 20
    assert "order of time" not in repr(cl.hazard_logit(FORMULA, calm, cluster=region))


def test_regions_that_opened_in_different_months_are_named(calm):
    region = calm.borrower % 2
    cells = 100 * region + calm.date
    assert "several sequences" not in repr(cl.hazard_logit(FORMULA, calm, cluster=cells))
    is_open = calm.start >= 10 * region
    with pytest.warns(cl.CreditWarning, match="several sequences"):
        cl.hazard_logit(FORMULA, calm[is_open], cluster=cells[is_open])


def test_short_loans_show_a_mistyped_quarter():
    rows = portfolio(0, size=6000).query("month <= 2")
    quarter = rows.date // 3
    quarter[rows.index[(rows.month == 2) & (rows.date == 31)][0]] = 6
    with pytest.warns(cl.CreditWarning, match="not in one order of time"):
        cl.hazard_logit(FORMULA, rows, cluster=quarter)
