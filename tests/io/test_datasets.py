import numpy as np
import pandas as pd
import pytest

import creditlib as cl
from creditlib.io.resources import bundled


@pytest.mark.parametrize(
    ("name", "rows", "defaults"),
    [
        ("german", 1000, 300),
        ("consumer_loans", 4454, 1254),
        ("lending_club", 9857, 517),
        ("card_clients", 30_000, 6636),
    ],
)
def test_loads_from_any_folder_and_is_documented(name, rows, defaults, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    loans = getattr(cl.datasets, name)()
    assert (len(loans), loans.default.sum()) == (rows, defaults)
    code_book = (bundled("data") / "README.md").read_text(encoding="utf-8")
    assert [column for column in loans if f"`{column}`" not in code_book] == []


def test_german_labels_are_the_corrected_ones(german):
    assert not german.isna().any().any()
    assert (german.foreign == "no").sum() == 963
    assert (german.dependants == "3 or more").sum() == 155
    assert (german.history == "past delays").sum() == 40
    assert german.groupby("checking").default.mean().idxmin() == "200 or more"


@pytest.fixture(scope="module")
def clients():
    return cl.datasets.card_clients()


def test_card_clients_keep_their_columns_and_their_undocumented_codes(clients):
    personal = ["default", "id", "limit", "sex", "education", "marital_status", "age"]
    monthly = [f"{name}_{n}" for name in ("status", "bill", "payment") for n in range(1, 7)]
    assert list(clients) == personal + monthly and not clients.isna().any().any()
    assert clients.id.tolist() == list(range(1, 30_001))
    assert clients.education.value_counts().to_dict() == {
        "graduate school": 10_585,
        "university": 14_030,
        "high school": 4917,
        "other": 123,
        "code 0": 14,
        "code 5": 280,
        "code 6": 51,
    }
    marital = {"married": 13_659, "single": 15_964, "other": 323, "code 0": 54}
    assert clients.marital_status.value_counts().to_dict() == marital


def test_card_clients_of_25_to_34_by_sex(clients):
    young = clients[clients.age.between(25, 34)].groupby("sex").default
    assert young.size().to_dict() == {"male": 4940, "female": 8071}
    assert young.mean().round(3).to_dict() == {"male": 0.219, "female": 0.193}


def test_card_clients_months_count_backwards_and_the_latest_is_coded_apart(clients):
    status = clients.filter(like="status_").to_numpy()
    ones = (status == 1).sum(axis=0)
    assert (ones[0], ones[1:].max()) == (3688, 28)
    state = np.digitize(status, [1, 3])
    moves = pd.crosstab(state[:, 2:].ravel(), state[:, 1:-1].ravel())
    assert moves.values.tolist() == [[100_988, 5242, 0], [3738, 7879, 759], [145, 444, 805]]
    billed = clients[clients.bill_2 > 0]  # a bill is paid in the month after it
    in_full = [(billed[f"payment_{n}"] == billed.bill_2).sum() for n in range(1, 7)]
    assert np.argmax(in_full) == 0
