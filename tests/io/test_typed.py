"""Parquet, SAS and Stata. The SAS files are made by files/make.py."""

import struct
import subprocess
import sys
from datetime import date, datetime
from decimal import Decimal
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from pandas.testing import assert_frame_equal

import creditlib as cl
from creditlib.io import limits
from creditlib.io.reader import read_loans
from creditlib.io.sas import sas_column

FILES = Path(__file__).parent / "files"
LOANS = pd.DataFrame(
    {
        "id": ["007", "12", "NA"],
        "pd": np.array([0.7, 0.1, np.nan], np.float32),
        "term": np.array([12, -9, 100], np.int8),
        "opened": pd.to_datetime(["2024-01-31", None, "2099-12-31"]),
    }
)


def cells(column):
    return [None if pd.isna(cell) else cell for cell in column]


@pytest.fixture
def path(tmp_path):
    return tmp_path / "loans.csv"  # the extension must not matter


@pytest.fixture
def parquet(path):
    def parquet(columns, **options):
        pq.write_table(pa.table(columns), path)
        return read_loans(path, **options)

    return parquet


@pytest.fixture
def stata(path):
    def stata(codes, labels, **options):
        pd.DataFrame({"x": codes}).to_stata(path, write_index=False, value_labels={"x": labels})
        return read_loans(path, **options)["x"]

    return stata


@pytest.fixture(params=["parquet", 114, 117, 118])
def save(request, path):
    def save(table):
        if request.param == "parquet":
            table.to_parquet(path)
        else:
            table.to_stata(path, write_index=False, version=request.param)
        return path

    return save


def test_types_are_kept(save):
    table = read_loans(save(LOANS))
    assert table["id"].tolist() == ["007", "12", "NA"]
    assert cells(table["pd"]) == [0.7, 0.1, None]
    assert (table["term"] * 12).tolist() == [144, -108, 1200]
    assert cells(table["opened"]) == [datetime(2024, 1, 31), None, datetime(2099, 12, 31)]


def test_missing_and_text(save):
    table = read_loans(save(LOANS), missing=[-9, 0.7, "NA", "2099-12-31"])
    assert table.isna().to_numpy().T.tolist() == [[0, 0, 1], [1, 0, 1], [0, 1, 0], [0, 1, 1]]
    table = read_loans(save(LOANS), text=["PD", "term", "opened"], missing={"term": "-9"})
    assert table.iloc[0].tolist() == ["007", "0.7", "12", "2024-01-31"]
    assert cells(table["term"]) == ["12", None, "100"]


def test_options_that_do_not_apply(save):
    path = save(LOANS)
    for name, value in {"separator": ";", "decimal": ",", "header_line": 0}.items():
        with pytest.warns(cl.CreditWarning, match=f"{name}= does nothing"):
            assert len(read_loans(path, **{name: value})) == 3
    for name, value in {"sheet": "a", "skip_lines": 2}.items():
        with pytest.raises(cl.InputError, match=f"Leave out {name}="):
            read_loans(path, **{name: value})


