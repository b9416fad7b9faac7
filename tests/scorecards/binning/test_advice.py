"""Whatever a message advises exists, and helps on loans that played no part in the advice."""

import argparse
import ast
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit
from sklearn.metrics import log_loss, roc_auc_score

import creditlib as cl
from creditlib._errors import held_warnings
from creditlib.cli import _parser, main

FLAG = r"(?<![\w-])--(?!cl-)[a-z][a-z-]*"  # --cl-bad is a colour in a style sheet


def loans_with(effect_of, seed=0, rows=40_000):
    """Loans with an honest x, and a feature f whose effect on the log-odds is given."""
    rng = np.random.default_rng(seed)
    x, (f, effect) = rng.normal(size=rows), effect_of(rng, rows)
    default = rng.random(rows) < expit(-1.8 + 0.7 * x + effect)
    return pd.DataFrame({"x": x, "f": f, "default": default * 1})


def towns(number, spread, name="town {}".format):
    def effect_of(rng, rows):
        town = rng.integers(number, size=rows)
        return list(map(name, town)), rng.normal(0, spread, number)[town]

    return effect_of


def rare_flag(rng, rows):
    flag = rng.random(rows) < 0.03
    return np.where(flag, "Y", "N"), 2.0 * flag


def valley(rng, rows):
    f = rng.normal(size=rows)
    return f, np.minimum(f**2, 2) - 1


def rising(rng, rows):
    f = rng.normal(size=rows)
    return f, 0.6 * f


def fit(loans, **options):
    """The held-out Gini and log loss of a scorecard on the first half, and its warnings."""
    development, held_out = loans[: len(loans) // 2], loans[len(loans) // 2 :]
    with held_warnings() as messages:
        card = cl.scorecard(
            development, default="default", features=["x", "f"], unseen="neutral", **options
        )
        pds = card.predict(held_out)
    gini = 2 * roc_auc_score(held_out.default, pds) - 1
    return gini, log_loss(held_out.default, pds), " ".join(messages)


def advised(message):
    options = {
        name: ast.literal_eval(x) for name, x in re.findall(r'(\w+)=([\d.]*\d|"\w+")', message)
    }
    options |= {"categorical": "f"} if "categorical=" in message else {}
    return options | ({"higher": None} if "Leave out higher" in message else {})


@pytest.mark.parametrize(
    ("effect_of", "options", "cure"),
    [
        (towns(150, 0.8), {}, "rare_share"),
        (towns(40, 0.8, int), {}, "categorical"),
        (rare_flag, {}, "min_share"),
        (valley, {}, "shape"),
        (rising, {"higher": {"f": "safer"}}, "higher"),
    ],
)
def test_each_cure_helps_on_held_out_loans(effect_of, options, cure):
    loans = loans_with(effect_of)
    gini, loss, message = fit(loans, **options)
    assert cure in advised(message)
    new_gini, new_loss, _ = fit(loans, **options | advised(message))
    assert new_gini > gini + 0.02 and new_loss < loss


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("spread", [0.2, 0.4])
def test_many_towns_with_small_effects_get_no_advice(seed, spread):
    loans = loans_with(towns(800, spread), seed)
    gini, _, message = fit(loans)
    assert not advised(message) and "800 categories are all rare" in message
    assert fit(loans, rare_share=0.0008)[0] < gini


def test_a_rare_value_is_given_as_the_reason():
    with pytest.warns(cl.CreditWarning, match="min_share=0.02"):
        card = cl.scorecard(loans_with(rare_flag), default="default", select=True)
    assert re.match(r"only (3|2\.9|3\.1)% of the loans differ", card.dropped["f"])


def flags_by_command():
    (commands,) = (a for a in _parser()._actions if isinstance(a, argparse._SubParsersAction))
    return {name: set(each._option_string_actions) for name, each in commands.choices.items()}


def test_every_flag_that_a_message_names_exists():
    package, named = Path(cl.__file__).parent, set()
    for file in package.rglob("*.py"):
        if "book" not in file.relative_to(package).parts:  # it runs other programs
            for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
                if isinstance(node, ast.Constant) and isinstance(node.value, str):
                    named |= set(re.findall(FLAG, node.value))
    assert "--leave-out" in named and named <= set().union(*flags_by_command().values())


@pytest.mark.parametrize("flags", [[], ["--features", "x", "f", "flag", "code", "proxy", "peak"]])
def test_build_advises_only_its_own_flags(tmp_path, monkeypatch, capsys, flags):
    monkeypatch.chdir(tmp_path)
    rng, rows = np.random.default_rng(0), 12_000
    x, peak, noise = rng.normal(size=(3, rows))
    town, code, flag = rng.integers(150, size=rows), rng.integers(30, size=rows), rng.random(rows)
    risk = x - noise / 2 + 2 * (town % 2) + code % 2 + 2 * (flag < 0.03) - np.minimum(peak**2, 2)
    loans = pd.DataFrame({"x": x, "f": [f"t{n}" for n in town], "flag": flag < 0.03, "code": code})
    loans = loans.assign(proxy=x + noise / 3, peak=peak, worded=["no hit", *noise[1:].round(3)])
    loans.assign(default=1 * (rng.random(rows) < expit(risk - 2))).to_csv("loans.csv", index=False)
    assert main(["build", "loans.csv", "--default", "default", "--shape", "monotone", *flags]) == 0
    said = " ".join(capsys.readouterr())
    named = set(re.findall(FLAG, said))
    assert {"--rare-share", "--min-share", "--categorical", "--shape", "--leave-out"} <= named
    assert named <= flags_by_command()["build"] and not re.search(r"\w=|your own", said)
    assert ("wrong sign" if flags else "--missing") in said
