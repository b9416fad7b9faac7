import numpy as np
import pandas as pd
import pytest

import creditlib as cl

NAMES = {"loan": "id", "time": "day", "state": "grade"}


@pytest.fixture(scope="module")
def daily():
    """Every loan's grade on every day from its opening, to the end of 2024."""
    rng, days = np.random.default_rng(0), pd.date_range("2021-01-01", "2024-12-31")
    loans = []
    for loan in range(30):
        own = days[rng.integers(400) :]
        grade = np.array(list("ABC"))[np.cumsum(rng.random(len(own)) < 0.01) % 3]
        loans.append(pd.DataFrame({"id": loan, "day": own, "grade": grade}))
    return pd.concat(loans, ignore_index=True)


@pytest.fixture(scope="module")
def changes(daily):
    return daily[daily.grade != daily.groupby("id").grade.shift()].sample(frac=1, random_state=0)


def by_shifting(snapshots):
    grades = snapshots.groupby("id").grade
    table = snapshots.assign(earlier=grades.shift(), after=grades.shift(-1)).dropna(subset="after")
    return rows_of(table.rename(columns={"grade": "before"}))


def rows_of(moved):
    columns = moved.sort_values(["id", "day"])[["id", "day", "earlier", "before", "after"]]
    return columns.fillna({"earlier": ""}).values.tolist()


@pytest.mark.parametrize("period", ["week", "month", "quarter", "year"])
@pytest.mark.parametrize("as_of", ["2024-12-31", "2024-12-29"])
@pytest.mark.filterwarnings("ignore:.*later than the last whole period")
def test_ratings_carried_forward_are_those_at_the_end_of_each_period(daily, changes, period, as_of):
    is_end = daily.day.dt.day_of_week == 6
    if period != "week":
        is_end = getattr(daily.day.dt, f"is_{period}_end")
    found = cl.moves(changes, **NAMES, carry_forward=True, period=period, as_of=as_of)
    assert rows_of(found) == by_shifting(daily[is_end & (daily.day <= as_of)])
    assert found.before.tolist() == changes.grade[found.index].tolist()


def test_a_history_of_changes_is_told_to_carry_forward(changes):
    with pytest.raises(cl.InputError, match="twice in one period.*carry_forward=True"):
        cl.moves(changes, **NAMES)
    rows = pd.DataFrame({"id": [1, 1, 1, 2], "day": [1, 2, 5, 3], "grade": list("ABAA")})
    with pytest.warns(cl.CreditWarning, match="no loan keeps its state.*carry_forward=True"):
        cl.moves(rows, **NAMES)
    found = cl.moves(rows, **NAMES, carry_forward=True)
    assert (found.before + found.after).tolist() == ["AB", "BB", "BB", "BA", "AA", "AA"]
    assert found.day.tolist() == [1, 2, 3, 4, 3, 4]


def test_an_unfinished_year_and_unused_rows_are_pointed_out(changes):
    summer = changes[changes.day < "2024-07"]
    with pytest.warns(cl.CreditWarning, match="ends on 2024-12-31, but the rows end in 2024-06"):
        cl.moves(summer, **NAMES, carry_forward=True, period="year")
    unused = (summer.day >= "2024").sum()
    with pytest.warns(cl.CreditWarning, match=f"{unused} rows are later"):
        found = cl.moves(summer, **NAMES, carry_forward=True, period="year", as_of="2024-06")
    assert found.day.max() == pd.Timestamp("2022-12-31")


@pytest.mark.parametrize("weeks", [1, 2, 4])
def test_weekly_snapshots_may_move_by_a_day_for_a_holiday(daily, weeks):
    fridays = pd.date_range("2021-01-01", "2024-12-31", freq=f"{7 * weeks}D")
    days = fridays - pd.to_timedelta(1 * (np.arange(len(fridays)) % 9 == 4), "D")
    snapshots = daily[daily.day.isin(days)]
    assert rows_of(cl.moves(snapshots, **NAMES)) == by_shifting(snapshots)


def test_yearly_reviews_may_fall_in_any_month():
    days = ["2022-03-01", "2023-11-20", "2024-01-05"]
    rows = pd.DataFrame({"id": 1, "day": days, "grade": list("ABB")})
    with pytest.raises(cl.InputError, match='period="year"'):
        cl.moves(rows.assign(day=["2022-03-01", "2023-10-20", "2024-01-05"]), **NAMES)
    assert cl.moves(rows, **NAMES, period="year").after.tolist() == ["B", "B"]


@pytest.mark.parametrize(
    ("days", "options", "message"),
    [
        ([1, 2], {"period": "year"}, "needs dates"),
        ([1, 2], {"as_of": 2}, "needs carry_forward"),
        ([1, 1], {"carry_forward": True}, "Keep the last row"),
        (["2024-01", "2024-02"], {"period": "week"}, "too short"),
        (["2024-01", "2024-02"], {"carry_forward": True, "as_of": "2023"}, "Check as_of"),
    ],
)
def test_options_that_cannot_apply_are_refused(days, options, message):
    with pytest.raises(cl.InputError, match=message):
        cl.moves(pd.DataFrame({"id": 1, "day": days, "grade": ["A", "B"]}), **NAMES, **options)
