"""Maximum likelihood for the logit and the probit, and the two ways it can fail."""

import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import expit, log_expit, log_ndtr, ndtr

from .._distributions import normal_density
from .._errors import FitError, InputError, listing
from .._inputs.checks import Array

INTERCEPT = "Intercept"
#: For each link: F, ln F, and the density of F with its logarithm.
CDF = {"logit": expit, "probit": ndtr}
LOG_CDF = {"logit": log_expit, "probit": log_ndtr}
LOG_DENSITY = {
    "logit": lambda x: log_expit(x) + log_expit(-x),
    "probit": lambda x: -(x**2 + np.log(2 * np.pi)) / 2,
}
DENSITY = {
    "logit": lambda x: expit(x) * expit(-x),
    "probit": normal_density,
}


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


def batches(rows: int) -> list[slice]:
    """Runs of rows short enough for the processor's cache, which keeps the time linear in n."""
    return [slice(top, top + 10_000) for top in range(0, rows, 10_000)]


def _triangle(parts: Iterable[Array]) -> Array:
    """R of the QR decomposition of these batches of rows: all that least squares needs."""
    triangles = [np.asarray(np.linalg.qr(part, mode="r")) for part in parts]
    return np.asarray(np.linalg.qr(np.vstack(triangles), mode="r"))


def refuse_collinear(x: Array, names: Sequence[str]) -> None:
    """Name the columns of which one is a combination of the others."""
    if len(x) < len(names):
        raise InputError(
            f"The model has {len(names):,} coefficients but only {len(x):,} rows. Use fewer "
            "terms; check that no identifier or number stored as text is among them."
        )
    size = column_sizes(x)
    r = _triangle(x[rows] / size for rows in batches(len(x)))
    _, singular_values, directions = np.linalg.svd(r)
    if singular_values[-1] > 1e-10 * singular_values[0]:
        return
    tied = [name for name, part in zip(names, directions[-1], strict=True) if abs(part) > 1e-6]
    others = [name for name in tied if name != INTERCEPT]
    if len(others) == 1:
        raise InputError(f"{others[0]!r} has the same value in every row. Leave it out.")
    raise InputError(
        f"The columns {listing(tied, 12)} are collinear: one can be computed from the others, so "
        "their effects cannot be separated. Leave one out."
    )


def _newton_step(x: Array, sign: Array, weight: Array, params: Array, link: str) -> Array:
    margin = sign * (x @ params)
    if link == "logit":
        slope, curvature = expit(-margin), expit(margin) * expit(-margin)
    else:
        slope = np.exp(LOG_DENSITY[link](margin) - log_ndtr(margin))
        curvature = slope * (slope + margin)
    root = np.sqrt(weight * np.maximum(curvature, 1e-8 * slope) + 1e-300)
    target = sign * weight * slope / root
    r = _triangle(np.column_stack([x[b] * root[b, None], target[b]]) for b in batches(len(x)))
    return np.linalg.lstsq(r[:, :-1], r[:, -1], rcond=1e-14)[0]


def newton(x: pd.DataFrame, is_bad: Array, weight: Array, link: str = "logit") -> Array:
    """The coefficients by Newton's method with step halving, which is robust to outliers.

    When the deviance stops falling, a true maximum has stopped moving too. Under separation it
    never does, and the terms that still move are the cause.
    """
    size = column_sizes(x.to_numpy())
    values, sign, params = x.to_numpy() / size, np.where(is_bad, 1.0, -1.0), np.zeros(x.shape[1])
    weight = weight / weight.mean()
    current, stalled = np.inf, False
    for _ in range(200):
        step = _newton_step(values, sign, weight, params, link)
        moving = np.abs(values @ step).max()
        if moving < 1e-7 or (stalled and moving < 0.01):
            return (params + step) / size
        if stalled:
            reach = np.abs(step) * np.abs(values).max(axis=0)
            terms = [n for n in x.columns[reach > 0.01 * reach.max()] if n != INTERCEPT]
            raise FitError(
                f"Separation: some values of {listing(terms or [INTERCEPT])} go with one outcome "
                "only, so the coefficients have no finite estimate. Merge rare categories, leave "
                "the term out, or use more loans."
            )
        while (tried := deviance(is_bad, values @ (params + step), weight, link)) > current + 1e-7:
            step /= 2
        params, current, stalled = params + step, tried, current - tried < 1e-9
    raise FitError(f"The {link} did not converge. Look for terms that are nearly collinear.")


def covariance(x: Array, params: Array, weight: Array, link: str = "logit") -> Array:
    """The inverse of the expected information at these coefficients."""
    index = x @ params
    log_density = LOG_DENSITY[link](index)
    information = np.exp(2 * log_density - LOG_CDF[link](index) - LOG_CDF[link](-index))
    root = np.sqrt(weight * information)
    inverse = np.linalg.pinv(_triangle(x[b] * root[b, None] for b in batches(len(x))))
    return np.asarray(inverse @ inverse.T)


def fit_glm(
    x: pd.DataFrame, is_bad: Array, weight: Array | None = None, link: str = "logit"
) -> Fit:
    """Fit by statsmodels' reweighted least squares, and return only a finite, finished fit."""
    from statsmodels.genmod import families  # slow to import, and chapter 1 does not need it
    from statsmodels.genmod.generalized_linear_model import GLM

    weight = np.ones(len(x)) if weight is None else weight
    if not (used := weight > 0).all():
        x, is_bad, weight = x[used], is_bad[used], weight[used]
    refuse_collinear(x.to_numpy(), list(x.columns))
    size = column_sizes(x.to_numpy())
    values = x.to_numpy() / size
    family = families.Binomial(getattr(families.links, link.capitalize())())
    with warnings.catch_warnings(action="ignore"):  # any failure is diagnosed below, by name
        model = GLM(is_bad.astype(float), values, family, freq_weights=weight)
        result = model.fit(atol=1e-12, rtol=1e-13, maxiter=30)
    params, cov = result.params, result.normalized_cov_params
    if not (result.converged and CDF[link](-np.abs(values @ params).max()) > 1e-6):
        # statsmodels clips extreme PDs, and then cannot tell an outlier from separation.
        params = newton(x, is_bad, weight, link) * size
        cov = covariance(values, params, weight, link)
    fitted_deviance = deviance(is_bad, values @ params, weight, link)
    return Fit(params / size, cov / np.outer(size, size), fitted_deviance)
