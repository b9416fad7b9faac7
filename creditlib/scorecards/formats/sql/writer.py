"""A scorecard as a SQL query: one CASE for each feature, their sum, and the PD of that sum.

sqlglot writes every name, value, test and formula. This module chooses them and breaks the lines,
so that a bin takes one line, as it does in the table of points.
"""

import re
from collections.abc import Callable, Iterable, Iterator
from decimal import Decimal
from typing import Any

import numpy as np
import pandas as pd
from sqlglot import exp

from ...._errors import InputError, listing
from ...._inputs import checks as check
from ...._inputs.arrays import as_decimals
from ...._inputs.categories import UNSEEN
from ...._inputs.names import casefolded
from ...binning.woe import lookup_of
from ...scorecard import Scorecard, is_rounded, points_by_bin
from ..record import fingerprint, record
from .dialects import ENGINES, Engine, Node, lower_and_trimmed

#: The longest line of a CASE, before it is indented, and the longest list that Oracle takes.
WIDTH, LONGEST_LIST = 72, 1000
#: Beyond these log-odds EXP overflows or underflows, which some engines take for an error.
EXP_LIMIT = 700
#: Where the query differs from Python. Databases do not agree on what a capital or a space is.
SPELLING_NOTE = [
    "/* Spell each category as it is below. Python also accepts other letter case",
    "   and extra spaces. Here such a text may count as never seen in training. */",
]
MYSQL_SPELLING_NOTE = [
    "/* A category is found by its exact bytes, or else in any letter case and",
    "   with spaces at its ends. Python also accepts other spacing. Here such a",
    "   text counts as never seen in training. */",
]
_NUMERIC_CODE = re.compile(r" *[-+]?(\d+\.?\d*|\.\d+) *", re.ASCII)


def _indented(lines: Iterable[str]) -> list[str]:
    """Line breaks inside a quoted text are part of it, and so are left alone."""
    return ["  " + line for line in lines]


def _wrapped(items: list[str]) -> list[str]:
    """A list with commas, in as few lines as will hold it."""
    lines = items[:1]
    for item in items[1:]:
        if len(lines[-1]) + len(item) + 7 <= WIDTH:
            lines[-1] += f", {item}"
        else:
            lines[-1] += ","
            lines.append(item)
    return lines


def _singles_near(values: Iterable[float]) -> list[float]:
    """The single-precision numbers nearest to each value, with their two neighbours."""
    with np.errstate(over="ignore"):
        nearest = np.array(list(values), float).astype(np.float32)
        neighbours = [np.nextafter(nearest, np.float32(end)) for end in (-np.inf, np.inf)]
    singles = np.unique([nearest, *neighbours])
    return list(singles[np.isfinite(singles)].astype(float))


def _kind(level: Any) -> str | None:
    """The type of column that could hold a category."""
    if isinstance(level, str):
        return "text"
    if isinstance(level, bool | np.bool_):
        return "booleans"
    is_float = isinstance(level, float | np.floating | Decimal) and np.isfinite(float(level))
    return "numbers" if is_float or isinstance(level, int | np.integer) else None


