"""A large file is parsed in pieces, which must not show."""

import pandas as pd
import pytest

import creditlib as cl
from creditlib.io import delimited, records


@pytest.mark.filterwarnings("ignore:Column 'typo' was kept as text")
def test_pieces_give_the_table_of_the_whole(tmp_path, monkeypatch):
    rows = 3000
    table = pd.DataFrame(
        {
            "late fraction": [*["7"] * (rows - 1), "7.5"],
            "late blank": [*["3"] * (rows - 400), *[""] * 400],
            "typo": [*map(str, range(rows - 1)), "12o"],
            "note": [*['two\nlines, "quoted"'] * (rows - 400), *[""] * 399, "new"],
        }
    )
    table.to_csv(tmp_path / "loans.csv", index=False)
    whole = cl.read_loans(tmp_path / "loans.csv")
    monkeypatch.setattr(delimited, "PIECE", 1000)
    monkeypatch.setattr(records, "BLOCK", 700)
    pd.testing.assert_frame_equal(cl.read_loans(tmp_path / "loans.csv"), whole)
    assert whole.iloc[-1].fillna("blank").tolist() == [7.5, "blank", "12o", "new"]
    assert whole.iloc[0].tolist() == [7, 3, "0", 'two\nlines, "quoted"']
