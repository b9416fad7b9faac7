"""The document's tables, and the faults that its verdict must name."""

import re

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from sklearn.metrics import roc_auc_score

import creditlib as cl


def test_the_tables_are_those_of_other_code(fitted, samples):
    paper = cl.document(fitted, *samples, time="opened")
    held = samples[1]
    score, is_bad = fitted.score(held), held.status != "Fully Paid"
    assert paper.samples.period.tolist() == ["2021-01-01 to 2022-04-30", "2022-05-01 to 2022-12-31"]
    assert paper.samples.gini["held out"] == approx(2 * roc_auc_score(is_bad, -score) - 1)
    assert len(paper.cutoffs) == 10
    for cutoff, row in paper.cutoffs.iterrows():
        accepted = score >= cutoff
        assert (row.accepted, row.bad_rate) == approx((accepted.mean(), is_bad[accepted].mean()))
    np.testing.assert_allclose(paper.correlations, fitted.points(samples[0]).corr())


def test_a_loaded_card_has_the_same_document_and_the_files_fingerprint(fitted, samples, tmp_path):
    file = fitted.save(tmp_path / "card.json")
    papers = [cl.document(card, *samples) for card in (fitted, cl.load_scorecard(file))]
    pages = [p.to_html(tmp_path / f"{i}.html").read_text("utf-8") for i, p in enumerate(papers)]
    assert pages[0] == pages[1]
    assert re.search(r'"fingerprint": "(\w+)"', file.read_text())[1] in pages[0]
    assert pages[0].count('<svg role="img"') == 2 + len(fitted.features)
    assert all(name in pages[0] for name in fitted.dropped) and not re.search(r"\bnan\b", pages[0])


def test_the_verdict_names_an_unfair_test(fitted, samples):
    development, held_out = samples
    assert "used in fitting" in cl.document(fitted, development, development[:3000]).verdict
    assert "not the loans that" in cl.document(fitted, development[1:], held_out).verdict
    assert "ranking cannot be judged" in cl.document(fitted, development, held_out[:20]).verdict
    apart = (each.reset_index(drop=True) for each in samples)
    assert "used in fitting" not in cl.document(fitted, *apart).verdict
    shuffled = held_out.assign(status=held_out.status.to_numpy()[::-1])
    assert "better than chance" in cl.document(fitted, development, shuffled).verdict


def test_the_verdict_names_faults_of_the_card(samples, statuses):
    rng = np.random.default_rng(0)
    parts = [each.assign(late=rng.normal(2.7 * (each.status != "Fully Paid"))) for each in samples]
    features = ["late", "bureau_score", "branch", "income", "net_income"]
    card = cl.scorecard(parts[0], **statuses, features=features, shape="auto", wrong_sign="keep")
    paper = cl.document(card, *parts)
    assert paper.verdict.startswith("Action is needed: a leak is likely in “late”")
    for words in ("special codes (-9, -8)", "“branch” is binned", "“income” with “net_income”"):
        assert words in paper.findings["Features"]


def test_users_text_stays_text(german):
    script = "<script>$a$</script>"
    loans = german.rename(columns={"checking": script, "default": "=1+1"})
    loans[script] = loans[script].replace({loans[script][0]: script})
    parts = cl.split(loans, seed=0)
    card = cl.scorecard(parts[0], default="=1+1", features=script)
    html = cl.document(card, *parts, definition=script, title=script)._repr_html_()
    assert "<script>" not in html and html.count("&lt;script&gt;$a$") > 4


def test_mistakes(fitted, samples, german):
    logit = cl.logit("default ~ age", german)
    pytest.raises(cl.InputError, cl.document, logit, german, german).match("use validate")
    with pytest.raises(cl.InputError, match="status of held_out has only one class"):
        cl.document(fitted, samples[0], samples[1].assign(status="Fully Paid"))


def test_overlap_is_judged_by_the_cells_and_against_chance(fitted, samples, german):
    copied = samples[0].tail(2000).reset_index(drop=True)
    assert "used in fitting" in cl.document(fitted, samples[0], copied).verdict
    coarse = german[["checking", "history", "savings", "default"]]
    first, second = coarse[:700], coarse[700:].reset_index(drop=True)
    card = cl.scorecard(first, default="default", features=["checking", "history", "savings"])
    assert "used in fitting" not in cl.document(card, first, second).verdict


def test_young_and_unscorable_held_out_loans(fitted, samples):
    development, held = samples
    running = (held.status == "Fully Paid") & (held.index % 3 == 0)
    young = held.assign(status=held.status.mask(running, "Current"))
    verdict = cl.document(fitted, development, young).verdict
    assert "many loans have no outcome" in verdict and "PDs" not in verdict
    assert "cannot score" in cl.document(fitted, development, held.replace("owner", "O")).verdict


def test_leaks_are_never_green_and_every_feature_is_listed_to_be_confirmed(fitted, samples):
    checks = cl.document(fitted, *samples).checks
    assert checks.status["Leaks"] == "undecided"
    assert all(f"“{name}”" in checks.reason["Leaks"] for name in fitted.features)


def test_a_feature_that_shifts_in_the_held_out_loans_is_named(fitted, samples):
    held_out = samples[1].assign(age=samples[1].age - 15)
    assert "there is a shift in “age”" in cl.document(fitted, samples[0], held_out).verdict


@pytest.mark.parametrize(
    ("scale", "words"),
    [
        ({}, "base score of 600 stands for good : bad odds of 50 to 1, and every 20 points"),
        (
            {"base_score": 500, "base_odds": 19, "points_to_double": 35, "rounded": True},
            "base score of 500 stands for good : bad odds of 19 to 1, and every 35 points",
        ),
    ],
)
def test_the_page_states_the_scale_the_rounding_and_the_seed(german, scale, words):
    parts = cl.split(german, seed=7)
    card = cl.scorecard(parts[0], default="default", features="checking", **scale)
    page = " ".join(cl.document(card, *parts, seed=7)._repr_html_().split())
    assert words in page and ("for display" in page) == (not scale)
    assert "was not stated. The loans were split at random, with the seed 7. The" in page


def test_bad_loans_that_were_copied_before_the_split_are_found(german):
    loans = pd.concat([german, *[german[german.default == 1]] * 2]).sample(frac=1, random_state=0)
    parts = [part.reset_index(drop=True) for part in (loans[:1100], loans[1100:])]
    card = cl.scorecard(parts[0], default="default", features=["checking", "duration"])
    assert "used in fitting" in cl.document(card, *parts).verdict
