"""The score, or champion, against its challenger, on the loans that have both."""

from ..._errors import InputError, held_warnings, warn
from ...quality.comparison import compare_scores
from ...quality.discrimination import discrimination
from ..sample import Sample, Score


class ChampionChallenger:
    """The challenger's ``score``, the indexes of both, and DeLong's ``test`` (the champion is A).

    A loan without a challenger's score is left out of this part of the report only.
    """

    def __init__(self, sample: Sample, challenger: Score) -> None:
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
        self.score = b
        counts = weight if sample.weighted else None
        with held_warnings():  # they would name the wrong option
            self.champion = discrimination(is_bad, a.values, higher=a.higher, weights=counts)
            self.challenger = discrimination(is_bad, b.values, higher=b.higher, weights=counts)
            self.test = compare_scores(
                is_bad, a.values, b.values, higher=(a.higher, b.higher), weights=counts
            )
        if self.challenger.auc < 0.5:
            other = "safer" if b.higher == "riskier" else "riskier"
            warn(
                f"The challenger {b.name!r} ranks worse than chance "
                f"(AUC {self.challenger.auc:.3f}). If a higher value means a {other} loan, "
                f'pass challenger_higher="{other}".'
            )
