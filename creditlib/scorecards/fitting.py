"""From loans and rules to bins and coefficients, with every feature or with a selection."""

from collections.abc import Container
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
from .binning.woe import Binning, lookup_of, remarks_on
from .coefficients import Coefficients, fit_logit, fit_shrunk
from .screening.column_types import UNUSABLE, kind_of, stray_words
from .screening.leakage import GINI_OF_A_LEAK, TO_KEEP, Sign, find_leaks, is_likely, of_marked_rows
from .selection import LEAST_IV, forward

FLAT = "no bins of it differ in risk"
LEAK = "it looks like a leak"


class NothingToScore(InputError):
    """No feature tells bad loans from good ones."""


@dataclass(frozen=True, eq=False)
class Loans:
    """Rows that all have an outcome, and a weight above 0."""

    data: pd.DataFrame
    is_bad: Array
    weight: Array

    def bins(self, name: str, rules: Rules) -> Binning:
        return find_bins(check.column(self.data, name), str(name), self.is_bad, self.weight, rules)

    def woe(self, binnings: dict[str, Binning]) -> pd.DataFrame:
        """Each of these very loans' weights of evidence."""
        woe = np.empty((len(binnings), len(self.data)))
        for row, (name, bins) in zip(woe, binnings.items(), strict=True):
            at = lookup_of(bins).locate(check.column(self.data, name), new=False)
            row[:] = bins.table["woe"].to_numpy()[at]
        return pd.DataFrame(woe.T, columns=list(binnings), copy=False)


def with_outcomes(data: pd.DataFrame, statuses: Statuses, weight: Array, name: str) -> Loans:
    """The rows that have an outcome and a weight."""
    weight = weight * statuses.known
    check.both_classes(statuses.is_bad, weight, name)
    if (used := weight > 0).all():
        return Loans(data, statuses.is_bad, weight)
    return Loans(data[used], statuses.is_bad[used], weight[used])


@dataclass(frozen=True, eq=False)
class Fitted:
    params: pd.Series
    bse: pd.Series
    binnings: dict[str, Binning]
    dropped: dict[str, str]
    woe: pd.DataFrame


def _without(binnings: dict[str, Binning], dropped: dict[str, str]) -> dict[str, Binning]:
    return {name: bins for name, bins in binnings.items() if name not in dropped}


def _fitted(
    fit: Coefficients, binnings: dict[str, Binning], dropped: dict[str, str], woe: pd.DataFrame
) -> Fitted:
    if fit.separated:
        warn(
            f"Separation: among the {fit.separated:,.0f} loans in some bins of "
            f"{listing(fit.separating)}, the bins show the outcome without error. Half a loan was "
            "added to both counts, to keep the coefficients finite. The points of those bins are "
            "uncertain."
        )
    return Fitted(fit.params, fit.bse, binnings, dropped, woe)


def _why_flat(name: str, loans: Loans, bins: Binning, rules: Rules) -> str:
    """Why a feature has no bins of different risk. Its values may differ, and yet be too rare."""
    column = check.column(loans.data, name)
    if (sign := of_marked_rows(column, loans.is_bad, loans.weight)) and is_likely(sign):
        return f"{LEAK}: {sign.evidence}"
    if rules.edges is not None or rules.groups is not None or lookup_of(bins).ordinary_rows > 1:
        return FLAT
    codes, total = pd.factorize(column)[0], loans.weight.sum()
    by_value = np.bincount(codes[codes >= 0], loans.weight[codes >= 0])
    if 0 < (others := by_value.sum() - by_value.max()) < rules.min_share * total:
        share = 100 * others / total
        return f"only {share:.2g}% of the loans differ from its usual value, too few for a bin"
    is_unordered = bins.groups is not None and not is_ordered(column)
    if is_unordered and len(by_value) > 1 and by_value.max() < rules.rare_share * total:
        return f"its {len(by_value):,} categories are all rare, and so were pooled in one bin"
    return FLAT


