"""What the three reports share: findings with lights, a verdict, and one page to save."""

from abc import abstractmethod
from dataclasses import dataclass, field
from datetime import date
from os import PathLike
from pathlib import Path
from textwrap import fill
from typing import Any, ClassVar

import pandas as pd

from .._files import destination, write_whole, written_by
from .._results import Result
from ..assessment.checks.lights import worst
from ..plots.style import PanelFigure
from . import page
from .finding import NOT_MADE, Finding, verdict

STATUS_ORDER = ("failed", "undecided", "passed", NOT_MADE)


def _wrapped(text: str) -> str:
    """For a terminal. A flag or a month is not broken at its hyphen."""
    return fill(text, 79, break_on_hyphens=False)


@dataclass(frozen=True, repr=False, eq=False)
class Report(Result):
    """A result that is a whole page. Each kind has its own template and figures."""

    title: str = field(kw_only=True)
    _findings: dict[str, Finding] = field(kw_only=True)
    #: The values that the template needs besides the public attributes.
    _context: dict[str, Any] = field(kw_only=True)
    _made: date = field(default_factory=date.today, kw_only=True)
    _template: ClassVar[str]
    _verdict_if_green: ClassVar[str] = "Every check that was made has passed."

    @abstractmethod
    def _figures(self) -> dict[str, PanelFigure]: ...

    @property
    def findings(self) -> dict[str, str]:
        """The report's plain sentences, by topic. ``checks`` also has those that were not made."""
        return {
            topic: finding.text
            for topic, finding in self._findings.items()
            if finding.has_paragraph and (finding.light or not finding.unchecked)
        }

    @property
    def checks(self) -> pd.DataFrame:
        """Every check, with its ``status``, its ``light`` and the ``reason`` for them.

        The status is ``"passed"``, ``"failed"``, ``"undecided"`` or ``"not made"``. A check that
        was not made has a light only if the report's purpose needed it.
        """
        rows = {
            topic: (finding.status, finding.light or "", finding.text)
            for topic, finding in self._findings.items()
            if finding.status
        }
        topics = pd.Index(rows, name="check")
        return pd.DataFrame(rows.values(), topics, ["status", "light", "reason"])

    def _by_status(self) -> dict[str, str]:
        """The checks' names under each status that occurs."""
        status = self.checks.status
        order = [each for each in STATUS_ORDER if each in set(status)]
        return {each.capitalize(): ", ".join(status.index[status == each]) for each in order}

    @property
    def light(self) -> str:
        """The worst finding: ``"green"``, ``"grey"`` (undecided), ``"amber"`` or ``"red"``."""
        return worst(finding.light for finding in self._findings.values())

    @property
    def verdict(self) -> str:
        """The findings that are not green, the worst first, and then what was not checked."""
        return verdict(self._findings.values(), self._verdict_if_green)

    def to_html(self, path: str | PathLike[str], *, overwrite: bool = False) -> Path:
        """Save the report as one HTML file that needs no other.

        Parameters
        ----------
        path
            The file's name, which must end in ``.html``.
        overwrite
            Whether to replace an existing file.

        Returns
        -------
        pathlib.Path
            The file that was written.
        """
        file = destination(path, "report", overwrite)
        write_whole({file: html_of(self, standalone=True).encode()})
        return file

    def _title(self) -> str:
        return f"{self.title}\n{_wrapped(f'{self.light.capitalize()}. {self.verdict}')}\n"

    def _notes(self) -> list[str]:
        paragraphs = [f"{status}: {names}." for status, names in self._by_status().items()]
        notes = ["\n" + "\n".join(map(_wrapped, paragraphs))]
        for topic, each in self._findings.items():
            state = ", ".join(filter(None, [each.light, each.unchecked and NOT_MADE]))
            if each.has_paragraph:
                notes.append("\n" + _wrapped(f"{topic}{f' ({state})' * bool(state)}. {each.text}"))
        return notes

    def _repr_html_(self) -> str:
        return html_of(self, standalone=False)


def html_of(report: Report, *, standalone: bool) -> str:
    """A report as a ``standalone`` page, or as a fragment for a notebook."""
    context = report._context | {
        "report": report,
        "findings": report._findings,
        "checks_by_status": report._by_status(),
        "stamp": f"Made on {report._made.isoformat()} with {written_by()}.",
    }
    return page.render(report._template, report._figures, context, standalone=standalone)
