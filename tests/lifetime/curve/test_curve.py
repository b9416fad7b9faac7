import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.stats import binomtest, norm
from statsmodels.duration.survfunc import CumIncidenceRight, SurvfuncRight

import creditlib as cl

MONTHS = [2, 3, 3, 5, 6, 6, 8, 10, 12, 12]
STATUS = [{"d": "default", "r": "repaid", "o": "open"}[letter] for letter in "dordrdordo"]


def simulated(seed, loans=200):
    rng = np.random.default_rng(seed)
    return rng.integers(1, 15, loans), rng.choice(["default", "repaid", "open"], loans)


def test_ten_loans_give_the_values_of_r_survival():
    table = cl.default_curve(MONTHS, STATUS).table.loc[[5, 6, 12]]
    assert table.defaulted.tolist() == approx([0.2142857, 0.3285714, 0.4809524], abs=1e-6)
    assert table.repaid.tolist() == approx([0.1, 0.2142857, 0.3666667], abs=1e-6)
    assert table.kaplan_meier.tolist() == approx([0.2285714, 0.3571429, 0.6785714], abs=1e-6)
    assert table.kaplan_meier_se.tolist() == approx([0.1441574, 0.1679494, 0.2423013], abs=1e-6)


def test_constant_hazards_give_the_closed_form():
    h, r, ages = 0.02, 0.05, np.arange(1, 25)
    alive = 1e6 * (1 - h - r) ** (ages - 1)
    weights = np.concatenate([alive * h, alive * r, alive[-1:] * (1 - h - r)])
    status = ["default"] * 24 + ["repaid"] * 24 + ["open"]
    with pytest.warns(cl.CreditWarning, match="not whole"):
        table = cl.default_curve([*ages, *ages, 24], status, weights=weights).table
    assert table.hazard.values == approx(h)
    assert table.defaulted.values == approx(h / (h + r) * (1 - (1 - h - r) ** ages))
    assert table.repaid.values == approx(r / (h + r) * (1 - (1 - h - r) ** ages))
    assert table.kaplan_meier.values == approx(1 - (1 - h) ** ages)


@pytest.mark.parametrize("seed", range(4))
def test_the_curves_and_their_errors_are_those_of_statsmodels(seed):
    months, status = simulated(seed)
    months = months + (seed % 2) * np.random.default_rng(seed).random(len(months))
    table = cl.default_curve(months, status).table.iloc[:-1]
    with np.errstate(all="ignore"):  # it divides by 0 in the last month
        both = CumIncidenceRight(months, (status == "default") + 2 * (status == "repaid"))
    for cause, name in enumerate(["defaulted", "repaid"]):
        assert table[name].values == approx(both.cinc[cause][:-1])
        assert table[f"{name}_se"].values == approx(both.cinc_se[cause][:-1], abs=1e-7)
    alone = SurvfuncRight(months, status == "default")
    theirs = pd.DataFrame({"alive": alone.surv_prob, "se": alone.surv_prob_se}, alone.surv_times)
    theirs = theirs.iloc[:-1]
    assert table.kaplan_meier[theirs.index].values == approx(1 - theirs.alive.values)
    assert table.kaplan_meier_se[theirs.index].values == approx(theirs.se.values)


@pytest.mark.parametrize("defaults", [0, 1, 7, 20])
def test_without_open_loans_the_interval_is_clopper_and_pearsons(defaults):
    months = np.append(np.arange(defaults) % 3 + 1, np.arange(20 - defaults) % 4 + 1)
    status = ["default"] * defaults + ["repaid"] * (20 - defaults)
    last = cl.default_curve(months, status, level=0.9).table.iloc[-1]
    exact = binomtest(defaults, 20).proportion_ci(0.9)
    assert [last.defaulted_lower, last.defaulted_upper] == approx(list(exact), abs=1e-9)


