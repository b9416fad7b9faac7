"""Dates in their usual spellings give the same days and periods, or an error with the cure."""

from datetime import date

import numpy as np
import pandas as pd
import pytest

import creditlib as cl
from creditlib._inputs.dates import are_dates, read_dates
from creditlib._inputs.periods import periods
from creditlib.cli import main

DAYS = pd.to_datetime(["2024-01-31", "2023-12-01", "2024-10-09", "2024-02-29"])
FORMATS = ["%Y-%m-%d", "%d.%m.%Y", "%m/%d/%Y", "%d/%m/%y", "%d-%b-%y", "%d%b%Y", "%B %d, %Y"]
FORMATS += ["%Y%m%d", "%Y/%m/%d 23:59", "%Y-%m-%dT23:30:00+02:00", "%d%b%Y:10:00:00"]
FORMATS += [
    "%Y-%m-%d 00:00:00+00",  # PostgreSQL and DuckDB
    "%Y-%m-%d 23:15:30.123456-03:30",
    "%Y-%m-%d 00:00:00+00:19:32",
    "%Y-%m-%d 10:15:30 CET",
    "%a %b %d 10:15:30 %Y PST",
    "%m/%d/%Y 10:15:30.00 CEST",
    "%Y%m%dT101530",  # ISO 8601
    "%Y%m%dT101530Z",
    "%Y%m%dT1015+0100",
    "%Y-%m-%d+01:00",
    "%d-%b-%y 10.15.30.000000 AM",  # Oracle
    "%d-%b-%y 10.15.30,000000000 PM EUROPE/PARIS",
    "%d-%b-%Y 10.15.30.000 AM -05:00",
    "%Y-%m-%d-10.15.30.000000",  # Db2
    "%b %d %Y 10:15AM",  # SQL Server
    "%b %d %Y  1:15:30:123PM",
    "%b %d, %y",
    "%Y%m%d 10:15:30",
    "%Y-%m-%d 10:15:30.1234567 +01:00",
    "%Y%m%d101530",  # MySQL
    "%Y-%m-%d 10:15:30 +0000 UTC",  # Go
    "%b %d, %Y, 10:15 AM",  # Java
    "%B %d, %Y at 10:15\u202fPM",
    "%a %b %d 10:15:30 CET %Y",
    "%Y-%m-%dT10:15:30+01:00[Europe/Paris]",
    "%a %b %d %Y 10:15:30 GMT+0100 (Central European Time)",  # JavaScript
    "%d.%m.%Y, 10:15:30",
    "%a, %d %b %Y 10:15:30 GMT",
    "%A, %B %d, %Y",
    "%Y-%b-%d",
    "%b-%d-%Y",
]


def days(values, **options):
    return read_dates(pd.Series(values), "opened", **options).days.tolist()


@pytest.mark.parametrize("spelling", FORMATS)
def test_random_days_come_back_as_written(spelling):
    drawn = pd.Timestamp("1985") + pd.to_timedelta(
        np.random.default_rng(0).integers(0, 25_000, 200), "D"
    )
    assert days(drawn.strftime(spelling)) == list(drawn.date)


@pytest.mark.parametrize("spelling", ["%Y.%m", "%m.%Y"])
@pytest.mark.parametrize("kind", [str, float, lambda text: str(float(text))])
def test_months_with_a_dot_survive_being_read_as_numbers(spelling, kind):
    months = pd.date_range("1999-01", "2021-12", freq="MS")
    assert days(months.strftime(spelling).map(kind)) == list(months.date)


@pytest.mark.parametrize("values", [[2024.01, 2024.02, 2024.11], [1.2, 2.2, 3.2]])
def test_a_few_decimals_are_dates_only_in_a_column_named_as_the_time(values):
    assert len(set(days(values))) == 3
    rng = np.random.default_rng(0)
    loans = pd.DataFrame({"x": rng.choice(values, 300), "bad": rng.integers(0, 2, 300)})
    found = cl.screen(loans.assign(opened="1999-01"), default="bad", time="opened").table
    assert found.type["x"] == "number" and "later" not in found.notes["x"]