def _with_advice(reasons: dict[str, str], binnings: dict[str, Binning]) -> str:
    """Why the first few features were left out, and what to try if their bins are flat."""
    sentences = []
    for name, reason in list(reasons.items())[:12]:
        sentences.append(f"{name}: {reason}.")
        if name in binnings and remarks_on(binnings[name]).is_flat:
            if_honest = f"It may be used only if it was known on the day of the decision. {TO_KEEP}"
            sentences.append(
                if_honest if reason.startswith(LEAK) else remarks_on(binnings[name]).advice
            )
    return " ".join(sentences)


def _flat_features(
    loans: Loans, binnings: dict[str, Binning], rules: dict[str, Rules]
) -> dict[str, str]:
    """Why some features have no bins of different risk, with a warning."""
    flat = {
        name: _why_flat(name, loans, bins, rules[name])
        for name, bins in binnings.items()
        if remarks_on(bins).is_flat
    }
    if len(flat) == len(binnings):
        raise NothingToScore(
            f"No bins of {listing(flat)} differ in risk. {_with_advice(flat, binnings)}"
        )
    if flat:
        warn(f"Left out {listing(flat, 12)}. {_with_advice(flat, binnings)}")
    return flat


def _missing_together(loans: Loans, binnings: dict[str, Binning]) -> dict[str, str]:
    """Features that say only that they are missing, and in the same rows as an earlier one."""
    first_with_rows: dict[bytes, str] = {}
    dropped = {}
    for name, bins in binnings.items():
        if len(bins.table) == 2 and bins.table.index[-1] == MISSING:
            rows = check.column(loans.data, name).isna().to_numpy().tobytes()
            if (first := first_with_rows.setdefault(rows, name)) != name:
                dropped[name] = (
                    f"it says the same as {first!r}: both are missing for the same loans"
                )
                warn(f"Left out {name!r}: {dropped[name]}.")
    return dropped


def _next_to_drop(params: pd.Series, bse: pd.Series, wrong_sign: str) -> tuple[str, str] | None:
    """A feature that should leave the card, and why.

    A feature with next to no evidence still has weights that differ a little, and the logit can
    magnify those into many points for a handful of loans.
    """
    b, z = params.iloc[1:], (params / bse).iloc[1:]
    if wrong_sign == "drop" and (b > 0).any():
        return z.idxmax(), "its coefficient had the wrong sign"
    if len(magnified := b[(b.abs() > 4) & (z.abs() < 2.58)]):
        name = magnified.abs().idxmax()
        return name, f"its coefficient of {b[name]:.3g} would magnify noise into points"
    return None


def fit_all(loans: Loans, rules: dict[str, Rules], wrong_sign: str, insist: bool = False) -> Fitted:
    """Fit with every feature that can earn points.

    To ``insist`` is to turn wide separation and collinear features from an error into a warning.
    """
    binnings = {name: loans.bins(name, rules[name]) for name in progress(rules, "Binning")}
    dropped = _flat_features(loans, binnings, rules)
    dropped |= _missing_together(loans, _without(binnings, dropped))
    woe = loans.woe(_without(binnings, dropped))
    try:
        fit = fit_logit(woe, loans.is_bad, loans.weight)
    except InputError as error:
        if not insist:
            raise
        warn(f"{error} The coefficients were shrunk towards 0, to keep them finite.")
        return _fitted(fit_shrunk(woe, loans.is_bad, loans.weight), binnings, dropped, woe)
    while drop := _next_to_drop(fit.params, fit.bse * np.sqrt(one_loan(loans.weight)), wrong_sign):
        name, why = drop
        if woe.shape[1] == 1:
            raise NothingToScore(f"No feature is left, not even {name!r}: {why}. Add others.")
        dropped[name] = why
        if fit.params[name] < 0 or wrong_sign != "drop":
            warn(f"Left out {name!r}: {why}.")
        woe = woe.drop(columns=name)
        fit = fit_logit(woe, loans.is_bad, loans.weight)
    if wrong_sign == "warn" and (wrong := [name for name in woe if fit.params[name] > 0]):
        warn(
            f"The coefficient has the wrong sign for {listing(wrong, 12)}: riskier bins earn more "
            'points, usually because another feature says the same. Pass wrong_sign="drop" or '
            '"keep", or choose other features.'
        )
    return _fitted(fit, binnings, dropped, woe)


