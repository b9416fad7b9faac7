"""A cell's value depends on the cell and on its column's stated format, and on nothing else."""

import numpy as np
import pandas as pd
import pytest
import xlsxwriter

import creditlib as cl


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        (tmp_path / "loans.csv").write_text(content, encoding="utf-8")
        table = cl.read_loans(tmp_path / "loans.csv", **options)
        return table.astype(object).where(table.notna(), None).to_dict("list")

    return read


def column(cells):
    return "a;b\n" + "".join(f"{cell};x\n" for cell in cells)


@pytest.mark.parametrize("seed", range(30))
def test_a_value_is_the_same_alone_and_in_any_company(read, seed):
    rng = np.random.default_rng(seed)
    decimal, thousands = rng.permutation([".", ","])
    forms = ["{:.0f}", "{:.2f}", "{:,.2f}", "{:,.0f}", "{:.6e}", "{:+.1f}", " {:.17g} ", "{:.3f} €"]
    values = rng.choice([-999, -9999, 0, 1200.5, *rng.lognormal(3, 3, 6)], 12)
    plain = [rng.choice(forms).format(value) for value in values]
    cells = [text.translate({46: decimal, 44: thousands}) for text in plain] + ["n/a", ""]
    numbers = [float(text.replace(",", "").replace("€", "")) for text in plain]
    expected = [None if number in (-999, -9999) else number for number in numbers] + [None, None]
    options = {"decimal": decimal, "missing": [-999, "-9999"], "keep_last": True, "header_line": 1}
    for size in (1, 1, 3, 1500):
        rows = rng.integers(len(cells), size=size)
        table = read(column(cells[row] for row in rows), separator=";", **options)
        assert table["a"] == [expected[row] for row in rows]


@pytest.mark.parametrize("missing", [-999, -999.0, "-999", "-999.0", "-999,00", np.int64(-999)])
@pytest.mark.parametrize(
    ("other", "value"), [("1.200,50", 1200.5), ("3,5", 3.5), ("7", 7), ("0.5", 0.5), ("5%", 0.05)]
)
def test_a_missing_code_matches_by_value(read, missing, other, value):
    assert read(column([other, "-999,00", "-999"]), missing=missing)["a"] == [value, None, None]


@pytest.mark.parametrize(("other", "value"), [("7", 7), ("3,5", 3.5), ("1.234", 1234)])
def test_a_missing_code_does_not_overrule_a_stated_decimal_mark(read, other, value):
    assert read(column([other, "-999.0"]), missing=-999, decimal=",")["a"] == [value, None]


def test_a_missing_code_is_missing_among_words_too(read):
    assert read(column(["u", "-999,00", "v", "w"]), missing=-999)["a"] == ["u", None, "v", "w"]


def test_missing_codes_by_column(read):
    content = "a,b,c\n-9,-9,k\n1,2,u\n"
    assert read(content, missing={"a": [-9], " C": "k"}) == {
        "a": [None, 1],
        "b": [-9, 2],
        "c": [None, "u"],
    }
    with pytest.raises(cl.InputError, match="no column 'd'"):
        read(content, missing={"d": -9})


@pytest.mark.parametrize(
    "options", [{"text": [["a"]]}, {"missing": [{"a": -9}]}, {"missing": [[1]]}]
)
def test_an_option_of_the_wrong_shape_is_refused(read, options):
    with pytest.raises(cl.InputError, match="cannot be used"):
        read("a,b\n1,2\n", **options)


def test_a_line_to_skip_that_is_not_there(read):
    with pytest.warns(cl.CreditWarning, match="ends at line 2, so skipping 9 does nothing"):
        read("a,b\n1,2\n", skip_lines=9)


@pytest.mark.parametrize(
    "cells",
    [
        ["13E001", "12E345"],
        ["130001", "13E001"],
        ["12E3", "45E6"],
        ["1e999", "2e001"],
        ["01", "02"],
    ],
)
@pytest.mark.parametrize("times", [1, 600])
def test_codes_stay_text(read, cells, times):
    assert read(column(cells * times))["a"] == cells * times


def test_numbers_as_programs_write_them(read):
    cells = ["1e5", "1E5", "1e+05", "2.5E-3", "1.0E10", "12E+3", "-007", "+0012.50", "-inf"]
    assert read(column(cells))["a"] == [float(cell) for cell in cells]


@pytest.mark.parametrize("separator", ["\t", ";", ",", "|", " "])
@pytest.mark.parametrize("title", ["Loans 2026", "Loans, 2026", "Loans;2026", "Loans\t2026"])
@pytest.mark.parametrize("bad", ["no", "36 months"])
def test_a_title_is_not_the_header(read, separator, title, bad):
    bad = bad.replace(" ", "_") if separator == " " else bad
    content = f"{title}\n\nbad{separator}pd\n" + f"{bad}{separator}0.1\n" * 3
    assert read(content) == {"bad": [bad] * 3, "pd": [0.1] * 3}


