"""The query gives Python's scores to the last bit, and NULL where Python refuses a row."""

import pickle
import sqlite3
import sys
from contextlib import closing
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cache, partial
from pathlib import Path

import duckdb
import numpy as np
import pandas as pd
import pytest
import sqlglot
from sqlglot import exp

import creditlib as cl
from creditlib._errors import held_warnings
from creditlib.scorecards.formats import record
from creditlib.scorecards.formats.sql.dialects import ENGINES

RELEASED = Path(__file__).parents[2] / "released"
TEXTS = [
    *["O'Neil", "a\\b", "ends in \\", "\\'", '"; DROP TABLE x', "'; DROP TABLE x; --", "=1+1"],
    *["", " ", "own", "own ", "OWN", "é", "e", "東京", "🏠", "two\nlines", "tab\t", "cr\r", "\\n"],
    *["*/", "/*", "%s", "?", ":x", "{x}", "$$", "NULL", "(missing)", "1", "01"],
]
LOOKALIKES = ["kır", "kir", "Łaz", "Laz", "a", "a\xa0", "a ", "A", "ä", "ß", "ss", "s", "🏠", "🏡"]
NAMES = ["a b", 'say "x"', "it's", "a.b", "select", "âge", "*/", "--", "`x`", "[x]", "a\\b", "t"]
EXTREMES = [-1e300, -1e-300, 5e-324, 1e-310, 1e-300, 1e-7, 0.1 + 0.2, 2.0**24 + 1, 1e22, 1.7e308]


@dataclass
class Example:
    """A card, and a table for it: the SQL type and the values of each column."""

    card: cl.Scorecard
    columns: dict[str, tuple[str, list]]

    @property
    def rows(self):
        """Numbered rows, in which the shorter columns start again."""
        columns = [values for _, values in self.columns.values()]
        count = max(map(len, columns))
        return [(i, *(values[i % len(values)] for values in columns)) for i in range(count)]

    def in_python(self):
        """Each row's score and PD, or None for both if the row is refused."""
        return [self._score(row[1:]) for row in self.rows]

    def _score(self, row):
        types = [kind for kind, _ in self.columns.values()]
        cells = [
            pd.Series([value], dtype="float32" if kind == "FLOAT" else None)
            for kind, value in zip(types, row, strict=True)
        ]
        try:
            with held_warnings(), np.errstate(all="ignore"):
                score = self.card.score(pd.DataFrame(dict(zip(self.columns, cells, strict=True))))
        except cl.InputError:
            return None, None
        return score.item(), self.card.to_probability(score).item()


def fit(values, *, seed=0, **options):
    """A card on which each of each feature's values has a risk of its own."""
    rng = np.random.default_rng(seed)
    loans, log_odds = pd.DataFrame(), -1.0
    for name, levels in values.items():
        levels = levels if isinstance(levels, pd.Series) else pd.Series(levels)
        drawn = rng.integers(len(levels), size=4000)
        loans[name] = levels.iloc[drawn].reset_index(drop=True)
        log_odds = log_odds + rng.permutation(np.linspace(-1, 1, len(levels)))[drawn]
    loans["default"] = rng.logistic(size=4000) < log_odds
    with held_warnings(), np.errstate(all="ignore"):
        return cl.scorecard(loans, default="default", features=list(values), **options)


def around(values, dtype=float):
    """The values in some precision, with their neighbours on either side."""
    x = np.array(values, dtype)
    return np.concatenate([x, *(np.nextafter(x, dtype(end)) for end in (-np.inf, np.inf))]).tolist()


def numbers(kind, **options):
    edges, codes = [-0.3, 0, 0.100000001, 0.7, 1.1, 25, 1234.56], [-9, -9.9, 999]
    known = [-5, 0.2, *edges, -9, -9.9] + ([] if options else [np.nan])
    card = fit({"x": known}, edges={"x": edges}, special={"x": codes}, **options)
    singles, odd = around(edges + codes, np.float32), [np.nan, np.inf, -np.inf]
    values = {
        "DOUBLE": [*around(edges + codes), *singles, *odd, -0.0],
        "FLOAT": singles + odd,
        "INTEGER": [-(2**31), -10, -9, -1, 0, 1, 2, 24, 25, 999, 1234, 1235, 2**31 - 1],
        "DECIMAL(12, 2)": [
            Decimal(f"{x + step:.2f}") for x in edges + codes for step in (-0.01, 0, 0.01)
        ],
    }
    return Example(card, {"x": (kind, [*values[kind], None])})


