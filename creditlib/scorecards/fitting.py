"""Fitting bins and coefficients with all the given features, except those that are unusable."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from .._errors import InputError, listing, warn
from .._inputs import checks as check
from .._inputs.categories import is_ordered
from .._inputs.checks import Array
from .._inputs.outcomes import Statuses
from .._inputs.weights import one_loan
from .._results import progress
from .binning.bins import MISSING
from .binning.building import Rules, find_bins
from .binning.woe import Binning, advice_of, is_flat, lookup_of
from .coefficients import Coefficients, fit_logit, fit_shrunk
from .screening.leakage import TO_KEEP, is_likely, sign_of_bad_group

FLAT = "no bins of it differ in risk"
LEAK = "it looks like a leak"
WRONG_SIGN_CURE = 'Pass wrong_sign="drop" or "keep", or choose other features.'


class NothingToScore(InputError):
    """No feature distinguishes bad loans from good ones."""


@dataclass(frozen=True, eq=False)
class Loans:
    """Rows that all have an outcome, and a weight above 0."""

    data: pd.DataFrame
    is_bad: Array
    weight: Array

    def bins(self, name: str, rules: Rules) -> Binning:
        return find_bins(check.column(self.data, name), str(name), self.is_bad, self.weight, rules)

    def woe(self, binnings: dict[str, Binning]) -> tuple[pd.DataFrame, dict[str, Array]]:
        """Each loan's weights of evidence, and by feature the row that each comes from."""
        woe = np.empty((len(binnings), len(self.data)))
        rows = {}
        for j, (name, binning) in enumerate(binnings.items()):
            at = lookup_of(binning).locate(check.column(self.data, name), new=False)
            woe[j] = binning.table["woe"].to_numpy()[at]
            rows[name] = at.astype(np.min_scalar_type(len(binning.table)))
        return pd.DataFrame(woe.T, columns=list(binnings), copy=False), rows


def with_outcomes(data: pd.DataFrame, statuses: Statuses, weight: Array, name: str) -> Loans:
    """The rows that have an outcome and a weight."""
    weight = weight * statuses.known
    check.both_classes(statuses.is_bad, weight, name)
    if (used := weight > 0).all():
        return Loans(data, statuses.is_bad, weight)
    return Loans(data[used], statuses.is_bad[used], weight[used])


@dataclass(frozen=True, eq=False)
class Fitted:
    """A model before it is scaled to points. ``rows`` has each loan's bin, by feature."""

    coefficients: Coefficients
    binnings: dict[str, Binning]
    dropped: dict[str, str]
    rows: dict[str, Array]


def without(binnings: dict[str, Binning], dropped: dict[str, str]) -> dict[str, Binning]:
    return {name: bins for name, bins in binnings.items() if name not in dropped}


def why_flat(name: str, loans: Loans, bins: Binning, rules: Rules) -> str:
    """Why a feature has no bins of different risk. Its values may differ, but be too rare."""
    column = check.column(loans.data, name)
    if (sign := sign_of_bad_group(column, loans.is_bad, loans.weight)) and is_likely(sign):
        return f"{LEAK}: {sign.evidence}"
    if rules.edges is not None or rules.groups is not None or lookup_of(bins).ordinary_rows > 1:
        return FLAT
    codes = pd.factorize(column)[0]
    total = loans.weight.sum()
    by_value = np.bincount(codes[codes >= 0], loans.weight[codes >= 0])
    if 0 < (others := by_value.sum() - by_value.max()) < rules.min_share * total:
        share = 100 * others / total
        return f"only {share:.2g}% of the loans differ from its usual value, too few for a bin"
    is_unordered = bins.groups is not None and not is_ordered(column)
    if is_unordered and len(by_value) > 1 and by_value.max() < rules.rare_share * total:
        return f"its {len(by_value):,} categories are all rare, and so were pooled in one bin"
    return FLAT


