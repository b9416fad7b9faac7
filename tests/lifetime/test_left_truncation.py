import numpy as np
import pandas as pd
import pytest
from pytest import approx
from statsmodels.duration.survfunc import SurvfuncRight

import creditlib as cl

SHARES = ["defaulted", "repaid", "kaplan_meier"]
ERRORS = [f"{name}_se" for name in SHARES]


def bought(seed, size=200):
    rng = np.random.default_rng(seed)
    entry = rng.integers(-2, 8, size).clip(0)
    status = rng.choice(["default", "repaid", "open"], size)
    columns = {"entry": entry, "months": entry + rng.integers(1, 12, size), "status": status}
    return pd.DataFrame(columns).assign(amount=rng.lognormal(size=size))


def curve(loans, **options):
    return cl.default_curve(loans.months, loans.status, entry=loans.entry, **options)


def rates_by_hand(loans, amount):
    """For months 1 to 10: the rates of default and of repayment, and the amount at risk."""
    entry, months, status = (loans[name].to_numpy() for name in ("entry", "months", "status"))
    month = np.arange(1, 11)[:, None]
    at_risk = ((entry < month) & (month <= months)) @ amount
    endings = [((months == month) & (status == each)) @ amount for each in ("default", "repaid")]
    return (endings / at_risk).T, at_risk


def shares_of(rates):
    alive, survival, defaulted, repaid = 1, 1, 0, 0
    for d, r in rates:
        defaulted, repaid = defaulted + alive * d, repaid + alive * r
        alive, survival = alive * (1 - d - r), survival * (1 - d)
    return np.array([defaulted, repaid, 1 - survival])


@pytest.mark.parametrize("fractions", [False, True])
def test_kaplan_meier_and_its_error_are_those_of_statsmodels(fractions):
    loans = bought(0)
    loans["months"] += fractions * np.random.default_rng(0).random(200)
    # statsmodels counts a loan as at risk at the very time of its entry.
    fit = SurvfuncRight(loans.months, loans.status == "default", entry=loans.entry + 1e-6)
    table = curve(loans).table.loc[fit.surv_times[:-1]]
    assert table.at_risk.values == approx(fit.n_risk[:-1])
    assert table.kaplan_meier.values == approx(1 - fit.surv_prob[:-1])
    assert table.kaplan_meier_se.values == approx(fit.surv_prob_se[:-1])


def test_shares_by_amount_and_their_errors_are_those_of_brute_force():
    loans = bought(1)
    amount = loans.amount.to_numpy()
    found = curve(loans, amounts=amount).table.loc[10]
    shares = shares_of(rates_by_hand(loans, amount)[0])
    changed = [rates_by_hand(loans, amount * (1 + 1e-6 * one))[0] for one in np.eye(200)]
    influences = [(shares_of(rates) - shares) / 1e-6 for rates in changed]
    assert found[SHARES].values == approx(shares)
    assert found[ERRORS].values == approx(np.linalg.norm(influences, axis=0), rel=1e-4)


def test_shares_by_number_have_the_errors_of_a_multinomial_draw_in_each_month():
    loans = bought(1)
    rates, at_risk = rates_by_hand(loans, np.ones(200))
    steps = 1e-6 * np.eye(20).reshape(10, 2, 10, 2)
    variance = 0
    for rate, n, pair in zip(rates, at_risk, steps, strict=True):
        slopes = np.array([shares_of(rates + step) - shares_of(rates) for step in pair]) / 1e-6
        variance += np.diag(slopes.T @ (np.diag(rate) - np.outer(rate, rate)) @ slopes) / n
    found = curve(loans).table.loc[10]
    assert found[SHARES].values == approx(shares_of(rates))
    assert found[ERRORS].values == approx(np.sqrt(variance), rel=1e-4)


@pytest.mark.filterwarnings("ignore:No loan was watched")
@pytest.mark.parametrize("seed", range(12))
def test_weights_are_repeated_loans_and_limits_are_in_order(seed):
    loans = bought(seed, 5 + 3 * seed)
    times = 1 + loans.index % 3 - (loans.index % 4 == 3)
    for by_amount in (False, True):
        copies = loans.loc[loans.index.repeat(times)].reset_index(drop=True)
        table = curve(loans, weights=times, amounts=loans.amount if by_amount else None).table
        repeated = curve(copies, amounts=copies.amount if by_amount else None).table
        pd.testing.assert_frame_equal(table, repeated, atol=1e-6)
        for name in SHARES:
            ends = table[[f"{name}_lower", name, f"{name}_upper"]].dropna(how="all").to_numpy()
            assert (np.diff(ends, prepend=0, append=1) >= 0).all()


