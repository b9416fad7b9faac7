"""Text files: the table that went in must come out, or the message must name the cure."""

import csv
import io
import runpy

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import creditlib as cl
from creditlib.io import limits
from creditlib.io.decoding import to_utf8
from creditlib.io.reader import read_loans
from creditlib.io.resources import bundled

SAMPLE = bundled("data") / "sample_export.csv"


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / "loans.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_loans(path, **options)

    return read


def lists(table):
    return table.astype(object).where(table.notna(), None).to_dict("list")


@pytest.mark.parametrize("name", ["german", "consumer_loans", "lending_club"])
def test_a_clean_file_reads_as_in_pandas(name):
    path = bundled("data") / f"{name}.csv"
    assert_frame_equal(read_loans(path), pd.read_csv(path), check_exact=True)


def test_the_sample_holds_the_consumer_loans(consumer):
    sample = read_loans(SAMPLE)
    raw = sample.loc[:, "Job":].rename(columns=str.lower)
    assert_frame_equal(raw, consumer[raw.columns], check_exact=True)
    assert (sample["Outcome"] == "bad").tolist() == (consumer.default == 1).tolist()
    assert sample["Loan ID"].tolist() == [f"{n:06d}" for n in range(1, 4455)]
    assert sample["PD"].isna().equals(consumer[["assets", "job", "home"]].isna().any(axis=1))


def test_the_sample_is_what_its_script_writes():
    export = runpy.run_path(str(bundled("data") / "make_sample.py"))["export"]
    assert export() == SAMPLE.read_bytes()


def random_loans(rng, rows):
    jobs = ["fixed", "part time", "café", 'the "firm"', "a;b, c", "None", "two\nlines"]
    table = pd.DataFrame(
        {
            "loan id": [f"{n:05d}" for n in range(rows)],
            "outcome": rng.choice(["good", "bad"], rows),
            "pd": rng.integers(1, 9999, rows) / 10_000,
            "job": rng.choice(jobs, rows),
            "amount": rng.integers(1, 2_000_000, rows),
            "balance": rng.integers(-500_000, 500_000, rows) / 100,
        }
    )
    table.loc[1, "balance"] = table.loc[2, "job"] = np.nan
    return table[rng.permutation(table.columns)]


def resaved(table, rng):
    """The table as text, with every habit of saving chosen at random."""

    def any_of(*options):
        return options[rng.integers(len(options))]

    separator, decimal = any_of(",", ";", "\t", "|", " "), any_of(".", ",")
    marks = {46: decimal, 44: any_of("", "", "\u00a0", "'", "." if decimal == "," else ",")}
    absent = any_of("NA", "n/a", "NULL", "#N/A", "?", *[""] * 3 * (separator != " "))
    pad = "" if separator == " " else any_of("", "", " ")
    forms = {"pd": any_of(".4f", ".2%", ".3e"), "amount": ",d", "balance": ",.2f"}

    def cell(name, value):
        written = format(value, forms[name]).translate(marks) if name in forms else value
        return pad + (absent if pd.isna(value) else written) + pad

    rows = [list(table)] + [[cell(*item) for item in r.items()] for r in table.to_dict("records")]
    blank = [] if separator == " " else any_of([], [""] * len(table.columns))
    for at in rng.integers(1, len(rows) + 1, rng.integers(3)):
        rows.insert(at, blank)
    if separator != " " and rng.random() < 0.2:
        rows = [[*row, ""] for row in rows]
    title = any_of(
        [], [["Loans at 31 March, 2024", *blank[1:]], blank], [["Rows", "40"], ["By", "x"]]
    )
    text = io.StringIO()
    quoting = any_of(csv.QUOTE_MINIMAL, csv.QUOTE_ALL)
    csv.writer(text, delimiter=separator, quoting=quoting, lineterminator="\n").writerows(
        title + rows
    )
    lines = text.getvalue().removesuffix(any_of("", "\n")).replace("\n", any_of("\n", "\r\n", "\r"))
    return lines.encode(any_of("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"))


