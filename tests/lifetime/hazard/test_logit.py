import numpy as np
import pandas as pd
import polars as pl
import pytest
import statsmodels.formula.api as smf
from pytest import approx
from scipy.special import expit

import creditlib as cl

FORMULA = "default ~ np.log(month) + x + economy"


@pytest.fixture(scope="module")
def loans():
    rng = np.random.default_rng(0)
    x = rng.normal(size=800)
    months = np.minimum(rng.geometric(expit(x - 2.5)), 18)
    status = np.where(months < 18, rng.choice(["default", "repaid"], 800), "open")
    return pd.DataFrame({"months": months, "status": status, "x": x})


@pytest.fixture(scope="module")
def panel(loans):
    return cl.loan_months(loans).assign(economy=lambda rows: np.sin(rows.loan % 7 + rows.month))


@pytest.fixture(scope="module")
def model(panel):
    return cl.hazard_logit(FORMULA, panel)


def test_coefficients_and_clustered_errors_are_those_of_statsmodels(panel, model):
    options = {"groups": panel.loan, "use_correction": False}
    theirs = smf.logit(FORMULA, panel).fit(disp=0, cov_type="cluster", cov_kwds=options)
    assert model.params.values == approx(theirs.params.values)
    clustered, ordinary = theirs.bse * np.sqrt(800 / 799), smf.logit(FORMULA, panel).fit(disp=0).bse
    assert (clustered > ordinary).any() and (clustered < ordinary).any()
    assert model.bse.values == approx(np.maximum(clustered, ordinary).values)


def test_a_hazard_for_each_month_gives_the_default_curve(loans):
    rows = cl.loan_months(loans).query("month <= 6")
    defaults = cl.hazard_logit("default ~ C(month)", rows)
    repayments = cl.hazard_logit("repaid ~ C(month)", rows[rows.default == 0])
    curve = cl.default_curve(loans.months, loans.status).table.loc[:6]
    new = pd.DataFrame({"month": [0]})
    for repayment, name in [(repayments, "defaulted"), (0, "kaplan_meier")]:
        found = defaults.default_probability(new, range(1, 7), repayment=repayment)
        assert found.iloc[0].values == approx(curve[name].values)


def test_constant_hazards_give_the_closed_form(panel, loans):
    h, r = panel.default.mean(), np.array([0, 0.1])
    flat = cl.hazard_logit("default ~ 1", panel)
    stays = (1 - h) * (1 - r)
    expected = h * (1 - stays**30) / (1 - stays)
    assert flat.default_probability(loans[:2], 30, repayment=r).values == approx(expected)


def test_a_forecast_starts_at_the_loans_age_and_follows_the_scenario(model):
    now = pd.DataFrame({"month": [4], "x": [0.5], "economy": [0]})
    path = pd.DataFrame({"economy": [1, -1]})
    first, second = model.predict(path.assign(month=[5, 6], x=0.5))
    found = model.default_probability(now, [0, 1, 2], repayment=0.1, scenario=path)
    assert found.iloc[0].tolist() == approx([0, first, first + (1 - first) * 0.9 * second])
    with pytest.warns(cl.CreditWarning, match="seen only 1 to 18"):
        model.default_probability(now, 15, repayment=0, scenario=pd.concat([path] * 8))
    with pytest.raises(cl.InputError, match="one for each of 3 months"):
        model.default_probability(now, 3, repayment=0, scenario=path)
    with pytest.raises(cl.InputError, match="'econ', which it cannot set"):
        model.default_probability(now, 2, repayment=0, scenario=path.assign(econ=1))


def test_no_age_is_assumed_and_nothing_is_held_still_in_silence(panel):
    rows = panel.assign(log_age=np.log(panel.month))
    with pytest.raises(cl.InputError, match="0 for a new loan"):
        by_age = cl.hazard_logit("default ~ month", rows)
        by_age.default_probability(pd.DataFrame({"months": [9]}), 3, repayment=0)
    with pytest.warns(cl.CreditWarning, match="'log_age' changed from month to month"):
        cl.hazard_logit("default ~ log_age + x", rows).default_probability(rows[:1], 3, repayment=0)


