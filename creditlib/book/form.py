"""The options of a report as the fields of a form."""

from typing import Any

from .._errors import InputError
from ..capital.classes import CLASSES

DIRECTIONS = [("riskier", "riskier"), ("safer", "safer")]
DETECT, CHOOSE, NONE = [("detect", None)], [("choose", None)], [("none", None)]
SCALES = [("detect", "auto"), ("PD, 0 to 1", "pd"), ("PD, 0 to 100", "percent"), ("rank", "rank")]
READINGS = {
    "dmy": "day first",
    "mdy": "month first",
    "ymd": "year first",
    "excel": "Excel's days",
    "sas": "SAS's days",
}

#: An option's label, and its choices or, for a box to type in, a hint.
Fields = dict[str, tuple[str, Any]]
VALIDATING: Fields = {
    "default": ("Outcome", CHOOSE),
    "bad": ("A bad loan is", CHOOSE),
    "good": ("A good one is", "if there are other statuses"),
    "score": ("Score", CHOOSE),
    "higher": ("Higher is", DIRECTIONS),
    "scale": ("Scale", SCALES),
    "grades": ("Grades", "if text: safest; ...; riskiest"),
    "challenger": ("Challenger", NONE),
    "challenger_higher": ("Its higher is", [("as for the score", None), *DIRECTIONS]),
    "segment": ("Segment", NONE),
    "time": ("Date", NONE),
    "dates": ("Dates are", [*DETECT, *((words, name) for name, words in READINGS.items())]),
    "weights": ("Weights", NONE),
    "applicants": ("Applicants", "rejects included"),
    "correlation": ("Correlation", "of assets, such as 0.04"),
}
READING: Fields = {
    "encoding": ("Encoding", "such as cp1250"),
    "separator": ("Separator", "one character, tab or space"),
    "decimal": ("Decimal", [*DETECT, ("point", "."), ("comma", ",")]),
    "sheet": ("Sheet", "its name"),
    "header_line": ("Header line", "0 if there is none"),
    "skip_lines": ("Skip lines", "such as 2; 4457"),
    "keep_last": ("Keep last", [("unless it is a total", None), ("always", True)]),
    "text": ("Text", "columns to keep as written"),
    "missing": ("Missing", "such as -999; n.k."),
}
LISTS = {"good", "grades", "skip_lines", "text", "missing"}
WHOLE_NUMBERS = {"applicants", "header_line", "skip_lines"}


def typed(name: str, text: str) -> Any:
    """What was typed into a box, as the value of its option."""
    parts: list[Any] = [part.strip() for part in (text.split(";") if name in LISTS else [text])]
    if name in WHOLE_NUMBERS:
        if not all(part.isdecimal() for part in parts):
            raise InputError(f"{name} is {text!r}. Type whole numbers, with digits only.")
        parts = [int(part) for part in parts]
    if name == "correlation" and parts[0] not in CLASSES:
        try:
            return float(text.replace(",", "."))
        except ValueError:
            raise InputError(
                f"{name} is {text!r}. Type a fraction, such as 0.04. For Basel's correlations, "
                f"type one of {', '.join(CLASSES)}."
            ) from None
    return parts if name in LISTS else parts[0]


def picture() -> str:
    """The form in plain HTML, with every field disabled."""
    box = "font:inherit;color:inherit;background:none;border:1px solid #8888;border-radius:4px"
    fields = "".join(
        f'<label style="display:flex;gap:.6em;flex:1 1 17em;margin:0"><span style="flex:0 0 7em">'
        f'{text}</span><input disabled value="{hint if isinstance(hint, str) else hint[0][0]}" '
        f'style="{box};flex:1;width:0;padding:0 .4em;opacity:.7"></label>'
        for text, hint in VALIDATING.values()
    )
    upload, run, save = (
        f'<button disabled style="{box};padding:.15em 1em;opacity:.7">{text}</button> '
        for text in ("Upload a file", "Make report", "Save")
    )
    return (
        f'<div class="tex2jax_ignore mathjax_ignore" style="{box};padding:.8em;font-size:.9em">'
        "<p><strong>This is a picture of the form. It needs a running notebook.</strong></p>"
        f'{upload}<div style="display:flex;flex-wrap:wrap;gap:.4em 1.5em;margin:.8em 0">'
        f"{fields}</div>{run}{save}</div>"
    )
