"""Feature selection: screen each column alone, then add features by forward selection."""

from collections.abc import Container, Mapping

import numpy as np
import pandas as pd
from scipy.special import chdtri, expit

from .._errors import FitError, listing, warn
from .._inputs import checks as check
from .._inputs.checks import Array
from .._inputs.weights import one_loan
from .._results import progress
from ..models.fitting import newton
from .binning.building import Rules
from .binning.woe import Binning, is_flat
from .coefficients import fit_logit
from .fitting import LEAK, Fitted, Loans, NothingToScore, why_flat, with_advice, without
from .screening.column_types import UNUSABLE, kind_of, non_numeric_entries
from .screening.leakage import GINI_OF_A_LEAK, Sign, find_leaks, is_likely, sign_of_bad_group

#: The usual minimum for a feature's information value.
MIN_IV = 0.02
#: Of two features whose weights of evidence are correlated above this, only one is selected.
MAX_CORRELATION = 0.8
#: The significance level at which a feature enters. It is high, as that of Akaike's criterion is,
#: because the aim is prediction.
ENTRY_LEVEL = 0.15
SEPARATES = "with it the scorecard would separate bad from good loans perfectly, as a leak does"


def correlations(woe: pd.DataFrame, weight: Array) -> pd.DataFrame:
    """The correlation between the weights of evidence of each pair of features."""
    covariance = np.atleast_2d(np.cov(woe.to_numpy(), rowvar=False, aweights=weight, bias=True))
    sd = np.sqrt(np.diag(covariance))
    return pd.DataFrame(covariance / np.outer(sd, sd), woe.columns, woe.columns)


def score_statistics(
    x: pd.DataFrame, params: Array, others: pd.DataFrame, is_bad: Array, weight: Array
) -> pd.Series:
    """The score statistic z for adding each of the others to a fitted logit, without refitting.

    It is the derivative of the log-likelihood in the new coefficient, divided by its standard
    deviation. It has the sign that the coefficient would get.
    """
    fitted, new = x.to_numpy(), others.to_numpy()
    probability = expit(fitted @ params)
    variance = weight * probability * (1 - probability)
    gradient = new.T @ (weight * (is_bad - probability))

    weighted = fitted.T * variance
    cross_product = weighted @ new
    explained = (cross_product * np.linalg.solve(weighted @ fitted, cross_product)).sum(axis=0)
    total = np.einsum("i,ij,ij->j", variance, new, new)
    residual = np.maximum(total - explained, 1e-9 * total)
    return pd.Series(gradient / np.sqrt(residual), others.columns)


def _refit(x: pd.DataFrame, is_bad: Array, weight: Array) -> Array | str:
    """The coefficients with the last column added, or why that column cannot be added."""
    try:
        params = fit_logit(x.iloc[:, 1:], is_bad, weight).params.to_numpy()
    except FitError:
        return SEPARATES
    if (wrong := x.columns[1:][params[1:] > 0]).size:
        return f"it would give {wrong[0]!r} the wrong sign"
    return params


def _forward_selection(
    woe: pd.DataFrame, is_bad: Array, weight: Array, binnings: Mapping[str, Binning], limit: float
) -> tuple[list[str], dict[str, str]]:
    """The features in the order chosen, and the reason for leaving out each of the others.

    The bins were fitted to these same outcomes, so a feature with k bins has k - 1 free
    parameters. Its z² is therefore compared with chi-square with k - 1 degrees of freedom.
    """
    critical = pd.Series({name: chdtri(len(binnings[name].table) - 1, ENTRY_LEVEL) for name in woe})
    correlation, dropped = correlations(woe, weight), {}
    x = pd.DataFrame({"Intercept": np.ones(len(woe))}, woe.index)
    params, left = newton(x, is_bad, weight), list(woe.columns)
    while left:
        z = score_statistics(x, params, woe[left], is_bad, weight)
        excess = (z**2 - critical[left]).where(z < 0, -np.inf)
        if excess.max() <= 0 or x.shape[1] > limit:
            for name in left:
                dropped[name] = _why_not_selected(z[name], critical[name], limit)
            break
        left.remove(best := excess.idxmax())
        larger = pd.concat([x, woe[[best]]], axis=1)
        if isinstance(refitted := _refit(larger, is_bad, weight), str):
            dropped[best] = refitted
            continue
        x, params = larger, refitted
        for name in list(left):
            if abs(r := correlation.at[name, best]) > MAX_CORRELATION:
                left.remove(name)
                dropped[name] = f"it says the same as {best!r} (correlation {r:.2f})"
    return list(x.columns[1:]), dropped