@pytest.mark.filterwarnings("ignore:The file is not UTF-8")
@pytest.mark.parametrize("seed", range(80))
def test_any_mix_of_habits_gives_the_same_table(read, seed):
    rng = np.random.default_rng(seed)
    table = random_loans(rng, int(rng.choice([4, 40, 400], p=[0.4, 0.5, 0.1])))
    assert_frame_equal(read(resaved(table, rng)), table, check_exact=True)


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("a;b\n1,234;0,5\n", {"a": [1.234], "b": [0.5]}),
        ("a;b\n1.234;0,5\n", {"a": [1234], "b": [0.5]}),
        ("a;b\n1,234;0.5\n", {"a": [1234], "b": [0.5]}),
        ("a;b\n1.25;0,5\n", {"a": [1.25], "b": [0.5]}),
        ('a,b\n"1,234",1.234\n', {"a": [1234], "b": [1.234]}),
        ('a,b\n"0,5",1.234\n', {"a": [0.5], "b": [1234]}),
        ('a,b\n"$1,23,456.50",−3\n-$2,4\n', {"a": [123456.5, -2], "b": [-3, 4]}),
        ("a;b\n7 %;1\n0;2\n", {"a": [0.07, 0], "b": [1, 2]}),
        ("sep=;\na,x;b\n1;2\n", {"a,x": [1], "b": [2]}),
        ("  a   b\n  1  .5 \n 22   3\n", {"a": [1, 22], "b": [0.5, 3]}),
        ('"a" "b"\n"1" 5 "x y"\n"2" NA "z"\n',
         {"column 1": [1, 2], "a": [5, None], "b": ["x y", "z"]}),
        (",a\n0,5\n1,6\n", {"column 1": [0, 1], "a": [5, 6]}),
        ("a,b\n1,2,\n3,4,\n", {"a": [1, 3], "b": [2, 4]}),
        ("a,b,\n1,2\n3,4\n", {"a": [1, 3], "b": [2, 4]}),
        ("pd,pd\n1,2\n", {"pd (1)": [1], "pd (2)": [2]}),
        ('"Loan\nsize",2024,c\n1,2,3\n4,5,6\n', {"Loan size": [1, 4], "2024": [2, 5], "c": [3, 6]}),
        ("Who,,Risk\na,b,c\n1,2,3\n4,5,6\n", {"a": [1, 4], "b": [2, 5], "c": [3, 6]}),
        ('a,b\n12" disk,1\n3" nail, "2" \n', {"a": ['12" disk', '3" nail'], "b": [1, 2]}),
        ("a,b\nNone,None\ncar,3\nNA,NA\n", {"a": ["None", "car", None], "b": [None, 3, None]}),
        ("a,b\nNA,+\nEU,-\n", {"a": ["NA", "EU"], "b": ["+", "-"]}),
        ("a,b\nTRUE,true\nFALSE,\n", {"a": [True, False], "b": [True, None]}),
        ("a,b\n31.01.2024,1\n", {"a": ["31.01.2024"], "b": [1]}),
        ("a,b\ncafe\u0301,1\ncafé\0,2\n", {"a": ["café", "café"], "b": [1, 2]}),
        ("a,b\n=1+1,1\n", {"a": ["=1+1"], "b": [1]}),
        ("grade,outcome\nA,good\nB,bad\n", {"grade": ["A", "B"], "outcome": ["good", "bad"]}),
        ("a,b\nx,1;2\ny,3;4\n", {"a": ["x", "y"], "b": ["1;2", "3;4"]}),
        ("a\tb\n36 months\tx\n60 months\ty\n", {"a": ["36 months", "60 months"], "b": ["x", "y"]}),
        ("loan term\tb\n36 months\t0.5\n", {"loan term": ["36 months"], "b": [0.5]}),
        ("a b\n1 0,5\n2 0,25\n", {"a": [1, 2], "b": [0.5, 0.25]}),
        ("a,b\nfor 36 months,x\nfor 6 months,y\n",
         {"a": ["for 36 months", "for 6 months"], "b": ["x", "y"]}),
    ],
)  # fmt: skip
def test_files_that_need_no_option(read, content, expected):
    assert lists(read(content)) == expected