def extremes():
    card = fit({"x": [-1e305, *EXTREMES]}, edges={"x": EXTREMES})
    largest = sys.float_info.max
    return Example(card, {"x": ("DOUBLE", [*around(EXTREMES), 0.0, largest, -largest, np.inf])})


def categories(kind, levels, others, **options):
    groups = [[level] for level in levels if level is not None]
    card = fit({"x": pd.Series(levels, dtype=object)}, groups={"x": groups}, **options)
    return Example(card, {"x": (kind, [*levels, *others, None])})


def joined_gaps():
    card = fit({"x": ["a", "b", "c", None]}, groups={"x": [["a"], ["b", np.nan], ["c"]]})
    return Example(card, {"x": ("TEXT", ["a", "b", "c", "d", None])})


def grades():
    known = pd.Series(pd.Categorical([*"ABCEFGX", None], list("ABCDEFGXZ"), ordered=True))
    card = fit({"x": known}, special={"x": ["X", "Z"]}, max_bins=3)
    return Example(card, {"x": ("TEXT", [*"ABCDEFGXZq", None])})


def long_lists():
    codes = list(range(1200))
    loans = pd.DataFrame({"x": codes * 2, "default": [x % 3 == 0 or x > 1150 for x in codes] * 2})
    groups = {"x": [codes[:1100], codes[1100:]]}
    with held_warnings():
        card = cl.scorecard(loans, default="default", features="x", groups=groups)
    return Example(card, {"x": ("INTEGER", [0, 999, 1000, 1099, 1100, 1199, 1200])})


def awkward_names():
    card = fit({name: [0, 1] for name in NAMES})
    assert card.features == NAMES
    rng = np.random.default_rng(1)
    return Example(card, {name: ("INTEGER", rng.integers(2, size=9).tolist()) for name in NAMES})


def overflowing():
    card = fit({"x": [1, 2, 3, 4, 5]}, edges={"x": [2, 3, 4, 5]})
    card = replace(card, params=card.params * [1, 1500])
    return Example(card, {"x": ("INTEGER", [1, 2, 3, 4, 5, None])})


def first_release():
    pytest.importorskip("pandas", "3", reason="pandas 2 cannot open what pandas 3 has pickled")
    card = pickle.loads((RELEASED / "scorecard.pickle").read_bytes())
    columns = {}
    for name in card.features:
        edges, groups = card.binnings[name].edges, card.binnings[name].groups
        values = sum(groups, []) if groups else around(edges) + around(edges, np.float32)
        columns[name] = ("TEXT" if groups else "DOUBLE", [*values, None])
    return Example(card, columns)


def random_card(seed):
    rng = np.random.default_rng(seed)
    values = {}
    for name in "abc":
        scale, digits = 10.0 ** rng.integers(-8, 9), rng.integers(2, 17)
        values[name] = [float(f"{x:.{digits}g}") for x in rng.normal(size=12) * scale]
        values[name] += [-9, np.nan][: rng.integers(3)]
    values["d"] = [*map(str, rng.choice(TEXTS, 9, replace=False)), None][: rng.integers(9, 11)]
    card = fit(
        values,
        seed=seed,
        special=dict.fromkeys("abc", -9),
        shape="auto",
        rounded=seed % 4 == 0,
        unseen="neutral" if seed % 2 else "error",
        base_score=rng.uniform(-500, 900),
        points_to_double=rng.uniform(5, 60),
    )
    columns = {"d": ("TEXT", [*values["d"] * 3, "new", None])}
    for name in set("abc") & set(card.features):
        edges = card.binnings[name].edges
        columns[name] = ("DOUBLE", [*around(edges), *around(edges, np.float32), -9.0, None, 0.0])
    drawn = {
        name: (
            kind,
            [
                pool[i]
                for i in np.random.default_rng([seed, ord(name)]).integers(len(pool), size=50)
            ],
        )
        for name, (kind, pool) in sorted(columns.items())
    }
    return Example(card, drawn)