def test_october_is_not_taken_for_january(tmp_path):
    october = date(2024, 10, 1)
    assert days([2024.1, 2024.11])[0] == days(["2024.10"])[0] == october
    assert days(np.array([2024.1, 2024.09], "f4"))[0] == october
    (file := tmp_path / "loans.csv").write_text("opened,pd\n2023.12,0.1\n2024.10,0.2\n")
    pytest.raises(cl.InputError, days, cl.read_loans(file).opened).match("or October.*text=")
    assert days(cl.read_loans(file, text="opened").opened)[1] == october


@pytest.mark.parametrize(
    ("spelling", "no_date"),
    [
        ("%Y-%m-%d 00:00:00+00", None),
        ("%d-%b-%y 10.15.30.000000 AM", None),
        ("%Y.%m", "never"),
        ("%Y.%m", None),
        ("%Y-%m-%d", "9999-12-31"),
        ("%Y-%m-%d 00:00:00+00", "infinity"),
    ],
)
def test_the_opening_month_stays_off_the_scorecard(spelling, no_date, tmp_path):
    rng = np.random.default_rng(0)
    month, x = rng.integers(0, 12, 3000), rng.normal(size=3000)
    opened = pd.date_range("2023-01", periods=12, freq="MS").strftime(spelling)[month]
    bad = rng.logistic(size=3000) < x + 0.2 * month - 3
    loans = pd.DataFrame({"opened": opened, "x": x, "bad": bad.astype(int)})
    if no_date:
        loans.loc[:100, "opened"] = no_date
    loans.to_csv(file := tmp_path / "loans.csv", index=False)
    assert main(["build", str(file), "--default", "bad", "-o", str(tmp_path / "card.json")]) == 0
    card = cl.load_scorecard(tmp_path / "card.json")
    assert list(card.features) == ["x"] and "dates" in card.dropped["opened"]


@pytest.mark.parametrize(
    "values",
    [["0-5", "May-10", "Oct-20", "20+"], ["A1", "B2"], ["1.25", "2.5"], ["12 months 24"], [None]],
)
def test_categories_are_not_taken_for_dates(values):
    assert not are_dates(pd.Series(values))


def by_band(values):
    rng = np.random.default_rng(0)
    band = rng.integers(len(values), size=3000)
    bad = rng.logistic(size=3000) < 2 * band / len(values) - 2
    return pd.DataFrame(
        {"band": np.array(values)[band], "x": band + rng.normal(0, 3, 3000)}
    ).assign(bad=bad)


@pytest.mark.parametrize(
    "values",
    [
        ["pre-2000", "2000-05", "2006-10", "2011-12"],
        ["2010.01", "2020.05", "2030.10", "2040.11"],
        [2010.01, 2020.05, 2030.10, 2040.11, 2050.02, 2060.03],
        [2010.01, 2010.02, 2010.03, 2010.04, 2010.05, 2010.06, 2010.25],
        ["1.1.10", "1.2.10", "2.1.11", "none"],
        ["JAN21", "FEB22", "MAR23", "none"],
        ["2007-08", "2008-09", "2009-10", "2010-11", "2011-12", "2012-13"],
    ],
)
def test_bands_and_codes_that_resemble_dates_are_selected(values):
    assert "band" in cl.scorecard(by_band(values), default="bad", select=True).features


@pytest.mark.parametrize("none", ["infinity", "9999-12-31 00:00:00", "31DEC9999", "0000-00-00"])
def test_a_few_dates_with_a_placeholder_are_dates(none):
    assert are_dates(pd.Series(["2023-04-01 00:00:00+00", "2023-05-01 00:00:00+00", none]))
    assert not are_dates(pd.Series([none]))


def test_a_very_rare_word_does_not_make_dates_a_feature():
    assert are_dates(pd.Series(["2023-04", "2023-05"] * 500 + ["unknown"]))


def test_bands_that_are_all_dates_can_be_declared_as_the_reason_says():
    loans, how = by_band(["2000-05", "2006-10", "2011-12"]), {"default": "bad", "select": True}
    assert "categorical=" in cl.scorecard(loans, **how).dropped["band"]
    assert "band" in cl.scorecard(loans, **how, categorical="band").features


@pytest.mark.parametrize("others", [["2023.10", "2023.11"], ["2022.10", "2023.02"]])
def test_a_month_without_its_zero_is_refused_beside_one_that_has_it(others):
    pytest.raises(cl.InputError, days, ["2023.1", *others]).match("January or October")


