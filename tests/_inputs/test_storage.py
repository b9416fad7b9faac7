"""How a value is stored changes nothing: its precision, its library, or text for a number."""

from decimal import Decimal

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import creditlib as cl
from creditlib._inputs.arrays import as_written

DEFAULT, SCORE = [0, 0, 1, 1], [0.1, 0.2, 0.8, 0.9]


def arrow(values):
    return pd.Series(pd.arrays.ArrowExtensionArray(values))


@pytest.mark.parametrize(
    "score",
    [
        arrow(pa.array([0.1, np.nan, 0.8, 0.9])),
        pa.array([0.1, np.nan, 0.8, 0.9]),
        pl.Series([0.1, np.nan, 0.8, 0.9]),
        pl.Series([1, None, 8, 9]),
        pd.arrays.FloatingArray(np.array([0.1, np.nan, 0.8, 0.9]), np.zeros(4, bool)),
        np.ma.array(SCORE, mask=[0, 1, 0, 0]),
        [Decimal(1), Decimal("NaN"), Decimal(8), Decimal(9)],
        [Decimal(1), None, 8.0, 9],
    ],
)
def test_a_gap_is_found_in_any_array(score):
    with pytest.raises(cl.InputError, match="score is missing in 1 of 4"):
        cl.discrimination(DEFAULT, score)
    assert cl.stability(score, SCORE).table.expected_loans["(missing)"] == 1


@pytest.mark.parametrize(
    "score",
    [
        [Decimal(str(value)) for value in SCORE],
        arrow(pa.array([Decimal(str(value)) for value in SCORE])),
        arrow(pa.array(SCORE).dictionary_encode()),
        pa.chunked_array([SCORE[:1], SCORE[1:]]),
        pl.Series(SCORE, dtype=pl.Float32),
        pd.Series(SCORE, dtype="Sparse[float]"),
        pd.Series(SCORE, dtype="float32").astype("category"),
        np.array(SCORE, np.float16),
    ],
)
def test_numbers_in_any_array(score):
    assert cl.discrimination(DEFAULT, score).confusion(Decimal("0.2")).good_rejected == 0
    assert cl.discrimination(DEFAULT, score).confusion(0.8).bad_rejected == 1
    assert cl.expected_loss(score, exposure=1, lgd=1).tolist() == SCORE
    assert list(cl.assign_grades(score, cl.master_scale([0.2, 0.8, 0.9]))) == list("ABCD")


@pytest.mark.parametrize(
    "grades",
    [
        arrow(pa.DictionaryArray.from_arrays([0, 0, 1, 1], ["low", "high"], ordered=True)),
        pl.Series(["low", "low", "high", "high"], dtype=pl.Enum(["low", "high"])),
    ],
)
def test_grades_keep_their_order(grades):
    assert cl.discrimination(DEFAULT, grades).ks_cutoff == "low"
    assert cl.binning(DEFAULT, grades).higher == "riskier"


@pytest.mark.parametrize("convert", [pl.from_pandas, pa.table])
def test_other_libraries_tables(consumer, convert):
    options = {"default": "default", "score": "amount", "segment": "job", "resamples": 5}
    assert (
        cl.validate(convert(consumer), **options).findings
        == cl.validate(consumer, **options).findings
    )
    ours, theirs = (cl.split(data, seed=0)[1] for data in (convert(consumer), consumer))
    assert ours.amount.equals(theirs.amount)


@pytest.mark.parametrize("seed", range(3))
def test_single_precision_is_read_as_it_prints(seed):
    rng = np.random.default_rng(seed)
    values = (rng.normal(size=3000) * 10.0 ** rng.integers(-9, 9, 3000)).astype(np.float32)
    assert as_written(values).tolist() == [float(str(value)) for value in values]
    typed = rng.integers(-99_999, 99_999, 3000) / 10.0 ** rng.integers(0, 9, 3000)
    assert as_written(typed.astype(np.float32)).tolist() == typed.tolist()


def test_a_nested_column_that_is_not_used_does_no_harm():
    loans = pl.DataFrame({"y": DEFAULT, "p": SCORE, "address": [{"town": 1, "street": 2}] * 4})
    assert cl.validate(loans, default="y", score="p", resamples=2).discrimination.auc == 1


def test_a_reported_cut_off_is_one_of_the_users_own_scores():
    score = np.array(SCORE, np.float32)
    assert (score > cl.discrimination(DEFAULT, score).ks_cutoff).tolist() == DEFAULT


def test_codes_match_across_types_but_never_in_doubt():
    assert cl.stability(["1", "2", "X"], [1, 2, 2]).table.actual_loans.to_dict() == {
        "1": 1,
        "2": 2,
        "X": 0,
    }
    assert cl.stability([True, False], ["TRUE", "FALSE"]).psi == 0
    assert cl.discrimination([1, 1, 2, 2], SCORE, bad="2").auc == 1
    bins = cl.binning(DEFAULT, ["1", "1", "01", "01"])
    with pytest.raises(cl.InputError, match="number 1, which could be any.*as text"):
        bins.transform([1])


def test_one_category_in_two_types_is_refused():
    loans = pd.DataFrame({"default": DEFAULT * 2, "pd": SCORE * 2, "code": [1, "1", "X", 1] * 2})
    model = cl.logit("default ~ 1", loans)
    for call in (
        lambda: cl.logit("default ~ code", loans),
        lambda: cl.calibration(loans.default, loans.pd, grades=loans.code),
        lambda: cl.validate(loans, default="default", score="pd", segment="code", resamples=2),
        lambda: cl.score_cohorts(model, loans, by="code"),
    ):
        with pytest.raises(cl.InputError, match="both 1 and the text '1'"):
            call()


def test_a_stray_word_is_named_before_the_numbers_that_it_turned_to_text():
    with pytest.raises(cl.InputError, match="holds 'n/k'\\."):
        cl.discrimination(DEFAULT, ["1", "2", "3", "n/k"])


def test_an_outcome_spelled_another_way_is_not_all_good():
    spelt = [cl.calibration(["Bad", "Bad"], [0.5, 0.9], bad=bad) for bad in ("bad", "Bad")]
    assert spelt[0].summary().equals(spelt[1].summary())
