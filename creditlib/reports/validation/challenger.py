"""The score, or champion, against its challenger, on the loans that have both."""

from dataclasses import dataclass

from ..._errors import InputError, held_warnings, warn
from ...quality.comparison import ScoreComparison, compare_scores
from ...quality.discrimination import Discrimination, discrimination
from ..sample import Sample, Score


@dataclass(frozen=True, eq=False)
class ChampionChallenger:
    """The challenger's ``score``, the indexes of both, and DeLong's test (the champion is A)."""

    score: Score
    champion: Discrimination
    challenger: Discrimination
    test: ScoreComparison


def compare_with_challenger(sample: Sample, challenger: Score) -> ChampionChallenger:
    """Compare the two. A loan without a challenger's score is left out of this part only."""
    challenger = challenger.rows(sample.used)
    both = challenger.values.notna().to_numpy()
    is_bad, a, b = sample.is_bad[both], sample.score.rows(both), challenger.rows(both)
    weight = sample.weight[both]
    bads, goods = weight[is_bad].sum(), weight[~is_bad].sum()
    if min(bads, goods) < 2:
        raise InputError(
            f"Only {bads:,} bad and {goods:,} good loans have both {a.name!r} "
            f"and {b.name!r}. Two of each are needed. Choose another challenger, or none."
        )
    counts = weight if sample.weighted else None
    with held_warnings():  # they would name the wrong option
        of_a = discrimination(is_bad, a.values, higher=a.higher, weights=counts)
        of_b = discrimination(is_bad, b.values, higher=b.higher, weights=counts)
        test = compare_scores(
            is_bad, a.values, b.values, higher=(a.higher, b.higher), weights=counts
        )
    if of_b.auc < 0.5:
        other = "safer" if b.higher == "riskier" else "riskier"
        warn(
            f"The challenger {b.name!r} ranks worse than chance (AUC {of_b.auc:.3f}). If a "
            f'higher value means a {other} loan, pass challenger_higher="{other}".'
        )
    return ChampionChallenger(b, of_a, of_b, test)