@pytest.mark.parametrize(
    "values",
    [
        DAYS.strftime("%Y-%m-%d"),
        DAYS.strftime("%d.%m.%Y"),
        ["1/31/2024", "12/1/2023", "10/9/2024", "2/29/2024"],
        DAYS.strftime("%b-%Y"),
        DAYS.strftime("%b-%y"),
        [202401, 202312, 202410, 202402],
        ["2024Q1", "2023Q4", "Q4 2024", "2024-q1"],
        [45322, 45261, 45574.75, 45351],
        DAYS,
        DAYS.tz_localize("Asia/Tokyo"),
        DAYS.to_period("M"),
        list(DAYS.date),
        pd.Categorical(DAYS.strftime("%Y-%m")),
    ],
)
def test_every_spelling_gives_the_same_periods_in_calendar_order(values):
    group, names = periods(read_dates(pd.Series(values), "opened"), "quarter")
    assert (group.tolist(), names) == ([1, 0, 2, 1], ["2023Q4", "2024Q1", "2024Q4"])


def test_an_option_settles_what_the_column_cannot():
    assert days(["03/04/2024"], dates="dmy") == days(["03.04.2024"]) == [date(2024, 4, 3)]
    assert days(["03/04/2024"], dates="mdy") == [date(2024, 3, 4)]
    assert days([15074, None], dates="sas") == [date(2001, 4, 9), None]
    assert days(["23-01-31"], dates="ymd") == [date(2023, 1, 31)]
    pytest.raises(cl.InputError, days, ["03/04/2024", 0], dates="dmy").match("holds 0")
    assert days([15074], dates="excel") == [date(1941, 4, 8)]


@pytest.mark.parametrize(
    ("values", "message"),
    [
        (["03/04/2024", "05/06/2024"], 'dates="dmy"'),
        (["13/04/2024", "04/13/2024"], "day first in one"),
        ([15074], 'dates="sas"'),
        (["2024-02-30"], "'2024-02-30', which is no date"),
        (["2024-01-31", "soon"], "'soon'"),
        (["23-01-31", "23-02-14", "24-05-06"], 'dates="ymd"'),
        (np.array(["9999-12-31"], "M8[s]"), "no date from 1900"),
        ([202413], "202413"),
        ([-1], "-1"),
        ([2024.25, 2024.5], "2024.25, which is no date"),
        ([2024.1, 2024.2, 2024.11], "2024.2, which is no date"),
        ([1.5, 2.25], "1.5, which is no date"),
        (["2024-01-31 to 2024-02-29"], "which is no date"),
        (["9999-12-31"], "no date from 1900"),
        (["2024", "2024-01-31"], "mixes dates"),
        ([None, " "], "has no dates"),
    ],
)
def test_what_is_no_date_is_refused(values, message):
    pytest.raises(cl.InputError, days, values).match(message)


def test_periods_are_as_short_as_the_dates_and_their_number_allow():
    def first(months, spelling="%Y-%m-%d", period=None):
        text = pd.date_range("2020-01", periods=months, freq="MS").strftime(spelling)
        return periods(read_dates(pd.Series(text), "opened"), period)[1][0]

    assert [first(n) for n in (24, 25, 73)] == ["2020-01", "2020Q1", "2020"]
    assert first(3, "%Y") == "2020"
    pytest.raises(cl.InputError, first, 3, "%Y", "month").match("gives only the year")


def test_an_out_of_time_split():
    loans = pd.DataFrame({"opened": ["Mar-2015", "Dec-2014", "Jan-2015", "Feb-2014"]}, list("abcd"))
    for at in ("2015-01-01", "Jan-2015", 2015, "2015Q1", pd.Timestamp("2015")):
        earlier, later = cl.split(loans, time="opened", at=at)
        assert (list(earlier.index), list(later.index)) == (["b", "d"], ["a", "c"])
    assert list(cl.split(loans, time="opened")[1].index) == ["a"]
    for options, message in [
        ({"at": "2015-01-15"}, "inside a month"),
        ({"at": "2016"}, "covers 2014-02 to 2015-03"),
        ({"at": "2015", "time": None}, "needs a column of dates"),
    ]:
        with pytest.raises(cl.InputError, match=message):
            cl.split(loans, **{"time": "opened"} | options)
    with pytest.raises(cl.InputError, match="missing in 1 of 4 rows"):
        cl.split(loans.replace("Dec-2014", None), time="opened")