def with_advice(reasons: dict[str, str], binnings: dict[str, Binning]) -> str:
    """Why the first few features were left out, and what to try if their bins are flat."""
    if_leak = f"It may be used only if it was known on the day of the decision. {TO_KEEP}"
    sentences = []
    for name, reason in list(reasons.items())[:12]:
        sentences.append(f"{name}: {reason}.")
        if name in binnings and is_flat(binnings[name]):
            sentences.append(if_leak if reason.startswith(LEAK) else advice_of(binnings[name]))
    return " ".join(sentences)


def _flat_features(
    loans: Loans, binnings: dict[str, Binning], rules: dict[str, Rules]
) -> dict[str, str]:
    """Why some features have no bins of different risk, with a warning."""
    flat = {
        name: why_flat(name, loans, bins, rules[name])
        for name, bins in binnings.items()
        if is_flat(bins)
    }
    advice = with_advice(flat, binnings)
    if len(flat) == len(binnings):
        raise NothingToScore(f"No bins of {listing(flat)} differ in risk. {advice}")
    if flat:
        warn(f"Left out {listing(flat, 12)}. {advice}")
    return flat


def _missing_together(loans: Loans, binnings: dict[str, Binning]) -> dict[str, str]:
    """Features whose bins are only "present" and "missing", and equal an earlier feature's."""
    first_with_rows: dict[bytes, str] = {}
    dropped = {}
    for name, bins in binnings.items():
        if len(bins.table) == 2 and bins.table.index[-1] == MISSING:
            rows = check.column(loans.data, name).isna().to_numpy().tobytes()
            if (first := first_with_rows.setdefault(rows, name)) != name:
                why = f"it says the same as {first!r}: both are missing for the same loans"
                dropped[name] = why
                warn(f"Left out {name!r}: {why}.")
    return dropped


def _next_to_drop(params: pd.Series, bse: pd.Series, wrong_sign: str) -> tuple[str, str] | None:
    """A feature that should be removed from the model, and why.

    The WoE of a very weak feature still differs a little between its bins. A large coefficient
    would turn that noise into many points for a few loans.
    """
    b = params.iloc[1:]
    z = b / bse.iloc[1:]
    if wrong_sign == "drop" and (b > 0).any():
        return z.idxmax(), "its coefficient had the wrong sign"
    if len(unstable := b[(b.abs() > 4) & (z.abs() < 2.58)]):
        name = unstable.abs().idxmax()
        return name, f"its coefficient of {b[name]:.3g} would magnify noise into points"
    return None


def fit_all(loans: Loans, rules: dict[str, Rules], wrong_sign: str, *, may_shrink: bool) -> Fitted:
    """Fit with every feature that can be given points.

    Collinear features and the separation of many loans are errors. With ``may_shrink`` they are
    warnings, and the coefficients are shrunk.
    """
    binnings = {name: loans.bins(name, rules[name]) for name in progress(rules, "Binning")}
    dropped = _flat_features(loans, binnings, rules)
    dropped |= _missing_together(loans, without(binnings, dropped))
    woe, rows = loans.woe(without(binnings, dropped))
    try:
        fit = fit_logit(woe, loans.is_bad, loans.weight)
    except InputError as error:
        if not may_shrink:
            raise
        warn(f"{error} The coefficients were shrunk towards 0, to keep them finite.")
        return Fitted(fit_shrunk(woe, loans.is_bad, loans.weight), binnings, dropped, rows)
    while drop := _next_to_drop(fit.params, fit.bse * np.sqrt(one_loan(loans.weight)), wrong_sign):
        name, why = drop
        if woe.shape[1] == 1:
            raise NothingToScore(f"No feature is left. The last was {name!r}: {why}. Add others.")
        dropped[name] = why
        if fit.params[name] < 0 or wrong_sign != "drop":
            warn(f"Left out {name!r}: {why}.")
        woe = woe.drop(columns=name)
        fit = fit_logit(woe, loans.is_bad, loans.weight)
    if wrong_sign == "warn" and (wrong := [name for name in woe if fit.params[name] > 0]):
        warn(
            f"The coefficient has the wrong sign for {listing(wrong, 12)}: riskier bins get more "
            f"points. Usually another feature holds the same information. {WRONG_SIGN_CURE}"
        )
    return Fitted(fit, binnings, dropped, rows)
