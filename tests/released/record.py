"""Record what a release promises: its public interface, and models pickled by it.

The files beside this one come from commit 4db1859. With that commit checked out in OLD, and
without pyarrow, which the pickle would otherwise need:

    PYTHONPATH=OLD python tests/released/record.py
"""

import argparse
import dataclasses
import inspect
import json
import pickle
from pathlib import Path

import numpy as np
import pandas as pd

import creditlib as cl
from creditlib import cli


def parameters(function):
    """Each parameter's name, its kind and, unless it is required, its default."""
    return [
        [p.name, p.kind.name, *([] if p.default is p.empty else [repr(p.default)])]
        for p in inspect.signature(function).parameters.values()
    ]


def members(kind):
    """A class's public methods with their parameters, and its public attributes."""
    fields = [f.name for f in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    for name in sorted({*dir(kind), *fields} - set(dir(Exception))):
        if not name.startswith("_"):
            member = getattr(kind, name, None)
            yield name, parameters(member) if inspect.isfunction(member) else None


def flags():
    """Each command's flags, with how many values they take."""
    actions = cli._parser()._actions
    (commands,) = (a.choices for a in actions if isinstance(a, argparse._SubParsersAction))
    for command, parser in commands.items():
        for action in parser._actions:
            for flag in action.option_strings or [action.dest]:
                yield f"creditlib {command} {flag}", repr((action.nargs, action.required))


def interface():
    """Every public name, with its parameters if it can be called."""
    found = dict(flags())
    for prefix, module in {"cl": cl, "cl.plots": cl.plots, "cl.datasets": cl.datasets}.items():
        for name in module.__all__:
            thing = getattr(module, name)
            found[f"{prefix}.{name}"] = parameters(thing) if inspect.isfunction(thing) else None
            if inspect.isclass(thing):
                found |= {f"{prefix}.{name}.{key}": value for key, value in members(thing)}
    return found


def loans():
    """Consumer loans with every kind of feature: numbers, gaps, text, grades and single floats."""
    data = cl.datasets.consumer_loans()
    return data.assign(
        term=pd.cut(data.time, [0, 24, 36, 48, 99], labels=["short", "middle", "long", "longest"]),
        share=(data.amount / data.price).round(2).astype(np.float32),
    )


if __name__ == "__main__":
    folder = Path(__file__).parent
    lines = (f"{json.dumps(name)}: {json.dumps(value)}" for name, value in interface().items())
    (folder / "interface.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")
    features = ["income", "assets", "job", "term", "share"]
    card = cl.scorecard(loans(), default="default", features=features, max_bins=4)
    (folder / "scorecard.pickle").write_bytes(pickle.dumps(card))
    few = loans().iloc[:200]
    model = cl.logit("default ~ np.log(amount) + records", few)
    (folder / "logit.pickle").write_bytes(pickle.dumps((model, model.predict(few).tolist())))
    sample = loans().iloc[::45]
    results = card.reasons(sample, top=1).assign(score=card.score(sample), pd=card.predict(sample))
    results.to_csv(folder / "scores.csv")
    (folder / "scorecard.txt").write_text(f"{card!r}\n")