def test_weights_are_repeated_loans(loans):
    times = np.random.default_rng(1).integers(0, 4, len(loans))
    weighted = cl.hazard_logit("default ~ x", cl.loan_months(loans.assign(n=times)), weights="n")
    copies = loans.loc[loans.index.repeat(times)].reset_index(drop=True)
    repeated = cl.hazard_logit("default ~ x", cl.loan_months(copies))
    assert weighted.summary().values == approx(repeated.summary().values, rel=1e-6)


def test_a_loan_has_one_weight(panel):
    with pytest.raises(cl.InputError, match="weights differ within a loan"):
        cl.hazard_logit(FORMULA, panel, weights=panel.month)
    with pytest.raises(cl.InputError, match="weights differ within a loan"):
        cl.transitions([0, 0], [0, 1], loan=["a", "a"], weights=[1, 2])


def test_few_defaults_give_no_errors(panel):
    with pytest.warns(cl.CreditWarning, match="too few for the standard errors"):
        assert cl.hazard_logit(FORMULA, panel[panel.loan < 60]).bse.isna().all()


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda rows: pd.concat([rows, rows[:1]], ignore_index=True), "twice in one period"),
        (lambda rows: rows.assign(default=rows.month == 2), "rows after its event"),
        (lambda rows: rows.assign(month=rows.month - 1), "starts at 0"),
        (lambda rows: rows.assign(month=rows.month + 0.5), "whole numbers"),
    ],
)
def test_impossible_panels_are_refused(panel, spoil, message):
    with pytest.raises(cl.InputError, match=message):
        cl.hazard_logit(FORMULA, spoil(panel))


def test_the_months_own_ending_is_no_regressor(panel):
    with pytest.raises(cl.InputError, match="'repaid' is known only"):
        cl.hazard_logit("default ~ x + repaid", panel)


@pytest.fixture(scope="module")
def year():
    """6,000 loans watched for a year, with a constant hazard and a 12-month PD of 25%."""
    months = np.random.default_rng(2).geometric(1 - 0.75 ** (1 / 12), 6000)
    status = np.where(months <= 12, "default", "open")
    return pd.DataFrame({"months": np.minimum(months, 12), "status": status})


def pd_within(periods, rows, **options):
    model = cl.hazard_logit("default ~ 1", rows, **options)
    return model.default_probability(rows[:1], periods, repayment=0).item()


@pytest.mark.parametrize("exact_last_month", [False, True])
def test_quarterly_rows_are_refused_and_the_cure_gives_the_true_pd(year, exact_last_month):
    rows = cl.loan_months(year).query("month % 3 == 0 or default == 1").copy()
    if not exact_last_month:
        rows["month"] = 3 * np.ceil(rows.month / 3)
    with pytest.raises(cl.InputError, match=r"3 months apart.*months 4 to 5.*'month'\] / 3"):
        pd_within(12, rows)
    assert pd_within(4, rows.assign(month=np.ceil(rows["month"] / 3))) == approx(0.25, abs=0.015)


def test_one_row_for_each_loan_is_refused_and_the_cure_gives_the_true_pd(year):
    rows = year.assign(loan=year.index, month=year.months, default=year.status == "default")
    with pytest.raises(cl.InputError, match="only one row.*months 1 to.*loan_months"):
        pd_within(12, rows)
    assert pd_within(12, cl.loan_months(year)) == approx(0.25, abs=0.015)


def assert_is_the_plain_hazard(rows, **options):
    share = np.average(rows.default, weights=options.get("weights"))
    assert pd_within(1, rows, **options) == approx(share)


def test_late_entry_and_random_samples_of_rows_are_fitted_in_silence(year):
    rows = cl.loan_months(year)
    assert pd_within(12, rows[rows.month > rows.loan % 11]) == approx(0.25, abs=0.02)
    for share in (0.03, 0.1, 0.5, 0.99):
        assert_is_the_plain_hazard(rows.sample(frac=share, random_state=0))