@pytest.mark.parametrize("seed", range(20))
def test_shares_are_in_order_and_weights_are_repeated_rows(seed):
    months, status = simulated(seed, 3 + seed)
    times = np.append(1, np.random.default_rng(seed).integers(0, 4, len(months) - 1))
    table = cl.default_curve(months, status, weights=times).table
    repeated = cl.default_curve(months.repeat(times), status.repeat(times)).table
    pd.testing.assert_frame_equal(table, repeated)
    assert (table.defaulted <= table.kaplan_meier + 1e-12).all()
    assert (table.defaulted + table.repaid <= 1 + 1e-12).all()
    for name in ("defaulted", "repaid", "kaplan_meier"):
        ends = table[[f"{name}_lower", name, f"{name}_upper"]].to_numpy()
        assert (np.diff(ends, prepend=0, append=1) >= 0).all()


def test_the_figure_draws_both_curves():
    curve = cl.default_curve(MONTHS, STATUS)
    ours, kaplan_meier = cl.plots.default_curve(curve).lines[:2]
    assert ours.get_ydata()[-1] == approx(0.4809524)
    assert kaplan_meier.get_ydata()[-1] == approx(0.6785714)


@pytest.mark.parametrize(
    ("months", "status", "message"),
    [
        ([1, -2], ["open", "open"], "end before they start"),
        ([1, 2], ["open", "Charged Off"], "'Charged Off'. Translate"),
        ([1, 2], [0, 1], "Translate"),
        ([1, 2], ["open", None], "missing"),
        ([1, None], ["open", "open"], "missing"),
        ([202401, 202402], ["open", "open"], "age in months"),
        (pd.to_timedelta([1, 2], "D"), ["open", "open"], "must count months"),
        ([0, 0], ["open", "open"], "needs older loans"),
    ],
)
def test_bad_input_is_named(months, status, message):
    with pytest.raises(cl.InputError, match=message):
        cl.default_curve(months, status)


def lent(seed, loans=400):
    """Loans of unequal amounts, of which the larger default more often."""
    rng = np.random.default_rng(seed)
    amount = np.round(8000 * rng.lognormal(0, 0.8, loans))
    is_bad = rng.random(loans) < np.where(amount > 8000, 0.3, 0.1)
    status = np.where(is_bad, "default", rng.choice(["repaid", "open"], loans))
    return rng.integers(1, 7, loans), status, amount


@pytest.mark.parametrize("name", ["defaulted", "repaid", "kaplan_meier"])
def test_errors_by_amount_are_those_of_numerical_derivatives(name):
    months, status, amount = lent(0, 40)

    def share(amounts):
        return cl.default_curve(months, status, amounts=amounts).table[name].to_numpy()

    changes = [(share(amount * (1 + 1e-6 * one)) - share(amount)) / 1e-6 for one in np.eye(40)]
    table = cl.default_curve(months, status, amounts=amount).table
    assert table[f"{name}_se"].values == approx(np.linalg.norm(changes, axis=0), abs=1e-5)
    counted = cl.default_curve(months, status, weights=amount, amounts=1).table
    assert table[name].values == approx(counted[name].values)


def test_equal_amounts_give_the_errors_by_number_and_the_unit_does_not_matter():
    months, status, amount = lent(1)
    by_number = cl.default_curve(months, status).table.filter(like="_se")
    equal = cl.default_curve(months, status, amounts=np.full(400, 5000)).table
    assert equal.filter(like="_se").values == approx(by_number.values)
    euros, millions = (cl.default_curve(months, status, amounts=amount / u) for u in (1, 1e6))
    assert euros.table.iloc[:, 3:].values == approx(millions.table.iloc[:, 3:].values)


def test_weights_repeat_loans_with_their_amounts():
    months, status, amount = lent(2)
    times = np.arange(400) % 3
    weighted = cl.default_curve(months, status, weights=times, amounts=amount)
    copies = [np.repeat(each, times) for each in (months, status, amount)]
    repeated = cl.default_curve(*copies[:2], amounts=copies[2])
    assert weighted.table.values == approx(repeated.table.values)


