"""Numbers, names and lists as the reports' sentences write them."""

from collections.abc import Iterable
from itertools import chain
from typing import Any

import pandas as pd


def label(value: object) -> str:
    """A user's name or value on one line, with 1.0 shown as 1 and midnight not at all."""
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    elif isinstance(value, pd.Timestamp) and value == value.normalize():
        value = value.date()
    return "".join(c if c.isprintable() else " " for c in str(value)).strip()


def percent(share: float) -> str:
    """One decimal, or two digits for a share that would otherwise show as 0.

    >>> percent(0.2816), percent(0.00031), percent(0)
    ('28.2%', '0.031%', '0.0%')
    """
    if pd.isna(share):
        return "–"
    return f"{100 * share:#.2g}%" if 0 < share < 0.00995 else f"{share:.1%}"


def decimals(value: float, places: int = 3) -> str:
    """
    >>> decimals(-0.0004), decimals(-0.25, 2)
    ('0.000', '-0.25')
    """
    return "–" if pd.isna(value) else f"{value:z.{places}f}"


def exact_percent(share: float) -> str:
    """A share that the user chose, with all its digits.

    >>> exact_percent(0.0125), exact_percent(0.07)
    ('1.25%', '7%')
    """
    return f"{100 * share:.6g}%"


def against(mean_pd: float, bad_rate: float) -> str:
    """A PD and a bad rate, with enough digits to differ.

    >>> against(0.0196, 0.0204)
    '1.96% against a bad rate of 2.04%'
    """
    shown = [percent(mean_pd), percent(bad_rate)]
    for places in range(2, 7):
        finer = [f"{share:.{places}%}" for share in (mean_pd, bad_rate)]
        if shown[0] == shown[1] and finer[0] != finer[1]:
            shown = finer
    return " against a bad rate of ".join(shown)


def p_value(p: float) -> str:
    return "p < 0.001" if p < 0.001 else f"p = {p:.3f}"


def counted(number: float, noun: str) -> str:
    return f"{number:,.0f} {noun}{'' if number == 1 else 's'}"


def joined(phrases: Iterable[str], last: str = "and", most: int = 6) -> str:
    """
    >>> joined("abc"), joined("abcd", "or", most=2)
    ('a, b and c', 'a, b or 2 more')
    """
    shown = list(phrases)
    if len(shown) > most:
        shown = [*shown[:most], f"{len(shown) - most:,} more"]
    return f" {last} ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def quoted(names: Iterable[object], last: str = "and", most: int = 6) -> str:
    return joined((f"“{label(name)}”" for name in names), last, most)


def _follows(earlier: str, later: str) -> bool:
    try:
        return bool(pd.Period(earlier) + 1 == pd.Period(later))
    except ValueError:  # the period of the undated rows
        return False


def runs(chosen: pd.Series) -> str:
    """The periods that are true, with three or more consecutive ones as a range.

    >>> names = ["2023-02", "2023-10", "2023-11", "2023-12", "(no date)"]
    >>> runs(pd.Series(True, names))
    '2023-02, 2023-10 to 2023-12 and (no date)'
    """
    sequences: list[list[str]] = []
    for name in chosen.index[chosen]:
        if sequences and _follows(sequences[-1][-1], name):
            sequences[-1].append(name)
        else:
            sequences.append([name])
    ranges = ([f"{each[0]} to {each[-1]}"] if len(each) > 2 else each for each in sequences)
    return joined(chain.from_iterable(ranges), most=8)


def setting(name: str, value: str = "") -> str:
    """An option as it is written in Python and in a terminal. A page may be read by either user.

    >>> print(setting("time"), setting("challenger_higher", "safer"))
    time= (--time) challenger_higher="safer" (--challenger-higher safer)
    """
    flag = f"--{name.replace('_', '-')}"
    return f'{name}="{value}" ({flag} {value})' if value else f"{name}= ({flag})"


def with_counts(counts: dict[Any, Any]) -> str:
    """Statuses with their numbers of loans, the commonest first."""
    ranked = sorted(counts.items(), key=lambda item: -item[1])
    return joined((f"“{label(status)}” ({loans:,.0f})" for status, loans in ranked), most=10)


def definition(column: object, bad: Iterable[object], good: Iterable[object]) -> str:
    """Which statuses are bad, and which are good."""
    text = f"A loan is bad if “{label(column)}” is {quoted(bad, 'or', 30)}"
    return text + (f", and good if it is {goods}." if (goods := quoted(good, "or", 30)) else ".")


def assumed(correlation: float | str) -> str:
    if isinstance(correlation, str):
        return f"Basel's asset correlation for {correlation.replace('_', ' ')} loans"
    return f"an asset correlation of {100 * correlation:g}%"
