"""Points need evidence, and a card scores next month's file as it scored this one."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import creditlib as cl


def table(*cells, columns=("x",)):
    """Loans from (values..., loans, defaults)."""
    rows = [(*values, int(i < bad)) for *values, loans, bad in cells for i in range(loans)]
    return pd.DataFrame(rows, columns=[*columns, "default"])


def card_of(data, **options):
    return cl.scorecard(data, default="default", features=data.columns.drop("default"), **options)


def pds(card, values):
    return card.predict(pd.DataFrame({"x": values})).tolist()


CODES = table(("1", 100, 60), ("2", 100, 10), ("X", 100, 30))


def test_text_codes_that_come_back_as_integers():
    assert pds(card_of(CODES, unseen="neutral"), [1, 2]) == approx([0.6, 0.1])
    as_numbers = table((1, 100, 60), (2, 100, 10)).astype({"x": "category"})
    assert pds(card_of(as_numbers), ["2", "1.0"]) == approx([0.1, 0.6])


def test_one_warning_counts_the_rows_scored_as_neutral(consumer):
    with pytest.warns(cl.CreditWarning, match="1 of 1 rows were scored as neutral.*x holds 'Z'"):
        assert pds(card_of(CODES, unseen="neutral"), ["Z"]) == approx([1 / 3])
    card = card_of(consumer[["job", "age", "default"]], unseen="neutral")
    new = pd.DataFrame({"job": ["spy", "spy", "fixed", "fixed"], "age": [None, 30, None, 30]})
    for use in (card.predict, card.points, card.reasons):
        with pytest.warns(cl.CreditWarning, match="3 of 4 rows.*'spy'.*missing") as caught:
            use(new.set_axis([7] * 4))
        assert len(caught) == 1
    with pytest.warns(cl.CreditWarning, match="scored as neutral") as caught:
        cl.score_cohorts(card, consumer.replace({"job": {"other": "spy"}}), by="records", draws=99)
    assert len(caught) == 1


@pytest.mark.parametrize(("trained", "scored"), [((0.1, 0.9), (10, 90)), ((10, 90), (0.1, 0.9))])
def test_a_change_of_unit_is_noticed(trained, scored):
    card = card_of(table((trained[0], 10, 1), (trained[1], 10, 5)))
    with pytest.warns(cl.CreditWarning, match="x lies far outside its range in training"):
        pds(card, scored)


@pytest.mark.parametrize("trained", [np.float32, float])
@pytest.mark.parametrize("scored", [np.float32, float])
def test_precision_moves_no_value_across_an_edge(trained, scored):
    data = table((0.6, 100, 5), (0.7, 100, 20), (0.8, 100, 30), (0.9, 100, 50))
    values = np.array([0.6, 0.7, 0.8, 0.9], scored)
    data = data.astype({"x": trained})
    for model in (card_of(data), cl.logit("default ~ C(x)", data)):
        for stored in (values, values.astype(float), [values[0], values[1], 0.8, 0.9]):
            assert pds(model, stored) == approx([0.05, 0.2, 0.3, 0.5])


@pytest.mark.parametrize(
    ("cells", "why"),
    [
        ([("a", "N", 100, 10), ("b", "N", 99, 56), ("a", None, 3, 1)], "no bins"),
        ([("a", "N", 100, 10), ("b", "N", 99, 56), ("a", None, 3, 0)], "no bins"),
        ([("a", "N", 500, 100), ("b", "N", 500, 200), ("a", None, 36, 11)], "magnify noise"),
    ],
)
def test_a_useless_feature_earns_no_points(cells, why):
    with pytest.warns(cl.CreditWarning, match=f"Left out 'doc'.*{why}"):
        card = card_of(table(*cells, columns=["x", "doc"]))
    assert card.features == ["x"] and "doc was left out" in repr(card)


def test_a_feature_that_matters_only_beside_another_stays():
    cells = [("a", "N", 5000, 500), ("b", "N", 5000, 2500), ("a", "Y", 1000, 305)]
    card = card_of(table(*cells, columns=["x", "doc"]))
    assert card.predict(pd.DataFrame({"x": ["a"], "doc": ["Y"]})).item() == approx(0.305)


@pytest.mark.parametrize(
    ("tiny", "options", "label"),
    [
        ((None, 1, 0), {}, "(missing)"),
        ((None, 1, 1), {"min_share": 0}, "(missing)"),
        ((3, 2, 0), {"edges": {"x": [2, 3]}}, ">= 3"),
    ],
)
def test_a_tiny_bin_is_neutral(tiny, options, label):
    card = card_of(table((1, 50, 25), (2, 50, 15), tiny), **options)
    bins = card.table.loc["x"]
    assert bins.woe[label] == 0 and bins.points.min() < bins.points[label] < bins.points.max()
    assert f"too few loans in {label!r}" in repr(card)


@pytest.mark.parametrize("tiny", [(4, 3), (3, 1), (4, 0)])
def test_the_logit_cannot_turn_a_neutral_bin_into_points(tiny):
    with pytest.raises(cl.InputError, match="No bins of 'x' differ"):
        card_of(table(("a", 100, 10), ("b", 99, 10), (None, *tiny)))


@pytest.mark.parametrize("seed", range(60))
@pytest.mark.filterwarnings("ignore::creditlib.CreditWarning")
def test_a_neutral_bin_is_neither_best_nor_worst(seed):
    rng = np.random.default_rng(seed)
    sizes = rng.integers(15, 200, 3)
    cells = [
        (name, size, rng.binomial(size, 0.15)) for name, size in zip("abc", sizes, strict=True)
    ]
    data = table(*cells, (None, 4, rng.integers(5)))
    try:
        *known, neutral = pds(card_of(data), ["a", "b", "c", None])
    except cl.InputError as refusal:
        assert "No bins of 'x' differ" in str(refusal)
    else:
        assert min(known) < neutral < max(known)


@pytest.mark.parametrize("seed", range(10))
def test_sampling_weights_do_not_make_noise_a_hidden_signal(seed, recwarn):
    rng = np.random.default_rng(seed)
    x, default = rng.integers(20, 70, 2000), rng.random(2000) < 0.3
    for weights in (rng.integers(1, 20, 2000), np.where(default, 1, 100)):
        cl.binning(default, x, weights=weights)
    assert not recwarn


def test_a_small_bin_with_clear_evidence_keeps_it():
    data = table((1, 500, 50), (2, 500, 100), (None, 12, 10))
    assert cl.binning(data.default, data.x).table.woe["(missing)"] == approx(
        np.log((2 / 852) / (10 / 160))
    )


@pytest.mark.parametrize("name", ["branch {}".format, int])
def test_a_hidden_signal_is_named_with_a_cure_that_finds_it(name):
    data = table(*((name(i), 200, 60 if i % 2 else 6) for i in range(200)))
    with pytest.warns(cl.CreditWarning, match="differ in risk far more.*rare_share=0.004"):
        assert cl.binning(data.default, data.x).information_value == 0
    with pytest.warns(cl.CreditWarning), pytest.raises(cl.InputError) as refusal:
        card_of(data)
    assert "rare_share=0.004" in str(refusal.value) and "min_share" not in str(refusal.value)
    found = cl.binning(data.default, data.x.astype("category"), rare_share=0.004)
    assert found.table.bad_rate.tolist() == approx([0.03, 0.3])


@pytest.mark.parametrize(
    ("options", "cure"),
    [
        ({"max_bins": 1}, "Pass max_bins=8"),
        ({"higher": {"x": "safer"}}, 'Leave out higher="safer"'),
        ({"min_share": 0.3}, "Pass min_share=0.05"),
    ],
)
@pytest.mark.filterwarnings("ignore:The values of x differ")
def test_a_flat_feature_names_the_option_that_flattened_it(options, cure):
    with pytest.raises(cl.InputError, match=cure):
        card_of(table((1, 400, 40), (2, 100, 40)), **options)


@pytest.mark.parametrize(("declared", "label"), [("ABCDE", "A to D"), ("ABDE", "A; B; D")])
def test_a_label_takes_what_it_claims(declared, label):
    data = table(("A", 100, 10), ("B", 100, 10), ("D", 100, 10), ("E", 100, 50))
    bins = cl.binning(data.default, pd.Categorical(data.x, list(declared), ordered=True))
    assert bins.table.index[0] == label
    if "C" in declared:
        assert bins.transform(["C"]) == bins.table.woe[label]
    else:
        pytest.raises(cl.InputError, bins.transform, ["C"]).match("never seen")


@pytest.mark.filterwarnings("ignore:weights are not whole")
@pytest.mark.parametrize("seed", range(4))
def test_the_scale_of_weights_that_are_shares_changes_nothing(seed):
    data = table((1, 1000, 200), (2, 600, 60), (3, 400, 0))
    weight = np.random.default_rng(seed).uniform(0.1, 1, 2000) if seed else np.ones(2000)
    weight /= weight.mean()
    for scale in (1 / 2000, 0.3):
        cards = [card_of(data, weights=w) for w in (weight, weight * scale)]
        assert cards[1].table.points.to_dict() == approx(cards[0].table.points.to_dict())
        logits = [
            cl.empirical_logits(data.default, data.x, weights=w) for w in (weight, weight * scale)
        ]
        assert logits[1].logit.values == approx(logits[0].logit.values)
        drift = [cl.stability(data.x, [1, 4], weights=(w, None)) for w in (weight, weight * scale)]
        assert drift[1].psi == approx(drift[0].psi)
    if not seed:
        assert round(cards[1].binnings["x"].information_value, 2) == 1.27


@pytest.mark.filterwarnings("ignore:weights are not whole")
def test_a_table_of_shares_is_refused_where_the_counts_would_matter():
    shares = np.array([800, 200, 540, 60, 400]) / 2000
    with pytest.raises(cl.InputError, match="they are shares.*Give counts"):
        cl.binning([0, 1, 0, 1, 0], [1, 1, 2, 2, 3], weights=shares)
    assert cl.binning([0, 0, 1, 1], [1, 2, 3, 4], weights=[0.1, 0.2, 0.3, 0.4]).edges == [3]


def test_many_small_bins_together_are_evidence():
    data = table((1, 400, 4), (2, 200, 12), *((x, 25, 5) for x in range(3, 11)))
    assert pds(card_of(data, edges={"x": range(2, 11)}), [1, 2, 3]) == approx([0.01, 0.06, 0.2])


def test_large_numbers_in_single_precision():
    data = table((70000.1, 100, 5), (70000.3, 100, 20), (70000.7, 100, 50)).astype({"x": "float32"})
    as_categories, values = data.astype({"x": "category"}), data.x.unique()
    for model in (card_of(data), card_of(as_categories), cl.logit("default ~ C(x)", data)):
        for stored in (values, values.astype(float), pd.Categorical(values)):
            assert pds(model, stored) == approx([0.05, 0.2, 0.5])
    assert cl.stability(as_categories.x, data.x).psi == 0
    above = cl.logit(f"default ~ I(x > {float(values[1])})", data.astype({"x": float}))
    assert pds(above, values) == approx([0.125, 0.125, 0.5])