def test_empty_oversized_and_cut_short(save, monkeypatch):
    with pytest.raises(cl.InputError, match="no rows"):
        read_loans(save(LOANS[["pd"]].head(0)))
    path = save(LOANS)
    raw = path.read_bytes()
    for size in (20, len(raw) // 2, len(raw) - 1):
        path.write_bytes(raw[:size])
        with pytest.raises(cl.InputError, match="cut short"):
            read_loans(path)
    monkeypatch.setitem(limits.LIMITS, "cells", 11)
    with pytest.raises(cl.InputError, match="12 cells; the limit is 11"):
        read_loans(save(LOANS))


def test_a_total_is_pointed_out(save):
    path = save(pd.DataFrame({"id": ["a", "b", "Total"], "amount": [1, 2, 3]}))
    with pytest.warns(cl.CreditWarning, match="looks like a total, and was kept"):
        read_loans(path)
    assert len(read_loans(path, keep_last=True)) == 3


@pytest.mark.parametrize("name", ["PAR1", "PARENT", "HEADER"])
def test_text_that_starts_like_another_format(name, path):
    path.write_text(f"{name},b\n1,2\n")
    assert list(read_loans(path)) == [name, "b"]


@pytest.mark.parametrize(
    ("index", "name"),
    [
        (pd.Index(["a", "b", "c"], name="loan"), "loan"),
        (pd.RangeIndex(3, name="loan"), "loan"),
        (pd.RangeIndex(101, 104), "column 1"),
        (pd.Index([7, 3, 9]), "column 1"),
    ],
)
def test_parquet_index_becomes_a_column(index, name, path):
    LOANS.set_axis(index).to_parquet(path)
    table = read_loans(path)
    assert list(table) == [name, *LOANS]
    assert table[name].tolist() == index.tolist()


def test_parquet_long_numbers_keep_their_digits(parquet):
    long = 2**60 + 1
    table = parquet({"a": [long, None, long + 1], "b": [1, None, 2]}, missing=long + 1)
    assert cells(table["a"]) == [long, None, None]
    assert table["b"].dtype == float
    assert cells(parquet({"a": [long, None]}, text="a")["a"]) == [str(long), None]
    with pytest.warns(cl.CreditWarning, match="too many digits"):
        assert cells(parquet({"a": [Decimal(long), None]})["a"]) == [str(long), None]


def test_parquet_decimals_truth_values_and_categories(parquet):
    columns = {
        "amount": [Decimal("0.70"), None, Decimal("-9.00")],
        "bad": [True, None, False],
        "grade": pd.Categorical(["B", "?", "A"], ["B", "A", "?"], ordered=True),
        "due": [date(2024, 1, 31), None, date(9999, 12, 31)],
        "note": [" a ", "", "-9.0"],
        "history": [[1, 2], None, []],
        "nothing": [None] * 3,
    }
    table = parquet(columns, missing=[-9, "?", date(9999, 12, 31)])
    assert cells(table["amount"]) == [0.7, None, None]
    assert table["bad"].dtype == "boolean"
    assert table["grade"].dtype == pd.CategoricalDtype(["B", "A"], ordered=True)
    assert cells(table["due"]) == [datetime(2024, 1, 31), None, None]
    assert cells(table["note"]) == [" a ", "", None]
    assert cells(parquet(columns, text=list(columns), missing=-9)["amount"]) == ["0.70", None, None]


def test_parquet_old_timestamps_do_not_wrap_round(path):
    never = datetime(9999, 12, 31)
    pq.write_table(pa.table({"due": [never]}), path, use_deprecated_int96_timestamps=True)
    assert read_loans(path)["due"][0] == never


def test_parquet_months_are_no_numbers_in_a_new_session(path):
    pd.DataFrame({"month": pd.period_range("2024-01", periods=2, freq="M")}).to_parquet(path)
    code = f"import creditlib as cl; print(cl.read_loans({str(path)!r}).month[0])"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert done.stdout.strip() == "2024-01"


def test_parquet_bytes(parquet):
    columns = {"job": ["Bäcker".encode("cp1252"), None]}
    with pytest.warns(cl.CreditWarning, match="read as cp1252.*Bäcker"):
        assert cells(parquet(columns)["job"]) == ["Bäcker", None]
    assert parquet(columns, encoding="cp1251")["job"][0] == "Bдcker"
    for encoding, message in {"utf-8": "'job' holds .* not valid utf-8", "x": "not known"}.items():
        with pytest.raises(cl.InputError, match=message):
            parquet(columns, encoding=encoding)
    with pytest.warns(cl.CreditWarning, match="last letter"):
        assert parquet({"job": ["Café".encode()[:-1]]}, encoding="utf-8")["job"][0] == "Caf\ufffd"
    with pytest.warns(cl.CreditWarning, match="hexadecimal"):
        assert parquet({"key": [b"\x01\xff"]})["key"][0] == "01ff"
    with pytest.warns(cl.CreditWarning, match="encoding= does nothing"):
        parquet({"job": ["Bäcker"]}, encoding="cp1252")


def test_parquet_encrypted_or_without_pyarrow(path, monkeypatch):
    path.write_bytes(b"PARE" + bytes(40) + b"PARE")
    with pytest.raises(cl.InputError, match="encrypted"):
        read_loans(path)
    LOANS.to_parquet(path)
    monkeypatch.delitem(sys.modules, "creditlib.io.parquet")
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    with pytest.raises(cl.InputError, match="pip install pyarrow"):
        read_loans(path)


def test_libraries_wait_for_their_first_use():
    code = "import sys, creditlib as c; c.read_loans(c.datasets.sample_file()); print(*sys.modules)"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    heavy = {"openpyxl", "python_calamine", "pyarrow.parquet", "pandas.io.sas.sas7bdat"}
    assert not heavy & set(done.stdout.split())


def test_stata_labels_are_unordered_categories(stata):
    labels = {1: "own", 2: "rent", 3: "unused", 8: "other", 9: "other"}
    column = stata([2, 1, np.nan, 9, 8], labels)
    assert cells(column) == ["rent", "own", None, "other (9)", "other (8)"]
    assert list(column.cat.categories) == ["own", "rent", "other (8)", "other (9)"]
    assert not column.cat.ordered
    assert cells(stata([2, 1, 9], labels, missing=[9, "own"])) == ["rent", None, None]
    assert cells(stata([0, 1], {0: "12", 1: "0"}, missing=0)) == ["12", None]
    assert cells(stata([0, 1], {0: "", 1: "own"})) == ["0", "own"]


def test_stata_amounts_with_a_labelled_code_stay_numbers(stata):
    income = [1200.5, -9, 800], {-9: "refused"}
    with pytest.warns(cl.CreditWarning, match="only some .* '-9 = refused'"):
        assert cells(stata(*income)) == [1200.5, -9, 800]
    for code in (-9, "refused"):
        assert cells(stata(*income, missing=code)) == [1200.5, None, 800]
    assert cells(stata(*income, text="x")) == ["1200.5", "refused", "800"]


def test_stata_text(path):
    table = pd.DataFrame({"město": ["Plzeň", ""], "note": ["ř" * 3, ""], "n": [1, 2]})
    table.to_stata(path, write_index=False, version=118, convert_strl=["note"])
    assert_frame_equal(read_loans(path), table.mask(table == ""))
    pd.DataFrame({"town": ["Plzeò"]}).to_stata(path, write_index=False, version=114)
    assert read_loans(path, encoding="cp1250")["town"][0] == "Plzeň"
    with pytest.warns(cl.CreditWarning, match="not UTF-8"):
        read_loans(path)


def test_stata_cut_inside_its_labels(stata, path):
    stata([1, 2], {1: "own", 2: "rented"})
    path.write_bytes(path.read_bytes()[:-3])
    with pytest.raises(cl.InputError, match="cut short"):
        read_loans(path)


def old_stata(version, kind, values):
    """A file of format 105, 108, 111 or 113 with one column, x, of a type as `struct` names it."""
    label, name = (32 if version == 105 else 81), (9 if version <= 108 else 33)
    types = b"bilfd" if version <= 108 else bytes(range(251, 256))
    parts = [
        struct.pack("<4BHI", version, 2, 1, 0, 1, len(values)),
        bytes(label + 18),  # the file's label and time
        bytes([types["bhifd".index(kind)]]),
        b"x".ljust(name, b"\0"),
        bytes(4),  # not sorted
        b"%9.0g".ljust(12, b"\0"),
        bytes(name + label),  # no labels
        bytes(3 if version <= 108 else 5),  # no further fields
        struct.pack(f"<{len(values)}{kind}", *values),
    ]
    return b"".join(parts)


@pytest.mark.parametrize("version", [105, 108, 111, 113])
@pytest.mark.parametrize(("kind", "top"), [("b", 2**7 - 1), ("h", 2**15 - 1), ("i", 2**31 - 1)])
def test_stata_kept_one_whole_number_for_missing_before_format_113(version, kind, top, path):
    path.write_bytes(old_stata(version, kind, [1, top - 27, top - 26, top - 1, top]))
    large = [top - 26, top - 1] if version < 113 else [None, None]
    assert cells(read_loans(path)["x"]) == [1, top - 27, *large, None]


@pytest.mark.parametrize(("version", "code"), [(105, 2.0**333), (108, 2.0**1023), (111, 2.0**1023)])
def test_stata_old_missing_doubles(version, code, path):
    path.write_bytes(old_stata(version, "d", [0.5, code, -3]))
    assert cells(read_loans(path)["x"]) == [0.5, None, -3]


@pytest.mark.parametrize(
    ("display_format", "warning", "value"),
    [
        (b"%-tC", "leap seconds", datetime(1960, 1, 1, 0, 0, 1)),
        (b"%tbbank", "business days", 1000),
    ],
)
def test_stata_other_calendars(display_format, warning, value, path):
    raw = old_stata(113, "d", [1000])
    path.write_bytes(raw.replace(b"%9.0g".ljust(12, b"\0"), display_format.ljust(12, b"\0")))
    with pytest.warns(cl.CreditWarning, match=f"'x' counts {warning}"):
        assert read_loans(path)["x"][0] == value


def sas_opened(path, number):
    """The SAS data set, with another first value in its column of dates."""
    raw = (FILES / "loans.sas7bdat").read_bytes()
    path.write_bytes(raw.replace(struct.pack("<d", 23406), struct.pack("<d", number)))
    return path


@pytest.mark.parametrize(
    ("number", "day"),
    [
        (-138_061, datetime(1582, 1, 1)),
        (745_153, datetime(4000, 2, 28)),
        (745_154, datetime(4000, 3, 1)),
        (2_206_122, datetime(8000, 2, 28)),
        (2_206_123, datetime(8000, 3, 1)),
        (2_936_547, datetime(9999, 12, 31)),
        ((date(9999, 12, 31) - date(1960, 1, 1)).days, datetime(9999, 12, 31)),  # as R writes it
    ],
)
def test_sas_has_no_leap_day_in_4000_and_8000(number, day, path):
    file = sas_opened(path, number)
    assert cells(read_loans(file)["opened"]) == [day, None, datetime(1960, 1, 1)]
    assert cells(read_loans(file, missing=f"{day:%Y-%m-%d}")["opened"])[0] is None


def test_sas_last_second_and_a_number_that_is_no_date(path):
    column = sas_column(b"due", pd.Series([253_717_747_199.25, np.nan]), "DATETIME20.")
    assert cells(column.values) == [datetime(9999, 12, 31, 23, 59, 59, 250_000), None]
    pytest.raises(cl.InputError, read_loans, sas_opened(path, 1e20)).match("is no date")


@pytest.mark.parametrize("name", ["5.xpt", "8.xpt", "loans.sas7bdat"])
def test_sas(name, path):
    table = read_loans(FILES / name)
    assert table["id"].tolist() == ["007", "008", "009"]
    assert cells(table["bad"]) == [0, 1, None]
    assert cells(table["opened"]) == [datetime(2024, 1, 31), None, datetime(1960, 1, 1)]
    assert cells(table["job"]) == ["Bäckermeister", None, None]
    table = read_loans(FILES / name, encoding="cp1252", text="bad", missing={"id": "008"})
    assert table.iloc[0, [1, 3]].tolist() == ["0", "BÃ¤ckermeister"]
    assert cells(table["id"]) == ["007", None, "009"]
    for cut in (1, 80, 600):
        path.write_bytes((FILES / name).read_bytes()[:-cut])
        with pytest.raises(cl.InputError, match="cut short"):
            read_loans(path)


def test_sas_deleted_rows_are_not_read_as_loans(path):
    raw, sizes = (FILES / "loans.sas7bdat").read_bytes(), struct.Struct("<3Q")
    path.write_bytes(raw.replace(sizes.pack(48, 3, 0), sizes.pack(48, 3, 1)))
    with pytest.raises(cl.InputError, match="deleted rows"):
        read_loans(path)


def test_transport_long_names_special_missing_values_and_second_data_set(path):
    raw = (FILES / "8.xpt").read_bytes()
    path.write_bytes(raw.replace(b"." + bytes(7), b"R" + bytes(7)))
    table = read_loans(path)
    assert cells(table["bad"]) == [0, 1, None]
    assert table["amount_requested"].tolist() == [0.1, -2.5, 1e9]
    assert table["amount_requested_before"].tolist() == [1, 2, 3]
    path.write_bytes(raw + raw[240:])
    with pytest.raises(cl.InputError, match="several data sets"):
        read_loans(path)
