"""Write sample_export.csv: the consumer loans with two PDs, as a European spreadsheet saves them.

The loans are real. The loan numbers and both PDs are made here. Run it as

    python data/make_sample.py
"""

from pathlib import Path

import numpy as np
import pandas as pd
import statsmodels.formula.api as smf

HERE = Path(__file__).parent
FOLDS = 5

SHORT = "default ~ seniority + age + time + np.log(amount) + records"
FULL = (
    f"{SHORT} + np.log(price) + np.log1p(assets) + job + home"
    " + np.log(income.fillna(1)) + income.isna()"
)
SHOWN = [
    "job",
    "home",
    "records",
    "seniority",
    "age",
    "time",
    "amount",
    "price",
    "income",
    "assets",
]


def out_of_fold(formula: str, loans: pd.DataFrame) -> pd.Series:
    """Each loan's PD from a logit fitted without it. Row i belongs to fold i mod 5."""
    fold = loans.index % FOLDS
    fits = (smf.logit(formula, loans[fold != k]).fit(disp=False) for k in range(FOLDS))
    return pd.concat([fit.predict(loans[fold == k]) for k, fit in enumerate(fits)])


def european(values: pd.Series, form: str) -> pd.Series:
    """Numbers with a decimal comma and points between thousands."""
    exchange = str.maketrans(",.", ".,")
    return values.map(lambda value: format(value, form).translate(exchange), na_action="ignore")


def export() -> bytes:
    loans = pd.read_csv(HERE / "consumer_loans.csv")
    scorable = loans.dropna(subset=["assets", "job", "home"])
    table = pd.DataFrame(
        {
            "Loan ID": [f"{number:06d}" for number in loans.index + 1],
            "Outcome": np.where(loans["default"] == 1, "bad", "good"),
            "PD": european(out_of_fold(FULL, scorable), ".2%"),
            "Old PD": european(out_of_fold(SHORT, loans), ".2%"),
        },
        index=loans.index,
    )
    for name in SHOWN:
        numeric = pd.api.types.is_numeric_dtype(loans[name])
        table[name.capitalize()] = european(loans[name], ",.0f") if numeric else loans[name]
    padding = ";" * (table.shape[1] - 1)
    title = f"Consumer loans – outcomes and scores{padding}\n{padding}\n"
    return (title + table.to_csv(sep=";", index=False, lineterminator="\n")).encode("utf-8-sig")


if __name__ == "__main__":
    (HERE / "sample_export.csv").write_bytes(export())