def _why_not_selected(z: float, critical: float, limit: float) -> str:
    if z**2 <= critical:
        return f"it adds too little to those chosen (chi-square {z**2:.1f}, under {critical:.1f})"
    if z > 0:
        return "beside those chosen, its coefficient would have the wrong sign"
    return f"the scorecard had reached the limit of select={limit:g}"


def _why_unusable(column: pd.Series, loans: Loans, rules: Rules) -> str | None:
    """Why a column's type makes it unusable. The user's own bins override some of the types."""
    kind = kind_of(column)
    declared = rules.categorical or rules.edges is not None or rules.groups is not None
    if kind not in UNUSABLE or (declared and kind in ("date", "identifier", "numbers as text")):
        return None
    if kind == "numbers as text":
        cure = "Convert it to numbers."
        if words := non_numeric_entries(column):
            cure = (
                f"It holds {listing(words, 3)}. If such words stand for a missing value, list "
                "them in missing= when the file is read."
            )
        warn(
            f"Left out {column.name!r}: {UNUSABLE[kind]}. {cure} If the numbers are the codes of "
            "categories, name the column in categorical= instead."
        )
    if kind != "date":
        return UNUSABLE[kind]
    if (sign := sign_of_bad_group(column, loans.is_bad, loans.weight)) and is_likely(sign):
        return f"{LEAK}: {sign.evidence}"
    if column.dtype.kind == "M":
        return UNUSABLE["date"]
    return f"{UNUSABLE['date']}. If they are codes or bands, name the column in categorical="


def _warn_of_doubtful_ratios(leaks: dict[str, Sign], candidates: Container[str]) -> None:
    """Warn of a ratio that may be legitimate, or whose other column is not a candidate."""
    for name, sign in leaks.items():
        if not (is_likely(sign) and (ratio := sign.ratio)):
            continue
        if ratio.gini < GINI_OF_A_LEAK or ratio.other not in candidates:
            warn(
                f"Left out {name!r}: {LEAK}: {sign.evidence}. A legitimate ratio, such as loan to "
                "value, can look the same. If both columns were known on the day of the decision, "
                "add their ratio as a new column. Or list the columns to use in features=, and do "
                "not select."
            )


def _candidates(
    loans: Loans, rules: dict[str, Rules], warn_of_ratios: bool
) -> tuple[dict[str, Binning], dict[str, str]]:
    """The bins of every column that can be binned, and why some are not candidates."""
    binnings, dropped = {}, {}
    for name in progress(rules, "Binning"):
        if reason := _why_unusable(check.column(loans.data, name), loans, rules[name]):
            dropped[name] = reason
        else:
            binnings[name] = loans.bins(name, rules[name])
    leaks = find_leaks(loans.data, loans.is_bad, loans.weight, binnings)
    if warn_of_ratios:
        _warn_of_doubtful_ratios(leaks, binnings)
    for name, bins in binnings.items():
        if is_likely(leaks.get(name)):
            dropped[name] = f"{LEAK}: {leaks[name].evidence}"
        elif is_flat(bins):
            dropped[name] = why_flat(name, loans, bins, rules[name])
        elif bins.information_value < MIN_IV:
            dropped[name] = f"its information value of {bins.information_value:.4f} is under 0.02"
    return binnings, dropped


def fit_selected(
    loans: Loans, rules: dict[str, Rules], select: bool | int, *, warn_of_ratios: bool
) -> Fitted:
    """Fit with features that are chosen one at a time: any number, or at most ``select``."""
    limit = np.inf if isinstance(select, bool | np.bool_) else check.count(select, "select")
    binnings, dropped = _candidates(loans, rules, warn_of_ratios)
    woe, rows = loans.woe(without(binnings, dropped))
    chosen: list[str] = []
    if woe.shape[1]:
        weight = loans.weight / one_loan(loans.weight)
        chosen, reasons = _forward_selection(woe, loans.is_bad, weight, binnings, limit)
        dropped |= reasons
    dropped = {name: dropped[name] for name in rules if name in dropped}
    if not chosen:
        why = with_advice(dropped, binnings)
        raise NothingToScore(f"No feature was selected. {why} Use more loans or other columns.")
    return Fitted(fit_logit(woe[chosen], loans.is_bad, loans.weight), binnings, dropped, rows)
