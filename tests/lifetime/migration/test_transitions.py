import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.stats import binomtest, chi2_contingency

import creditlib as cl

GRADES = ["AAA", "AA", "A", "BBB", "BB", "B", "CCC", "D"]
#: Jarrow, Lando and Turnbull (1997), as the transitionMatrix package gives it.
PUBLISHED = pd.DataFrame(
    [
        [0.8910, 0.0963, 0.0078, 0.0019, 0.0030, 0, 0, 0],
        [0.0086, 0.9010, 0.0747, 0.0099, 0.0029, 0.0029, 0, 0],
        [0.0009, 0.0291, 0.8894, 0.0649, 0.0101, 0.0045, 0, 0.0009],
        [0.0006, 0.0043, 0.0656, 0.8427, 0.0644, 0.0160, 0.0018, 0.0045],
        [0.0004, 0.0022, 0.0079, 0.0719, 0.7764, 0.1043, 0.0127, 0.0241],
        [0, 0.0019, 0.0031, 0.0066, 0.0517, 0.8246, 0.0435, 0.0685],
        [0, 0, 0.0116, 0.0116, 0.0203, 0.0754, 0.6493, 0.2319],
    ],
    GRADES[:-1],
    GRADES,
)
NAMES = {"loan": "id", "time": "month", "state": "state"}


@pytest.fixture(scope="module")
def history():
    clients = cl.datasets.card_clients()
    months = [clients[["id"]].assign(month=10 - n, s=clients[f"status_{n}"]) for n in range(2, 7)]
    rows = pd.concat(months, ignore_index=True).sample(frac=1, random_state=0)
    return rows.assign(state=pd.cut(rows.s, [-3, 0, 2, 9], labels=["fine", "late", "bad"]))


@pytest.fixture(scope="module")
def moved(history):
    return cl.moves(history, **NAMES)


def test_the_card_clients_moves_are_counted(moved):
    found = cl.transitions(moved.before, moved.after)
    assert found.counts.values.tolist() == [[100_988, 5242, 0], [3738, 7879, 759], [145, 444, 805]]
    widths = found.bandwidth(grades=found.matrix.index)
    exact = binomtest(145, 1394).proportion_ci()
    assert [found.lower.iloc[2, 0], found.upper.iloc[2, 0]] == approx(list(exact))
    assert widths.tolist() == approx([6001 / 11_243, 4472 / 4916])
    with pytest.raises(cl.InputError, match="List them in grades="):
        found.bandwidth()


def test_five_year_pds_of_the_published_matrix():
    expected = [0.001377, 0.004306, 0.013017, 0.044746, 0.153397, 0.314267, 0.624873]
    found = cl.transition_matrix(PUBLISHED).default_probability(5)
    assert found.tolist() == approx(expected, abs=1e-6)


def test_withdrawn_ratings_are_spread_in_proportion():
    with_column = (0.9 * PUBLISHED).assign(NR=0.1)
    found = cl.transition_matrix(with_column, withdrawn="NR").matrix
    assert found.values == approx(cl.transition_matrix(PUBLISHED).matrix.values)
    with pytest.raises(cl.InputError, match="withdrawn="):
        cl.transition_matrix(with_column)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (100 * PUBLISHED, "divide by 100"),
        (PUBLISHED.replace(0.8427, 0.8), "'BBB' sums to 0.957"),
        (pd.DataFrame([[0.8, 0], [0.2, 1]]), "transpose"),
        (PUBLISHED.reset_index(drop=True), "Label its rows"),
    ],
)
def test_a_wrong_table_is_named(table, message):
    with pytest.raises(cl.InputError, match=message):
        cl.transition_matrix(table)


def test_a_default_counts_although_the_loan_recovers():
    found = cl.transition_matrix([[0.9, 0.1], [0.5, 0.5]]).default_probability([0, 1, 7])
    assert found.iloc[0].tolist() == approx([0, 0.1, 1 - 0.9**7])


def test_repayment_is_not_taken_for_default():
    states = ["current", "default", "repaid"]
    found = cl.transitions(["current"] * 3, states, absorbing=states[1:], weights=[89, 1, 10])
    with pytest.raises(cl.InputError, match="Name it in default="):
        found.default_probability(12)
    pds = found.default_probability(12, default="default")
    assert pds.to_dict() == approx({"current": (1 - 0.89**12) / 11, "repaid": 0})


def test_a_state_that_nobody_leaves_from_is_flagged_and_not_filled_in():
    with pytest.warns(cl.CreditWarning, match="No move starts from 'B'"):
        found = cl.transitions(list("AAAA"), list("AABD"), states=list("ABD"))
    assert found.matrix.loc["B"].isna().all()
    with pytest.warns(cl.CreditWarning, match="Nothing is known of what follows 'B'"):
        pds = found.default_probability([1, 2], default="D")
    assert pds.loc["A"].tolist() == approx([0.25, np.nan], nan_ok=True)


