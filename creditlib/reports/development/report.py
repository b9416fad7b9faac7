"""From a card and its loans to the card's document."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ..._errors import InputError, held_warnings
from ..._inputs import checks as check
from ..._inputs.dates import read_dates
from ..._inputs.periods import warn_if_no_time, warn_if_several_years
from ...assessment.calibration import calibration
from ...assessment.checks import feature_checks, lights
from ...capital.classes import number_or_class
from ...models.contract import warn_if_unweighted
from ...plots import quality
from ...plots.scorecards import reliability, weight_of_evidence
from ...plots.style import PanelFigure
from ...quality.discrimination import discrimination
from ...scorecards.fitting import with_outcomes
from ...scorecards.formats.json.writer import fingerprint, record
from ...scorecards.scorecard import Scorecard, read_outcomes
from ...scorecards.scoring import a_card, place
from ...scorecards.selection import MOST_CORRELATION
from .. import words
from ..finding import Finding
from ..page import figure_of
from ..report import Report
from ..sample import counted_rows
from .findings import findings
from .tables import TESTS, Part, Review, review


@dataclass(frozen=True, repr=False, eq=False)
class Document(Review, Report):
    """The result of :func:`document`. In a notebook it displays as the whole document.

    ``samples`` has a row for the development loans and one for the held-out. ``coefficients`` and
    ``correlations`` describe the features. ``cutoffs`` shows what it would have meant to accept
    the held-out loans with at least each score: the share ``accepted``, their ``loans``,
    ``defaults``, ``bad_rate`` and ``mean_pd``, and the ``development_bad_rate``.
    """

    _definition: str | None
    _seed: int | None
    _template = "document.html"
    _all_clear = "Every check that was made has passed."

    def summary(self) -> pd.DataFrame:
        """The two samples side by side."""
        return self.samples[["loans", "defaults", "bad_rate", "mean_pd", "gini", "ks"]]

    def _find(self) -> dict[str, Finding]:
        return findings(self)

    def _figures(self) -> dict[str, PanelFigure]:
        held, card = self._held_out, self._card
        with held_warnings():  # of a card that ranks backwards, which the findings say
            curves = {
                name: discrimination(p.loans.is_bad, p.placed.probability, weights=p.loans.weight)
                for name, p in {"development": self._development, "held out": held}.items()
            }
        fit = calibration(
            held.loans.is_bad,
            held.placed.probability,
            weights=held.loans.weight,
            correlation=self._correlation,
        )
        drawn = {"performance": figure_of(partial(quality.roc, curves), partial(reliability, fit))}
        for number, name in enumerate(card.features):
            drawn[f"bins-{number}"] = figure_of(partial(weight_of_evidence, card.binnings[name]))
        return drawn

    def _context(self) -> dict[str, Any]:
        used = self._development.statuses
        return {
            "card": self._card,
            "fingerprint": fingerprint(record(self._card, strict=False)),
            "definition": words.definition(self._card.outcome, used.bad, used.good),
            "scaling": _scaling(self._card),
            "limits": lights,
            "correlation": self._correlation,
            "feature_limits": feature_checks,
            "tests": TESTS,
            "most_correlation": MOST_CORRELATION,
        }


def _scaling(card: Scorecard) -> str:
    """The base score, the base odds and the points to double the odds.

    A scorecard keeps only the line through its base, so the roundest point on that line is named.
    """
    odds = np.array([50, *range(1, 1001)])
    scores = (card.offset + card.factor * np.log(odds)).round(6)
    roundness = np.sum([scores % step == 0 for step in (1, 10, 50, 100)], axis=0)
    base = roundness.argmax()
    return (
        f"A base score of {scores[base]:g} stands for good : bad odds of {odds[base]} to 1, and "
        f"every {card.factor * np.log(2):g} points double the odds."
    )


def _part(card: Scorecard, data: pd.DataFrame, name: str, weights: str | None) -> Part:
    data, weight = counted_rows(check.frame(data, name), weights)
    outcome = f"{card.outcome} of {name}"
    statuses = read_outcomes(card, check.column(data, card.outcome), outcome, weight)
    loans = with_outcomes(data, statuses, weight, outcome)
    return Part(loans, statuses, place(card, loans.data, loans.weight))


def _dated(parts: list[Part], time: str, dates: str | None) -> list[Part]:
    """Both samples' dates are read together, since one alone may not show which is the day."""
    columns = [check.column(part.loans.data, time, loose=True) for part in parts]
    days = read_dates(pd.concat(columns), str(time), dates)
    first = np.arange(len(days.days)) < len(columns[0])
    return [
        replace(p, dates=days.rows(rows)) for p, rows in zip(parts, (first, ~first), strict=True)
    ]


def document(
    card: Scorecard,
    development: pd.DataFrame,
    held_out: pd.DataFrame,
    *,
    time: str | None = None,
    dates: str | None = None,
    definition: str | None = None,
    title: str | None = None,
    weights: str | None = None,
    correlation: float | str = 0,
    seed: int | None = None,
) -> Document:
    """Write up a card for whoever must approve it, with a verdict first.

    The document has the samples and their periods, the definition of default, every feature's
    bins and points, the coefficients and correlations, the features that were left out, the card
    on held-out loans, and a table of cut-offs. Rows without an outcome are left out and counted.

    Its light is grey at best. No data can show that each feature was known on the day of the
    decision, so the document lists the features for a person to confirm.

    Parameters
    ----------
    card, development, held_out
        A scorecard, the loans that it was fitted to, and loans that played no part in that.
    time, dates
        A column of dates, for the samples' periods, and how to read it; see :func:`split`.
    definition
        What a default is, in your words, such as "90 days past due within a year".
    title
        The document's heading.
    weights
        The column of how many loans each row stands for, in whole numbers.
    correlation
        An asset correlation, or an asset class such as ``"other_retail"`` for Basel's correlation
        at each PD. The tests of the PDs then allow for a good or a bad year; see
        :func:`calibration`. The PDs then count as averages over the years. It suits held-out loans
        from one later year, and not a random split.
    seed
        The seed with which the loans were split at random, for the document to state.

    Examples
    --------
    >>> import creditlib as cl
    >>> development, held_out = cl.split(cl.datasets.card_clients(), seed=1)
    >>> card = cl.scorecard(development, default="default", features=["limit", "payment_1"])
    >>> paper = cl.document(card, development, held_out)
    >>> paper.checks.status[["Leaks", "Ranking", "Calibration"]].to_dict()
    {'Leaks': 'undecided', 'Ranking': 'passed', 'Calibration': 'passed'}
    """
    if a_card(card).outcome is None:
        raise InputError("This card does not record its outcome. Fit it again with scorecard().")
    if not (weights is None or isinstance(weights, str)):
        raise InputError("weights must be the name of a column of both tables.")
    warn_if_unweighted(card, weights)
    warn_if_no_time(time, dates=dates)
    samples = {"development": development, "held_out": held_out}
    parts = [_part(card, data, name, weights) for name, data in samples.items()]
    parts = parts if time is None else _dated(parts, time, dates)
    development_part, held_part = parts
    rho = number_or_class(correlation)
    if held_part.dates is not None:
        warn_if_several_years(held_part.dates, bool(rho))
    return Document(
        **vars(review(card, development_part, held_part, rho)),
        _definition=None if definition is None else words.label(definition),
        _seed=None if seed is None else check.count(seed, "seed", 0),
        title="Document of a scorecard" if title is None else words.label(title),
    )