def _unusable(column: pd.Series, loans: Loans, rules: Rules) -> str | None:
    """Why a column is no feature by its very kind. A user who says how to bin it knows better."""
    kind = kind_of(column)
    declared = rules.categorical or rules.edges is not None or rules.groups is not None
    if kind not in UNUSABLE or (declared and kind in ("date", "identifier", "numbers as text")):
        return None
    if kind == "numbers as text":
        cure = "Convert it to numbers."
        if words := stray_words(column):
            cure = (
                f"It holds {listing(words, 3)}. If such words stand for a missing value, list "
                "them in missing= when the file is read."
            )
        warn(
            f"Left out {column.name!r}: {UNUSABLE[kind]}. {cure} If the numbers are the codes of "
            "categories, name the column in categorical= instead."
        )
    return _why_no_dates(column, loans) if kind == "date" else UNUSABLE[kind]


def _why_no_dates(column: pd.Series, loans: Loans) -> str:
    if (sign := of_marked_rows(column, loans.is_bad, loans.weight)) and is_likely(sign):
        return f"{LEAK}: {sign.evidence}"
    if column.dtype.kind == "M":
        return UNUSABLE["date"]
    return f"{UNUSABLE['date']}. If they are codes or bands, name the column in categorical="


def _warn_of_doubtful_ratios(leaks: dict[str, Sign], candidates: Container[str]) -> None:
    """Name what was left out for a ratio that may be honest, or whose other part is no feature."""
    for name, sign in leaks.items():
        if not (is_likely(sign) and (ratio := sign.ratio)):
            continue
        if ratio.gini < GINI_OF_A_LEAK or ratio.other not in candidates:
            warn(
                f"Left out {name!r}: {LEAK}: {sign.evidence}. An honest ratio, such as loan to "
                "value, can look the same. If both columns were known on the day of the decision, "
                "add their ratio as a new column, or list the columns to use in features= and do "
                "not select."
            )


def _candidates(
    loans: Loans, rules: dict[str, Rules], warn_of_ratios: bool
) -> tuple[dict[str, Binning], dict[str, str]]:
    """The bins of every column that can be binned, and what speaks against any column alone."""
    binnings, dropped = {}, {}
    for name in progress(rules, "Binning"):
        if reason := _unusable(check.column(loans.data, name), loans, rules[name]):
            dropped[name] = reason
        else:
            binnings[name] = loans.bins(name, rules[name])
    leaks = find_leaks(loans.data, loans.is_bad, loans.weight, binnings)
    if warn_of_ratios:
        _warn_of_doubtful_ratios(leaks, binnings)
    for name, bins in binnings.items():
        if is_likely(leaks.get(name)):
            dropped[name] = f"{LEAK}: {leaks[name].evidence}"
        elif remarks_on(bins).is_flat:
            dropped[name] = _why_flat(name, loans, bins, rules[name])
        elif bins.information_value < LEAST_IV:
            dropped[name] = f"its information value of {bins.information_value:.4f} is under 0.02"
    return binnings, dropped


def fit_selected(
    loans: Loans, rules: dict[str, Rules], select: bool | int, *, warn_of_ratios: bool = True
) -> Fitted:
    """Fit with features that are chosen one at a time: any number, or at most ``select``."""
    most = np.inf if isinstance(select, bool | np.bool_) else check.count(select, "select")
    binnings, dropped = _candidates(loans, rules, warn_of_ratios)
    woe = loans.woe(_without(binnings, dropped))
    chosen: list[str] = []
    if woe.shape[1]:
        weight = loans.weight / one_loan(loans.weight)
        chosen, reasons = forward(woe, loans.is_bad, weight, binnings, most)
        dropped |= reasons
    dropped = {name: dropped[name] for name in rules if name in dropped}
    if not chosen:
        why = _with_advice(dropped, binnings)
        raise NothingToScore(f"No feature was selected. {why} Use more loans or other columns.")
    fit = fit_logit(woe[chosen], loans.is_bad, loans.weight)
    return _fitted(fit, binnings, dropped, woe[chosen])
