"""What all formats share: a scorecard as plain lists, numbers and text, and its fingerprint.

docs/scorecard-format.md describes the record. Any change to it changes every fingerprint.
"""

import hashlib
import json
from collections.abc import Callable
from dataclasses import asdict
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context
from typing import Any

import numpy as np

from ..._errors import InputError
from ..._inputs.ranges import Range
from ..binning.bins import MISSING, Groups
from ..binning.woe import hidden_turn_of, lookup_of, min_share_of, neutral_of
from ..reference import Reference
from ..scorecard import (
    Scorecard,
    bad_statuses_of,
    is_rounded,
    left_out_of,
    points_by_bin,
    reference_of,
)


def _two_digits(value: float, rounding: str = ROUND_HALF_EVEN) -> float:
    """Round, because the smallest and the largest value each belong to one borrower."""
    return float(Context(2, rounding).create_decimal(repr(float(value))))


def _range(values: Range | None) -> dict[str, Any] | None:
    if values is None:
        return None
    low = _two_digits(values.low, ROUND_FLOOR)
    high = _two_digits(values.high, ROUND_CEILING)
    return {"low": low, "high": high, "sizes": list(map(_two_digits, values.sizes))}


def bin_rows(card: Scorecard, name: str) -> list[dict[str, Any]]:
    """A feature's bins, each with its label, counts, WoE and points."""
    binning = card.binnings[name]
    table = binning.table[["loans", "defaults", "woe", "iv"]]
    table = table.assign(points=points_by_bin(card, name)[:-1])
    rows = [
        {"label": label, **row, "neutral": label in neutral_of(binning)}
        for label, row in zip(table.index, table.to_dict("records"), strict=True)
    ]
    bins = lookup_of(binning).bins
    if isinstance(bins, Groups) and bins.missing_in is not None:
        # Every reader of format 1 takes the points of a missing value from a last row.
        joined = rows[bins.missing_in]
        rows.append(joined | {"label": MISSING, "loans": 0, "defaults": 0, "iv": 0.0})
    return rows


def _feature(card: Scorecard, name: str) -> dict[str, Any]:
    binning = card.binnings[name]
    lookup = lookup_of(binning)
    definition: dict[str, Any]
    if isinstance(bins := lookup.bins, Groups):
        definition = {"type": "grade" if bins.ordered else "category", "groups": bins.members(None)}
    else:
        definition = {"type": "number", "edges": binning.edges, "range": _range(lookup.range)}
    return {
        "name": name,
        "coefficient": card.params[name],
        "standard_error": card.bse[name],
        **definition,
        "special": list(binning.special),
        "special_unseen": list(lookup.unseen_codes),
        "unseen": lookup.unseen,
        "bins": bin_rows(card, name),
        "search": {
            "higher": binning.higher,
            "shape": binning.shape,
            "hidden_turn": hidden_turn_of(binning),
            "min_share": min_share_of(binning),
        },
    }


def _reference(reference: Reference | None) -> dict[str, Any] | None:
    if reference is None:
        return None
    return {
        "score_edges": list(reference.bands.edges),
        "loans": list(reference.loans),
        "fitted": asdict(reference.fitted),
        "held_out": reference.held_out and asdict(reference.held_out),
    }


def _map_values(function: Callable[[Any], Any], value: Any) -> Any:
    """Apply a function to every value in nested dicts and lists."""
    if isinstance(value, dict):
        return {key: _map_values(function, each) for key, each in value.items()}
    if isinstance(value, list):
        return [_map_values(function, each) for each in value]
    return function(value)


def _plain(value: Any, strict: bool) -> Any:
    """A value of a type that JSON has. Another value is an error if ``strict``, and else text."""
    if isinstance(value, np.number | np.bool_ | np.str_):
        value = value.item()
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, float) and np.isfinite(value):
        return value
    if strict:
        raise InputError(
            f"The scorecard holds {value!r}, but JSON has no type {type(value).__name__}. "
            "Make that column text, as with .astype(str), and fit the scorecard again."
        )
    return str(value)


def record(card: Scorecard, *, strict: bool = True) -> dict[str, Any]:
    """All that is needed to score with a scorecard and to monitor it.

    The bins of dropped features are not in it: those of an identifier would list the borrowers.
    With ``strict``, a value that JSON cannot hold, such as an interval, is an error.
    """
    fields = {
        "outcome": {
            "column": card.outcome,
            "bad": list(card.bad) if isinstance(card.bad, tuple) else card.bad,
            "bad_statuses": list(bad_statuses_of(card)),
            "good_statuses": None if card.good is None else list(card.good),
            "left_out": [
                {"status": status, "loans": loans} for status, loans in left_out_of(card).items()
            ],
            "weighted": card.weighted,
        },
        "scale": {"offset": card.offset, "factor": card.factor, "rounded": bool(is_rounded(card))},
        "intercept": {"coefficient": card.params.iloc[0], "standard_error": card.bse.iloc[0]},
        "features": [_feature(card, name) for name in card.features],
        "dropped": [{"name": name, "reason": why} for name, why in card.dropped.items()],
        "reference": _reference(reference_of(card)),
    }
    return _map_values(lambda value: _plain(value, strict), fields)


def _canonical(value: Any) -> Any:
    """The same for 1 and 1.0, because other programs may write either."""
    return int(value) if isinstance(value, float) and value.is_integer() else value


def fingerprint(fields: dict[str, Any]) -> str:
    """Sixteen characters that change with anything in a record, but not with its layout."""
    text = json.dumps(_map_values(_canonical, fields), sort_keys=True, separators=(",", ":"))
    return hashlib.sha256(text.encode()).hexdigest()[:16]
