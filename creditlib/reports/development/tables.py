"""A card on its development and held-out loans: the figures of its document."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..._errors import held_warnings
from ..._inputs import checks as check
from ..._inputs.checks import Array
from ..._inputs.dates import Dates
from ..._inputs.outcomes import Statuses
from ..._inputs.ranges import quantiles
from ...assessment.checks import feature_checks, lights, pd_checks
from ...assessment.checks.feature_checks import FeatureChecks
from ...assessment.checks.missing_outcomes import Doubt, Tally, doubt_about
from ...assessment.checks.pd_checks import PdChecks
from ...assessment.performance import level, power
from ...models.copies import count_copies
from ...scorecards.fitting import Loans
from ...scorecards.scorecard import Scorecard, points_by_bin
from ...scorecards.scoring import Placed
from ...scorecards.screening.leakage import Sign, find_leaks
from ...scorecards.screening.screen import hints
from ...scorecards.selection import correlations

#: The tests of the score's PSI, the statuses and the Gini, and those of the features and the PDs.
TESTS = 3 + feature_checks.TESTS + pd_checks.TESTS
ALPHA = lights.FALSE_ALARMS / TESTS


@dataclass(frozen=True, eq=False)
class Part:
    """One of the two samples: its loans with an outcome, their places on the card, their dates."""

    loans: Loans
    statuses: Statuses
    placed: Placed
    dates: Dates | None = None

    def summary(self) -> dict[str, Any]:
        is_bad, weight = self.loans.is_bad, self.loans.weight
        row: dict[str, Any] = {"period": self.dates.span() if self.dates else None}
        row |= {"left_out": sum(self.statuses.left_out.values())}
        row |= level(is_bad, self.placed.probability, weight)
        return row | power(is_bad, self.placed.score, "safer", weight, 0)

    def tally(self) -> Tally:
        weight = self.loans.weight
        return Tally(weight.sum(), weight[self.loans.is_bad].sum(), self.statuses.left_out)

    def accepting(self, cutoff: float) -> dict[str, Any]:
        """The loans with at least this score."""
        rows, weight = self.placed.score >= cutoff, self.loans.weight
        row = level(self.loans.is_bad[rows], self.placed.probability[rows], weight[rows])
        return {"accepted": row["loans"] / weight.sum()} | row

    def by_bin(self, name: str) -> tuple[Array, Array]:
        """The loans and the defaults in each bin of a feature."""
        loans = self.placed.counts[name]
        bad = self.loans.weight * self.loans.is_bad
        return loans[:-1], np.bincount(self.placed.rows[name], bad, len(loans))[:-1]


@dataclass(frozen=True, repr=False, eq=False)
class Review:
    """The fields of :class:`Document`."""

    samples: pd.DataFrame
    coefficients: pd.DataFrame
    correlations: pd.DataFrame
    cutoffs: pd.DataFrame
    _card: Scorecard
    _development: Part
    _held_out: Part
    _bins: dict[str, pd.DataFrame]
    _feature_checks: FeatureChecks
    _pds: PdChecks
    _doubt: Doubt | None
    _leaks: dict[str, Sign]
    #: What ``screen`` would suggest for a feature, and the card did not do.
    _codes: dict[str, str]
    _is_own_sample: bool
    _shared_rows: int
    _correlation: float | str


def _cutoffs(card: Scorecard, development: Part, held_out: Part) -> pd.DataFrame:
    """Round scores that each refuse about a further tenth of the development loans."""
    tenths = quantiles(
        development.placed.score, list(np.arange(1, 10) / 10), development.loans.weight
    )
    decimals = max(0, 1 - int(np.floor(np.log10(card.factor))))
    scores = [-np.inf, *np.unique(np.floor(tenths * 10**decimals) / 10**decimals)]
    table = pd.DataFrame(map(held_out.accepting, scores), pd.Index(scores, name="cutoff"))
    then = pd.DataFrame(map(development.accepting, scores), table.index)
    table["development_bad_rate"] = then["bad_rate"]
    return table[~then["loans"].duplicated()]


def _coefficients(card: Scorecard) -> pd.DataFrame:
    rows = {
        name: {
            "coefficient": card.params[name],
            "se": card.bse[name],
            "iv": card.binnings[name].information_value,
            "points_range": np.ptp(points_by_bin(card, name)[:-1]),
        }
        for name in card.features
    }
    return pd.DataFrame(rows.values(), pd.Index(rows, name="feature"))


def _bins(card: Scorecard, name: str, held_out: Part) -> pd.DataFrame:
    loans, defaults = held_out.by_bin(name)
    return card.binnings[name].table.assign(
        points=points_by_bin(card, name)[:-1],
        held_out_loans=loans.astype(np.int64),
        held_out_bad_rate=defaults / np.where(loans > 0, loans, np.nan),
    )


def _undeclared_codes(card: Scorecard, loans: Loans) -> dict[str, str]:
    found = {}
    for name in (name for name in card.features if name not in card.categorical):
        with held_warnings():
            special, coded = hints(check.column(loans.data, name), loans)
        if new := [f"{code:.15g}" for code in special if code not in card.binnings[name].special]:
            found[name] = f"special codes ({', '.join(new)})"
        elif coded and not card.binnings[name].special:
            found[name] = "the codes of categories"
    return found


def _is_own_sample(card: Scorecard, part: Part) -> bool:
    """Whether these loans fill the card's bins just as those did that it was fitted to."""
    return all(
        np.allclose(
            np.transpose(part.by_bin(name)), card.binnings[name].table[["loans", "defaults"]]
        )
        for name in card.features
    )


