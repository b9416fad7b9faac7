"""The validation report's verdict, its periods and its grades."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.stats import beta

import creditlib as cl


@pytest.fixture(scope="module")
def loans():
    """PDs that come true exactly, in each of two years."""
    rows = [(pd_, i < 1000 * pd_) for pd_ in (0.02, 0.05, 0.1, 0.2, 0.4) for i in range(1000)]
    table = pd.DataFrame(rows * 2, columns=["pd", "bad"])
    return table.assign(opened=np.repeat(["31.12.2023", "01.02.2024"], 5000))


def validate(loans, **options):
    return cl.validate(loans, **{"default": "bad", "score": "pd", "resamples": 50} | options)


def test_right_pds_are_green_and_no_row_is_marked(loans):
    report = validate(loans, time="opened", master_scale=cl.master_scale([0.07, 0.3]))
    assert report.light == "green" and '<tr class="cl-fails' not in report._repr_html_()
    assert report.periods.loans.to_dict() == {"2023-12": 5000, "2024-02": 5000}
    assert report.by_grade.defaults.tolist() == [140, 600, 800]
    assert report.by_grade.jeffreys_p["B"] == approx(beta.cdf(0.15, 600.5, 3400.5))
    cv_squared = 3 * ((np.array([0.4, 0.4, 0.2]) - 1 / 3) ** 2).sum()
    assert f"{1 + np.log((cv_squared + 1) / 3) / np.log(3):.2f}." in report.findings["Grades"]


def test_a_failing_grade_and_period_are_named_and_marked(loans):
    spoilt = loans.assign(bad=loans.bad | ((loans.index >= 5000) & (loans.index < 5200)))
    report = validate(spoilt, time="opened", period="year", master_scale=cl.master_scale([0.03]))
    assert "the PDs fail in 1 grade" in report.verdict and "in 1 period" in report.verdict
    marked = [row.split(">")[2] for row in report._repr_html_().split('<tr class="cl-fails')[1:]]
    assert [name.split("<")[0].strip() for name in marked] == ["&lt; 5%", "A", "2024"]


def test_what_is_red(loans):
    assert "far too low" in validate(loans.assign(pd=loans.pd / 2)).verdict
    with pytest.warns(cl.CreditWarning):
        assert "wrong way round" in validate(loans, higher="safer").verdict
    recovered = loans.assign(pd=loans.bad * (loans.index % 2) * 500.0)
    assert validate(recovered).verdict.startswith("Action is needed: a leak is likely. Not")
    with pytest.raises(cl.InputError, match="That is a leak"):
        validate(loans.assign(pd=loans.pd.where(loans.bad)))


def test_statuses_and_rows_without_a_date(loans):
    status = np.where(loans.bad, np.where(loans.index % 2, "Default", "Lost"), "Paid")
    raw = loans.assign(bad=status)
    raw.loc[900:909, "bad"], raw.loc[950:954, "opened"] = "Current", None
    report = validate(raw, bad=["Default", "Lost"], good="Paid", time="opened")
    assert report.left_out == {"no outcome": 10} and "“Current” (10)" in report.findings["Sample"]
    assert report.periods.loans.tolist() == [4985, 5000, 5]
    with pytest.raises(cl.InputError, match="needs PDs"):
        validate(loans, scale="rank", master_scale=cl.master_scale())


def test_special_codes_in_a_score_are_pointed_out():
    loans = cl.simulate_portfolio(2000, seed=0).assign(bad=lambda d: d.recovered > 0)
    report = validate(loans, score="bureau_score", higher="safer")
    assert "holds -9 and -8" in report.findings["Special codes"]
    plain = validate(loans[loans.bureau_score > 0], score="bureau_score", higher="safer")
    assert plain.light == "green"
