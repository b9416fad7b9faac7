"""Building a points scorecard: bin, fit a logit to the weights of evidence, and scale."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from .._errors import InputError, listing, warn
from .._inputs import checks as check
from .._inputs.categories import is_ordered
from .._inputs.checks import Column
from .._inputs.outcomes import are_lists, read_statuses, two_statuses
from .binning.bins import holds_categories
from .binning.building import Rules
from .binning.shapes import SHAPES
from .fitting import Loans, fit_all, with_outcomes
from .reference import Performance, Reference
from .scorecard import Scorecard, read_outcomes, record_outcome, reference_of, score_at
from .selection import fit_selected


def _by_feature(given: Any, option: str, features: list[str]) -> Mapping[str, Any]:
    """Check an option that is given feature by feature."""
    if given is None:
        return {}
    if not isinstance(given, Mapping):
        raise InputError(f"{option} is {given!r}. Give a dict, as in {{{features[0]!r}: ...}}.")
    if unknown := [name for name in given if name not in features]:
        raise InputError(
            f"{option} names {listing(unknown)}, which is not among the features. "
            f"Choose from {listing(features, 12)}."
        )
    return given


def rules_by_feature(
    data: pd.DataFrame, names: list[str], shared: Rules, **given: Any
) -> dict[str, Rules]:
    """Each feature's own rules. A single ``shape`` applies to all ordered, searched features."""
    shape = given["shape"]
    if for_all := isinstance(shape, str):
        check.choice(shape, "shape", SHAPES)
    given["categorical"] = dict.fromkeys(
        check.as_plain_list(given["categorical"], "categorical"), True
    )
    given["shape"] = None if for_all else shape
    options = {option: _by_feature(values, option, names) for option, values in given.items()}
    rules = {}
    for name in names:
        own = {option: values[name] for option, values in options.items() if name in values}
        own["special"] = check.as_plain_list(own.get("special"), "special")
        column = check.column(data, name)
        has_order = is_ordered(column) or not (holds_categories(column) or "categorical" in own)
        if for_all and has_order and all(own.get(o) is None for o in ("higher", "edges", "groups")):
            own["shape"] = shape
        rules[name] = replace(shared, **own)
    return rules


def points_scale(
    base_score: float, base_odds: float, points_to_double: float
) -> tuple[float, float]:
    """The offset and the factor in score = offset + factor ln(good : bad odds)."""
    factor = check.number(points_to_double, "points_to_double", 0, ends=False) / np.log(2)
    log_odds = np.log(check.number(base_odds, "base_odds", 0, ends=False))
    return float(check.number(base_score, "base_score") - factor * log_odds), float(factor)


def build(
    loans: Loans,
    rules: dict[str, Rules],
    scale: tuple[float, float],
    select: bool | int,
    wrong_sign: str,
    rounded: bool,
    in_pipeline: bool = False,
) -> Scorecard:
    """Fit the model, scale it to points, and record the scores of the development sample.

    ``in_pipeline`` is for :class:`ScorecardClassifier`, which must not stop at one fold, and gives
    its own warnings about leaks.
    """
    check.choice(wrong_sign, "wrong_sign", ("warn", "keep", "drop"))
    if select:
        fit = fit_selected(loans, rules, select, warn_of_ratios=not in_pipeline)
    else:
        fit = fit_all(loans, rules, wrong_sign, may_shrink=in_pipeline)
    logit = fit.coefficients
    if logit.separated:
        warn(
            f"Separation: for the {logit.separated:,.0f} loans in some bins of "
            f"{listing(logit.separating)}, the bins predict the outcome perfectly. Half a loan was "
            "added to both counts, to keep the coefficients finite. The points of those bins are "
            "uncertain."
        )
    card = Scorecard(logit.params, logit.bse, fit.binnings, fit.dropped, *scale, bool(rounded))
    score = score_at(card, fit.rows).astype(float)
    reference = Reference.of(loans.is_bad, score, loans.weight)
    return replace(card, weighted=bool((loans.weight != 1).any()), _reference=reference)


def _with_held_out_gini(card: Scorecard, data: pd.DataFrame, weights: Any) -> Scorecard:
    data = check.frame(data, "held_out")
    if not (weights is None or isinstance(weights, str)):
        raise InputError("With held_out, weights must be the name of a column of both tables.")
    name = f"{card.outcome} of held_out"
    weight = check.row_weights(data, weights)
    statuses = read_outcomes(card, check.column(data, card.outcome), name, weight)
    statuses.warn_if_left_out(name)
    loans = with_outcomes(data, statuses, weight, name)
    check.whole_loans(loans.weight, "The held-out Gini's interval resamples whole loans.")
    score = card.score(loans.data).to_numpy(float)
    baseline = Performance.of(loans.is_bad, score, loans.weight, cautious=True)
    if baseline.gini - baseline.lower > 0.25:
        warn(
            f"The held-out loans are few: their Gini is {baseline.gini:.2f}, but the true Gini "
            f"could be as low as {baseline.lower:.2f}. With this baseline, monitoring can detect "
            "only a large fall. Hold out more loans if you can."
        )
    reference = reference_of(card)
    assert reference is not None
    return replace(card, _reference=replace(reference, held_out=baseline))


