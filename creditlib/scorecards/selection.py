"""Choosing a card's features one at a time, and recording why each of the others stayed off."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from scipy.special import chdtri, expit

from .._errors import FitError
from .._inputs.checks import Array
from ..models.fitting import newton
from .binning.woe import Binning
from .coefficients import fit_logit

#: The customary floor for a feature's information value.
LEAST_IV = 0.02
#: Two features whose weights of evidence are correlated above this say the same thing.
MOST_CORRELATION = 0.8
#: A feature must add more than an idle one with as many bins would in all but this share of cases.
#: It is lenient, as Akaike's criterion is, because the aim is to predict and not to prove.
LEVEL = 0.15
SEPARATES = "with it the scorecard would separate bad from good loans perfectly, as a leak does"


def correlations(woe: pd.DataFrame, weight: Array) -> pd.DataFrame:
    """The correlation between each two features' weights of evidence."""
    covariance = np.atleast_2d(np.cov(woe.to_numpy(), rowvar=False, aweights=weight, bias=True))
    spread = np.sqrt(np.diag(covariance))
    return pd.DataFrame(covariance / np.outer(spread, spread), woe.columns, woe.columns)


def _what_each_adds(
    x: pd.DataFrame, params: Array, others: pd.DataFrame, is_bad: Array, weight: Array
) -> pd.Series:
    """The score statistic z for adding each of the others to a fitted logit, without refitting.

    It is the slope of the log-likelihood in the new coefficient over its standard deviation, and
    has the sign that the coefficient would get.
    """
    fitted, new = x.to_numpy(), others.to_numpy()
    probability = expit(fitted @ params)
    variance = weight * probability * (1 - probability)
    slope = new.T @ (weight * (is_bad - probability))

    weighted = fitted.T * variance
    shared = weighted @ new
    explained = (shared * np.linalg.solve(weighted @ fitted, shared)).sum(axis=0)
    total = np.einsum("i,ij,ij->j", variance, new, new)
    return pd.Series(slope / np.sqrt(np.maximum(total - explained, 1e-9 * total)), others.columns)


def _refit(x: pd.DataFrame, is_bad: Array, weight: Array) -> Array | str:
    """The coefficients with the last column added, or why that column cannot be."""
    try:
        params = fit_logit(x.iloc[:, 1:], is_bad, weight).params.to_numpy()
    except FitError:
        return SEPARATES
    if (wrong := x.columns[1:][params[1:] > 0]).size:
        return f"it would give {wrong[0]!r} the wrong sign"
    return params


def forward(
    woe: pd.DataFrame, is_bad: Array, weight: Array, binnings: Mapping[str, Binning], most: float
) -> tuple[list[str], dict[str, str]]:
    """The features in the order chosen, and the reason for leaving out each of the others.

    The bins were fitted to these same outcomes, so a feature with k bins has had k - 1 chances to
    look good. Its z² is therefore held against chi-square with k - 1 degrees of freedom.
    """
    hurdle = pd.Series({name: chdtri(len(binnings[name].table) - 1, LEVEL) for name in woe})
    correlation, dropped = correlations(woe, weight), {}
    x = pd.DataFrame({"Intercept": np.ones(len(woe))}, woe.index)
    params, left = newton(x, is_bad, weight), list(woe.columns)
    while left:
        z = _what_each_adds(x, params, woe[left], is_bad, weight)
        surplus = (z**2 - hurdle[left]).where(z < 0, -np.inf)
        if surplus.max() <= 0 or x.shape[1] > most:
            for name in left:
                dropped[name] = _why_not(z[name], hurdle[name], most)
            break
        left.remove(best := surplus.idxmax())
        larger = pd.concat([x, woe[[best]]], axis=1)
        if isinstance(refitted := _refit(larger, is_bad, weight), str):
            dropped[best] = refitted
            continue
        x, params = larger, refitted
        for name in [name for name in left if abs(correlation.at[name, best]) > MOST_CORRELATION]:
            left.remove(name)
            dropped[name] = (
                f"it says the same as {best!r} (correlation {correlation.at[name, best]:.2f})"
            )
    return list(x.columns[1:]), dropped


def _why_not(z: float, hurdle: float, most: float) -> str:
    if z**2 <= hurdle:
        return f"it adds too little to those chosen (chi-square {z**2:.1f}, under {hurdle:.1f})"
    if z > 0:
        return "beside those chosen, its coefficient would have the wrong sign"
    return f"the scorecard had reached the limit of select={most:g}"
