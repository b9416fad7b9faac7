"""One call for every method of reject inference."""

import re
from collections.abc import Callable, Mapping
from functools import partial

import numpy as np
import pandas as pd

from .._errors import InputError, held_warnings, listing, warn
from .._inputs import checks as check
from .._inputs.checks import Array
from .._inputs.outcomes import read_defaults
from ..models.base import coding, labelled
from ..models.design import Design, build_design
from ..models.fitting import INTERCEPT, fit_glm
from ..models.formula import quoted, split_formula, variables
from . import heuristics
from .biprobit import bivariate_probit
from .empirical import empirical_likelihood
from .explanations import explain
from .overlap import check_overlap
from .result import RejectModel, warn_of_assumption
from .sample import Estimate, Sample, read_accepted
from .specification import doubt_about_logit, extrapolated, omitted_from_acceptance

EL = "empirical_likelihood"
#: Each method's estimator, and the options that it reads.
METHODS: dict[str, tuple[Callable[..., Estimate], tuple[str, ...]]] = {
    EL: (empirical_likelihood, ("acceptance",)),
    "accepted_only": (heuristics.accepted_only, ()),
    "extrapolation": (heuristics.extrapolation, ("threshold",)),
    "fuzzy_extrapolation": (heuristics.fuzzy_extrapolation, ()),
    "reweighting": (heuristics.reweighting, ("acceptance",)),
    "reclassification": (heuristics.reclassification, ("threshold",)),
    "parcelling": (heuristics.parcelling, ("prudence", "bins")),
    "bivariate_probit": (bivariate_probit, ("acceptance",)),
}


def _known_mean(given: Mapping[str, float], terms: pd.Index) -> Array:
    if set(dict(given)) - {INTERCEPT} != set(terms[1:]):
        raise InputError(
            f"applicant_mean has {listing(dict(given))}. Give the mean over all applicants of each "
            f"of {listing(terms[1:], 20)}."
        )
    return np.array([1, *(check.number(given[t], f"applicant_mean[{t!r}]") for t in terms[1:])])


def _acceptance_matrix(
    terms: str, data: pd.DataFrame, outcome: str, seen: Array, is_bad: Array, method: str
) -> tuple[pd.DataFrame, list[str]]:
    """The terms of the acceptance model, and the names of those that involve the outcome."""
    if re.match(r"[^(]*~", terms):
        raise InputError(f"acceptance={terms!r} has a ~. Give only the terms to the right of it.")
    if method != EL:
        if outcome in variables(terms, data):
            raise InputError(
                f"{method} fits acceptance on the rejects too, whose {outcome} is unknown. Take "
                "it out of acceptance=."
            )
        return build_design(terms, data)[1], []
    rows = data[seen].copy()
    rows[outcome] = is_bad[seen].astype(float)
    design, z = build_design(terms, rows)
    outcome_terms = list(z.columns[design.positions(outcome)])
    return z.set_axis(np.flatnonzero(seen)).reindex(range(len(data)), fill_value=0.0), outcome_terms


def _doubt(
    method: str, sample: Sample, estimate: Estimate, design: Design, data: pd.DataFrame
) -> str | None:
    """What the data say against a method. Empirical likelihood has its own test."""
    x, seen = sample.x, sample.accepted
    if method == EL or seen.all():
        return None
    if method == "reweighting":
        return extrapolated(x.to_numpy(), seen, estimate.params, np.ones(len(x)))
    if method == "bivariate_probit":
        return omitted_from_acceptance(x, sample.z, seen)
    if method == "accepted_only":  # its matrix has no values for the rejects
        has_values = data[design.variables].notna().all(axis=1).to_numpy()
        x = x.copy()
        try:
            with held_warnings():
                x.loc[has_values] = np.asarray(design.matrix(data[has_values]))
        except (InputError, TypeError) as error:
            return f"This fit cannot give every reject a PD. {error}"
    return doubt_about_logit(x, seen, sample.is_bad)


def _nothing_to_infer(link: str, sample: Sample) -> Estimate:
    fit = fit_glm(sample.x, sample.is_bad, link=link)
    return Estimate(fit.params, fit.cov, caution=f"There are no rejects; this is a plain {link}.")


