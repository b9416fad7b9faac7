"""The score against its challenger, on the loans that have both."""

import warnings
from dataclasses import dataclass

from ..._errors import CreditWarning, InputError, warn
from ...quality.comparison import ScoreComparison, compare_scores
from ...quality.discrimination import Discrimination, discrimination
from ..sample import Sample, Score


@dataclass(frozen=True, eq=False)
class Contest:
    """Both scores' indexes, and DeLong's test with the score as A and the challenger as B."""

    challenger: Score
    ours: Discrimination
    theirs: Discrimination
    test: ScoreComparison


def contest(sample: Sample, challenger: Score) -> Contest:
    """Compare the two. A loan without a challenger's score drops out of this part only."""
    challenger = challenger.rows(sample.used)
    both = challenger.values.notna().to_numpy()
    is_bad, a, b = sample.is_bad[both], sample.score.rows(both), challenger.rows(both)
    weight = sample.weight[both]
    bads, goods = weight[is_bad].sum(), weight[~is_bad].sum()
    if min(bads, goods) < 2:
        raise InputError(
            f"Only {bads:,} bad and {goods:,} good loans have both {a.name!r} "
            f"and {b.name!r}. Two of each are needed; choose another challenger, or none."
        )
    counts = weight if sample.weighted else None
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", CreditWarning)  # they would name the wrong option
        ours, theirs = (
            discrimination(is_bad, s.values, higher=s.higher, weights=counts) for s in (a, b)
        )
        test = compare_scores(
            is_bad, a.values, b.values, higher=(a.higher, b.higher), weights=counts
        )
    if theirs.auc < 0.5:
        other = "safer" if b.higher == "riskier" else "riskier"
        warn(
            f"The challenger {b.name!r} ranks worse than chance (AUC {theirs.auc:.3f}). If a "
            f'higher value means a {other} loan, pass challenger_higher="{other}".'
        )
    return Contest(b, ours, theirs, test)
