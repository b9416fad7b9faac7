"""A card as plain lists, numbers and text: format 1, which docs/scorecard-format.md describes."""

import hashlib
import json
from dataclasses import asdict
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context
from typing import Any

import numpy as np

from ...._errors import InputError
from ...._files import written_by
from ...._inputs.ranges import Range
from ...binning.bins import MISSING, Groups
from ...binning.woe import lookup_of, remarks_on
from ...reference import Reference
from ...scorecard import (
    Scorecard,
    bad_statuses_of,
    is_rounded,
    left_out_of,
    points_by_bin,
    reference_of,
)

FORMAT, VERSION = "creditlib scorecard", 1


def _rough(value: float, rounding: str = ROUND_HALF_EVEN) -> float:
    """Two digits, because the smallest and the largest value each belong to one borrower."""
    return float(Context(2, rounding).create_decimal(repr(float(value))))


def _range(spread: Range | None) -> dict[str, Any] | None:
    if spread is None:
        return None
    ends = {"low": _rough(spread.low, ROUND_FLOOR), "high": _rough(spread.high, ROUND_CEILING)}
    return ends | {"sizes": list(map(_rough, spread.sizes))}


def bin_rows(card: Scorecard, name: str) -> list[dict[str, Any]]:
    """A feature's bins as the file lists them."""
    binning = card.binnings[name]
    table = binning.table[["loans", "defaults", "woe", "iv"]]
    table = table.assign(points=points_by_bin(card, name)[:-1])
    rows = [
        {"label": label, **row, "neutral": label in remarks_on(binning).neutral}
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
    cuts: dict[str, Any]
    if isinstance(bins := lookup_of(binning).bins, Groups):
        cuts = {"type": "grade" if bins.ordered else "category", "groups": bins.members(None)}
    else:
        cuts = {"type": "number", "edges": binning.edges, "range": _range(lookup_of(binning).range)}
    return {
        "name": name,
        "coefficient": card.params[name],
        "standard_error": card.bse[name],
        **cuts,
        "special": list(binning.special),
        "special_unseen": list(lookup_of(binning).unseen_codes),
        "unseen": lookup_of(binning).unseen,
        "bins": bin_rows(card, name),
        "search": {
            "higher": binning.higher,
            "shape": binning.shape,
            "hidden_turn": remarks_on(binning).hidden_turn,
            "min_share": remarks_on(binning).min_share,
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


def _plain(value: Any, strict: bool) -> Any:
    """Nothing but what JSON holds. Unless ``strict``, any other value stands as its text."""
    if isinstance(value, dict):
        return {key: _plain(each, strict) for key, each in value.items()}
    if isinstance(value, list):
        return [_plain(each, strict) for each in value]
    if isinstance(value, np.number | np.bool_ | np.str_):
        value = value.item()
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, float) and np.isfinite(value):
        return value
    if strict:
        raise InputError(
            f"The card holds {value!r}, a {type(value).__name__}, which its file cannot. Make that "
            "column text, as with .astype(str), and fit the card again."
        )
    return str(value)


def record(card: Scorecard, *, strict: bool = True) -> dict[str, Any]:
    """All that the card needs to score and to be monitored.

    The bins of dropped features are not in it: those of an identifier would list the borrowers.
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
    return _plain(fields, strict)


def _canonical(value: Any) -> Any:
    """The same for 1 and 1.0, which other programs write as they please."""
    if isinstance(value, dict):
        return {key: _canonical(each) for key, each in value.items()}
    if isinstance(value, list):
        return list(map(_canonical, value))
    return int(value) if isinstance(value, float) and value.is_integer() else value


def fingerprint(fields: dict[str, Any]) -> str:
    """Sixteen characters that change with anything in a record, but not with its layout."""
    text = json.dumps(_canonical(fields), sort_keys=True, separators=(",", ":"))
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def _laid_out(value: Any, indent: str = "") -> str:
    """JSON in which each bin, and each list of plain values, takes one line."""
    parts = value.values() if isinstance(value, dict) else value if isinstance(value, list) else ()
    if not any(isinstance(part, dict | list) for part in parts):
        return json.dumps(value, ensure_ascii=False)
    inner = indent + "  "
    keys = [f'"{key}": ' for key in value] if isinstance(value, dict) else [""] * len(value)
    lines = [inner + key + _laid_out(part, inner) for key, part in zip(keys, parts, strict=True)]
    opening, closing = "{}" if isinstance(value, dict) else "[]"
    return f"{opening}\n" + ",\n".join(lines) + f"\n{indent}{closing}"


def as_json(card: Scorecard) -> bytes:
    """The contents of the card's file."""
    fields = record(card)
    head = {"format": FORMAT, "version": VERSION, "written_by": written_by()}
    text = _laid_out(head | {"fingerprint": fingerprint(fields), "card": fields})
    return (text + "\n").encode("utf-8", "backslashreplace")