class _Case:
    """The CASE that gives one feature's points. The first WHEN that holds is used."""

    def __init__(self, card: Scorecard, name: str, engine: Engine) -> None:
        self.name, self.binning, self.engine = name, card.binnings[name], engine
        self.lookup = lookup_of(self.binning)
        # The alias matters: without it, SQLite takes the name of an absent column for a text.
        identifier = engine.name(str(name), "column")
        self.column = exp.Column(this=identifier, table=exp.to_identifier("t"))
        literal = engine.whole if is_rounded(card) else engine.double
        #: The points by row of the feature's table. UNSEEN, which is -1, finds the last.
        self.points = [engine.write(literal(each)) for each in points_by_bin(card, name).tolist()]
        if self.lookup.unseen == "error":
            self.points[UNSEEN] = "NULL"

    def lines(self) -> list[str]:
        branches = self._of_numbers() if self.binning.groups is None else self._of_categories()
        return ["CASE", *_indented(branches), "END"]

    def _of_numbers(self) -> Iterator[str]:
        lookup, number = self.lookup, self.engine.number
        yield from self._when_missing(may_be_nan=True)
        yield from self._when_wrong_type(is_text=False)
        yield from self._when_in(self.engine.infinities(), "NULL")
        for at, code in enumerate(lookup.special, start=lookup.ordinary_rows):
            yield from self._when_in([number(code)], self.points[at])
        yield from self._when_in(list(map(number, lookup.unseen_codes)), self.points[UNSEEN])
        yield from self._when_single_precision()
        for at, edge in enumerate(self.binning.edges or []):
            is_below = exp.LT(this=self.column, expression=number(edge))
            yield from self._when(is_below, self.points[at])
        yield f"ELSE {self.points[lookup.ordinary_rows - 1]}"

    def _when_single_precision(self) -> Iterator[str]:
        """Python reads 0.699999988079071 as the 0.7 that it stands for. List where that matters."""
        edges = self.binning.edges or []
        codes = self.lookup.codes
        stored = np.array([x for x in _singles_near([*edges, *codes]) if x not in codes])
        for value, printed in zip(stored.tolist(), as_decimals(stored).tolist(), strict=True):
            as_stored, as_printed = np.searchsorted(edges, [value, printed], "right")
            # A scorecard from the first release has no range, and bins the stored values.
            if printed in codes or (as_stored != as_printed and self.lookup.range is not None):
                at = self.lookup.locate(pd.Series([value]), new=False)[0]
                yield f"/* {printed!r} in single precision: */"
                yield from self._when_in([self.engine.double(value)], self.points[at])

    def _of_categories(self) -> Iterator[str]:
        levels = self.lookup.categories
        kind = self._one_kind(levels)
        if kind == "numbers":
            fractions = [float(level) for level in levels if level % 1]
            printed = as_decimals(np.array(fractions, float)).tolist()
            levels += [*printed, *_singles_near(fractions)]
        levels = list(dict.fromkeys(levels))
        rows = self.lookup.locate(pd.Series(levels, dtype=object)).tolist()
        row_of = {level: at for level, at in zip(levels, rows, strict=True) if at != UNSEEN}
        if kind == "text":
            self._refuse_indistinguishable(row_of)

        yield from self._when_missing(may_be_nan=kind == "numbers")
        column = self.engine.text_column(self.column) if kind == "text" else self.column
        yield from self._when_in_bins(row_of, column)
        if kind == "text" and self.engine.compares_bytes:
            known = {*levels, *self.lookup.unseen_codes}
            texts = [text for text in known if isinstance(text, str)]
            yield from self._when_spelled_otherwise(row_of, texts)
            yield from self._when_stored_as_numbers(row_of, texts)
        if self.lookup.unseen == "neutral":
            yield from self._when_wrong_type(is_text=kind == "text")
        yield f"ELSE {self.points[UNSEEN]}"

    def _when_in_bins(self, row_of: dict[Any, int], column: Node) -> Iterator[str]:
        members: dict[int, list[Node]] = {}
        for level, at in row_of.items():
            members.setdefault(at, []).append(self._literal(level))
        for at in sorted(members):
            yield from self._when_in(members[at], self.points[at], column)

    def _when_spelled_otherwise(self, row_of: dict[str, int], texts: list[str]) -> Iterator[str]:
        """'OWNER ' is 'owner', as in Python, unless two categories differ only in that way."""
        ambiguous = _not_distinct(texts, casefolded) | _not_distinct(texts, lower_and_trimmed)
        if distinct := {lower_and_trimmed(t): at for t, at in row_of.items() if t not in ambiguous}:
            column = self.engine.text_column(self.column, any_case=True)
            yield "/* In other letter case, or with spaces at the ends: */"
            yield from self._when_in_bins(distinct, column)

    def _when_stored_as_numbers(self, row_of: dict[str, int], texts: list[str]) -> Iterator[str]:
        """The number 1 is the code '01', as in Python, unless '1' or '001' is a code too."""
        codes = set(filter(_NUMERIC_CODE.fullmatch, texts))
        codes -= _not_distinct(codes, Decimal)
        if distinct := {text: at for text, at in row_of.items() if text in codes}:
            yield "/* In a column of numbers: */"
            yield f"WHEN {self.engine.write(self.engine.holds_no_text(self.column))} THEN CASE"
            yield from _indented(self._when_in_bins(distinct, self.column))
            yield from [f"  ELSE {self.points[UNSEEN]}", "END"]

    def _one_kind(self, levels: list[Any]) -> str:
        cure = "Make that column text, as with .astype(str), and fit the scorecard again."
        for level in levels:
            if _kind(level) is None:
                raise InputError(
                    f"{self.name} has the category {level!r}, but the query can hold only text, "
                    f"finite numbers and booleans. {cure}"
                )
        kinds = sorted({str(_kind(level)) for level in levels})
        if len(kinds) > 1:
            raise InputError(
                f"The categories of {self.name} mix {' and '.join(kinds)}, but a column of a "
                f"database has one type. {cure}"
            )
        return kinds[0]

    def _refuse_indistinguishable(self, row_of: dict[str, int]) -> None:
        for alike in _alike(row_of, self.engine.text_key):
            if len({row_of[level] for level in alike}) > 1:
                raise InputError(
                    f"{self.name} has {listing(alike)} in different bins, but by default "
                    f"{self.engine.dialect} takes them for the same text. Recode them or put them "
                    "in one group, and fit the scorecard again."
                )

    def _literal(self, level: Any) -> Node:
        if isinstance(level, str):
            return self.engine.text(str(level), self.name)
        if isinstance(level, bool | np.bool_):
            return self.engine.boolean(bool(level))
        if isinstance(level, int | np.integer):
            return self.engine.whole(int(level))
        return self.engine.number(float(level))

    def _when_missing(self, *, may_be_nan: bool) -> Iterator[str]:
        points = self.points[self.lookup.missing_row]
        yield from self._when(exp.Is(this=self.column, expression=exp.Null()), points)
        if may_be_nan and self.engine.has_nan:
            yield from self._when(self.engine.nan_test(self.column), points)

    def _when_wrong_type(self, *, is_text: bool) -> Iterator[str]:
        """SQLite lets any value into any column, and would rank a text above every number."""
        if self.engine.dialect == "sqlite":
            stored_as = exp.Anonymous(this="TYPEOF", expressions=[self.column])
            compare = exp.NEQ if is_text else exp.EQ
            test = compare(this=stored_as, expression=exp.Literal.string("text"))
            yield from self._when(test, "NULL")

    def _when_in(self, values: list[Node], points: str, column: Node = None) -> Iterator[str]:
        write, column = self.engine.write, self.column if column is None else column
        for start in range(0, len(values), LONGEST_LIST):
            some = values[start : start + LONGEST_LIST]
            test: Node = exp.In(this=column, expressions=some)
            if len(some) == 1:
                test = exp.EQ(this=column, expression=some[0])
            if len(f"  WHEN {write(test)}") <= WIDTH:
                yield from self._when(test, points)
            else:
                yield f"WHEN {write(column)} IN ("
                yield from _indented(_wrapped(list(map(write, some))))
                yield f") THEN {points}"

    def _when(self, test: Node, points: str) -> list[str]:
        when, then = f"WHEN {self.engine.write(test)}", f"THEN {points}"
        return [f"{when} {then}"] if len(f"  {when} {then}") <= WIDTH else [when, f"  {then}"]