def reject_inference(
    formula: str,
    data: pd.DataFrame,
    *,
    accepted: str | None = None,
    method: str = EL,
    acceptance: str | None = None,
    applicants: int | None = None,
    applicant_mean: Mapping[str, float] | None = None,
    threshold: float | None = None,
    prudence: float | None = None,
    bins: int | None = None,
    bad: object = None,
    bands: int | None = None,
) -> RejectModel:
    """Estimate the PD model of all applicants, although only the accepted have an outcome.

    Every method depends on an assumption about the rejects, so first ask how they were chosen. If
    it was by a score or by rules, put their variables in the formula and use ``"accepted_only"``.

    Empirical likelihood assumes that the regressors left out of ``acceptance`` tell nothing about
    acceptance *once the outcome and the others are known*. That is false if the lender's score used
    them, and also if an officer saw a hidden cause of default. The data cannot confirm it. So the
    result shows its bad rate beside the one that acceptance by the regressors would imply, and
    warns if the two differ: see :meth:`RejectModel.bad_rates`. So do the other methods that
    change the rejects' risk. :func:`reject_sensitivity` shows a whole range of assumptions.

    Parameters
    ----------
    formula, data, bad
        As in :func:`logit`, with one row per applicant. A reject's outcome is never read.
        There is no ``weights``: the methods estimate each applicant's weight themselves, and
        their bootstrap draws rows. Repeat a row that represents several applicants.
    accepted
        The column that is 1 or True for those who got a loan.
    method
        ``"empirical_likelihood"`` (Bücker, van Kampen and Krämer), ``"accepted_only"``,
        ``"extrapolation"``, ``"fuzzy_extrapolation"``, ``"reweighting"``,
        ``"reclassification"``, ``"parcelling"`` or ``"bivariate_probit"``. The last gives probit
        coefficients and the others logit coefficients.
    acceptance
        The terms of the acceptance model. For empirical likelihood they may include the
        outcome, as in ``"default + age"``, and are by default the outcome alone; a column that
        is not in ``formula`` has its mean matched too. For reweighting and the bivariate probit
        they may not, and are by default those of ``formula``.
    applicants, applicant_mean
        In place of ``accepted``, if ``data`` holds only the accepted loans: the number of all
        applicants, and their mean of each term by name. Empirical likelihood needs no more.
    threshold
        The PD above which extrapolation and reclassification call a reject bad; 0.5 if None.
    prudence, bins
        In each of ``bins`` (10) score bins, parcelling gives the rejects ``prudence`` (2)
        times the bad rate of the accepted, as fractions of a loan and not by a random draw.
    bands
        Another name for ``bins``.

    Returns
    -------
    RejectModel
        The PD model of all applicants, with the acceptance model and the weights if the method has
        them.

    References
    ----------
    Section 4.3.2, "The estimator", for empirical likelihood.

    Section 4.6, "The rivals", for the other methods.

    Bücker, van Kampen and Krämer (2013), *Reject inference in consumer credit scoring with
    nonignorable missing data*.

    Qin, Leung and Shao (2002), *Estimation with survey data under nonignorable nonresponse or
    informative sampling*.

    Boyes, Hoffman and Low (1989), *An econometric analysis of the bank credit scoring problem*, for
    the bivariate probit.

    Examples
    --------
    This simulated lender accepts by the outcome. The true coefficients are -2
    and 1, and the accepted loans alone give too low an intercept:

    >>> import warnings
    >>> import creditlib as cl
    >>> data = cl.simulate_applicants(seed=1)
    >>> cl.logit("default ~ x1", data[data.accepted]).params.round(1).tolist()
    [-2.5, 1.0]
    >>> with warnings.catch_warnings(action="ignore"):  # the lender is known
    ...     model = cl.reject_inference("default ~ x1", data, accepted="accepted")
    >>> model.params.round(1).tolist()
    [-1.9, 1.0]

    A lender who accepts by ``x1`` could leave the same data, with a lower
    bad rate:

    >>> model.bad_rates().bad_rate.round(2).to_dict()
    {'acceptance by the regressors': 0.17, 'acceptance by the outcome': 0.23}
    """
    check.choice(method, "method", METHODS)
    estimator, reads = METHODS[method]
    bins, bins_name = check.one_spelling(None, bins=bins, bands=bands)
    options = {
        "threshold": None if threshold is None else check.number(threshold, "threshold", 0, 1),
        "prudence": None if prudence is None else check.number(prudence, "prudence", 0),
        "bins": None if bins is None else check.count(bins, bins_name),
    }
    for name, value in {**options, "acceptance": acceptance}.items():
        if value is not None and name not in reads:
            warn(
                f"{method} makes no use of {bins_name if name == 'bins' else name}=. Leave it out."
            )
    estimator = partial(
        estimator, **{k: v for k, v in options.items() if k in reads and v is not None}
    )

    if not (isinstance(accepted, str | None) and isinstance(acceptance, str | None)):
        raise InputError('Give accepted= as the name of a column, and acceptance= as "a + b".')
    data = check.frame(data)
    outcome, terms = split_formula(formula, data, [accepted])
    if accepted is not None and applicants is None and applicant_mean is None:
        seen = read_accepted(data, accepted)
        total = len(data)
    elif accepted is None and method == EL and applicants and applicant_mean is not None:
        seen = np.ones(len(data), dtype=bool)
        total = check.count(applicants, "applicants", len(data))
    else:
        raise InputError(
            "Give accepted=, the column that marks the accepted applicants. If the rejects have no "
            "rows, use empirical likelihood with applicants= and applicant_mean= instead."
        )
    is_bad = np.zeros(len(data), dtype=bool)
    is_bad[seen] = read_defaults(check.column(data, outcome)[seen], bad, outcome)

    if method == "accepted_only":  # the rejects' rows may be incomplete
        design, x = build_design(terms, data[seen])
        x = x.set_axis(np.flatnonzero(seen)).reindex(range(len(data)))
    else:
        design, x = build_design(terms, data)
        check_overlap(design, design.variables, data, seen, ranges=method in (EL, "reweighting"))
    if method == EL and INTERCEPT not in x:
        raise InputError("Empirical likelihood needs the intercept. Remove '0 +' or '- 1'.")
    z, matched, outcome_terms = x, x, list[str]()
    if "acceptance" in reads and (acceptance or method == EL):
        acceptance = acceptance or quoted(outcome)
        z, outcome_terms = _acceptance_matrix(acceptance, data, outcome, seen, is_bad, method)
        others = [v for v in variables(acceptance, data) if v not in (outcome, *design.variables)]
        if others:
            wider, matched = build_design(" + ".join([terms, *map(quoted, others)]), data)
        if others and method == EL:  # only its mean can show what a column does to acceptance
            check_overlap(wider, others, data, seen, ranges=True)
    mean = None if applicant_mean is None else _known_mean(applicant_mean, matched.columns)
    sample = Sample(x, z, matched, seen, is_bad, total, mean)

    link = "probit" if method == "bivariate_probit" else "logit"
    if total == seen.sum():
        estimator = partial(_nothing_to_infer, link)
    elif link == "probit" and set(z.columns) <= set(x.columns):
        warn(
            "Every term of the acceptance model is in the default model too, so only the "
            "assumption of normality identifies rho. Add to acceptance= a variable that does not "
            "affect default."
        )
    estimate = estimator(sample)
    doubt = _doubt(method, sample, estimate, design, data)
    for message in filter(None, [estimate.caution, doubt]):
        warn(message)
    extras = dict(estimate.extras)
    if "weights" in extras:
        extras["weights"] = pd.Series(extras["weights"], data.index[seen], name="weight")
    params, cov = labelled(estimate.params, estimate.cov, x.columns)
    model = RejectModel(
        params,
        cov,
        link,
        design,
        **coding(data[seen], outcome, bad, is_bad[seen]),
        method=method,
        applicants=total,
        accepted=int(seen.sum()),
        _accepted_column=accepted,
        _sample=sample,
        _estimator=estimator,
        _outcome_terms=outcome_terms,
        _caution=estimate.caution,
        _doubt=doubt,
        _explanations=explain(method, link, sample, estimate, bool(outcome_terms)),
        **extras,
    )
    warn_of_assumption(model)
    return model
