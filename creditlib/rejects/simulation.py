"""Simulated applicants with known parameters, and a Monte Carlo study of the methods on them."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import expit

from .._errors import CreditWarning, FitError, InputError
from .._inputs import checks as check
from .._inputs.memory import count_in_memory
from .._results import Result, progress
from ..quality.discrimination import discrimination
from .inference import EL, METHODS, reject_inference


def simulate_applicants(
    applicants: int = 10_000,
    *,
    beta: Sequence[float] = (-2, 1),
    theta: Sequence[float] = (2, -2),
    spread: float = 2.0,
    seed: int | None = None,
) -> pd.DataFrame:
    """Draw applicants as in the design of Bücker, van Kampen and Krämer.

    Parameters
    ----------
    applicants
        How many applicants to draw.
    beta
        The logit of default: the intercept, then one slope for each of ``x1``, ``x2``, ...
    theta
        The logit of acceptance: the intercept, the effect of a future default, then slopes for
        as many of the regressors as wanted.
    spread
        The standard deviation of the independent normal regressors.
    seed
        The seed of the random draws.

    Returns
    -------
    pandas.DataFrame
        A row for each applicant, with the regressors, ``accepted``, ``default`` (NaN for rejects),
        and what no lender sees: ``true_default`` and ``true_pd``.

    References
    ----------
    Section 4.1, "Three loan officers".

    Bücker, van Kampen and Krämer (2013), *Reject inference in consumer credit scoring with
    nonignorable missing data*.

    Examples
    --------
    The lender sees a far lower bad rate than that of all applicants:

    >>> import creditlib as cl
    >>> data = cl.simulate_applicants(seed=1)
    >>> data[["accepted", "default", "true_default"]].mean().round(2).to_dict()
    {'accepted': 0.8, 'default': 0.14, 'true_default': 0.23}
    """
    b, t = check.numbers(beta, "beta"), check.numbers(theta, "theta")
    if len(b) < 2 or not 2 <= len(t) <= len(b) + 1:
        raise InputError(
            f"beta has {len(b)} values and theta {len(t)}. Give each at least 2, and theta at "
            "most one more than beta."
        )
    rng, size = np.random.default_rng(seed), count_in_memory(applicants, "applicants", floats=4)
    x = rng.normal(0, check.number(spread, "spread", 0, ends=False), (size, len(b) - 1))
    true_pd = expit(b[0] + x @ b[1:])
    default = (rng.random(size) < true_pd).astype(int)
    accepted = rng.random(size) < expit(t[0] + t[1] * default + x[:, : len(t) - 2] @ t[2:])
    return pd.DataFrame(x, columns=[f"x{j}" for j in range(1, len(b))]).assign(
        accepted=accepted,
        default=np.where(accepted, default, np.nan),
        true_default=default,
        true_pd=true_pd,
    )


@dataclass(frozen=True, repr=False, eq=False)
class RejectStudy(Result):
    """The result of :func:`reject_inference_study`.

    ``coefficients`` gives, by method and term, the ``bias``, the ``rmse`` and the ``coverage``
    of 95% intervals; a run without an interval counts as not covered. The bivariate probit is
    not in it, because its scale is different. ``forecasts`` gives, by method, the mean over runs of
    the root mean squared error of the PDs, the Brier score and the Gini on new applicants; the
    share of runs that reject ignorability at 5%; and the runs that gave a warning or had no fit.
    """

    coefficients: pd.DataFrame
    forecasts: pd.DataFrame
    runs: int

    def summary(self) -> pd.DataFrame:
        """The table of coefficients."""
        return self.coefficients

    def _title(self) -> str:
        return f"Reject inference on {self.runs:,} simulated samples"


def _one_fit(
    formula: str, data: pd.DataFrame, new: pd.DataFrame, **options: Any
) -> tuple[Any, dict[str, Any]]:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", CreditWarning)
        try:
            model = reject_inference(formula, data, accepted="accepted", **options)
        except FitError:
            return None, {"failed": 1}
        forecast = model.predict(new)
        gini = discrimination(new.true_default, forecast).gini
    testable = model.bse.notna().all() and (model.rho is not None or model.multipliers is not None)
    p_value = model.ignorability_test().p_value if testable else None
    return model, {
        "pd_error": np.sqrt(((forecast - new.true_pd) ** 2).mean()),
        "brier": ((forecast - new.true_default) ** 2).mean(),
        "gini": gini,
        "rejects_ignorability": np.nan if p_value is None else float(p_value < 0.05),
        "warned": int(bool(caught)),
        "failed": 0,
    }


def reject_inference_study(
    *,
    methods: Sequence[str] = ("accepted_only", EL),
    runs: int = 100,
    applicants: int = 10_000,
    beta: Sequence[float] = (-2, 1),
    theta: Sequence[float] = (2, -2),
    spread: float = 2.0,
    acceptance: str | None = None,
    seed: int | None = None,
) -> RejectStudy:
    """Fit each method to many samples from :func:`simulate_applicants`, and measure its errors.

    Parameters
    ----------
    methods
        The names of the methods, as in :func:`reject_inference`.
    runs
        How many samples to fit. Each has a second sample of the same size, to test the forecasts.
    applicants, beta, theta, spread
        The design of each sample, as in :func:`simulate_applicants`.
    acceptance
        The acceptance model of empirical likelihood; by default, the true one. The other methods do
        not use it.
    seed
        The seed of the random draws.

    Returns
    -------
    RejectStudy
        The bias, RMSE and coverage of each method's coefficients, and the quality of its forecasts.

    References
    ----------
    Section 4.4, "When is it worth it?".

    Bücker, van Kampen and Krämer (2013), *Reject inference in consumer credit scoring with
    nonignorable missing data*.

    Examples
    --------
    A logit of the accepted loans alone has a biased intercept. Empirical
    likelihood removes the bias:

    >>> import creditlib as cl
    >>> study = cl.reject_inference_study(runs=5, seed=1)
    >>> bias = study.coefficients.bias[:, "Intercept"]
    >>> bias.abs().round(2).to_dict()
    {'accepted_only': 0.55, 'empirical_likelihood': 0.0}
    """
    methods = check.names(methods, "methods")
    for method in methods:
        check.choice(method, "method", METHODS)
    names = [f"x{j}" for j in range(1, len(beta))]
    formula = "default ~ " + " + ".join(names)
    acceptance = acceptance or " + ".join(["default", *names[: len(theta) - 2]])
    errors, forecasts = [], []
    rng = np.random.default_rng(seed)
    seeds = rng.integers(2**62, size=(count_in_memory(runs, "runs", floats=8), 2))
    for pair in progress(seeds.tolist(), "Runs"):
        data, new = (
            simulate_applicants(applicants, beta=beta, theta=theta, spread=spread, seed=s)
            for s in pair
        )
        for method in methods:
            terms = acceptance if method == EL else None
            model, scores = _one_fit(formula, data, new, method=method, acceptance=terms)
            forecasts.append({"method": method, **scores})
            if model is not None and model.link == "logit":
                intervals = model.confint().itertuples()
                for true, (term, estimate, lower, upper) in zip(beta, intervals, strict=True):
                    errors.append([method, term, estimate - true, lower <= true <= upper])
    by_term = pd.DataFrame(errors, columns=["method", "term", "error", "covered"])
    coefficients = by_term.groupby(["method", "term"], sort=False).agg(
        bias=("error", "mean"),
        rmse=("error", lambda error: np.sqrt((error**2).mean())),
        coverage=("covered", "mean"),
    )
    table = pd.DataFrame(forecasts)
    how = {c: "sum" if c in ("warned", "failed") else "mean" for c in table.columns[1:]}
    return RejectStudy(coefficients, table.groupby("method", sort=False).agg(how), runs)
