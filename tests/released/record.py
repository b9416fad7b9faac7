"""Record what a release promises: its public interface, and what its users have stored.

The files beside this one come from commit 4db1859, and those in 7c554ed/ from that commit. With
the commit checked out in OLD, and without pyarrow, which a pickle would otherwise need:

    PYTHONPATH=OLD python tests/released/record.py COMMIT
"""

import argparse
import dataclasses
import inspect
import json
import pickle
import sys
from contextlib import chdir
from pathlib import Path
from tempfile import TemporaryDirectory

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


def awkward_loans():
    """The same with special codes, and with categories that are easily confused."""
    data = loans()
    homes = {"parents": "OWNER", "private": "other; rent"}
    return data.assign(
        income=data.income.mask(data.index % 23 == 0, -9).mask(data.index % 29 == 0, -8),
        home=data.home.astype(object).replace(homes),
        job=data.job.astype(object).mask(data.index % 17 == 0),
        marital=data.marital.astype(object).where(
            data.marital.isin(["married", "single"]), "other"
        ),
        branch=data.seniority.clip(upper=6),
        has_records=data.records == "yes",
    )


def write_interface(folder):
    lines = (f"{json.dumps(name)}: {json.dumps(value)}" for name, value in interface().items())
    (folder / "interface.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")


def record_4db1859(folder):
    write_interface(folder)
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


def record_7c554ed(folder):
    write_interface(folder)
    data = awkward_loans()
    numbers = ["income", "assets", "share"]
    categories = ["home", "job", "marital", "term", "branch", "has_records"]
    card = cl.scorecard(
        data.iloc[:3500],
        default="default",
        features=numbers + categories,
        special={"income": [-9, -8, -7], "branch": 0},
        groups={
            "home": [["owner"], ["OWNER"], ["other; rent"], ["other", "rent"], ["undeclared"]],
            # In this release, None in a group did not bring the missing values with it.
            "job": [["fixed", None], ["freelance", "other"], ["part-time"]],
            "marital": [["married"], ["single", "other", None]],
        },
        categorical="branch",
        max_bins=4,
        unseen="neutral",
        wrong_sign="keep",
        held_out=data.iloc[3500:],
    )
    (folder / "scorecard.pickle").write_bytes(pickle.dumps(card))
    card.save(folder / "scorecard.json")
    sample = applicants()
    results = card.reasons(sample, top=1).assign(score=card.score(sample), pd=card.predict(sample))
    results.to_csv(folder / "scores.csv")


def record_assignment(folder, number):
    """A key, two students' answers, and their marks. One answer of Zoë's is wrong, one blank."""
    (folder / "answers").mkdir(parents=True)
    with TemporaryDirectory() as scratch, chdir(scratch):
        Path("class.txt").write_text("007\nzoë.k\nabsent\n", encoding="utf-8")
        Path("secret.txt").write_text("a secret for this record only")
        options = ["--secret-file", "secret.txt", "--key", str(folder / "key.csv")]
        cli.main(["assignment", str(number), "class.txt", *options])
    key = pd.read_csv(folder / "key.csv", dtype={"student": str})
    for student, file in {"007": "first.csv", "zoë.k": "second.csv"}.items():
        table = key.loc[key.student == student, ["question", "answer", "assignment", "student"]]
        if student != "007":
            table["answer"] += [1000, np.nan, *[0] * (len(table) - 2)]
        table.to_csv(folder / "answers" / file, index=False)  # as the notebook's last cell does
    with chdir(folder):
        cli.main(["mark", "key.csv", "answers", "-o", "marks.csv"])


def applicants():
    """Loans from every bin of the second scorecard, and three with a value that has no bin."""
    data = awkward_loans()
    rare = data.home.isna() | data.home.isin(["undeclared", "other; rent"])
    sample = pd.concat(
        [data.iloc[::40], data[rare].groupby("home", dropna=False).head(2)], ignore_index=True
    )
    sample.loc[0, "income"] = -7
    sample.loc[1, "home"] = "Owner"
    sample.loc[2, "marital"] = None
    return sample


if __name__ == "__main__":
    here = Path(__file__).parent
    if sys.argv[1:] == ["4db1859"]:
        record_4db1859(here)
    elif sys.argv[1:] == ["7c554ed"]:
        record_7c554ed(here / "7c554ed")
        for number in (1, 2, 3):
            record_assignment(here.resolve() / "7c554ed" / f"assignment-{number}", number)
    else:
        sys.exit(__doc__)
