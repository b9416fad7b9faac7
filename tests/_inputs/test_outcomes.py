"""``bad=`` follows one rule in every function."""

import numpy as np
import pandas as pd
import pytest

import creditlib as cl

RNG = np.random.default_rng(0)
PD = RNG.uniform(0.05, 0.6, 400)
IS_BAD = RNG.random(400) < PD
LOANS = pd.DataFrame({"pd": PD, "half": np.arange(400) % 2, "accepted": np.arange(400) % 5 > 0})


def with_status(bad, good):
    return LOANS.assign(status=np.where(IS_BAD, np.resize(bad, 400), np.resize(good, 400)))


USES = {
    "discrimination": lambda d, **o: cl.discrimination(d.status, d.pd, **o).summary(),
    "compare_scores": lambda d, **o: cl.compare_scores(d.status, d.pd, d.half, **o).summary(),
    "calibration": lambda d, **o: cl.calibration(d.status, d.pd, **o).summary(),
    "binning": lambda d, **o: cl.binning(d.status, d.pd, **o).table,
    "empirical_logits": lambda d, **o: cl.empirical_logits(d.status, d.pd, **o),
    "profit": lambda d, **o: cl.profit_curve(d.status, d.pd, margin=0.2, lgd=0.5, **o).summary(),
    "logit": lambda d, **o: cl.logit("status ~ pd", d, **o).params,
    "scorecard": lambda d, **o: cl.scorecard(d, default="status", features="pd", **o).table,
    "sensitivity": lambda d, **o: (
        cl.reject_sensitivity("status ~ pd", d, accepted="accepted", odds_ratios=[2], **o).table
    ),
}


@pytest.mark.parametrize("use", USES)
@pytest.mark.parametrize(
    ("bad_statuses", "good_statuses", "bad"),
    [
        (["Charged Off"], ["Paid"], "charged off"),
        (["Charged Off", "CHARGED OFF "], ["Paid", "paid"], "Charged Off"),
        (["Charged Off", "Default"], ["Paid"], ["charged off", "default", "fraud"]),
        ([2, 3], [1], np.array([2, 3])),
        (["B"], ["b"], "B"),
    ],
)
def test_a_value_or_a_list_in_any_letter_case(use, bad_statuses, good_statuses, bad):
    found = USES[use](with_status(bad_statuses, good_statuses), bad=bad)
    assert found.equals(USES[use](with_status(1, 0)))


@pytest.mark.parametrize("use", USES)
@pytest.mark.parametrize("bad", ["Lost", ["Lost"]])
def test_two_other_statuses_are_never_both_taken_for_good(use, bad):
    with pytest.raises(cl.InputError, match="(?=.*'Paid')(?=.*'Current').*good="):
        USES[use](with_status("Lost", ["Paid", "Current"]), bad=bad)


@pytest.mark.parametrize("bad", ["Lots", ["Lots"], []])
def test_a_status_that_does_not_occur_is_refused(bad):
    with pytest.raises(cl.InputError, match="Choose from"):
        USES["logit"](with_status("Lost", "Paid"), bad=bad)


def defaults_in_cohorts(model, data, **options):
    table = cl.score_cohorts(model, data, by="half", draws=20, seed=0, **options).table
    return table.loans.sum(), table.defaults.sum()


@pytest.mark.parametrize(
    ("fitted", "column", "later"),
    [
        (("B", "b"), "status", ("B", "b")),
        (("Lost", "Paid"), "status", (1, 0)),
        (("Lost", "Paid"), "status", ("Written off", "Paid")),
        ((1, 0), "status", ("Lost", "Paid")),
        ((1, 0), "status", (1, 2)),
        ((1, 2), "flag", (1, 0)),
    ],
)
def test_later_loans_may_have_a_coding_of_their_own(fitted, column, later):
    bad = None if fitted == (1, 0) else fitted[0]
    model = cl.logit("status ~ pd", with_status(*fitted), bad=bad)
    data = with_status(*later).rename(columns={"status": column})
    assert defaults_in_cohorts(model, data, default=column, bad=later[0]) == (400, IS_BAD.sum())


@pytest.mark.parametrize("column", ["status", "status_now"])
def test_naming_the_bad_status_again_does_not_make_the_rest_good(column):
    model = cl.logit("status ~ pd", with_status("Lost", "Paid"), bad="Lost")
    data = with_status("Lost", "Current").rename(columns={"status": column})
    with pytest.warns(cl.CreditWarning, match="have no outcome|have an outcome are bad"):
        loans, defaults = defaults_in_cohorts(model, data, default=column, bad="lost")
    assert loans == defaults == IS_BAD.sum()