EXAMPLES = {
    **{
        f"{kind} {label}": partial(numbers, kind, **options)
        for kind in ("DOUBLE", "FLOAT", "INTEGER", "DECIMAL(12, 2)")
        for label, options in {
            "with gaps": {},
            "neutral": {"unseen": "neutral"},
            "rounded": {"rounded": True},
        }.items()
    },
    "extremes": extremes,
    "texts": partial(categories, "TEXT", TEXTS, ["Own", "own  ", "ab", "O''Neil", "001"]),
    "lookalikes": partial(categories, "TEXT", LOOKALIKES, ["kír", "Ľaz", "masse"]),
    "texts with gaps": partial(categories, "TEXT", ["a", "b", None], ["c", ""], unseen="neutral"),
    "booleans": partial(categories, "BOOLEAN", [True, False], []),
    "booleans with gaps": partial(categories, "BOOLEAN", [True, False, None], []),
    "codes": partial(categories, "BIGINT", [-1, 0, 7, 2**53, 2**53 + 1], [8, 2**53 + 2]),
    "codes as doubles": partial(categories, "DOUBLE", [1.0, 2.0, None], [np.nan, 2.5, np.inf]),
    "fractions": partial(categories, "FLOAT", [0.1, 0.7, 2.5], [0.3], unseen="neutral"),
    "joined gaps": joined_gaps,
    "grades": grades,
    "long lists": long_lists,
    "names": awkward_names,
    "overflow": overflowing,
    "first release": first_release,
    **{f"random {seed}": partial(random_card, seed) for seed in range(12)},
}


@cache
def example(name):
    made = EXAMPLES[name]()
    return made, made.in_python()


def quoted(name):
    return '"' + name.replace('"', '""') + '"'


def run(dialect, made, *, table="loans", stored_as="loans", before=None):
    """Load the example's table, and return the query's rows in their order."""
    types = [kind for kind, _ in made.columns.values()]
    columns = ", ".join(map("{} {}".format, map(quoted, made.columns), types))
    # Text is the one form in which DuckDB's driver passes on NaN as it is.
    rows = [[str(x) if isinstance(x, float | Decimal) else x for x in row] for row in made.rows]
    if dialect == "sqlite":
        narrow = [lambda x: x, *(np.float32 if kind == "FLOAT" else float for kind in types)]
        rows = [
            [
                float(to(x)) if isinstance(x, float | Decimal) else x
                for to, x in zip(narrow, row, strict=True)
            ]
            for row in made.rows
        ]
    with closing({"sqlite": sqlite3, "duckdb": duckdb}[dialect].connect(":memory:")) as database:
        if before:
            database.execute(before)
        database.execute(f"CREATE TABLE {stored_as} (id INTEGER, {columns})")
        database.executemany(f"INSERT INTO {stored_as} VALUES (?{', ?' * len(types)})", rows)
        found = database.execute(made.card.to_sql(table, dialect=dialect)).fetchall()
    return sorted(found, key=lambda row: row[2])


def assert_agrees(found, expected):
    assert [row[1] for row in found] == [score for score, _ in expected]
    ours, pythons = np.array(found, object)[:, 0], np.array(expected, object)[:, 1]
    assert [x is None for x in ours] == [x is None for x in pythons]
    np.testing.assert_allclose(ours.astype(float), pythons.astype(float), rtol=1e-12, atol=1e-300)


@pytest.fixture(params=["sqlite", "duckdb"])
def dialect(request):
    return request.param


@pytest.mark.parametrize("name", EXAMPLES)
def test_the_database_scores_as_python_does(name, dialect):
    made, expected = example(name)
    assert any(score is not None for score, _ in expected)
    assert_agrees(run(dialect, made), expected)


