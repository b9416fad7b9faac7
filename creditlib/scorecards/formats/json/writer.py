"""Writing a scorecard as JSON, in a layout that people can read."""

import json
from typing import Any

from ...._files import written_by
from ...scorecard import Scorecard
from ..record import fingerprint, record

FORMAT, VERSION = "creditlib scorecard", 1


def _formatted(value: Any, indent: str = "") -> str:
    """JSON in which each bin, and each list of plain values, takes one line."""
    parts = value.values() if isinstance(value, dict) else value if isinstance(value, list) else ()
    if not any(isinstance(part, dict | list) for part in parts):
        return json.dumps(value, ensure_ascii=False)
    inner = indent + "  "
    keys = [f'"{key}": ' for key in value] if isinstance(value, dict) else [""] * len(value)
    lines = [inner + key + _formatted(part, inner) for key, part in zip(keys, parts, strict=True)]
    opening, closing = "{}" if isinstance(value, dict) else "[]"
    return f"{opening}\n" + ",\n".join(lines) + f"\n{indent}{closing}"


def as_json(card: Scorecard) -> bytes:
    """The contents of the scorecard's file."""
    fields = record(card)
    head = {"format": FORMAT, "version": VERSION, "written_by": written_by()}
    text = _formatted(head | {"fingerprint": fingerprint(fields), "card": fields})
    return (text + "\n").encode("utf-8", "backslashreplace")
