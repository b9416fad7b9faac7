"""Maximum likelihood for the logit and the probit, and the two ways it can fail."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import expit, log_expit, log_ndtr, ndtr
from scipy.stats import logistic, norm

from .._checks import Array
from .._errors import FitError, InputError, listing

INTERCEPT = "Intercept"
#: For each link: F, ln F and the density of F.
CDF = {"logit": expit, "probit": ndtr}
LOG_CDF = {"logit": log_expit, "probit": log_ndtr}
DENSITY = {"logit": logistic.pdf, "probit": norm.pdf}


@dataclass(frozen=True)
class Fit:
    params: Array
    cov: Array
    deviance: float


def deviance(
    is_bad: Array, index: Array, weight: Array | None = None, link: str = "logit"
) -> float:
    """Minus twice the log-likelihood of the outcomes when PD = F(index)."""
    terms = LOG_CDF[link](np.where(is_bad, index, -index))
    return float(-2 * (terms.sum() if weight is None else weight @ terms))


def null_deviance(loans: float, defaults: float) -> float:
    """The deviance of giving every loan the overall default rate."""
    rate = defaults / loans
    return float(-2 * (defaults * np.log(rate) + (loans - defaults) * np.log1p(-rate)))


def column_sizes(x: Array) -> Array:
    """Each column's root mean square. Dividing by it makes a fit independent of the units."""
    size = np.sqrt(np.einsum("ij,ij->j", x, x) / len(x))
    return np.where(size > 0, size, 1)


def refuse_collinear(x: Array, names: Sequence[str]) -> None:
    """Name the columns of which one is a combination of the others."""
    if len(x) < len(names):
        raise InputError(
            f"The model has {len(names):,} coefficients but only {len(x):,} rows. Use fewer "
            "terms; check that no identifier or number stored as text is among them."
        )
    _, strength, directions = np.linalg.svd(np.linalg.qr(x / column_sizes(x), mode="r"))
    if strength[-1] > 1e-10 * strength[0]:
        return
    tied = [name for name, part in zip(names, directions[-1], strict=True) if abs(part) > 1e-6]
    others = [name for name in tied if name != INTERCEPT]
    if len(others) == 1:
        raise InputError(f"{others[0]!r} has the same value in every row. Leave it out.")
    raise InputError(
        f"The columns {listing(tied, 12)} are collinear: one follows from the others, so their "
        "effects cannot be told apart. Leave one out."
    )


def _refuse_separation(
    x: Array, names: Sequence[str], is_bad: Array, weight: Array, params: Array, link: str
) -> None:
    """At a maximum one more Newton step moves nothing; under separation it never stops moving."""
    sign = np.where(is_bad, 1.0, -1.0)
    margin = (sign * (x @ params)).clip(-30, 30)
    if link == "logit":
        slope, curvature = expit(-margin), expit(margin) * expit(-margin)
    else:
        margin = margin.clip(-8, 8)
        slope = norm.pdf(margin) / ndtr(margin)
        curvature = slope * (slope + margin)
    root = np.sqrt(weight * curvature)
    step = np.linalg.lstsq(x * root[:, None], sign * root * slope / curvature, rcond=1e-14)[0]
    if np.abs(x @ step).max() < 0.01:
        return
    reach = np.abs(step) * np.abs(x).max(axis=0)
    moving = [n for n, r in zip(names, reach, strict=True) if r > 0.01 * reach.max()]
    raise FitError(
        f"Separation: some values of {listing([n for n in moving if n != INTERCEPT] or moving)} "
        "go with one outcome only, so the coefficients run to infinity. Merge rare categories, "
        "leave the term out, or use more loans."
    )


def fit_glm(
    x: pd.DataFrame, is_bad: Array, weight: Array | None = None, link: str = "logit"
) -> Fit:
    """Fit by statsmodels' reweighted least squares, and return only a finite, finished fit."""
    from statsmodels.genmod import families  # slow to import, and chapter 1 does not need it
    from statsmodels.genmod.generalized_linear_model import GLM

    names, values = list(x.columns), x.to_numpy(dtype=float)
    weight = np.ones(len(values)) if weight is None else weight
    if not (used := weight > 0).all():
        values, is_bad, weight = values[used], is_bad[used], weight[used]
    refuse_collinear(values, names)
    size = column_sizes(values)
    values = values / size
    family = families.Binomial(getattr(families.links, link.capitalize())())
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # both causes are diagnosed below, by name
        model = GLM(is_bad.astype(float), values, family, freq_weights=weight)
        result = model.fit(atol=1e-12, rtol=1e-13, maxiter=100)
    _refuse_separation(values, names, is_bad, weight, result.params, link)
    if not result.converged:
        raise FitError(
            f"The {link} did not converge in 100 iterations. Look for extreme values, or for "
            "terms that are nearly collinear."
        )
    return Fit(
        params=result.params / size,
        cov=result.normalized_cov_params / np.outer(size, size),
        deviance=deviance(is_bad, values @ result.params, weight, link),
    )


def quick_logit(x: pd.DataFrame, is_bad: Array) -> Array:
    """The coefficients alone, as a start for another iteration, in a fraction of the memory."""
    size = column_sizes(x.to_numpy())
    values, params = x.to_numpy() / size, np.zeros(x.shape[1])
    for _ in range(30):
        mu = expit(values @ params)
        information = (values.T * (mu * (1 - mu))) @ values
        step = np.linalg.lstsq(information, values.T @ (is_bad - mu), rcond=1e-15)[0]
        params += step
        if np.abs(step).max() < 1e-8 and np.abs(params).max() < 20:
            return params / size
    return fit_glm(x, is_bad).params  # which names the cause, if there is one
