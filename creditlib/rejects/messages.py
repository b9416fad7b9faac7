"""What a fit of reject inference says about its own assumption."""

from ..models.comparison import HypothesisTest

DEPENDS = "The bad rate depends on how the applicants were accepted."
ADVICE = (
    "If the lender accepted by a score or by rules, put their variables in the formula and use "
    "method='accepted_only'. If you do not know, report both rates, and see reject_sensitivity."
)
CANNOT_TELL = (
    "The data cannot tell which is right, and the intervals hold only if this fit's assumption "
    f"does. {ADVICE}"
)
AGREE = (
    "Both may be too low if the lender used information that is not among the regressors. See "
    "reject_sensitivity."
)
ASSUMES_REGRESSORS = (
    "This fit assumes acceptance by the regressors, as by a score, and that its formula is also "
    "right for the rejects. If the lender used information that is not among the regressors, "
    "the PDs are probably too low. See reject_sensitivity."
)
NOT_IGNORABLE = (
    "The test cannot tell which of the two is false. A lender who accepts by a score usually fails "
    "it too, although such acceptance is ignorable."
)
HIDDEN_CAUSE = "That does not confirm it: a hidden cause of default may leave no trace in the data."


def verdict(test: HypothesisTest) -> str:
    """The note on the over-identifying restrictions."""
    p = "p < 0.001" if test.p_value < 0.001 else f"p = {test.p_value:.3f}"
    figures = f"Over-identification test: J = {test.statistic:.2f} on {test.df} df, {p}."
    if test.p_value < 0.05:
        return (
            f"{figures} THE DATA REJECT THIS ACCEPTANCE MODEL at the 5% level, so do not rely on "
            "the estimates or their errors. Add to acceptance= what else the lender used."
        )
    return f"{figures} The data do not reject this acceptance model, which does not confirm it."
