import zipfile
from datetime import date

import pytest
from openpyxl import Workbook
from pandas.testing import assert_frame_equal

import creditlib as cl
from creditlib.io import limits
from creditlib.io.reader import read_loans
from creditlib.io.resources import bundled

TABLE = [["a", "b"], [1, 0.5], [2, 0.25]]


@pytest.fixture
def save(tmp_path):
    def save(formats=(), **sheets):
        book = Workbook()
        book.remove(book.active)
        for title, rows in sheets.items():
            sheet = book.create_sheet(title)
            sheet.sheet_state = "hidden" if title == "Hidden" else "visible"
            for row in rows:
                sheet.append(row)
            for cell in formats:
                sheet[cell].number_format = formats[cell]
        book.save(tmp_path / "loans.xlsx")
        return tmp_path / "loans.xlsx"

    return save


def edit_sheet(path, old, new):
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    assert old in parts["xl/worksheets/sheet1.xml"]
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content.replace(old, new))


def test_the_sample_as_a_workbook_is_the_same_table(save):
    sample = read_loans(bundled("data") / "sample_export.csv").head(400)
    rows = sample.astype(object).where(sample.notna(), None).to_numpy().tolist()
    path = save(Loans=[["A title"], [], *([None, *row] for row in [list(sample), *rows, []])])
    assert_frame_equal(read_loans(path), sample, check_exact=True)


def test_cells_mean_what_they_show(save):
    rows = [
        ["id", "pd", "amount", "opened", "bad"],
        [42, 0.07, 1234.5, date(2024, 1, 31), True],
        [43, "#DIV/0!", "2.000,25", None, False],
    ]
    table = read_loans(save({"A2": "00000", "A3": "00000", "B2": "0%"}, Loans=rows))
    assert table.iloc[0].tolist() == ["00042", 0.07, 1234.5, "2024-01-31", True]
    assert table.iloc[1].dropna().tolist() == ["00043", 2000.25, False]


def test_the_sheet_is_found_or_asked_for(save):
    assert read_loans(save(Notes=[["Read me"], ["first"]], Hidden=TABLE, Loans=TABLE)).shape == (
        2,
        2,
    )
    path = save(March=TABLE, April=[*TABLE, [3, 0.1]])
    with pytest.raises(cl.InputError, match="'March', 'April'. Choose one with sheet="):
        read_loans(path)
    assert len(read_loans(path, sheet="april")) == 3
    with pytest.raises(cl.InputError, match="Did you mean 'April'"):
        read_loans(path, sheet="Apirl")


def test_a_formula_needs_its_calculated_value(save):
    path = save(Loans=[*TABLE, [3, "=B3/2"]])
    with pytest.raises(cl.InputError, match="B4 holds a formula that was never calculated"):
        read_loans(path)
    with zipfile.ZipFile(path) as archive:
        formula = archive.read("xl/worksheets/sheet1.xml").split(b"</f>")[1].split(b"</c>")[0]
    edit_sheet(path, b"</f>" + formula, b"</f><v>0.125</v>")
    assert read_loans(path)["b"].tolist() == [0.5, 0.25, 0.125]


def test_a_wrongly_recorded_size_loses_no_row(save):
    path = save(Loans=TABLE)
    edit_sheet(path, b'ref="A1:B3"', b'ref="A1:A2"')
    assert read_loans(path).shape == (2, 2)


def test_units_and_totals(save):
    path = save(Loans=[TABLE[0], ["years", "EUR"], *TABLE[1:], ["Total", 0.75]])
    with pytest.raises(cl.InputError, match="Lines 1 .* and 2"):
        read_loans(path)
    with pytest.warns(cl.CreditWarning, match="Line 5 .* total"):
        assert read_loans(path, skip_lines=2).to_numpy().tolist() == TABLE[1:]


def test_empty_damaged_and_oversized_workbooks(save, monkeypatch):
    with pytest.raises(cl.InputError, match="empty"):
        read_loans(save(Loans=[]))
    path = save(Loans=TABLE)
    path.write_bytes(path.read_bytes()[:-200])
    with pytest.raises(cl.InputError, match="damaged"):
        read_loans(path)
    monkeypatch.setitem(limits.LIMITS, "bytes when unpacked", 1000)
    with pytest.raises(cl.InputError, match="when unpacked; the limit is 1,000"):
        read_loans(save(Loans=TABLE))
