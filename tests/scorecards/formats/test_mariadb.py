"""The MySQL query on MariaDB, under its usual collations and SQL modes.

The tests start a server of their own in a temporary folder, with a Unix socket and no network.
Without MariaDB they are skipped, or they fail if CREDITLIB_REQUIRE_MARIADB is set.
"""

import getpass
import math
import os
import runpy
import shutil
import subprocess
import tempfile
import time
from pathlib import Path

import pytest

import creditlib as cl

shared = runpy.run_path(str(Path(__file__).with_name("test_sql.py")))
example, assert_agrees, Example = shared["example"], shared["assert_agrees"], shared["Example"]

COLLATIONS = [
    "utf8mb4_general_ci",
    "utf8mb4_unicode_ci",
    "utf8mb4_unicode_520_ci",
    "utf8mb4_turkish_ci",
    "utf8mb4_bin",
    "utf8mb4_general_nopad_ci",
    "utf8mb4_uca1400_ai_ci",
    "utf16_general_ci",
]
MODES = ["", "NO_BACKSLASH_ESCAPES", "ANSI", "EMPTY_STRING_IS_NULL"]


def program(name):
    """Debian keeps the server in a folder that is not on every user's path."""
    if found := shutil.which(name) or shutil.which(name, path="/usr/sbin"):
        return found
    stop = pytest.fail if os.environ.get("CREDITLIB_REQUIRE_MARIADB") else pytest.skip
    return stop(f"{name} is not installed. On Debian: apt-get install mariadb-server")


class Database:
    def __init__(self, socket):
        self.client = [program("mariadb"), "--no-defaults", "--protocol=socket"]
        self.client += [f"--socket={socket}", "--user=root", "--batch", "--skip-column-names"]

    def attempt(self, script, encoding="utf-8"):
        charset = {"utf-8": "utf8mb4", "latin-1": "latin1"}[encoding]
        command = [*self.client, "--comments", f"--default-character-set={charset}"]
        return subprocess.run(command, input=script.encode(encoding), capture_output=True)

    def run(self, script, encoding="utf-8"):
        done = self.attempt(f"USE risk;\n{script}", encoding)
        assert done.returncode == 0, done.stderr
        return [line.split(b"\t") for line in done.stdout.split(b"\n")[:-1]]


@pytest.fixture(scope="module")
def database():
    # Not pytest's folder, whose path can be too long for a socket.
    with tempfile.TemporaryDirectory() as folder:
        socket, log = Path(folder, "socket"), Path(folder, "log")
        options = ["--no-defaults", f"--datadir={folder}/data", f"--user={getpass.getuser()}"]
        options += [f"--tmpdir={folder}", "--innodb-log-file-size=4M"]
        install = [program("mariadb-install-db"), *options, "--skip-test-db"]
        install += ["--skip-name-resolve", "--auth-root-authentication-method=normal"]
        subprocess.run(install, check=True, capture_output=True)
        options += ["--skip-networking", f"--socket={socket}", f"--log-error={log}"]
        database = Database(socket)
        with subprocess.Popen([program("mariadbd"), *options]) as server:
            try:
                deadline = time.monotonic() + 120
                while database.attempt("CREATE DATABASE risk").returncode:
                    assert server.poll() is None and time.monotonic() < deadline, log.read_text()
                    time.sleep(0.1)
                yield database
            finally:
                server.kill()


def literal(value):
    if isinstance(value, str):
        return f"_utf8mb4 X'{value.encode().hex()}'"
    if isinstance(value, float):
        return f"{value:.17e}"
    return "NULL" if value is None else str(value)


def backticked(name):
    return "`" + name.replace("`", "``") + "`"