def test_a_long_file_with_late_surprises(tmp_path):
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
    with pytest.warns(cl.CreditWarning, match="'12o' is not a number"):
        found = cl.read_loans(tmp_path / "loans.csv")
    assert found.iloc[-1].fillna("blank").tolist() == [7.5, "blank", "12o", "new"]
    assert found.iloc[0].tolist() == [7, 3, "0", 'two\nlines, "quoted"']


@pytest.fixture
def workbook(tmp_path):
    def workbook(results):
        with xlsxwriter.Workbook(tmp_path / "loans.xlsx") as book:
            sheet = book.add_worksheet()
            sheet.write_row(0, 0, ["a", "b"])
            for row, result in enumerate(results, 1):
                sheet.write_number(row, 0, [0, -999.0][row % 2])
                sheet.write_formula(row, 1, f"=A{row + 1}+1", None, *result)
        return tmp_path / "loans.xlsx"

    return workbook


def test_a_placeholder_for_a_formula_is_not_a_zero(workbook):
    with pytest.raises(cl.InputError, match="B2 holds a formula that was never calculated.*save"):
        cl.read_loans(workbook([(), ()]))
    with pytest.warns(cl.CreditWarning, match="'B3' hold 0, and may never"):
        cl.read_loans(workbook([(-998,), ()]))


def test_a_workbook_takes_the_same_options_or_says_that_it_does_not(workbook):
    path = workbook([(-998,), (1,)])
    assert cl.read_loans(path, missing="-999").fillna(7).values.tolist() == [[7, -998], [0, 1]]
    with pytest.warns(cl.CreditWarning, match="workbook, so separator= does nothing"):
        cl.read_loans(path, separator=";")


@pytest.mark.parametrize("kind", ["manual", "date", "array"])
def test_other_placeholders(tmp_path, kind):
    with xlsxwriter.Workbook(tmp_path / "loans.xlsx") as book:
        book.set_calc_mode("manual" if kind == "manual" else "auto")
        sheet, date = book.add_worksheet(), book.add_format({"num_format": "yyyy-mm-dd"})
        sheet.write_column("A1", ["a", 1, 2, 3])
        sheet.write_column("B1", ["b", *["=A2+1"] * 3], date if kind == "date" else None)
        if kind == "array":
            sheet.write_array_formula("B2:B4", "{=A2:A4*2}")
    with pytest.raises(cl.InputError, match="B3 holds a formula that was never calculated"):
        cl.read_loans(tmp_path / "loans.xlsx", skip_lines=2)


def test_a_placeholder_in_the_title_or_the_total_does_no_harm(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "loans.xlsx") as book:
        sheet = book.add_worksheet()
        rows = [["=TODAY()"], [], ["id", "bad", "sum"], ["u", 0, 5], ["v", 1, 6]]
        for line, row in enumerate([*rows, ["Total", None, "=SUM(C4:C5)"]]):
            sheet.write_row(line, 0, row)
    with pytest.warns(cl.CreditWarning, match="left out as a total"):
        assert cl.read_loans(tmp_path / "loans.xlsx").values.tolist() == rows[3:]


@pytest.mark.parametrize(
    ("cells", "options", "expected"),
    [
        (["0,5", "99,999"], {"missing": "99.999"}, [0.5, None]),
        (["1", "1.000", "0,5"], {"missing": "1.000"}, [1, None, 0.5]),
        (["-9", "-9.0"], {"missing": -9, "text": "a"}, [None, "-9.0"]),
        (["13E001", "12E345", "-9.0"], {"missing": -9}, ["13E001", "12E345", None]),
        (["1.10", "1.1"], {"missing": 1.1, "text": "a"}, ["1.10", None]),
        (["1E3", "1000", "7B2"], {"missing": "1000"}, ["1E3", None, "7B2"]),
        (["12", "9999999999999999"], {"missing": 9999999999999999}, [12, None]),
        (["12", "1e308"], {"missing": 1e308}, [12, None]),
        (["12.5", "25E3", "1e05"], {}, [12.5, 25000, 100000]),
    ],
)
def test_what_counts_as_a_number(read, cells, options, expected):
    assert read(column(cells), **options)["a"] == expected


@pytest.mark.parametrize(
    "content",
    [
        "Loans, 2026\n\nbad,term\nno,36 months\nyes,36 months\n",
        "Loans 2026\nbad;term\nno;36 months\nyes;36 months\n",
    ],
)
@pytest.mark.filterwarnings("ignore:Line 1 .* was read as a title")
def test_a_title_above_a_table_of_words(read, content):
    assert read(content) == {"bad": ["no", "yes"], "term": ["36 months"] * 2}


def test_a_title_that_could_be_names_is_not_dropped_in_silence(read):
    content = "name,2024\n\nAl,fair\nBo,bad\nCy,bad\n"
    with pytest.warns(cl.CreditWarning, match="read as a title.*header_line="):
        read(content)
    assert read(content, header_line=1)["name"] == ["Al", "Bo", "Cy"]