def test_tables_that_may_be_right_are_fitted_with_a_warning_that_says_if(year):
    rows = cl.loan_months(year)
    one_calendar_month = rows[rows.month == rows.loan % 12 + 1]
    every_third_calendar_month = rows[(rows.month + rows.loan) % 3 == 0]
    counts = rows.groupby(["month", "default"]).size().reset_index(name="n")
    for table, options in [
        (one_calendar_month, {}),
        (every_third_calendar_month, {}),
        (counts.assign(loan=counts.index), {"weights": counts.n}),
    ]:
        with pytest.warns(cl.CreditWarning, match="If a row .* If each row .* nothing is wrong"):
            assert_is_the_plain_hazard(table, **options)
        assert_is_the_plain_hazard(table, allow_missing_months=True, **options)


def test_months_in_which_only_defaults_have_rows_are_named(year):
    rows = cl.loan_months(year).query("month in [1, 2, 3, 6, 12] or default == 1")
    with pytest.warns(cl.CreditWarning, match="month is 4, 5, 7"):
        pd_within(12, rows)


@pytest.mark.parametrize("stored", [lambda terms: terms, np.asarray, pl.from_pandas])
def test_a_column_of_terms_gives_each_loan_its_own_pd(panel, model, stored):
    book = pd.DataFrame({"month": [15, 0, 30, 2], "x": [0, 1, 2, -1]}, list("dcba"))
    terms = pd.Series([3, 18, 0, 3], book.index)  # no loan runs beyond the 18 months of training
    repayments = cl.hazard_logit("repaid ~ month", panel[panel.default == 0])
    options = {"repayment": repayments, "scenario": pd.DataFrame({"economy": np.sin(range(18))})}
    alone = [model.default_probability(book.loc[[i]], terms[i], **options) for i in book.index]
    found = model.default_probability(book, stored(terms), **options)
    pd.testing.assert_series_equal(found, pd.concat(alone))


def test_horizons_stay_horizons_even_if_there_are_as_many_loans(panel, loans):
    flat, book = cl.hazard_logit("default ~ 1", panel), loans[:3]
    expected = flat.default_probability(book, [3, 6, 9], repayment=0)
    assert expected.columns.tolist() == [3, 6, 9]
    for stored in (np.array, pd.array, pd.Series, lambda values: pd.Series(values, name="months")):
        with pytest.warns(cl.CreditWarning, match="the result is a table"):
            assert flat.default_probability(book, stored([3, 6, 9]), repayment=0).equals(expected)
    with pytest.warns(cl.CreditWarning, match="the result is a table"):
        assert flat.default_probability(book[:1], pd.Series([12]), repayment=0).shape == (1, 1)
    assert flat.default_probability(loans[:100], range(1, 101), repayment=0).shape == (100, 100)
    with pytest.warns(cl.CreditWarning, match="give a column of data"):
        flat.default_probability(book, loans.months, repayment=0)


@pytest.mark.parametrize("terms", [[3, 6, 9], [3, 6, 6], [*range(2, 80), 1]])
def test_terms_that_are_clearly_one_for_each_loan(panel, loans, terms):
    flat, book = cl.hazard_logit("default ~ 1", panel), loans[: len(terms)].assign(left=terms)
    expected = approx(1 - (1 - panel.default.mean()) ** np.array(terms))
    assert flat.default_probability(book, book.left, repayment=0).values == expected
    if terms != [3, 6, 9]:  # these are clear without being a column, so both cures keep the reading
        backwards = book.left[::-1].rename(None)
        with pytest.raises(cl.InputError, match="different orders"):
            flat.default_probability(book, backwards, repayment=0)
        for cured in (backwards.reindex(book.index), book.left.to_numpy()):
            assert flat.default_probability(book, cured, repayment=0).values == expected


def test_one_row_for_most_loans_gets_a_warning(year):
    rows = cl.loan_months(year)
    is_last = rows.month == rows.groupby("loan").month.transform("max")
    with pytest.warns(cl.CreditWarning, match="have only one row"):
        pd_within(12, rows[is_last | (rows.loan % 16 == 0)])
