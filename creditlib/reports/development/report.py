"""From a scorecard and its loans to the development document."""

from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from ..._errors import InputError, held_warnings
from ..._inputs import checks as check
from ..._inputs.dates import Dates, read_dates
from ..._inputs.periods import warn_if_no_time, warn_if_several_years
from ...assessment.calibration import calibration
from ...assessment.checks import development_checks, feature_checks, lights, pd_checks
from ...assessment.checks.development_checks import ScoredSample
from ...assessment.checks.missing_outcomes import is_immature, material_missing
from ...capital.classes import number_or_class
from ...models.contract import warn_if_unweighted
from ...plots import quality
from ...plots.scorecards import reliability, weight_of_evidence
from ...plots.style import PanelFigure
from ...quality.discrimination import discrimination
from ...scorecards.fitting import with_outcomes
from ...scorecards.scorecard import Scorecard, read_outcomes
from ...scorecards.scoring import place, require_scorecard
from ...scorecards.screening.leakage import find_leaks
from ...scorecards.selection import MAX_CORRELATION
from .. import words
from ..findings import stability
from ..page import figure_of
from ..report import Report
from ..sample import counted_rows
from . import findings, tables

#: The tests of the score's PSI, the statuses and the Gini, and those of the features and the PDs.
TESTS = 3 + feature_checks.TESTS + pd_checks.TESTS


@dataclass(frozen=True, repr=False, eq=False)
class Document(Report):
    """The result of :func:`document`. In a notebook it displays as the whole document.

    ``samples`` has a row for the development loans and one for the held-out. ``coefficients`` and
    ``correlations`` describe the features. ``cutoffs`` shows what it would have meant to accept
    the held-out loans with at least each score: the share ``accepted``, their ``loans``,
    ``defaults``, ``bad_rate`` and ``mean_pd``, and the ``development_bad_rate``.
    """

    samples: pd.DataFrame
    coefficients: pd.DataFrame
    correlations: pd.DataFrame
    cutoffs: pd.DataFrame
    _card: Scorecard
    _development: ScoredSample
    _held_out: ScoredSample
    _correlation: float | str
    _template = "document.html"

    def summary(self) -> pd.DataFrame:
        """The two samples side by side."""
        return self.samples[["loans", "defaults", "bad_rate", "mean_pd", "gini", "ks"]]

    def _figures(self) -> dict[str, PanelFigure]:
        held, card = self._held_out, self._card
        with held_warnings():  # of a scorecard that ranks backwards, which the findings report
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


def _scored(card: Scorecard, data: pd.DataFrame, name: str, weights: str | None) -> ScoredSample:
    data, weight = counted_rows(check.frame(data, name), weights)
    outcome = f"{card.outcome} of {name}"
    statuses = read_outcomes(card, check.column(data, card.outcome), outcome, weight)
    loans = with_outcomes(data, statuses, weight, outcome)
    return ScoredSample(loans, statuses, place(card, loans.data, loans.weight))