def scorecard(
    data: pd.DataFrame,
    *,
    default: str,
    features: str | Iterable[str] | None = None,
    select: bool | int = False,
    base_score: float = 600,
    base_odds: float = 50,
    points_to_double: float = 20,
    rounded: bool = False,
    max_bins: int = 8,
    min_share: float = 0.05,
    rare_share: float = 0.01,
    higher: Mapping[str, str] | None = None,
    edges: Mapping[str, Column] | None = None,
    groups: Mapping[str, Iterable[Any]] | None = None,
    special: Mapping[str, Any] | None = None,
    shape: str | Mapping[str, str] = "monotone",
    categorical: str | Iterable[str] = (),
    unseen: str = "error",
    wrong_sign: str = "warn",
    bad: object = None,
    good: object = None,
    weights: str | Column | None = None,
    held_out: pd.DataFrame | None = None,
) -> Scorecard:
    """Build a points scorecard, on which a higher score is safer.

    Each of the k features is binned, and the model is logit(PD) = a + sum of b_j WoE_j. Then::

        factor   = points_to_double / ln 2
        offset   = base_score - factor ln(base_odds)
        points_j = (offset - factor a) / k - factor b_j WoE_j

    so the points add up to offset + factor ln((1 - PD) / PD). A feature is left out, with a
    warning, if no bins of it differ in risk, or if its b_j is beyond ±4 and yet not significant
    at 1%: its points would be mostly noise. Features with collinear WoE are an error.

    Parameters
    ----------
    data, default, features
        The loans, the name of the outcome column and the names of the features.
    select
        Whether to choose among the features, or among all columns if none are named; a number
        also sets the maximum to choose. Identifiers, dates, likely leaks (see :func:`screen`) and
        columns with an information value under 0.02 are left out. The others enter by forward
        selection: a feature must improve the fit by more than chance would, keep every sign
        right, and have a correlation of at most 0.8 with each feature already chosen.
        ``card.dropped`` gives every reason. A leak may show in the ratio of a feature to any
        numeric column of ``data``. A warning names a column that is left out for a ratio that may
        be legitimate.
    base_score, base_odds, points_to_double
        The score at good : bad odds of ``base_odds`` to 1, and the points that double the odds.
    rounded
        Whether to round the points to whole numbers. Scores and PDs then use the rounded points.
    max_bins, min_share, rare_share, unseen
        As in :func:`binning`.
    higher, edges, groups, special, shape
        As in :func:`binning`, in a dict by feature, such as ``edges={"age": [25, 35]}``. One
        shape, such as ``shape="auto"``, applies to every feature whose bins are searched in order.
    categorical
        The features whose numbers are the codes of categories.
    wrong_sign
        Every b_j should be negative; alone, a feature has b_j = -1. If one is positive, ``"warn"``
        keeps the feature and warns, ``"keep"`` keeps it, and ``"drop"`` refits without the one
        with the largest z-value until none is left. The scorecard's notes record what was done.
    bad, good
        The outcome's value for a bad loan, unless that is 1 or True; or lists of statuses, as in
        :func:`outcome`. Rows with any other status are then left out, with a warning. Letter case
        and spacing do not matter.
    weights
        How many loans each row stands for: a column or its name.
    held_out
        Loans that are not used in the fit. The scorecard records its Gini on them, which is a less
        optimistic baseline for :func:`monitor` than its Gini on ``data``.

    Returns
    -------
    Scorecard
        The points of each bin are in its ``table``. Its methods give scores, PDs and reason codes,
        and save or export it.

    References
    ----------
    Section 6.3, "From log-odds to points", and for ``select``, section 8.4, "Choosing the
    features".

    Siddiqi (2006), *Credit Risk Scorecards: Developing and Implementing Intelligent Credit
    Scoring*.

    Examples
    --------
    Tenants have good : bad odds of 2 to 1. Owners have double that, and so 20
    points more:

    >>> import creditlib as cl
    >>> import pandas as pd
    >>> loans = pd.DataFrame({"home": ["own"] * 5 + ["rent"] * 3})
    >>> loans["default"] = [0, 0, 0, 0, 1, 0, 0, 1]
    >>> card = cl.scorecard(loans, default="default", features="home", base_odds=2)
    >>> card.table["points"].round(1).to_dict()
    {('home', 'own'): 620.0, ('home', 'rent'): 600.0}
    >>> round(card.to_probability(620), 3)
    0.2
    """
    data = check.frame(data)
    if not isinstance(default, str | int):
        raise InputError("default must be the name of a column of data, as in default='default'.")
    if features is None and not select:
        raise InputError("No features are given. Name them in features=, or pass select=True.")
    if features is None:
        roles = [default, weights] if isinstance(weights, str) else [default]
        features = [name for name in data.columns if name not in roles]
    names = check.names(features, "features")
    if clash := [name for name in names if name in (default, "Intercept")]:
        raise InputError(f"{listing(clash)} names the outcome or the intercept. Leave it out.")
    scale = points_scale(base_score, base_odds, points_to_double)

    outcome, name = check.column(data, default), str(default)
    weight = check.row_weights(data, weights)
    if are_lists(bad, good):
        statuses = read_statuses(outcome, name, bad, good, weight=weight)
        statuses.warn_if_left_out(name)
        bad = statuses.bad
    else:
        statuses = two_statuses(outcome, name, bad)
    loans = with_outcomes(data, statuses, weight, name)
    rules = rules_by_feature(
        loans.data,
        names,
        Rules(max_bins, min_share, rare_share, unseen),
        higher=higher,
        edges=edges,
        groups=groups,
        special=special,
        shape=shape,
        categorical=categorical,
    )
    card = build(loans, rules, scale, select, wrong_sign, rounded)
    card = record_outcome(card, default, bad, statuses.bad, statuses.good, statuses.left_out)
    return card if held_out is None else _with_held_out_gini(card, held_out, weights)
