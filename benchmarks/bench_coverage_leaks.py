"""How often the signs of a leak appear, in honest loans and with a leak; and if advice helps."""

import re

import numpy as np
import pandas as pd
from scipy.special import expit

import creditlib as cl
from creditlib._errors import held_warnings

from .harness import report, timed
from .study import RUNS, repeat

SAMPLES = {
    "german": (300, 700),
    "consumer_loans": (300, 3000),
    "lending_club": (1000, 7000),
    "card_clients": (300, 5000),
}


def share(label, outcomes, **target):
    report(f"{label}, %", 100 * outcomes.mean(), detail=f"{len(outcomes):,} runs", **target)


def honest(rng, name, loans):
    """A random sample of real loans, none of whose columns is a leak."""
    sample = getattr(cl.datasets, name)().sample(loans, random_state=rng)
    table = cl.screen(sample, default="default").table
    return {
        "a ratio": table.notes.str.contains("its ratio to").any(),
        "a likely leak": (table.leak == "likely").any(),
        "any sign": (table.leak != "").any(),
    }


def honest_ratio(rng, slope):
    """Debt over income drives default, and neither says much alone."""
    income, burden = rng.normal(size=(2, 5000))
    loans = pd.DataFrame({"income": np.exp(income), "debt": np.exp(income + burden / 3)})
    loans["default"] = rng.random(5000) < expit(-2.5 + slope * burden)
    leak = cl.screen(loans, default="default").table.leak
    gini = cl.discrimination(loans.default, burden).gini
    return {"gini": gini, "any sign": (leak != "").any(), "likely": (leak == "likely").any()}


def repaid(rng, name, loans, least):
    """Real loans with the sum paid: a bad loan pays from ``least`` to 1.25 times its amount."""
    sample = getattr(cl.datasets, name)().sample(loans, random_state=rng)
    factor = np.where(sample.default, rng.uniform(least, 1.25, loans), rng.uniform(1, 1.3, loans))
    sample["total_paid"] = sample.amount * factor
    leak = cl.screen(sample, default="default").table.leak
    return {
        "any sign": leak["total_paid"] != "",
        "likely": leak["total_paid"] == "likely",
        "the amount is named instead": leak["amount"] != "",
    }


def rare_flag(rng, flagged):
    """A flag that only a few bad loans have, among 20,000 loans with a bad rate of 12%."""
    default = rng.random(20_000) < 0.12
    loans = pd.DataFrame({"default": default, "flag": default & (default.cumsum() <= flagged)})
    return {"likely": cl.screen(loans, default="default").table.leak["flag"] == "likely"}


def towns(rng, number, spread, known):
    """14,000 loans in many towns. If the towns' effect is ``known``, x holds all of it already."""
    town = rng.integers(number, size=34_000)
    effect, own = rng.normal(0, spread, number)[town], 0.7 * rng.normal(size=len(town))
    loans = pd.DataFrame({"x": own + known * effect, "town": town.astype(str)})
    loans["town"] = "town " + loans.town
    loans["default"] = rng.random(len(town)) < expit(-1.8 + own + effect)

    def gini(**options):
        card = cl.scorecard(
            loans[:14_000], default="default", features=["x", "town"], unseen="neutral", **options
        )
        return cl.discrimination(loans.default[14_000:], card.predict(loans[14_000:])).gini

    with held_warnings() as messages:
        before = gini()
    advice = {name: float(x) for name, x in re.findall(r"(\w+)=(0\.\d+)", " ".join(messages))}
    return {"advised": bool(advice), "gain": gini(**advice) - before if advice else np.nan}


def wide_table():
    """100 numeric columns that are all correlated, so that every ratio is tried."""
    rng = np.random.default_rng(0)
    size = rng.normal(size=(20_000, 1))
    loans = pd.DataFrame(np.exp(size + rng.normal(0, 0.5, (20_000, 100)))).add_prefix("x")
    return loans.assign(default=rng.random(20_000) < expit(-2 + size[:, 0]))


def run():
    runs = RUNS // 5
    for name, sizes in SAMPLES.items():
        for loans in sizes:
            rows = repeat(honest, runs, name=name, loans=loans)
            for sign in rows:
                share(f"{name}, {loans} loans: {sign}", rows[sign], most=8)
    for slope in (0.8, 1.2, 1.8):
        rows = repeat(honest_ratio, runs, slope=slope)
        label = f"an honest ratio with a Gini of {rows.pop('gini').mean():.2f}"
        for sign in rows:
            share(f"{label}: {sign}", rows[sign])
    for name, loans in [("german", 700), ("consumer_loans", 3000), ("lending_club", 7000)]:
        for least in (0.1, 0.8):
            rows = repeat(repaid, runs, name=name, loans=loans, least=least)
            for sign in rows:
                target = {"least": 95} if (least, sign) == (0.1, "any sign") else {}
                share(f"{name}, bad loans pay from {least}: {sign}", rows[sign], **target)
    for flagged in (9, 10, 36):
        share(f"a flag on {flagged} bad loans", repeat(rare_flag, runs, flagged=flagged).likely)
    for number, spread, known in [(800, 0.3, 0), (150, 0.6, 0), (150, 0.6, 1)]:
        rows = repeat(towns, runs, number=number, spread=spread, known=known)
        label = f"{number} towns, effects of {spread}" + ", which x holds already" * known
        share(f"{label}: advice is given", rows.advised)
        if rows.advised.any():
            detail = f"at worst {rows.gain.min():.3f}"
            report(f"{label}: it adds to the held-out Gini", rows.gain.mean(), detail=detail)
    loans = wide_table()
    (seconds,) = timed(lambda: cl.screen(loans, default="default"))
    report("screening 100 correlated columns of 20,000 loans, s", seconds)