def _alike(texts: Iterable[str], key: Callable[[str], object]) -> list[list[str]]:
    """The sets of texts that an engine cannot distinguish."""
    by_key: dict[object, list[str]] = {}
    for text in texts:
        by_key.setdefault(key(text), []).append(text)
    return [same for same in by_key.values() if len(same) > 1]


def _not_distinct(texts: Iterable[str], key: Callable[[str], object]) -> set[str]:
    return {text for same in _alike(texts, key) for text in same}


def _check_names(card: Scorecard, engine: Engine) -> None:
    names = list(map(str, card.features))
    if taken := [name for name in names if name.lower() in ("score", "probability")]:
        raise InputError(
            f"The query adds the columns score and probability, but {listing(taken)} is a feature. "
            "Rename it, in the database too, and fit the scorecard again."
        )
    if alike := _alike(names, engine.name_key):
        raise InputError(
            f"{engine.dialect} cannot tell the features {listing(alike[0])} apart. Rename all but "
            "one, and fit the scorecard again."
        )


def _score(card: Scorecard, engine: Engine) -> list[str]:
    """The sum of the points, in Python's order, on which its last bit depends."""
    terms = [_Case(card, name, engine).lines() for name in card.features]
    if engine.suffix is None and not is_rounded(card):  # Adding to a double gives a double.
        terms.insert(0, [engine.write(engine.as_double(engine.whole(0)))])
    lines = terms[0]
    for first, *rest in terms[1:]:
        lines += [f"+ {first}", *rest]
    return lines