def _hashes(table: pd.DataFrame) -> pd.Series:
    as_text = {name: str for name, kind in table.dtypes.items() if kind == np.dtype(object)}
    return pd.util.hash_pandas_object(table.astype(as_text), index=False)


def _shared_rows(first: Loans, second: Loans) -> int:
    """How many rows of the second sample equal one of the first, or 0 if chance explains them.

    Where the columns are few and coarse, different loans look alike. A new row then has a twin
    among the first about as often as one of those has itself. That also holds if rows were copied
    before the split, which is looked for next. Weighted rows are left alone, since they are made
    to differ.
    """
    if (first.weight != 1).any():
        return 0
    columns = list(first.data.columns.intersection(second.data.columns))
    old, new = _hashes(first.data[columns]), _hashes(second.data[columns])
    twins, by_chance = int(new.isin(old).sum()), old.duplicated(keep=False).mean()
    variance = (
        len(new) * (by_chance * (1 - by_chance) + 1 / len(old)) * (1 + 2 * len(new) / len(old))
    )
    beyond = twins - len(new) * by_chance
    if not twins or beyond > max(5 * np.sqrt(variance), 0.01 * len(new)):
        return twins
    both = pd.concat([first.data[columns], second.data[columns]], ignore_index=True)
    return twins if count_copies(both, np.append(first.is_bad, second.is_bad)) else 0


def review(card: Scorecard, development: Part, held_out: Part, correlation: float | str) -> Review:
    """Every table of the document."""
    loans, names = development.loans, card.features
    woe = {
        n: np.append(card.binnings[n].table["woe"], 0)[development.placed.rows[n]] for n in names
    }
    labels = pd.Index(["development", "held out"], name="sample")
    new, placed = held_out.loans, held_out.placed
    outcomes = new.is_bad, placed.probability, new.weight
    doubt = doubt_about(held_out.tally(), development.tally(), ALPHA)
    return Review(
        samples=pd.DataFrame([development.summary(), held_out.summary()], labels),
        coefficients=_coefficients(card),
        correlations=correlations(pd.DataFrame(woe), loans.weight),
        cutoffs=_cutoffs(card, development, held_out),
        _card=card,
        _development=development,
        _held_out=held_out,
        _bins={name: _bins(card, name, held_out) for name in names},
        _feature_checks=FeatureChecks.of(card, new.data, placed, new.weight, {}, ALPHA),
        _pds=PdChecks.of(*outcomes, ALPHA, loans.weight.sum(), correlation).under(doubt),
        _doubt=doubt,
        _leaks=find_leaks(
            loans.data, loans.is_bad, loans.weight, {n: card.binnings[n] for n in names}
        ),
        _codes=_undeclared_codes(card, loans),
        _is_own_sample=_is_own_sample(card, development),
        _shared_rows=_shared_rows(loans, held_out.loans),
        _correlation=correlation,
    )