def compare(database, made, expected, *, collation=COLLATIONS[0], mode="", encoding="utf-8"):
    """Run the query on the rows that MariaDB can hold: it has no NaN and no infinity."""
    rows = [r for r in made.rows if all(math.isfinite(x) for x in r if isinstance(x, float))]
    columns = ", ".join(f"{backticked(name)} {kind}" for name, (kind, _) in made.columns.items())
    values = ", ".join(f"({', '.join(map(literal, row))})" for row in rows)
    database.run(
        f"CREATE OR REPLACE TABLE loans (id INTEGER, {columns}) COLLATE {collation};"
        f"INSERT INTO loans VALUES {values};"
    )
    query = made.card.to_sql("risk.loans", dialect="mysql")
    lines = database.run(f"SET sql_mode = '{mode}';\n{query};", encoding)
    found = [[None if cell == b"NULL" else float(cell) for cell in line[:3]] for line in lines]
    assert_agrees(sorted(found, key=lambda row: row[2]), [expected[row[0]] for row in rows])


@pytest.mark.parametrize("name", shared["EXAMPLES"])
def test_mariadb_scores_as_python_does(database, name):
    compare(database, *example(name))


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("collation", COLLATIONS)
def test_no_category_takes_the_points_of_another(database, collation, mode):
    for name in ("lookalikes", "texts"):
        compare(database, *example(name), collation=collation, mode=mode)


@pytest.mark.parametrize("encoding", ["utf-8", "latin-1"])
@pytest.mark.parametrize("collation", ["latin1_swedish_ci", "utf8mb3_general_ci", COLLATIONS[0]])
def test_the_character_sets_of_column_and_connection_do_not_matter(database, collation, encoding):
    texts = ["é", "e", "É", "Ã©", "ü", "y", "a", "a\xa0", "a ", "a\\b"]
    made = shared["categories"]("VARCHAR(20)", texts, ["è"])
    compare(database, made, made.in_python(), collation=collation, encoding=encoding)


@pytest.mark.parametrize("unseen", ["neutral", "error"])
@pytest.mark.parametrize("collation", COLLATIONS)
def test_other_letter_case_and_padding_score_as_in_python(database, collation, unseen):
    levels = ["owner", "Rent", "other ", "Łaz", "Laz", "kır", "kir", "aa", "AA", "ß", "ss"]
    spellings = ["OWNER", "owner   ", " rent", "other", "ŁAZ", "LAZ ", "KIR", "Kır", "Aa", "SS"]
    made = shared["categories"]("VARCHAR(20)", levels, [*spellings, "ówner"], unseen=unseen)
    expected = made.in_python()
    assert expected[len(levels)] == expected[0]
    compare(database, made, expected, collation=collation)


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize(
    ("kind", "values"),
    [
        ("INTEGER", [1, 2, 10, 0, 3, None]),
        ("DECIMAL(6, 2)", [1.0, 2.0, 2.5, 10.0, 0.0]),
        ("DOUBLE", [1.0, 2.5, 0.0]),
        ("TEXT", ["01", "1", "01 ", "1st", "x", "7", "07", "007"]),
        ("VARBINARY(9)", ["01", "1", "1st", "X"]),
    ],
)
def test_a_number_finds_the_code_that_spells_it(database, kind, values, mode):
    levels = ["01", "02", "2.50", "10", "X", "7", "07"]
    card = shared["categories"]("TEXT", levels, [], unseen="neutral").card
    made = Example(card, {"x": (kind, values)})
    compare(database, made, made.in_python(), mode=mode)


def test_a_category_that_the_column_cannot_hold_is_not_a_question_mark(database):
    card = shared["categories"]("TEXT", ["Łaz", "Laz", "é"], []).card
    made = Example(card, {"x": ("TEXT", ["?az", "Laz", "é"])})
    compare(database, made, made.in_python(), collation="latin1_swedish_ci")


@pytest.mark.parametrize(
    "name", ["x" * 64, "x" * 65, "a ", "a\t", " a", "a\xa0", "🏠", "東京", 'a"b']
)
def test_a_name_is_refused_if_mariadb_refuses_it(database, name):
    create = f"CREATE OR REPLACE TABLE risk.names ({backticked(name)} INTEGER)"
    card = shared["fit"]({name: [0, 1]})
    if database.attempt(create).returncode:
        with pytest.raises(cl.InputError, match="cannot have a column named .*, because"):
            card.to_sql("names", dialect="mysql")
    else:
        assert database.run(card.to_sql("names", dialect="mysql")) == []
