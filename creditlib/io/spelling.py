"""How people write numbers and missing values."""

import re
from collections.abc import Collection

import numpy as np

from .._inputs.checks import Array


def _in_any_case(words: str) -> frozenset[str]:
    cases = (str, str.lower, str.upper, str.title)
    return frozenset(case(word) for word in words.split() for case in cases)


#: Missing in any column.
MISSING = {""} | _in_any_case(
    r"NA N/A n.a. NaN null <NA> <null> (null) \N ? . - -- – — "
    "#N/A #NA #NV #DIV/0! #VALUE! #REF! #NAME? #NUM! #NULL!"
)
#: Missing among numbers, but categories among words: a loan's collateral may be "none".
MISSING_NUMBER = MISSING | _in_any_case("none missing unknown")

CURRENCIES = "$€£¥₹"
SPACES = " \u00a0\u202f\u2009"
OTHER_MARK = {".": ",", ",": "."}


#: Programs write an exponent with a sign, or after one digit or a mark. So 13E001 is a code, and
#: 25E3 or 1e05 is one unless it is among decimals.
_CODE = re.compile(r"\d\d+[eE](?:0\d+|\d{3,})", re.ASCII)
_CODE_OR_EXPONENT = re.compile(r"\d\d+E\d+|\d+[eE](?:0\d+|\d{3,})", re.ASCII)


def _number_pattern(decimal: str) -> re.Pattern[str]:
    """A number with this decimal mark. Leading zeros and 16 digits or more make an identifier."""
    point, group = re.escape(decimal), f"[{OTHER_MARK[decimal]}{SPACES}'’]"
    grouped = rf"[1-9]\d{{0,2}}(?:{group}\d{{3}})+"
    if decimal == ".":
        grouped += r"|[1-9]\d?(?:,\d\d)+,\d{3}"  # lakhs and crores
    digits = rf"(?:0|[1-9]\d{{0,14}}|{grouped})(?:{point}\d*)?|{point}\d+|[1-9]\d+{point}\d+"
    before = rf"[-+−]?(?:[{CURRENCIES}][{SPACES}]?)?|[{CURRENCIES}][{SPACES}]?[-−]"
    after = rf"[eE][-+]?\d{{1,4}}|[{SPACES}]?[%{CURRENCIES}]"
    padded = rf"[-+]0\d{{1,14}}(?:{point}\d*)?"  # the sign shows that +0012.50 is a quantity
    number = rf"(?:{before})(?:{digits})(?:{after})?|{padded}|[-+]?(?i:inf|infinity)"
    return re.compile(number, re.ASCII)


NUMBER = {mark: _number_pattern(mark) for mark in OTHER_MARK}
IDENTIFIER = re.compile(rf"0\d+|\d{{16,}}|{_CODE_OR_EXPONENT.pattern}", re.ASCII)
_ONE_FOR_ANY_DIGIT = str.maketrans("23456789", "11111111")


def is_number(text: str) -> bool:
    """Whether the text is digits, or a number under either decimal mark.

    >>> [is_number(text) for text in ("1.234,5", "12 %", "007", "31.01.2024")]
    [True, True, True, False]
    """
    return any(pattern.fullmatch(text) for pattern in (*NUMBER.values(), IDENTIFIER))


def with_other_unit(texts: Collection[str]) -> str | None:
    """A number whose unit is not that of the others, such as 15 among percentages."""
    joined = "".join(texts)
    units = [unit for unit in "%" + CURRENCIES if unit in joined]
    if len(units) > 1:
        later = max(units, key=joined.index)
        return next(text for text in texts if later in text)
    if units == ["%"] and joined.count("%") < len(texts):
        return next((text for text in texts if "%" not in text and text.strip("0.,")), None)
    return None


def _digit_patterns(texts: Collection[str]) -> set[str]:
    """The distinct patterns of the texts. A million numbers have a few hundred."""
    if not texts:
        return set()
    return set("\0".join(texts).translate(_ONE_FOR_ANY_DIGIT).split("\0"))


def decimal_marks(texts: Collection[str]) -> set[str]:
    """The decimal marks under which every text is a number.

    >>> decimal_marks(["1,234", "0,5"]), sorted(decimal_marks(["1,234", "567"]))
    ({','}, [',', '.'])
    """
    shapes = _digit_patterns(texts)
    codes = _CODE if re.search("[.,]", "".join(shapes)) else _CODE_OR_EXPONENT
    if any(map(codes.fullmatch, shapes)):
        return set()
    marks = {mark for mark, pattern in NUMBER.items() if all(map(pattern.fullmatch, shapes))}
    return set() if marks and with_other_unit(shapes) else marks


def to_numbers(texts: Collection[str], decimal: str) -> Array:
    """Convert texts that are numbers under ``decimal``: to integers, if all are written so.

    Every number in a text file is made here. A per cent sign becomes an exponent, so that 7% is
    exactly the number that 0.07 is.

    >>> to_numbers(["7 %", "1.234,5%"], ",").tolist()
    [0.07, 12.345]
    """
    joined = "\n".join(texts)
    for symbol in OTHER_MARK[decimal] + SPACES + CURRENCIES + "'’":
        joined = joined.replace(symbol, "")
    joined = joined.replace(decimal, ".").replace("−", "-").replace("%", "e-2")
    if not any(sign in joined for sign in ".eEnN"):  # the n is that of inf
        whole = np.fromstring(joined, dtype=np.int64, sep="\n")
        if ((whole > -(2**53)) & (whole < 2**53)).all():
            return whole
    return np.fromstring(joined, sep="\n")


def parse_numbers(texts: Collection[str], decimal: str) -> Array:
    """Each text as a number under ``decimal``, or else under the other mark, or else NaN.

    >>> parse_numbers(["1.234", "0.5", "none"], ",").tolist()
    [1234.0, 0.5, nan]
    """
    cells, values = np.array(list(texts), dtype=object), np.full(len(texts), np.nan)
    for mark in (OTHER_MARK[decimal], decimal):
        is_match = np.array([bool(NUMBER[mark].fullmatch(text)) for text in texts], dtype=bool)
        values[is_match] = to_numbers(cells[is_match].tolist(), mark)
    return values