def test_the_alphabet_is_not_taken_for_an_order_in_silence():
    found = cl.transitions(["ok", "late", "ok"], ["late", "ok", "ok"])
    with pytest.warns(cl.CreditWarning, match="no order"):
        found.default_probability(2)


def test_a_loans_identical_moves_are_worth_one():
    before, after, loan = ["A"] * 40, ["A"] * 25 + ["B"] * 15, np.arange(40)
    once = cl.transitions(before, after, states=["A", "B"])
    thrice = cl.transitions(before * 3, after * 3, states=["A", "B"], loan=np.tile(loan, 3))
    assert thrice.upper.loc["A"].values == approx(once.upper.loc["A"].values)


def test_weights_are_repeated_loans(moved):
    few = moved[moved.id <= 1500]
    copies = pd.concat([few, few[few.id % 2 == 1].assign(id=lambda rows: -rows.id)])
    weights = 1 + few.id % 2
    weighted = cl.transitions(few.before, few.after, loan=few.id, weights=weights)
    repeated = cl.transitions(copies.before, copies.after, loan=copies.id)
    assert weighted.lower.values == approx(repeated.lower.values)
    one = cl.markov_test(few.earlier, few.before, few.after, weights=weights, seed=0)
    assert one.statistic == approx(cl.markov_test(*copies.values.T[2:], seed=0).statistic)


def test_the_markov_statistic_is_a_sum_of_pearsons(moved):
    known = moved.dropna().astype(str)
    tables = [pd.crosstab(rows.earlier, rows.after) for _, rows in known.groupby("before")]
    parts = [chi2_contingency(table, correction=False) for table in tables]
    test = cl.markov_test(moved.earlier, moved.before, moved.after)
    assert test.statistic == approx(sum(part.statistic for part in parts))
    assert test.df == sum(part.dof for part in parts)


def test_a_thin_table_gets_the_exact_p_value():
    test = cl.markov_test(list("AAACCC"), ["B"] * 6, list("AAACCC"), seed=0)
    assert test.p_value == approx(2 / 20, abs=0.01)  # two of the 20 ways to deal the loans


def test_no_move_crosses_a_gap():
    dates = ["2024-03-31", "2024-06-30", "2024-12-31", "2025-03-31"]
    rows = pd.DataFrame({"id": 1, "month": dates, "state": list("ABAB")})
    with pytest.warns(cl.CreditWarning, match="no row in the next period"):
        found = cl.moves(pd.concat([rows, rows.assign(id=2, state=list("BAAA"))]), **NAMES)
    assert (found.before + found.after).tolist() == ["AB", "AB", "BA", "AA"]
    assert found.earlier.isna().all()


def test_periods_may_be_numbered_in_text():
    rows = pd.DataFrame({"id": 1, "month": ["10", "9", "8"], "state": list("ABC")})
    assert cl.moves(rows, **NAMES).after.tolist() == ["A", "B"]


def test_a_loan_twice_in_one_month_is_refused():
    rows = pd.DataFrame({"id": 1, "month": ["2024-03-01", "2024-03-31"], "state": "A"})
    with pytest.raises(cl.InputError, match="twice in one period"):
        cl.moves(rows, **NAMES)


def test_unknown_states_and_false_absorbers_are_refused():
    with pytest.raises(cl.InputError, match="'C', which is not among"):
        cl.transitions(["A"], ["C"], states=["A", "B"])
    with pytest.raises(cl.InputError, match="Some loans leave 'B'"):
        cl.transitions(["A", "B"], ["B", "A"], absorbing="B")


def test_a_term_for_each_loan_is_pointed_out_and_the_cure_works():
    matrix = cl.transition_matrix([[0.8, 0.1, 0.1], [0, 0.5, 0.5], [0, 0, 1]])
    grades, terms = pd.Series([1, 0, 1]), pd.Series([3, 1, 1])
    with pytest.warns(cl.CreditWarning, match="For one PD per loan"):
        assert matrix.default_probability(terms).loc[1].tolist() == [0.875, 0.5, 0.5]
    table = matrix.default_probability(terms.unique())
    found = table.stack().reindex(list(zip(grades, terms, strict=True)))
    assert found.tolist() == approx([0.875, 0.1, 0.5])


def test_balances_as_weights_are_pointed_out_and_monthly_counts_are_not(moved):
    balances = np.random.default_rng(0).integers(100, 5000, len(moved))
    with pytest.warns(cl.CreditWarning, match="look like amounts"):
        cl.transitions(moved.before, moved.after, weights=balances)
    counts = moved.groupby(["month", "before", "after"], observed=True).size().reset_index(name="n")
    cl.transitions(counts.before, counts.after, weights=counts.n)
