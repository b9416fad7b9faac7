import pytest

import creditlib as cl
from creditlib._resources import bundled


@pytest.mark.parametrize(
    ("name", "rows", "defaults"),
    [("german", 1000, 300), ("consumer_loans", 4454, 1254), ("lending_club", 9857, 517)],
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
