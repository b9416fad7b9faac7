"""A report's answer to one question, and the verdict that summarises its answers."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass

from ..assessment.checks.lights import worst
from .words import joined

STATUSES = {"green": "passed", "grey": "undecided", "amber": "failed", "red": "failed"}
NOT_MADE = "not made"


@dataclass(frozen=True)
class Finding:
    """A topic's paragraph. If it judges, it has a ``light`` and a ``brief`` for the verdict.

    The verdict quotes the brief unless the light is green. So a grey light needs a brief of its
    own, which says what could not be decided.

    A check that was not made names what is ``unchecked``, and its text gives the reason and the
    remedy. A ``minor`` one is listed among the checks, and has a paragraph if grey or worse.
    """

    text: str
    light: str | None = None
    brief: str = ""
    unchecked: str = ""
    minor: bool = False

    @property
    def status(self) -> str | None:
        """None for a paragraph that only describes."""
        return NOT_MADE if self.unchecked else STATUSES.get(self.light or "")

    @property
    def has_paragraph(self) -> bool:
        return not (self.minor and self.light in ("green", None))


def combined(text: str, cases: Iterable[tuple[str, str]]) -> Finding:
    """One finding from several pairs of a light and a brief. The worst go into the verdict."""
    cases = list(cases)
    light = worst(light for light, _ in cases)
    return Finding(text, light, "; ".join(brief for each, brief in cases if each == light))


def verdict(findings: Collection[Finding], if_green: str) -> str:
    """What is not green, the worst first, and then what was not checked.

    >>> found = [Finding("", "red", "the PDs are too low"), Finding("", unchecked="periods")]
    >>> verdict(found, "All is well.")
    'Action is needed: the PDs are too low. Not checked: periods.'
    """
    sentences: list[str] = []
    for light, opening in {"red": "Action is needed:", "amber": "Look into this:"}.items():
        if briefs := _briefs(findings, light):
            sentences.append(f"{opening} {briefs}.")
    if briefs := _briefs(findings, "grey"):
        sentences.append(f"{'In addition,' if sentences else 'No alarm, but'} {briefs}.")
    sentences = sentences or [if_green]
    if unchecked := dict.fromkeys(each.unchecked for each in findings if each.unchecked):
        sentences.append(f"Not checked: {joined(unchecked, most=len(unchecked))}.")
    return " ".join(sentences)


def _briefs(findings: Iterable[Finding], light: str) -> str:
    briefs = (each.brief for each in findings if each.light == light and each.brief)
    return "; ".join(dict.fromkeys(briefs))
