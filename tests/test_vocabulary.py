"""An argument with an unusual name also takes the word that the rest of the library uses."""

import pandas as pd
import pytest

import creditlib as cl
from creditlib._errors import held_warnings


def prudent(loans, **option):
    return cl.prudent_pd([100, 400], [0, 2], **option).tolist()


def gains(loans, **option):
    return cl.discrimination(loans.default, loans.duration).gains(**option).loans.tolist()


def bootstrapped(loans, **option):
    small, large = cl.logit("default ~ age", loans), cl.logit("default ~ age + employed", loans)
    return cl.likelihood_ratio_test(small, large, seed=0, **option).bootstrap_p_value


def parcelled(loans, **option):
    loans = loans.assign(accepted=loans.index % 4 > 0)
    with held_warnings():
        fit = cl.reject_inference(
            "default ~ duration", loans, accepted="accepted", method="parcelling", **option
        )
    return fit.params.tolist()


@pytest.mark.parametrize(
    ("call", "word", "released", "value"),
    [
        (prudent, "level", "confidence", 0.99),
        (gains, "bins", "bands", 3),
        (bootstrapped, "resamples", "bootstrap", 9),
        (parcelled, "bins", "bands", 3),
    ],
)
def test_both_names_mean_the_same(german, call, word, released, value):
    assert call(german, **{word: value}) == call(german, **{released: value}) != call(german)
    with pytest.raises(cl.InputError, match=f"{word}= and {released}= mean the same"):
        call(german, **{word: value, released: value})
    with pytest.raises(cl.InputError, match=f"{word} is -1"):
        call(german, **{word: -1})


def test_neither_name_is_ignored(german):
    with pytest.raises(cl.InputError, match="mean the same"):
        prudent(german, level=0.9, confidence=0.99)
    with pytest.raises(cl.InputError, match="confidence is None"):
        prudent(german, confidence=None)


def test_a_summary_of_cohorts_may_give_a_bad_rate():
    summary = pd.DataFrame({"default_rate": [0.05, 0.1], "mean_pd": 0.04, "sd_pd": 0.02})
    first, second = (
        cl.score_cohorts_from_summary(each, draws=100, seed=0).scores
        for each in (summary, summary.rename(columns={"default_rate": "bad_rate"}))
    )
    pd.testing.assert_frame_equal(first, second)