def test_an_entry_of_0_changes_nothing():
    loans = bought(2)
    plain = cl.default_curve(loans.months, loans.status)
    assert cl.default_curve(loans.months, loans.status, entry=0).table.equals(plain.table)
    assert "pass entry=" in repr(plain) and "pass entry=" not in repr(curve(loans))


def test_two_loans_in_the_first_months_leave_the_interval_wide():
    loans = pd.DataFrame({"entry": [0, 6, 6], "months": 12, "status": ["open", "open", "default"]})
    last = curve(loans, weights=[2, 9000, 1000]).table.loc[12]
    assert last.defaulted == approx(0.1, abs=1e-3) and last.defaulted_se < 0.004
    assert last.defaulted_lower < 0.05 and last.defaulted_upper > 0.8
    assert last.kaplan_meier_lower > 0.09  # an unseen repayment would not have lowered it


def test_ages_that_nobody_saw_leave_the_shares_unknown_and_the_cure_works():
    loans = pd.DataFrame({"entry": [0, 0, 5, 6], "months": [1, 2, 7, 8]})
    loans["status"] = ["default", "open", "default", "open"]
    with pytest.warns(cl.CreditWarning, match=r"ages of 2 and 5.*\(entry - 5\).clip\(0\)"):
        found = curve(loans)
    assert found.table.defaulted_upper.notna().tolist() == [True] * 2 + [False] * 6
    assert found.table.hazard.tolist() == approx([0.5, 0, *[np.nan] * 3, 0, 0.5, 0], nan_ok=True)
    assert "unknown" in repr(found)
    assert cl.plots.default_curve(found).lines[0].get_xdata().max() == 2
    older = loans[loans.months > 5]
    cured = cl.default_curve(older.months - 5, older.status, entry=(older.entry - 5).clip(0))
    assert cured.table.defaulted.tolist() == [0, 0.5, 0.5]
    with pytest.warns(cl.CreditWarning, match="ages of 0 and 5"):
        nothing = curve(older)
    with pytest.raises(cl.InputError, match="no shares to draw.*reach age 5"):
        cl.plots.default_curve(nothing)


def test_the_panel_has_the_months_after_entry():
    loans = bought(3)
    with pytest.warns(cl.CreditWarning, match="column .entry."):
        every = cl.loan_months(loans)
    expected = every[every.month > every.entry].reset_index(drop=True)
    pd.testing.assert_frame_equal(cl.loan_months(loans, entry="entry"), expected)
    with pytest.raises(cl.InputError, match="must name a column"):
        cl.loan_months(loans, entry=loans.entry)


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ([0, 4], "end before they are watched"),
        ([2, 0], "end before they are watched"),
        ([0, -1], "entry.*negative"),
        ([0, None], "Give 0 for a loan"),
        ([0, 0.5], "fractions"),
        ([0], "entry has 1"),
        (pd.to_datetime(["2024-01-01"] * 2), "counts them from dates"),
    ],
)
def test_impossible_entries_are_refused(entry, message):
    with pytest.raises(cl.InputError, match=message):
        cl.default_curve([2, 3], ["default", "open"], entry=entry)


@pytest.fixture(scope="module")
def export():
    """Loans of 2021 to 2023, of which 1% default and 3% are repaid each month.

    The records began at the end of June 2022, and lack the loans that had ended by then.
    """
    rng = np.random.default_rng(4)
    opened = pd.Series(pd.period_range("2021-01", "2023-12", freq="M").repeat(600))
    closed = opened + rng.geometric(0.04, len(opened))
    is_open = closed > "2024-12"
    status = np.where(
        is_open, "open", rng.choice(["default", "repaid"], len(opened), p=[0.25, 0.75])
    )
    loans = pd.DataFrame({"opened": opened, "closed": closed.where(~is_open), "status": status})
    return loans[closed > "2022-06"].assign(amount=lambda loans: 1 + loans.index % 7)


def vintages(loans, **options):
    dates = loans.opened, loans.closed
    return cl.vintages(*dates, loans.status, as_of="2024-12", period="year", **options)


