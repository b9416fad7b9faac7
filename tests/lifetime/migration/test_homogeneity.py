import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.stats import chi2_contingency

import creditlib as cl


def test_the_card_clients_months_differ():
    clients = cl.datasets.card_clients()
    history = pd.wide_to_long(clients, "status", i="id", j="ago", sep="_").reset_index()
    states = pd.cut(history.status, [-3, 0, 2, 9], labels=["current", "late", "very late"])
    history = history.assign(month=10 - history.ago, state=states).query("month <= 8")
    moved = cl.moves(history, loan="id", time="month", state="state")
    found = cl.transitions(moved.before, moved.after, time=moved.month)
    tables = [pd.crosstab(rows.month, rows.after) for _, rows in moved.groupby("before")]
    theirs = [chi2_contingency(table.loc[:, table.any()], correction=False) for table in tables]
    assert found.homogeneity.statistic == approx(sum(each.statistic for each in theirs))
    assert found.homogeneity.df == sum(each.dof for each in theirs)
    assert "from 'current' to 'late', the share runs from 3.2% to 6.1%" in repr(found)
    plain = cl.transitions(moved.before, moved.after)
    assert plain.upper.equals(found.upper)
    assert plain.homogeneity is None and "pass time=" in repr(plain)


def test_equal_periods_and_a_single_one():
    before, after, weights = [0] * 4, [0, 1] * 2, [90, 10] * 2
    same = cl.transitions(before, after, time=list("aabb"), weights=weights)
    assert same.homogeneity.p_value == 1 and "finds no difference" in repr(same)
    assert "too few to test" in repr(cl.transitions(before, after, time=[1] * 4))


def test_thin_tables_get_fishers_p_value_on_every_call():
    def p_value():
        options = {"time": [1, 2], "weights": [3, 3]}
        return cl.transitions([0, 0], [0, 1], **options).homogeneity.p_value

    assert p_value() == p_value() == approx(0.1, abs=0.03)


@pytest.mark.parametrize(
    ("time", "message"), [([1], "time has 1"), ([1, np.nan], "missing"), ("month", "time")]
)
def test_bad_times_are_refused(time, message):
    with pytest.raises(cl.InputError, match=message):
        cl.transitions([0, 0], [0, 1], time=time)


def test_a_borrowers_loans_that_move_together_count_once():
    rng = np.random.default_rng(0)
    before, after = rng.integers(2, size=(2, 1200))
    borrower, time = np.divmod(np.arange(1200), 4)
    once = cl.transitions(before, after, loan=borrower, time=time)
    before, after, borrower, time = np.repeat([before, after, borrower, time], 3, axis=1)
    thrice = cl.transitions(before, after, loan=borrower, time=time)
    assert thrice.homogeneity.statistic == approx(once.homogeneity.statistic)
    assert "one move of each loan" in repr(thrice) and "one move" not in repr(once)
