import numpy as np
import pandas as pd
import pytest
from scipy.special import expit
from sklearn.tree import DecisionTreeClassifier

import creditlib as cl


def simulated(seed, loans=600, features=3, levels=None):
    """Normal features, or whole numbers with so many levels."""
    rng = np.random.default_rng(seed)
    shape = (loans, features)
    x = rng.normal(size=shape) if levels is None else rng.integers(levels, size=shape)
    index = ((x - x.mean()) / x.std())[:, :2].sum(axis=1) - 2
    return pd.DataFrame(x).add_prefix("x").assign(default=1 * (rng.random(loans) < expit(index)))


def race(loans):
    formula = "default ~ " + " + ".join(loans.filter(like="x"))
    tree = DecisionTreeClassifier()
    return cl.cross_validate(
        {"tree": lambda d: cl.learner(tree, formula, d, seed=0)}, loans, seed=0
    )


def bad(loans):
    return loans[loans.default == 1]


COPIED = {
    "the bad loans": lambda d: pd.concat([d, bad(d), bad(d)], ignore_index=True),
    "the good loans": lambda d: pd.concat([d, d[d.default == 0]], ignore_index=True),
    "drawn at random": lambda d: pd.concat(
        [d, bad(d).sample(300, replace=True, random_state=0)], ignore_index=True
    ),
    "the whole file": lambda d: pd.concat([d, d], ignore_index=True),
    "one row, with its label": lambda d: pd.concat([d, d[:1]]),
}


@pytest.mark.parametrize("use", [race, cl.split])
@pytest.mark.parametrize("how", COPIED)
def test_copies_are_counted(use, how):
    copied = COPIED[how](simulated(0))
    with pytest.warns(cl.CreditWarning, match=f"^{len(copied) - 600} rows seem to be copies"):
        use(copied)


@pytest.mark.parametrize("levels", [None, 4])
def test_copies_are_found_among_chance_ties_and_under_new_identifiers(levels):
    copied = COPIED["the bad loans"](simulated(1, levels=levels))
    with pytest.warns(cl.CreditWarning, match="copies"):
        race(copied.assign(loan=copied.index))


@pytest.mark.parametrize("how", ["the bad loans", "drawn at random"])
def test_a_split_finds_copies_whatever_the_outcome_is_called(how):
    copied = COPIED[how](simulated(2)).assign(owner=lambda loans: loans.x2 > 0)
    with pytest.warns(cl.CreditWarning, match="copies"):
        cl.split(copied.assign(status=copied.pop("default").map({1: "lost", 0: "paid"})))


@pytest.mark.parametrize("use", [race, cl.split])
@pytest.mark.parametrize(("features", "levels"), [(2, 2), (3, 4), (4, 5), (6, 4)])
def test_different_loans_with_equal_values_are_no_copies(use, features, levels):
    two_files = pd.concat([simulated(seed, 600, features, levels) for seed in (0, 1)])
    assert two_files.duplicated().sum() > 100
    use(two_files.assign(status=two_files.default.map({1: "lost", 0: "paid"}), notes=[[]] * 1200))


@pytest.mark.parametrize("use", [race, cl.split])
@pytest.mark.parametrize("columns", [["x0"], ["x0", "x1"], ["x0", "x1", "income"]])
def test_a_strong_feature_with_few_values_makes_no_copies(use, columns):
    rng = np.random.default_rng(0)
    loans = pd.DataFrame({"x0": rng.integers(100, size=2000), "x1": rng.integers(8, size=2000)})
    loans["income"] = rng.lognormal(size=2000)
    loans["default"] = 1 * (rng.random(2000) < expit((loans.x0 - 60) / 3))
    use(loans[[*columns, "default"]])


def test_oversampling_inside_the_builder_gives_an_honest_gini():
    loans, tree = simulated(3, 2000), DecisionTreeClassifier()

    def build(data):
        return cl.learner(tree, "default ~ x0 + x1 + x2", COPIED["the bad loans"](data), seed=0)

    new = simulated(4, 20_000)
    truth = cl.discrimination(new.default, build(loans).predict(new)).gini
    found = cl.cross_validate({"tree": build}, loans, seed=0).table.loc["tree"]
    assert found.lower < truth < found.upper
