"""A few separated loans do not prevent a scorecard."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from pytest import approx

import creditlib as cl

pytestmark = pytest.mark.filterwarnings("ignore:The coefficient has the wrong sign")


def test_six_bad_loans_without_debt_or_assets(consumer):
    loans = consumer.sample(1500, random_state=20)
    six = loans[loans.debt.isna()]
    assert six.default.tolist() == [1] * 6 and six.assets.isna().all()
    with pytest.warns(cl.CreditWarning) as caught:
        card = cl.scorecard(loans, default="default", features=loans.columns.drop("default"))
    assert any("6 loans in some bins of 'debt'" in str(each.message) for each in caught)
    assert card.predict(six).mean() == approx(6.5 / 7, abs=0.005)


def test_the_fit_is_that_of_statsmodels_with_half_a_loan_added_to_both_counts():
    cells = [("a", "N", 0, 400), ("a", "N", 1, 40), ("b", "N", 0, 300), ("b", "N", 1, 150)]
    cells = pd.DataFrame([*cells, ("a", None, 1, 7)], columns=["x", "doc", "default", "n"])
    with pytest.warns(cl.CreditWarning, match="Separation.* 7 loans.*'doc'"):
        card = cl.scorecard(cells, default="default", features=["x", "doc"], weights="n")
    added = pd.concat([cells, cells[-1:].assign(n=0.5), cells[-1:].assign(default=0, n=0.5)])
    woe = np.column_stack([card.binnings[name].transform(added[name]) for name in card.features])
    fit = sm.GLM(added.default, sm.add_constant(woe), sm.families.Binomial(), var_weights=added.n)
    assert card.params.to_numpy() == approx(fit.fit().params.to_numpy())
    assert card.bse.to_numpy() == approx(fit.fit().bse.to_numpy(), rel=1e-4)


@pytest.mark.parametrize("options", [{"features": "secured"}, {"select": True}])
def test_a_bin_without_defaults_gets_its_corrected_bad_rate(options):
    loans = pd.DataFrame({"secured": ["yes"] * 300 + ["no"] * 700, "default": [0] * 985 + [1] * 15})
    with pytest.warns(cl.CreditWarning, match="Separation"):
        card = cl.scorecard(loans, default="default", **options)
    assert card.predict(loans.iloc[[0, -1]]).tolist() == approx([0.5 / 301, 15 / 700])


def test_of_two_features_that_say_only_that_both_are_missing_one_stays(german):
    rows = [*german.index[german.default == 1][:16], *german.index[german.default == 0][:2]]
    blank = pd.Series(0.0, german.index).mask(german.index.isin(rows))
    loans = german.assign(debt=blank, assets=blank)
    with pytest.warns(cl.CreditWarning, match="Left out 'assets'.*missing for the same loans"):
        card = cl.scorecard(loans, default="default", features=["checking", "debt", "assets"])
    assert card.features == ["checking", "debt"]


def test_many_separated_bad_loans_are_refused_as_a_leak(german):
    loans = german.assign(written_off=(german.default == 1) & (german.index < 300))
    with pytest.raises(cl.FitError, match="'written_off' hold 8. of the 300 bad loans.*leak"):
        cl.scorecard(loans, default="default", features=["checking", "written_off"])