def test_a_file_without_its_early_endings_is_noticed_and_entry_gives_the_truth(export):
    truth = 0.25 * (1 - 0.96**18)
    with pytest.warns(cl.CreditWarning, match="Until the end of 2022-06.*entry="):
        naive = vintages(export)
    assert naive.table.loc["2021", 18] < truth / 2
    book = vintages(export, entry="2022-06")
    last = curve(book.loans).table.loc[18]
    assert last.defaulted == approx(truth, abs=3 * last.defaulted_se)
    assert book.table.loc["2021"].isna().all() and "no loan of '2021' was watched" in repr(book)
    assert book.summary()["bad so far"].isna().tolist() == [True, True, False]
    assert len(cl.plots.vintages(book).lines) >= 2


def test_a_vintage_is_its_own_default_curve(export):
    book = vintages(export, entry="2022-06", amounts=export.amount)
    loans = book.loans[book.loans.vintage == "2022"]
    expected = curve(loans, amounts=loans.amount).table.defaulted.loc[:24]
    assert book.table.loc["2022"].dropna().values == approx(expected.values)


def test_entry_may_be_dates_with_missing_ones_or_ages(export):
    book = vintages(export, entry="2022-06")
    dates = pd.Series("30/06/2022", export.index).where(export.opened < "2022-06")
    for entry in (dates, book.loans.entry):
        pd.testing.assert_frame_equal(vintages(export, entry=entry).loans, book.loans)


def test_a_window_has_only_the_loans_that_were_watched_from_their_opening(export):
    window = vintages(export, entry="2022-06").within(12)
    assert window.default.isna().equals(export.opened < "2022-06")
    assert window.default.mean() == approx(0.25 * (1 - 0.96**12), abs=0.01)
    assert window.summary().loans.sum() == len(export)
    all_late = vintages(export[export.opened < "2022-01"], entry="2022-06")
    assert "later shares are missing" in repr(all_late)
    with pytest.raises(cl.InputError, match="all of its first 12 months"):
        all_late.within(12)
    with pytest.raises(cl.InputError, match="none can be drawn"):
        cl.plots.vintages(all_late)


def test_loans_that_end_before_they_are_watched_are_not_dropped_in_silence(export):
    with pytest.warns(cl.CreditWarning, match="ended in the month of their entry"):
        book = vintages(export, entry="2022-07-15")
    assert len(book.loans) == (export.closed != "2022-07").sum()
    with pytest.raises(cl.InputError, match="closed before their entry"):
        vintages(export, entry="2022-08")
    with pytest.raises(cl.InputError, match="No loan was watched"):
        vintages(export[export.status == "open"], entry="2025-03")


def test_one_early_ending_or_an_early_entry_date_does_not_hide_the_missing_endings(export):
    stray = {"opened": export.opened.min(), "closed": export.opened.min() + 1, "status": "repaid"}
    with pytest.warns(cl.CreditWarning, match="Until the end of 2022-06"):
        vintages(pd.concat([export, pd.DataFrame([stray])], ignore_index=True))
    with pytest.warns(cl.CreditWarning, match="Until the end of 2022-06"):
        vintages(export, entry="2021-09")


def test_a_column_of_entries_is_not_ignored_silently(export):
    loans = vintages(export, entry="2022-06").loans
    with pytest.warns(cl.CreditWarning, match='pass entry="entry"'):
        cl.loan_months(loans)
    with pytest.raises(cl.InputError, match="True or False"):
        cl.default_curve(loans.months, loans.status, entry=loans.entry > 0)
    with pytest.raises(cl.InputError, match="True or False"):
        vintages(export, entry=loans.entry > 0)


def test_a_whole_file_of_counts_seems_to_lack_nothing():
    rng = np.random.default_rng(0)
    opened = pd.Series(pd.period_range("2021-01", "2024-12", freq="M").repeat(400))
    closed = opened + rng.geometric(0.03, len(opened))
    loans = pd.DataFrame({"opened": opened, "closed": closed.where(closed <= "2024-12")})
    loans["status"] = np.where(loans.closed.isna(), "open", "default")
    counts = loans.value_counts(dropna=False).reset_index()
    by_counts = vintages(counts, weights=counts["count"])
    pd.testing.assert_frame_equal(by_counts.table, vintages(loans).table)