@pytest.mark.parametrize(
    ("late", "first", "last"),
    [
        ("007", "12", "007"),
        ("9007199254740993", "12", "9007199254740993"),
        ("1.234", 12, 1234),
        ("1,234", 12, 1.234),
        ("1 234,5", 12, 1234.5),
    ],
)
def test_a_surprise_far_down_the_file_is_noticed(read, late, first, last):
    table = read("a;b\n" + "12;1\n" * 1000 + f";1\n{late};0,5\n")
    assert table["a"].iloc[[0, -1]].tolist() == [first, last]


@pytest.mark.parametrize(
    ("content", "message", "options", "expected"),
    [
        ("a;b\n1,234;1\n", "'a' holds '1,234'.*decimal=", {"decimal": ","}, [1.234]),
        ("a\tb\n1.234\t1\n", "'a' holds '1.234'.*decimal=", {"decimal": ","}, [1234]),
        ("a;b;c\n1.234;0.5;0,5\n", "decimal=", {"decimal": "."}, [1.234]),
        ("a,b\n1,2\n3\n5,6\n", r"Line 3 .* 1 of 2 cells.*skip_lines=\[3\]",
         {"skip_lines": 3}, [1, 5]),
        ('a,b\n1,"x\ny"\n\n3,0,5\n5,z\n', "Line 5 .* 3 of 2 cells", {"skip_lines": [5]}, [1, 5]),
        ("a,b,c\n1,2,3\n4,5,6\n7,8", "Line 4 .* 2 of 3 cells", {"skip_lines": [4]}, [1, 4]),
        ("1,2\n3,4\n", "Line 1 .*header_line=0", {"header_line": 0}, [1, 3]),
        ("a,b\nEUR,years\n1,2\n3,4\n", "Lines 1 .* and 2 .*skip_lines=", {"skip_lines": 2}, [1, 3]),
        ("a,b,c\n,$,\n1,2,3\n4,5,6\n", "Lines 1 .* and 2", {"skip_lines": 2}, [1, 4]),
        ("x,y\na,b\n1,2\n3,4\n", "Lines 1 .* and 2 .*header_line=", {"header_line": 2}, [1, 3]),
        ("a,b\n1,2\na,b\n3,4\n5,6\n", "Lines 1 .* and 3", {"skip_lines": 3}, [1, 3, 5]),
        ("a,b\n" + "2,x\n" * 6 + "12,\n", "Line 8 looks like a total", {"skip_lines": 8}, [2] * 6),
        ("a,b\n" + "2,x\n" * 6 + "12,\n", "keep_last=", {"keep_last": True}, [2] * 6 + [12]),
        ("a~b\n1~2\n", "separator=", {"separator": "~"}, [1]),
    ],
)  # fmt: skip
def test_a_doubt_is_named_and_its_option_settles_it(read, content, message, options, expected):
    with pytest.raises(cl.InputError, match=message):
        read(content)
    assert read(content, **options).iloc[:, 0].tolist() == expected


def test_lines_that_are_all_longer_than_the_header_are_refused(read):
    with pytest.raises(cl.InputError, match="Line 2 .* 3 of 2 cells, and 2 more"):
        read("default,pd\n0,0,25\n1,0,75\n0,0,5\n")


@pytest.mark.parametrize("footer", ["Total,3", ",Summe", "(2 rows affected)"])
def test_a_labelled_total_is_left_out_aloud(read, footer):
    with pytest.warns(cl.CreditWarning, match="Line 5 .* left out as a total"):
        assert lists(read(f"a,b\n7,1\n8,2\n\n{footer}\n")) == {"a": [7, 8], "b": [1, 2]}


@pytest.mark.parametrize(
    ("usual", "odd"), [("0,5", "about 1"), ("0,5", "0.25"), ("5%", "15"), ("5 €", "5 $")]
)
def test_one_odd_cell_keeps_a_column_as_text_and_is_named(read, usual, odd):
    with pytest.warns(cl.CreditWarning, match="'a' was kept as text") as caught:
        table = read("a;b\n" + f"{usual};1\n" * 20 + f"{odd};1\n")
    assert repr(odd) in str(caught[0].message)
    assert table["a"].iloc[-1] == odd


