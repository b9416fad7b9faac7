"""The signs of a leak that need a second column or rest on few loans, and who is told of them."""

import shlex

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit
from sklearn.metrics import roc_auc_score

import creditlib as cl
from creditlib.cli import main
from creditlib.scorecards.screening.ratios import strong_ratios


def lent(seed, rows=6000, spread=0.6, effect_of_amount=0.0):
    """Honest loans, and what was paid on each in the end."""
    rng = np.random.default_rng(seed)
    x, size = rng.normal(size=(2, rows))
    is_bad = rng.random(rows) < expit(-2 + 0.5 * x + effect_of_amount * size)
    amount = np.exp(9 + spread * size)
    paid = amount * np.where(is_bad, rng.uniform(0.1, 1.25, rows), rng.uniform(1, 1.3, rows))
    return pd.DataFrame({"x": x, "amount": amount, "total_paid": paid, "default": is_bad * 1})


def flagged(loans, bad=36, good=0):
    """Add a flag that is Y for so many bad and good loans."""
    rows = [*loans.index[loans.default == 1][:bad], *loans.index[loans.default == 0][:good]]
    return loans[["x", "default"]].assign(flag=np.where(loans.index.isin(rows), "Y", "N"))


def leaks(loans, **options):
    leak = cl.screen(loans, default="default", **options).table.leak
    return leak[leak != ""].to_dict()


def test_a_ratios_gini_is_scikit_learns_and_weights_are_repeats():
    loans = lent(0, 600).round(-2).assign(default=lent(0, 600).default)
    weight = np.random.default_rng(0).integers(1, 4, 600).astype(float)
    columns = {name: loans[name].to_numpy() for name in ("amount", "total_paid")}
    (found,) = strong_ratios(columns, loans.default.to_numpy() == 1, weight, 0.5)
    ratio, part = (
        1 - 2 * roc_auc_score(loans.default, score, sample_weight=weight)
        for score in (loans.total_paid / loans.amount, loans.total_paid)
    )
    assert (found.gini, found.gini_of_parts) == pytest.approx((ratio, part))


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(("spread", "effect_of_amount"), [(0.6, 0), (1.2, 0.5), (1.2, -0.3)])
def test_the_sum_paid_is_the_leak_even_where_the_amount_says_more(seed, spread, effect_of_amount):
    loans = lent(seed, spread=spread, effect_of_amount=effect_of_amount)
    assert leaks(loans) == leaks(loans.iloc[:, ::-1]) == {"total_paid": "likely"}


def test_selection_and_the_document_see_the_ratio():
    development, held_out = cl.split(lent(0), seed=0)
    with pytest.warns(cl.CreditWarning, match="Left out 'total_paid'"):
        selected = cl.scorecard(development, default="default", select=True)
    assert "leak: its ratio to 'amount'" in selected.dropped["total_paid"]
    assert "is likely" not in cl.document(selected, development, held_out).verdict
    named = cl.scorecard(development, default="default", features=["x", "total_paid"])
    paper = cl.document(named, development, held_out)  # the amount is not on this scorecard
    assert paper.light == "red" and "a leak is likely in “total_paid”" in paper.verdict


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("column", ["total_paid", "amount"])
@pytest.mark.parametrize(("sign", "blank"), [(1, 0.25), (1, 0.6), (-1, 0), (-1, 0.25)])
def test_blanks_and_negative_amounts_do_not_hide_the_ratio(seed, column, sign, blank):
    loans = lent(seed)
    loans[column] = sign * loans[column].mask(np.random.default_rng(9).random(len(loans)) < blank)
    assert leaks(loans) == {"total_paid": "likely"}


def test_selection_sees_a_ratio_to_a_column_that_is_no_feature(tmp_path, monkeypatch):
    with pytest.warns(cl.CreditWarning, match="Left out 'total_paid'.*ratio to 'amount'"):
        card = cl.scorecard(lent(0), default="default", features=["x", "total_paid"], select=True)
    assert card.features == ["x"]
    monkeypatch.chdir(tmp_path)
    lent(0).to_csv("loans.csv", index=False)
    assert main(["build", "loans.csv", "--default", "default", "--leave-out", "amount"]) == 0
    assert cl.load_scorecard("card.json").features == ["x"]


def test_a_leak_that_is_no_feature_does_not_remove_the_amount():
    loans = lent(0, spread=1.2, effect_of_amount=0.5)
    card = cl.scorecard(loans, default="default", features=["x", "amount"], select=True)
    assert set(card.features) == {"x", "amount"}


def test_a_ratio_that_may_be_honest_is_left_out_with_a_warning_whose_cures_work():
    rng = np.random.default_rng(1)
    size, burden, x = rng.normal(size=(3, 6000))
    value = np.exp(12 + 0.6 * size)
    loans = pd.DataFrame({"value": value, "loan": 0.7 * value * np.exp(0.15 * burden), "x": x})
    loans["default"] = rng.random(6000) < expit(-3 + 2 * burden + 0.4 * x)

    def gini(loans, **options):
        card = cl.scorecard(loans, default="default", **options)
        return 2 * roc_auc_score(loans.default, card.predict(loans)) - 1

    with pytest.warns(cl.CreditWarning, match="Left out 'loan'.*their ratio.*features="):
        without = gini(loans, select=True)
        with_ratio = gini(loans.assign(ltv=loans.loan / loans.value), select=True)
    assert without + 0.1 < gini(loans, features=["loan", "x"]) < with_ratio
    with pytest.warns(cl.CreditWarning, match="Left out 'loan'.*select=False") as caught:
        cl.ScorecardClassifier(select=True).fit(loans.drop(columns="default"), loans.default)
    assert len(caught) == 1