def test_points_worked_out_by_hand(dialect):
    loans = pd.DataFrame({"home": ["own"] * 5 + ["rent"] * 3, "default": [0, 0, 0, 0, 1, 0, 0, 1]})
    card = cl.scorecard(loans, default="default", features="home", base_odds=2, rounded=True)
    found = run(dialect, Example(card, {"home": ("TEXT", ["own", "rent", "boat", None])}))
    assert_agrees(found, [(620, 1 / 5), (600, 1 / 3), (None, None), (None, None)])
    assert [row[3] for row in found] == ["own", "rent", "boat", None]


def test_large_single_precision_numbers_are_scored_as_stored(dialect):
    """700000.375 prints as 700000.4, but a query cannot tell it from a double that is meant."""
    card = fit({"x": [1, 700000.4]}, edges={"x": [700000.4]})
    [(_, score, *_)] = run(dialect, Example(card, {"x": ("FLOAT", [700000.375])}))
    single = pd.DataFrame({"x": np.float32([700000.375])})
    assert score == card.score(single.astype(float)).item() != card.score(single).item()


@pytest.mark.parametrize("name", [*NAMES, "scored", "x; DROP TABLE y"])
def test_awkward_table_names(name, dialect):
    made, expected = example("booleans")
    table = quoted(name) if "." in name else name
    assert_agrees(run(dialect, made, table=table, stored_as=quoted(name)), expected)


def test_a_table_in_a_schema(dialect):
    made, expected = example("booleans")
    before = {"sqlite": "ATTACH ':memory:' AS \"my risk\"", "duckdb": 'CREATE SCHEMA "my risk"'}
    names = {"table": 'my risk."loans.2024"', "stored_as": '"my risk"."loans.2024"'}
    assert_agrees(run(dialect, made, before=before[dialect], **names), expected)


def test_an_old_score_in_the_table_does_not_reach_the_probability(dialect):
    made, expected = example("booleans")
    old = {"score": ("DOUBLE", [1.0]), "probability": ("DOUBLE", [0.5])}
    assert_agrees(run(dialect, replace(made, columns=made.columns | old)), expected)


def test_an_absent_column_is_an_error(dialect):
    made, _ = example("texts with gaps")
    with pytest.raises((sqlite3.OperationalError, duckdb.BinderException)):
        run(dialect, replace(made, columns={"y": made.columns["x"]}))


def test_sqlite_gives_no_score_to_text_among_numbers():
    made, _ = example("DOUBLE neutral")
    for column in [("DOUBLE", ["", "n/a"]), ("TEXT", ["0.5", "100"])]:
        found = run("sqlite", replace(made, columns={"x": column}))
        assert [row[:2] for row in found] == [(None, None)] * 2


def test_sqlite_reads_numbers_back_to_the_last_bit():
    rng, engine = np.random.default_rng(0), ENGINES["sqlite"]
    values = [*rng.uniform(-300, 300, 8000).tolist(), 0.002877, 0.005754]
    with closing(sqlite3.connect(":memory:")) as database:
        read = [database.execute(f"SELECT {engine.double(x).this}").fetchone()[0] for x in values]
    assert read == values


@pytest.mark.parametrize("dialect", ENGINES)
def test_every_dialect_reads_back_as_one_select_with_the_same_names_and_texts(dialect):
    texts = [text for text in TEXTS if text not in ("", " ", "own ", "OWN", "e")]
    barred = {"bigquery": "`\\.", "oracle": '"'}.get(dialect, "")
    names = [name for name in NAMES if not set(name) & set(barred)]
    values = {"text": texts, **{name: [0.1, 0.7] for name in names}, "flag": [True, False]}
    card = fit(values, groups={"text": texts})
    [tree] = sqlglot.parse(card.to_sql("risk.my loans", dialect=dialect), read=dialect)
    assert isinstance(tree, exp.Select)
    assert {column.name for column in tree.find_all(exp.Column)} == {*values, "score", "*"}
    written = {each.this for each in tree.find_all(exp.Literal, exp.National)}
    written |= {bytes.fromhex(each.this).decode() for each in tree.find_all(exp.HexString)}
    assert written >= set(texts)
    assert [(table.db, table.name) for table in tree.find_all(exp.Table)] == [("risk", "my loans")]