def _read_dates(samples: list[ScoredSample], time: str, dates: str | None) -> tuple[Dates, Dates]:
    """Both samples' dates are read together, since one alone may not show which is the day."""
    columns = [check.column(sample.loans.data, time, loose=True) for sample in samples]
    days = read_dates(pd.concat(columns), str(time), dates)
    is_first = np.arange(len(days.days)) < len(columns[0])
    return days.rows(is_first), days.rows(~is_first)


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
    """Document a scorecard for whoever must approve it, with a verdict first.

    The document has the samples and their periods, the definition of default, every feature's
    bins and points, the coefficients and correlations, the features that were left out, the
    performance on held-out loans, and a table of cut-offs. Rows without an outcome are left out and
    counted.

    Its light is grey at best. No data can show that each feature was known on the day of the
    decision, so the document lists the features for a person to confirm.

    Parameters
    ----------
    card, development, held_out
        A scorecard, the loans that it was fitted to, and loans that were not used in fitting.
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

    Returns
    -------
    Document
        The ``verdict`` and its ``light``, the table of ``checks``, and tables of the samples, the
        coefficients and the cut-offs. It displays as the whole document, and ``to_html`` saves it.

    References
    ----------
    Section 8.5, "The document".

    Examples
    --------
    >>> import creditlib as cl
    >>> development, held_out = cl.split(cl.datasets.card_clients(), seed=1)
    >>> features = ["limit", "payment_1"]
    >>> card = cl.scorecard(development, default="default", features=features)
    >>> paper = cl.document(card, development, held_out)
    >>> paper.checks.status[["Leaks", "Ranking", "Calibration"]].to_dict()
    {'Leaks': 'undecided', 'Ranking': 'passed', 'Calibration': 'passed'}
    """
    if require_scorecard(card).outcome is None:
        raise InputError("This scorecard does not record its outcome column. Fit it again.")
    if not (weights is None or isinstance(weights, str)):
        raise InputError("weights is not a name. Give the name of a column that both tables have.")
    warn_if_unweighted(card, weights)
    warn_if_no_time(time, dates=dates)
    fitted = _scored(card, development, "development", weights)
    held = _scored(card, held_out, "held_out", weights)
    rho = number_or_class(correlation)
    fitted_period = held_period = None
    if time is not None:
        fitted_days, held_days = _read_dates([fitted, held], time, dates)
        warn_if_several_years(held_days, bool(rho))
        fitted_period, held_period = fitted_days.span(), held_days.span()

    alpha = lights.FALSE_ALARMS / TESTS
    old, new = fitted.loans, held.loans
    rows = [tables.sample_row(fitted, fitted_period), tables.sample_row(held, held_period)]
    samples = pd.DataFrame(rows, pd.Index(["development", "held out"], name="sample"))
    correlations = tables.woe_correlations(card, fitted)
    features = feature_checks.FeatureChecks(card, new.data, held.placed, new.weight, {}, alpha)
    missing = material_missing(held.outcome_counts, fitted.outcome_counts, alpha)
    immature = is_immature(held.statuses.share_known, fitted.statuses.share_known)
    pds = pd_checks.PdChecks(
        new.is_bad, held.placed.probability, new.weight, alpha, rho, missing, old.weight.sum()
    )
    binnings = {name: card.binnings[name] for name in card.features}
    leaks = find_leaks(old.data, old.is_bad, old.weight, binnings)
    codes = development_checks.undeclared_codes(card, old)
    pairs = development_checks.correlated_pairs(correlations)
    shared = development_checks.shared_rows(old, new)
    is_own = development_checks.is_development_sample(card, fitted)

    found = {
        "Sample": findings.of_samples(card, samples, shared, is_own),
        "Outcomes": findings.of_outcomes(fitted, held, pds, immature),
        "Leaks": findings.of_leaks(card, leaks, samples.gini.max()),
        "Features": findings.of_features(card, pairs, codes),
        **findings.of_performance(card, samples, pds, features, immature),
        "Stability": stability.of_scores(*development_checks.psi_check(fitted, held, alpha)),
        **findings.of_feature_stability(features),
    }
    return Document(
        title="Document of a scorecard" if title is None else words.label(title),
        samples=samples,
        coefficients=tables.coefficients(card),
        correlations=correlations,
        cutoffs=tables.cutoffs(card, fitted, held),
        _card=card,
        _development=fitted,
        _held_out=held,
        _correlation=rho,
        _findings=found,
        _context={
            "card": card,
            "meaning": None if definition is None else words.label(definition),
            "definition": words.definition(card.outcome, fitted.statuses.bad, fitted.statuses.good),
            "statuses": {"development": fitted.statuses, "held-out": held.statuses},
            "seed": None if seed is None else check.count(seed, "seed", 0),
            "scaling": _scaling(card),
            "bins_by_feature": {name: tables.bins(card, name, held) for name in card.features},
            "leaks": leaks,
            "codes": codes,
            "correlation": rho,
            "tests": TESTS,
            "most_correlation": MAX_CORRELATION,
        },
    )
