"""What differs between databases: how each writes a name, a text and a number.

Every name and value becomes a sqlglot expression here, and sqlglot does all quoting. Only
MySQL's comparisons of text are written by hand.
"""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from sqlglot import exp

from ...._errors import InputError

#: Any of sqlglot's expressions, whose common base class differs between its versions.
Node = Any
#: One part of a table's name: in double quotes, or else whatever comes before the next dot.
_PART = re.compile(r'(?:"((?:[^"]|"")*)"|([^.]*))\.')
#: Printable ASCII but for the backslash. In MySQL, the bytes of any other text depend on the
#: connection's character set or on the SQL mode.
_SAME_IN_EVERY_SESSION = re.compile(r"[ -\[\]-~]+")


def _without_ascii_case(text: str) -> bytes:
    return text.encode().lower()


def _first_63_bytes(text: str) -> bytes:
    return text.encode()[:63]


def _without_padding(text: str) -> str:
    return text.rstrip(" ")


def _without_case_or_padding(text: str) -> str:
    return _without_padding(text).casefold()


def lower_and_trimmed(text: str) -> str:
    """What MySQL's LOWER(TRIM(text)) gives. It changes one letter at a time, into one letter.

    >>> lower_and_trimmed(" İzmir ")
    'izmir'
    """
    return "".join(letter.lower()[0] for letter in text.strip(" "))


def _as_bytes(text: str) -> Node:
    """A text's bytes in UTF-8, and for the reader the text itself in a comment."""
    shown = re.sub(r"[*\\]", "?", "".join(c if c.isprintable() else "?" for c in text))
    return exp.Var(this=f"X'{text.encode().hex().upper()}' /* {shown} */")


def _is_nearly_halfway(digits: str) -> bool:
    """Whether a decimal is so nearly halfway between two doubles that it may be misrounded."""
    value = float(digits)
    spacing = math.ulp(math.nextafter(value, 0))
    return abs(Fraction(digits) - Fraction(value)) > Fraction(spacing) * Fraction(49, 100)


