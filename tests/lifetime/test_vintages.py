import numpy as np
import pandas as pd
import pytest
from pytest import approx

import creditlib as cl


def book(seed, loans=300):
    """Dated loans, and their ages as pandas counts them, at the end of 2024."""
    rng = np.random.default_rng(seed)
    opened = pd.Series(pd.Timestamp("2023") + pd.to_timedelta(rng.integers(0, 700, loans), "D"))
    closed = opened + pd.to_timedelta(rng.integers(0, 900, loans), "D")
    closed = closed.where(closed < "2025")
    status = np.where(closed.isna(), "open", rng.choice(["default", "repaid"], loans))
    first, last = (12 * dates.dt.year + dates.dt.month for dates in (opened, closed))
    columns = {"age": 12 * 2025 - first, "lasted": (last - first).clip(lower=1)}
    return pd.DataFrame({"opened": opened, "closed": closed, "status": status, **columns})


def vintages(loans, as_of="2024-12-31", **options):
    return cl.vintages(loans.opened, loans.closed, loans.status, as_of=as_of, **options)


@pytest.mark.parametrize("seed", range(3))
def test_every_cell_is_a_plain_count(seed):
    loans = book(seed)
    table = vintages(loans, period="quarter").table
    quarters = loans.groupby(loans.opened.dt.to_period("Q"))
    for (_, members), (_, row) in zip(quarters, table.iterrows(), strict=True):
        for age, share in row.items():
            counted = ((members.status == "default") & (members.lasted <= age)).mean()
            assert share == approx(counted if members.age.min() >= age else np.nan, nan_ok=True)


def test_a_window_leaves_out_the_young_whatever_became_of_them():
    loans = book(0).set_axis(range(300, 0, -1))
    window = vintages(loans).within(12)
    is_bad = (loans.status == "default") & (loans.lasted <= 12)
    assert window.default.equals(is_bad.astype(float).where(loans.age >= 12))
    assert window.too_young == (loans.age < 12).sum()
    assert window.summary().loans.iloc[-1] == (is_bad & (loans.age < 12)).sum() > 0
    with pytest.raises(cl.InputError, match="Shorten the window"):
        vintages(loans).within(24)


def test_an_earlier_date_shows_the_book_as_it_was():
    loans = book(1)
    with pytest.warns(cl.CreditWarning, match="last whole month is 2024-03"):
        then = vintages(loans, as_of="2024-04-29", period="month")
    old = loans[loans.opened < "2024-04"]
    is_closed = old.closed < "2024-04"
    old = old.assign(closed=old.closed.where(is_closed), status=old.status.where(is_closed, "open"))
    pd.testing.assert_frame_equal(then.table, vintages(old, as_of="2024-03", period="month").table)


def test_weights_are_repeated_rows_and_text_is_dates():
    loans, times = book(2), np.random.default_rng(2).integers(0, 3, 300)
    as_text = {name: loans[name].dt.strftime("%d.%m.%Y") for name in ("opened", "closed")}
    weighted = vintages(loans.assign(**as_text), weights=times)
    repeated = vintages(loans.loc[loans.index.repeat(times)])
    pd.testing.assert_frame_equal(weighted.summary(), repeated.summary())
    assert weighted.within(6).summary().equals(repeated.within(6).summary())


@pytest.mark.parametrize("period", ["month", "year"])
def test_the_figure_has_a_line_for_each_vintage(period):
    found = vintages(book(0), period=period)
    lines = cl.plots.vintages(found).lines
    assert lines[0].get_ydata()[1:] == approx(found.table.iloc[0].dropna().values)
    assert len(lines) >= len(found.table.dropna(how="all"))


@pytest.mark.parametrize(
    ("opened", "closed", "status", "message"),
    [
        ("2024-03-20", "2024-03-19", "default", "closed before they are opened"),
        ("2024-03-20", None, "repaid", "no closing date"),
        ("2024-03-20", "2024-05-01", "open", "have a closing date"),
        (None, None, "open", "no opening date"),
        ("2024-03-20", None, "late", "'late'. Translate"),
    ],
)
def test_contradictions_are_named(opened, closed, status, message):
    with pytest.raises(cl.InputError, match=message):
        cl.vintages(["2024-01-05", opened], [None, closed], ["open", status], as_of="2024-12")


def test_rates_by_amount_are_sums_of_amounts():
    loans = book(3).assign(lent=np.random.default_rng(3).integers(1000, 30_000, 300))
    found = vintages(loans, amounts=loans.lent, period="year")
    old = loans[loans.opened < "2024"]
    defaulted = old.lent[(old.status == "default") & (old.lasted <= 12)].sum()
    assert found.table.loc["2023", 12] == approx(defaulted / old.lent.sum())
    assert found.summary().loc["2023", ["loans", "amount"]].tolist() == [len(old), old.lent.sum()]
    assert found.within(12).summary().equals(vintages(loans).within(12).summary())
    assert found.loans.amount.tolist() == loans.lent.tolist()
    assert "amount" in cl.plots.vintages(found).get_ylabel()
    with pytest.warns(cl.CreditWarning, match="look like amounts"):
        assert vintages(loans, weights=loans.lent, period="year").summary().equals(found.summary())
    counted = vintages(loans, weights=loans.lent, amounts=1)
    assert counted.summary().loans.sum() == loans.lent.sum()
    sampled = vintages(loans, weights=np.full(300, 100))
    assert sampled.summary().loans.sum() == 30_000
    assert "amount" not in sampled.loans and "amount" not in counted.loans


def written(loans, opened, closed):
    return loans.assign(
        opened=loans.opened.dt.strftime(opened), closed=loans.closed.dt.strftime(closed)
    )


def test_two_orders_of_day_and_month_in_one_file_are_pointed_out():
    loans = book(0)
    with pytest.warns(cl.CreditWarning, match="opened has the day first and closed has the month"):
        found = vintages(written(loans, "%d/%m/%Y", "%m/%d/%Y"))
    assert found.table.equals(vintages(loans).table)


@pytest.mark.parametrize("spelling", ["%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y"])
def test_the_column_that_shows_the_order_settles_it_for_the_other_dates(spelling):
    loans = book(0)
    loans["opened"] = loans.opened.dt.to_period("M").dt.start_time  # the day is always 1
    as_of = pd.Timestamp("2025-01-02")
    found = vintages(written(loans, spelling, spelling), as_of=as_of.strftime(spelling))
    assert found.table.equals(vintages(loans, as_of=as_of).table)


def test_dots_do_not_put_the_day_first_if_the_other_column_has_the_month_first():
    with pytest.warns(cl.CreditWarning, match="closed is read with the month first, like opened"):
        found = cl.vintages(["01.25.2024"], ["03.09.2024"], ["default"], as_of="2024-12")
    assert found.loans.months.item() == 2