def test_a_mistyped_first_loan_is_not_taken_for_the_header(read):
    with pytest.warns(cl.CreditWarning, match="'pending' is not a number"):
        table = read("outcome,pd\n\ngood,pending\n" + "good,0.1\nbad,0.3\n" * 3)
    assert (list(table), len(table)) == (["outcome", "pd"], 7)


def test_text_and_missing_options(read):
    table = read("id,a,b\n1.10,-999,k.A.\nNA,2,x\n", text=" ID", missing=[-999, "k.A."])
    assert lists(table) == {"id": ["1.10", "NA"], "a": [None, 2], "b": [None, "x"]}


@pytest.mark.parametrize(
    ("encoding", "word"), [("cp1252", "São João"), ("cp1251", "Москва"), ("cp932", "デフォルト")]
)
def test_a_code_page_is_guessed_aloud(read, encoding, word):
    content = f"a;b\n{word};1\n".encode(encoding)
    with pytest.warns(cl.CreditWarning, match=f'encoding="{encoding}"'):
        assert read(content)["a"][0] == word
    assert read(content, encoding=encoding)["a"][0] == word


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("", {}, "empty"),
        ("a,b\n", {}, "no rows"),
        ('a,b\n1,x\n2,"cut sh', {}, "Line 3 opens a quotation mark"),
        ("a,b\néèê,1\n".encode() + b"\xe9,2\n", {}, "Line 3 is not valid utf-8"),
        ("a,b\n1,2\n".encode("utf-16")[:-1], {}, "Line 2 is not valid utf-16"),
        (bytes(range(256)), {}, "neither text nor a workbook"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", {}, "damaged or incomplete .xls"),
        ("a,b\n1,2\n", {"encoding": "klingon"}, "not known"),
        ("a,b\n1,2\n", {"separator": ";;"}, "one character"),
        ("a,b\n1,2\n", {"decimal": ";"}, "decimal"),
        ("a,b\n1,2\n", {"header_line": 9}, "header_line=9"),
        ("a,b\n1,2\n", {"sheet": "x"}, "not a workbook"),
        ("name,b\n1,2\n", {"text": "nmae"}, "Did you mean 'name'"),
        pytest.param("x," * 10_000 + "x\n", {}, "10,001 columns; the limit", id="wide"),
    ],
)
def test_unusable_files_and_options(read, content, options, message):
    with pytest.raises(cl.InputError, match=message):
        read(content, **options)


@pytest.mark.parametrize("unit", ["bytes", "cells"])
def test_limits(read, monkeypatch, unit):
    monkeypatch.setitem(limits.LIMITS, unit, 3)
    with pytest.raises(cl.InputError, match=f"{unit}; the limit is 3"):
        read("a,b\n1,2\n3,4\n")


def test_a_missing_file_or_a_folder(tmp_path):
    for path in (tmp_path / "none.csv", tmp_path):
        with pytest.raises(cl.InputError, match="no file"):
            read_loans(path)


@pytest.mark.filterwarnings("ignore::creditlib.CreditWarning")
def test_any_jumble_gives_a_table_or_our_own_error(read):
    rng = np.random.default_rng(0)
    pieces = [*'01,,;;\t "".-%aé\n\n\n\r', "NA", "1,5", "a,b\n", "1,2\n"]
    tables = 0
    for _ in range(400):
        try:
            tables += len(read("".join(rng.choice(pieces, rng.integers(1, 14))))) > 0
        except cl.InputError as error:
            assert str(error).endswith(".")
    assert tables > 10


@pytest.mark.parametrize(("saved", "line"), [("cp1251", 3), ("utf-16", 1)])
def test_characters_that_another_program_lost_are_reported(saved, line):
    original = "city,pd\nRiga,0.1\nОмск,0.2\nТула,0.3\n".encode(saved)
    with pytest.warns(cl.CreditWarning, match=f"Line {line} holds the sign"):
        to_utf8(original.decode(errors="replace").encode())