def test_the_interval_by_amount_holds_the_true_share():
    large = norm.cdf(0.8)  # the share of a log-normal's sum that lies above its median
    truth, held = 0.3 * large + 0.1 * (1 - large), []
    for seed in range(200):
        _, status, amount = lent(seed)
        row = cl.default_curve(np.ones(400), status, amounts=amount).table.loc[1]
        held.append(row.defaulted_lower <= truth <= row.defaulted_upper)
    assert 0.92 <= np.mean(held) < 1


def test_amounts_given_as_weights_get_no_narrow_interval():
    months, status, amount = lent(3)
    expected = cl.default_curve(months, status, amounts=amount).summary().iloc[:, 1:]
    for weights in (amount, pd.Series(amount / 1000, name="loan_amnt")):
        with pytest.warns(cl.CreditWarning, match="look like amounts"):
            found = cl.default_curve(months, status, weights=weights)
        assert found.summary().iloc[:, 1:].values == approx(expected.values)


def test_large_counts_are_not_taken_for_amounts():
    months, status, _ = lent(4, 200_000)
    loans = pd.DataFrame({"months": months, "status": status, "branch": np.arange(200_000) % 10})
    for keys in (["months", "status"], ["months", "status", "branch"]):
        rows = loans.groupby(keys).size().reset_index(name="loans")
        found = cl.default_curve(rows.months, rows.status, weights=rows.loans)
        assert found.table.equals(cl.default_curve(months, status).table)


@pytest.mark.parametrize(
    ("name", "values"),
    [
        (None, [100]),
        (None, [5000]),
        (None, range(100, 200)),
        ("rebalance_weight", [1, 10]),
        ("n_exposures", range(1, 5)),
        ("ExposureCount", range(1, 5)),
    ],
)
def test_weights_that_can_be_counts_are_counts(name, values):
    months, status, _ = lent(5)
    weights = pd.Series(np.resize(values, 400), name=name)
    repeated = cl.default_curve(np.repeat(months, weights), np.repeat(status, weights))
    assert cl.default_curve(months, status, weights=weights).table.equals(repeated.table)


@pytest.mark.parametrize(("name", "values"), [("LoanAmount", [5, 10]), (None, range(1000, 1020))])
def test_weights_that_may_be_amounts_stay_counts_with_a_warning(name, values):
    months, status, _ = lent(5)
    weights = pd.Series(np.resize(values, 400), name=name)
    with pytest.warns(cl.CreditWarning, match="read as counts of loans. If they are amounts"):
        found = cl.default_curve(months, status, weights=weights)
    assert found.table.equals(cl.default_curve(months, status, weights=weights, amounts=1).table)
    assert found.table.at_risk.iloc[0] == weights.sum()


def test_large_weights_that_are_named_as_counts_stay_counts():
    months, status, amount = lent(3)
    counts = pd.Series(np.ceil(amount), name="n_loans")
    with pytest.warns(cl.CreditWarning, match="read as counts"):
        found = cl.default_curve(months, status, weights=counts)
    assert found.table.equals(cl.default_curve(months, status, weights=counts, amounts=1).table)


def test_if_safe_loans_repay_sooner_only_kaplan_meier_is_wrong_and_a_note_says_why():
    rng = np.random.default_rng(0)
    h, r = np.array([0.002, 0.02]), np.array([0.06, 0.01])
    kind = rng.integers(2, size=20_000)
    months = rng.geometric((h + r)[kind])
    ending = np.where(rng.random(20_000) < (h / (h + r))[kind], "default", "repaid")
    curve = cl.default_curve(months.clip(max=36), np.where(months > 36, "open", ending))
    last = curve.table.loc[36]
    truth = np.mean(h / (h + r) * (1 - (1 - h - r) ** 36))
    assert last.defaulted == approx(truth, abs=3 * last.defaulted_se)
    assert last.kaplan_meier_lower > np.mean(1 - (1 - h) ** 36) + 0.05
    assert "repaid loans were as risky as the others" in repr(curve)
