"""The reader against pandas, and the growth of the whole report with the number of loans."""

import tempfile
from io import BytesIO
from pathlib import Path

import numpy as np
import pandas as pd

import creditlib as cl
from creditlib import read_loans, validate

from .harness import peak_gb, ratio, report

ROWS = 1_000_000


def loans(rows):
    """Consumer loans drawn with replacement, with a number each and two simulated PDs."""
    rng = np.random.default_rng(0)
    table = cl.datasets.consumer_loans().sample(rows, replace=True, random_state=rng)
    table.insert(0, "id", np.arange(1, rows + 1))
    for name, distance in (("pd", 1.3), ("challenger", 1.0)):
        signal = rng.normal(size=rows) + distance * (table["default"] - 0.5)
        table[name] = (1 / (1 + np.exp(0.94 - distance * signal))).round(8)
    return table


def write_export(table, path):
    """The same loans in UTF-16 with a title, semicolons, decimal commas, per cents and zeros."""
    table = table.assign(id=table["id"].map("{:08d}".format))
    table["pd"] = table["pd"].map(lambda value: f"{value:.2%}".replace(".", ","))
    text = table.to_csv(sep=";", decimal=",", index=False, lineterminator="\r\n")
    path.write_bytes(f"Loans\r\n\r\n{text}".encode("utf-16"))


def whole_report(path):
    data = read_loans(path)
    options = {"challenger": "challenger", "segment": "job", "applicants": len(data) * 5 // 4}
    result = validate(data, default="default", score="pd", **options)
    result.to_html(path.with_suffix(".html"), overwrite=True)


def run():
    with tempfile.TemporaryDirectory() as folder:
        small, large, export = (
            Path(folder, f"{name}.csv") for name in ("small", "large", "export")
        )
        table = loans(ROWS)
        table.to_csv(large, index=False)
        table.head(ROWS // 10).to_csv(small, index=False)
        write_export(table, export)
        del table
        ratio(
            "read_loans / pandas.read_csv, a million rows",
            lambda: read_loans(large),
            lambda: pd.read_csv(large),
            most=8,
            repeats=7,
        )
        ratio(
            "read_loans / pandas.read_csv on one thread",
            lambda: read_loans(large),
            lambda: pd.read_csv(BytesIO(large.read_bytes())),  # pandas splits only a named file
            repeats=7,
        )
        ratio(
            "read_loans on a spreadsheet's export / pandas.read_csv on the clean file",
            lambda: read_loans(export),
            lambda: pd.read_csv(large),
        )
        ratio(
            "whole report, a million rows / 100,000 rows",
            lambda: whole_report(large),
            lambda: whole_report(small),
            most=12,
            repeats=2,
        )
        report("whole report, peak memory, GB", peak_gb(whole_report, large), most=2)