@pytest.mark.parametrize("dialect", ENGINES)
def test_the_query_is_readable(german, dialect):
    card = cl.scorecard(german, default="default", features=["checking", "duration", "history"])
    text = card.to_sql("loans", dialect=dialect)
    assert max(map(len, text.splitlines())) <= 80
    assert text.count("CASE") == 3
    assert record.fingerprint(record.record(card)) in text.splitlines()[0]


@pytest.mark.parametrize("table", ["", " ", "a.", ".a", '""', "a.b.c.d", None, 3])
def test_a_table_needs_a_name(table):
    with pytest.raises(cl.InputError, match="Give the name of a table"):
        example("booleans")[0].card.to_sql(table, dialect="duckdb")


@pytest.mark.parametrize("dialect", ["access", "", None])
def test_an_unknown_dialect_lists_the_known(dialect):
    with pytest.raises(cl.InputError, match="not known. Choose from 'bigquery', .*'tsql'"):
        example("booleans")[0].card.to_sql("loans", dialect=dialect)


@pytest.mark.parametrize(
    ("names", "dialect", "message"),
    [
        (["score"], "postgres", "'score' is a feature. Rename"),
        (["Probability"], "sqlite", "'Probability' is a feature. Rename"),
        (["age", "Age"], "duckdb", "cannot tell the features 'age', 'Age' apart"),
        (["é", "É"], "spark", "cannot tell the features"),
        (["x" * 63 + "a", "x" * 63 + "b"], "postgres", "cannot tell the features"),
        (["a\0"], "duckdb", "cannot have a column named"),
        (['5" disk'], "oracle", "column named '5\" disk', because it has a double quote. Rename"),
        (["x" * 129], "oracle", "over 128 characters"),
        (["x" * 129], "tsql", "over 128 characters"),
    ],
)
def test_features_that_need_another_name(names, dialect, message):
    with pytest.raises(cl.InputError, match=message):
        fit({name: [0, 1] for name in names}).to_sql("loans", dialect=dialect)


@pytest.mark.parametrize("table", ['my"loans', '"my""loans"', 'ri"sk.loans'])
def test_oracle_has_no_table_with_a_double_quote(table):
    with pytest.raises(cl.InputError, match="table named .* because it has a double quote"):
        example("booleans")[0].card.to_sql(table, dialect="oracle")


def test_the_query_says_that_it_needs_the_scorecards_spelling(dialect):
    card = fit({"x": ["own", "rent"]})
    made = Example(card, {"x": ("TEXT", ["own", "OWN"])})
    own, capitals = made.in_python()
    assert own == capitals
    assert_agrees(run(dialect, made), [own, (None, None)])
    assert "Python also accepts other letter case" in card.to_sql("loans", dialect=dialect)
    assert "letter case" not in example("codes")[0].card.to_sql("loans", dialect=dialect)


def test_postgres_tells_names_apart_by_case():
    assert 't."Age"' in fit({"age": [0, 1], "Age": [0, 1]}).to_sql("loans", dialect="postgres")


@pytest.mark.parametrize(
    ("levels", "dialect", "message"),
    [
        (["a", "b\0"], "sqlite", "cannot spell. Recode"),
        (["a", ""], "oracle", "cannot spell. Recode"),
        (["a", "${x}"], "spark", "cannot spell. Recode"),
        (["own", "OWN"], "tsql", "takes them for the same text"),
        (["own", "own "], "redshift", "takes them for the same text"),
        ([1, "X"], "duckdb", "mix numbers and text"),
        ([pd.Interval(0, 1), pd.Interval(1, 2)], "duckdb", "Interval.*Make that column text"),
        (list(pd.date_range("2024", periods=2)), "duckdb", "Timestamp.*Make that column text"),
    ],
)
def test_categories_that_a_query_cannot_express(levels, dialect, message):
    card = fit({"x": pd.Series(levels, dtype=object)}, categorical="x")
    with pytest.raises(cl.InputError, match=message):
        card.to_sql("loans", dialect=dialect)
