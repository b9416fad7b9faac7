"""Wrote this folder's card and its scores. They guard format 1, so never run it again."""

from pathlib import Path

import numpy as np
import pandas as pd

import creditlib as cl

if __name__ == "__main__":
    here = Path(__file__).parent
    loans = cl.simulate_portfolio(6000, seed=8)
    loans["home"] = loans.home.replace({"owner": "O'Neil's", "family": "=1+1 é"})
    loans["idle card"] = loans.card_use < 10
    grades = pd.cut(loans.age, [0, 25, 30, 40, 50, 60, 99], labels=list("FEDCBA"))
    loans["age grade"] = grades
    development, held_out = cl.split(loans, time="opened")
    card = cl.scorecard(
        development,
        default="status",
        bad=["Charged Off", "Default"],
        good="Fully Paid",
        features=["bureau_score", "card_use", "branch", "home", "income", "idle card", "age grade"],
        special={"bureau_score": [-9, -8, -7]},
        categorical="branch",
        shape="auto",
        unseen="neutral",
        wrong_sign="keep",
        held_out=held_out,
    )
    card.save(here / "card.json")
    cases = held_out[card.features].head(120).reset_index(drop=True)
    cases.loc[:2, "bureau_score"] = [-7, -8, -9]
    cases.loc[3, "branch"] = 7
    edges = card.binnings["income"].edges
    cases.loc[10 : 9 + 2 * len(edges), "income"] = [*edges, *np.nextafter(edges, 0)]
    cases.assign(score=card.score(cases), pd=card.predict(cases)).to_csv(
        here / "scores.csv", index=False
    )