@pytest.mark.parametrize("name", ["german", "consumer_loans", "lending_club", "card_clients"])
def test_real_honest_columns_show_no_sign(name):
    assert leaks(getattr(cl.datasets, name)()) == {}


def test_a_small_sample_seldom_makes_an_honest_information_value_suspicious():
    loans = cl.datasets.lending_club()[["default", "interest_rate", "sub_grade"]]
    alarms = [bool(leaks(loans.sample(1000, random_state=seed))) for seed in range(60)]
    assert np.mean(alarms) <= 0.08
    leak = np.random.default_rng(0).normal(1.8 * loans.default)  # an information value of 3.2
    assert "leak" in leaks(loans.assign(leak=leak).sample(1000, random_state=0))


def test_an_honest_ratio_of_debt_to_income_is_no_sign():
    rng = np.random.default_rng(0)
    income, burden = rng.normal(size=(2, 10_000))
    loans = pd.DataFrame({"income": np.exp(income), "debt": np.exp(income + burden / 3)})
    assert leaks(loans.assign(default=rng.random(10_000) < expit(-2 + 0.8 * burden))) == {}


@pytest.mark.parametrize("options", [{"select": True}, {"features": ["x", "flag"]}])
def test_a_rare_flag_with_only_bad_loans_is_left_out_as_a_leak(options):
    loans = flagged(lent(0, 20_000))
    assert leaks(loans) == {"flag": "likely"}
    with pytest.warns(cl.CreditWarning, match="leak") as caught:
        card = cl.scorecard(loans, default="default", **options)
    assert card.dropped["flag"].endswith("leak: where it is not 'N', 36 of 36 loans are bad")
    assert not any("min_share" in str(each.message) for each in caught)


def test_the_warning_says_how_to_keep_a_rare_flag(tmp_path, monkeypatch, capsys):
    loans, named = flagged(lent(0, 20_000)), {"default": "default", "features": ["x", "flag"]}
    with pytest.warns(cl.CreditWarning) as caught:
        cl.scorecard(loans, **named)
    assert all("groups= or edges=" in str(each.message) for each in caught)
    with pytest.warns(cl.CreditWarning, match="Separation"):
        as_text = cl.scorecard(loans, **named, groups={"flag": [["Y"], ["N"]]})
        numbers = loans.assign(flag=(loans.flag == "Y") * 1)
        as_number = cl.scorecard(numbers, **named, edges={"flag": [1]})
    assert as_text.features == as_number.features == ["x", "flag"]

    monkeypatch.chdir(tmp_path)
    loans.to_csv("loans.csv", index=False)
    build = ["build", "loans.csv", "--default", "default", "--overwrite", "--features", "flag"]
    for others in ([], ["x"]):
        main([*build, *others])
        said = " ".join(capsys.readouterr().err.split())
        assert "--min-share and --rare-share" in said and "groups=" not in said
    assert main([*build, "x", "--min-share", "0.001", "--rare-share", "0.001"]) == 0
    assert "flag" in cl.load_scorecard("card.json").features


def test_a_small_group_is_weaker_evidence():
    loans = lent(0, 20_000)
    assert leaks(flagged(loans, good=2)) == {"flag": "possible"}
    assert leaks(flagged(loans, good=36)) == {}
    among_others = flagged(loans)
    among_others.loc[(among_others.flag == "N") & (loans.x > 0), "flag"] = "other"
    assert leaks(among_others) == {"flag": "possible"}
    sampled = flagged(loans, bad=2).assign(n=20)  # two rows that stand for 40 loans
    assert leaks(sampled, weights="n") == {}


def test_the_classifier_warns_of_a_strong_feature_that_it_leaves_out():
    loans = lent(0, 2000)
    X = loans[["x"]].assign(strong=np.random.default_rng(1).normal(3 * loans.default))
    with pytest.warns(cl.CreditWarning, match="Left out 'strong'.*leak.*select=False"):
        assert cl.ScorecardClassifier(select=True).fit(X, loans.default).card_.features == ["x"]
    assert "strong" in cl.ScorecardClassifier(select=False).fit(X, loans.default).card_.features
    with pytest.warns(cl.CreditWarning, match="Left out 'id'.*identifier"):
        cl.ScorecardClassifier(select=True).fit(X[["x"]].assign(id=range(2000)), loans.default)


def test_the_commands_words_lead_to_a_scorecard_without_leaks(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    loans, rng = lent(0), np.random.default_rng(1)
    unsuspected = ["late fees", "reminders"]
    for name in unsuspected:
        loans[name] = rng.poisson(0.3 + 0.5 * loans.default)
    loans.to_csv("loans.csv", index=False)
    build, flags = ["build", "loans.csv", "--default", "default"], []
    for name in unsuspected:
        assert main([*build, *flags]) == 0
        question = capsys.readouterr().out.partition("No data can rule out a leak")[2]
        *listed, offered = (line[2:] for line in question.splitlines() if line.startswith("  "))
        assert listed == cl.load_scorecard("card.json").features and name in listed
        flags = shlex.split(offered.replace("COL", shlex.quote(name)))
    assert main([*build, *flags]) == 0
    assert cl.load_scorecard("card.json").features == ["x"]