@dataclass(frozen=True)
class Engine:
    """One kind of database, under sqlglot's name for its dialect."""

    dialect: str
    #: What is left of a column's name, and of a text, when the engine compares two of them.
    #: With ``str`` it is compared exactly.
    name_key: Callable[[str], object] = str.lower
    text_key: Callable[[str], object] = str
    #: What makes 0.7 a double and not a decimal. None if only a cast does.
    suffix: str | None = "e0"
    #: Whether it stores NaN and infinity, and its function that finds NaN if = does not.
    has_nan: bool = True
    is_nan: str | None = None
    has_booleans: bool = True
    #: What it would take for something else even between quotes, as a regular expression.
    unquotable: str | None = None
    #: What it does not allow in a name even between quotes: a regular expression, and in words.
    forbidden_in_names: tuple[tuple[str, str], ...] = ()

    def write(self, node: Node) -> str:
        return str(node.sql(dialect=self.dialect))

    def name(self, name: str, kind: str) -> Node:
        """A column's or a table's name, always in quotes, since it may be a keyword."""
        refusal = f"{self.dialect} cannot have a {kind} named {name!r}"
        cure = "Rename it." if kind == "table" else "Rename it, and fit the scorecard again."
        if not name or not self._can_quote(name):
            raise InputError(f"{refusal}. {cure}")
        for pattern, fault in self.forbidden_in_names:
            if re.search(pattern, name):
                raise InputError(f"{refusal}, because it has {fault}. {cure}")
        return exp.Identifier(this=name, quoted=True)

    def table(self, name: object) -> Node:
        """A table, from ``table``, ``schema.table`` or ``catalog.schema.table``."""
        found = _PART.findall(f"{name}.") if isinstance(name, str) else []
        parts = [quoted.replace('""', '"') or plain for quoted, plain in found]
        if not 1 <= len(parts) <= 3 or not all(part.strip() for part in parts):
            raise InputError(
                f"table is {name!r}. Give the name of a table, as in 'loans' or 'risk.loans'. If "
                "the name itself contains a dot, put it in double quotes, as in '\"loans.2024\"'."
            )
        names = [self.name(part, "table") for part in reversed(parts)]
        return exp.Table(**dict(zip(("this", "db", "catalog"), names, strict=False)))

    def text(self, text: str, feature: str) -> Node:
        is_null = self.dialect == "oracle" and not text
        if is_null or not self._can_quote(text):
            raise InputError(
                f"{feature} has the category {text!r}, which a {self.dialect} query cannot spell. "
                "Recode it, in the database too, and fit the scorecard again."
            )
        if self.dialect == "tsql" and not text.isascii():
            return exp.National(this=text)
        if self.dialect == "mysql" and not _SAME_IN_EVERY_SESSION.fullmatch(text):
            return _as_bytes(text)
        return exp.Literal.string(text)

    @property
    def compares_bytes(self) -> bool:
        return self.dialect == "mysql"

    def text_column(self, column: Node, *, any_case: bool = False) -> Node:
        """A column as it is compared with a text.

        MySQL's collations take 'Łaz' for 'Laz', each by rules of its own. So the query compares
        bytes, in UTF-8 whatever the column's character set. With ``any_case``, they are the bytes
        of the text in small letters and without spaces at its ends.
        """
        if not self.compares_bytes:
            return column
        text = f"CONVERT({self.write(column)} USING utf8mb4)"
        if any_case:
            text = f"LOWER(TRIM({text}))"
        return exp.Var(this=f"CAST({text} AS BINARY)")

    def holds_no_text(self, column: Node) -> Node:
        """MySQL's test for a column of numbers or of raw bytes, to which no collation applies."""
        return exp.Var(this=f"CHARSET({self.write(column)}) = 'binary'")

    def boolean(self, value: bool) -> Node:
        return exp.Boolean(this=value) if self.has_booleans else self.whole(int(value))

    def whole(self, value: int) -> Node:
        return exp.Literal(this=str(value), is_string=False)

    def double(self, value: float) -> Node:
        """A number in digits that the engine reads back to the last bit."""
        if self.dialect == "sqlite" and 0 < abs(value) < 1e-280:  # It misreads these.
            return exp.Mul(this=self.double(value * 2.0**200), expression=self.double(2.0**-200))
        digits = repr(float(value))
        if self.dialect == "sqlite" and _is_nearly_halfway(digits):  # It rounds twice.
            digits = f"{value:.18g}"
        if self.suffix and "e" not in digits:
            digits += self.suffix
        return exp.Literal(this=digits, is_string=False)

    def number(self, value: float) -> Node:
        """A number to compare with: an integer if even single precision holds it exactly."""
        is_plain = float(value).is_integer() and abs(value) <= 2**24
        return self.whole(int(value)) if is_plain else self.double(value)

    def as_double(self, node: Node) -> Node:
        own_type = exp.DataType(this=exp.DataType.Type.USERDEFINED, kind="BINARY_DOUBLE")
        double = own_type if self.dialect == "oracle" else exp.DataType.build("DOUBLE")
        return exp.Cast(this=node, to=double)

    def nan_test(self, column: Node) -> Node:
        if self.is_nan:
            return exp.Anonymous(this=self.is_nan, expressions=[column])
        return exp.EQ(this=column, expression=self.as_double(exp.Literal.string("NaN")))

    def infinities(self) -> list[Node]:
        """Both infinities, if the engine has them."""
        if self.dialect == "sqlite":
            return [exp.Literal(this=digits, is_string=False) for digits in ("-9e999", "9e999")]
        word = "Infinity" if self.dialect in ("trino", "redshift") else "inf"
        texts = [exp.Literal.string(sign + word) for sign in ("-", "")]
        return list(map(self.as_double, texts)) if self.has_nan else []

    def _can_quote(self, text: str) -> bool:
        """No query can hold the null character, or half of a character."""
        forbidden = filter(None, ["[\0\ud800-\udfff]", self.unquotable])
        return not any(re.search(pattern, text) for pattern in forbidden)


_VARIABLE = r"\$\{\S+?\}"  # Spark fills in ${name} before it reads the query.
_OVER_128 = (r"(?s).{129}", "over 128 characters")
ENGINES = {
    engine.dialect: engine
    for engine in (
        Engine(
            "bigquery",
            suffix="",
            is_nan="IS_NAN",
            forbidden_in_names=((r"[`.\\\n\r]", "a backtick, a dot, a backslash or a line break"),),
        ),
        Engine("databricks", is_nan="ISNAN", unquotable=_VARIABLE),
        Engine("duckdb", _without_ascii_case, is_nan="ISNAN"),
        Engine(
            "mysql",
            has_nan=False,
            forbidden_in_names=(
                (r"(?s).{65}", "over 64 characters"),
                (r"[ \t-\r]\Z", "a space at its end"),
                ("[\U00010000-\U0010ffff]", "a character of four bytes, such as an emoji"),
            ),
        ),
        Engine(
            "oracle",
            str,
            suffix=None,
            has_booleans=False,
            forbidden_in_names=(('"', "a double quote"), _OVER_128),
        ),
        Engine("postgres", _first_63_bytes, suffix=None),
        Engine("redshift", text_key=_without_padding, suffix=None),
        Engine("snowflake", str, suffix=None),
        Engine("spark", is_nan="ISNAN", unquotable=_VARIABLE),
        Engine("sqlite", _without_ascii_case, suffix="", has_nan=False, has_booleans=False),
        Engine("trino", is_nan="IS_NAN"),
        Engine(
            "tsql",
            text_key=_without_case_or_padding,
            has_nan=False,
            has_booleans=False,
            unquotable=r"\\\r?\n",  # A backslash joins two lines.
            forbidden_in_names=(_OVER_128,),
        ),
    )
}