def _has_text(card: Scorecard) -> bool:
    lookups = [lookup_of(card.binnings[name]) for name in card.categorical]
    return any(isinstance(level, str) for lookup in lookups for level in lookup.categories)


def _divided(numerator: Node, denominator: Node) -> Node:
    return exp.Div(this=numerator, expression=denominator, typed=True)


def _probability(card: Scorecard, engine: Engine) -> list[str]:
    """1 / (1 + EXP((score - offset) / factor)), which is NULL if the score is."""
    one, score = engine.whole(1), exp.column("score")
    if engine.suffix is None and is_rounded(card):
        score = engine.as_double(score)
    above_offset = exp.Paren(this=exp.Sub(this=score, expression=engine.double(card.offset)))
    log_odds = _divided(above_offset, engine.double(card.factor))
    odds = exp.Exp(this=log_odds)
    formula = engine.write(_divided(one, exp.Paren(this=exp.Add(this=one, expression=odds))))

    points = [points_by_bin(card, name) for name in card.features]
    lowest, highest = (card.offset + end * card.factor for end in (-EXP_LIMIT, EXP_LIMIT))
    if lowest <= sum(map(min, points)) and sum(map(max, points)) <= highest:
        return [formula]
    too_low = engine.write(exp.LT(this=score, expression=engine.double(lowest)))
    too_high = engine.write(exp.GT(this=score, expression=engine.double(highest)))
    branches = [f"WHEN {too_low} THEN 1", f"WHEN {too_high} THEN 0", f"ELSE {formula}"]
    return ["CASE", *_indented(branches), "END"]


def as_query(card: Scorecard, table: str, dialect: str) -> bytes:
    """The contents of the query's file."""
    check.choice(dialect, "dialect", ENGINES)
    engine = ENGINES[dialect]
    source = engine.table(table)
    source.set("alias", exp.TableAlias(this=exp.to_identifier("t")))
    score = _score(card, engine)
    _check_names(card, engine)

    # The new columns come first. If the table has a score already, SQLite and DuckDB give the name
    # to the first of the two, and the probability must not be that of the old score.
    scored = ["SELECT", *_indented([*score, "AS score,", "t.*"]), f"FROM {engine.write(source)}"]
    note = MYSQL_SPELLING_NOTE if engine.compares_bytes else SPELLING_NOTE
    lines = [
        f"/* creditlib scorecard {fingerprint(record(card, strict=False))} */",
        *(note if _has_text(card) else []),
        "SELECT",
        *_indented([*_probability(card, engine), "AS probability,", "scored.*"]),
        "FROM (",
        *_indented(scored),
        ") scored",
    ]
    return ("\n".join(lines) + "\n").encode()
