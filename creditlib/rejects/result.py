"""The one result type of all reject-inference methods."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from .._distributions import chi_square_tail
from .._errors import FitError, InputError, warn
from .._inputs import checks as check
from .._results import progress
from ..models.base import IndexModel, coefficient_table
from ..models.comparison import HypothesisTest
from . import messages
from .explanations import BY_REGRESSORS, IMPUTING, Explanations
from .overidentification import hansen_j
from .sample import Estimate, Sample

#: The name of Hansen's test, and its hypothesis.
J_TEST = ("Test of the over-identifying restrictions", "the acceptance model is right")


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class RejectModel(IndexModel):
    """The result of :func:`reject_inference`: a PD model for all applicants.

    Methods that model acceptance fill ``acceptance_params`` (θ) and ``acceptance_cov``. Those
    that reweight fill ``weights``, each accepted loan's share of the applicants. Empirical
    likelihood adds the Lagrange ``multipliers`` as its authors scale them; the bivariate probit
    adds ``rho``, ``rho_se`` and ``log_likelihood``. ``converged`` is False if a parameter reached
    its boundary. The standard errors are NaN then, and also if a method that reweights has too
    few bad loans for its columns; a warning says which.
    """

    method: str
    applicants: int
    accepted: int
    acceptance_params: pd.Series | None = None
    acceptance_cov: pd.DataFrame | None = None
    weights: pd.Series | None = None
    multipliers: pd.Series | None = None
    rho: float | None = None
    rho_se: float | None = None
    log_likelihood: float | None = None
    iterations: int | None = None
    converged: bool = True
    _accepted_column: str | None
    _sample: Sample
    _estimator: Callable[[Sample], Estimate]
    _outcome_terms: list[str]
    _caution: str | None
    _likelihood_ratio: float | None = None
    _explanations: Explanations | None = None
    _tail_unseen: bool = False
    _doubt: str | None = None

    @property
    def accepted_column(self) -> str | None:
        """The name of the column that marked the accepted, if the rejects had rows."""
        return self._accepted_column

    def bad_rates(self) -> pd.DataFrame:
        """The applicants' ``bad_rate`` by the regressors alone, and under this fit's assumption.

        Each is the mean PD of all applicants. The first comes from a logit of the accepted loans,
        on the formula's terms and any further column of ``acceptance``. Without the rejects' rows,
        both are bad rates of the weighted loans.

        No data can refute the first row. So the fit warns if the test of ignorability rejects at
        5%, or if the second row differs by over a tenth (a twentieth for the methods that assign
        outcomes). Only knowledge of how the applicants were accepted can decide between the rows,
        and both may be wrong.
        """
        if (both := self._explanations) is None:
            raise InputError(
                "This fit has no rejects, or assumes acceptance by the regressors, so there is "
                "nothing to compare. Use empirical likelihood, with the outcome in acceptance=."
            )
        assumptions = pd.Index([BY_REGRESSORS, both.assumption], name="assumption")
        return pd.DataFrame({"bad_rate": [both.by_regressors, both.by_fit]}, assumptions)

    def acceptance_table(self) -> pd.DataFrame:
        """The coefficient table of the acceptance model."""
        if self.acceptance_params is None or self.acceptance_cov is None:
            raise InputError("This fit has no acceptance model. Use empirical likelihood.")
        se = pd.Series(np.sqrt(np.diag(self.acceptance_cov)), self.acceptance_params.index)
        return coefficient_table(self.acceptance_params, se)

    def diagnostics(self) -> pd.Series:
        """Convergence and, for weights p, the effective sample size 1 / Σp² and the largest Np.

        The largest weight is the most applicants that one accepted loan represents. The effective
        size says only how uneven the weights are. It leaves out their own error, so the estimates
        are less precise than those from as many unweighted loans.
        """
        facts = {"converged": self.converged, "iterations": self.iterations}
        facts |= {"applicants": self.applicants, "accepted": self.accepted}
        if self.weights is not None:
            facts["effective sample size"] = round(1 / (self.weights**2).sum(), 1)
            facts["largest weight"] = round(self.applicants * self.weights.max(), 2)
        return pd.Series({k: v for k, v in facts.items() if v is not None}, dtype=object)

    def _no_test(self, name: str, hypothesis: str, df: int) -> HypothesisTest:
        reason = f"There is no p-value, because the test would reject too often. {self._caution}"
        warn(reason)
        return HypothesisTest(name, hypothesis, np.nan, df, np.nan, _note=reason)

    def ignorability_test(self) -> HypothesisTest:
        """Test that acceptance does not depend on the outcome, given the acceptance model.

        It is a Wald test of the outcome's terms, or for the bivariate probit an LR test of ρ = 0.
        It also rejects if the lender used regressors that the acceptance model leaves out, as a
        score does. It cannot see a hidden cause of default that is unrelated to the regressors.
        """
        terms = self._outcome_terms
        if not self.converged:
            raise InputError(f"The test needs a fit that converged. {self._caution}")
        if terms and self.bse.isna().any():
            raise InputError(f"The test needs standard errors. {self._caution}")
        if terms and self._tail_unseen:
            return self._no_test("Test of ignorability", "acceptance is ignorable", len(terms))
        if self._likelihood_ratio is not None:
            statistic, df = max(self._likelihood_ratio, 0), 1
        elif terms and self.acceptance_params is not None and self.acceptance_cov is not None:
            theta, cov = self.acceptance_params[terms], self.acceptance_cov.loc[terms, terms]
            statistic, df = float(theta @ np.linalg.solve(cov, theta)), len(terms)
        else:
            raise InputError(
                "This fit assumes that acceptance is ignorable, so it cannot test that. Use the "
                "bivariate probit, or empirical likelihood with the outcome in acceptance=."
            )
        p_value = float(chi_square_tail(statistic, df))
        return HypothesisTest(
            "Test of ignorability",
            "acceptance is ignorable and its model is right",
            statistic,
            df,
            p_value,
            _note=messages.NOT_IGNORABLE if p_value < 0.05 else messages.HIDDEN_CAUSE,
        )

    def overidentification_test(self) -> HypothesisTest:
        """Test the acceptance model of empirical likelihood with its extra equations.

        The number of applicants and each matched mean give one equation. If there are more
        equations than parameters in θ, a wrong model may be unable to meet them all. Hansen's J
        measures how near any θ comes, and ``df`` is the number of extra equations.

        A rejection refutes the model. Passing does not confirm it: a lender who accepts by a score
        usually passes, and so does one who sees a hidden cause of default.

        Examples
        --------
        The lender uses ``x1`` too, which the default acceptance model omits:

        >>> import warnings
        >>> import creditlib as cl
        >>> beta, theta = (-2, 0.5, 1), (2, -2, -0.5)
        >>> data = cl.simulate_applicants(beta=beta, theta=theta, seed=1)
        >>> formula = "default ~ x1 + x2"
        >>> with warnings.catch_warnings(action="ignore"):  # the fit warns of this
        ...     model = cl.reject_inference(formula, data, accepted="accepted")
        >>> test = model.overidentification_test()
        >>> test.df, test.p_value < 0.001
        (1, True)
        """
        if self.accepted == self.applicants:
            raise InputError("There are no rejects, so there is no acceptance model to test.")
        if self.multipliers is None:
            raise InputError(
                f"{self.method} matches no means, so it has no over-identifying restrictions. "
                "Fit with method='empirical_likelihood'."
            )
        if self._tail_unseen and (df := len(self.multipliers) - len(self._sample.z.columns)):
            return self._no_test(*J_TEST, df)
        if self._overidentification is None:
            raise InputError(
                "This fit is exactly identified: the acceptance model has as many parameters as "
                f"there are equations ({len(self.multipliers)}), so none is left to test it. "
                "Keep one more regressor out of acceptance=, or add one to the formula."
            )
        return self._overidentification

    @cached_property
    def _overidentification(self) -> HypothesisTest | None:
        if self.multipliers is None or self.acceptance_params is None or self._tail_unseen:
            return None
        equations, parameters = len(self.multipliers), len(self.acceptance_params)
        if (df := equations - parameters) == 0:
            return None
        statistic = hansen_j(self._sample, self.acceptance_params.to_numpy())
        p_value = float(chi_square_tail(statistic, df))
        return HypothesisTest(*J_TEST, statistic, df, p_value)

    def bootstrap(
        self, level: float = 0.95, *, resamples: int = 200, seed: int | None = None
    ) -> pd.DataFrame:
        """Standard errors and percentile intervals from resampling applicants and refitting.

        An interval always includes that of :meth:`confint`, because resamples miss the long tail of
        a skewed regressor. A fit without standard errors of its own gets no intervals.

        Parameters
        ----------
        level
            The confidence level of the intervals.
        resamples
            How many samples of applicants to draw, at least 2.
        seed
            The seed of the random draws.

        Returns
        -------
        pandas.DataFrame
            A row for each term, with its ``estimate``, its ``s.e.``, and the ``lower`` and
            ``upper`` ends of its interval.
        """
        tail = check.tail(level)
        if self._sample.mean is not None:
            raise InputError("The bootstrap resamples the rejects too. Fit with their rows.")
        rng, draws = np.random.default_rng(seed), []
        for _ in progress(range(check.count(resamples, "resamples", 2)), "Bootstrap"):
            with suppress(InputError):
                draws.append(self._estimator(self._sample.resampled(rng)).params)
        if len(draws) < resamples:
            failed = f"{resamples - len(draws)} of {resamples} resamples could not be fitted"
            if len(draws) < max(2, resamples / 2):
                raise FitError(f"{failed}. Merge rare categories or simplify the model.")
            warn(
                f"{failed} and were left out, so the standard errors may be too small. "
                "Merge rare categories or simplify the model."
            )
        lower, upper = np.quantile(draws, [tail, 1 - tail], axis=0)
        own = self.confint(level)
        lower, upper = np.minimum(lower, own.lower), np.maximum(upper, own.upper)
        if self.bse.isna().any():
            warn(f"The bootstrap gives no intervals for this fit. {self._caution}")
            lower = upper = np.nan
        se = np.std(draws, axis=0, ddof=1)
        return pd.DataFrame({"estimate": self.params, "s.e.": se, "lower": lower, "upper": upper})

    def _explanations_disagree(self) -> bool:
        """Whether the two bad rates differ by much, or by more than chance explains."""
        if self._explanations is None:
            return False
        with suppress(InputError):  # not every fit has the test
            if not self._tail_unseen and self.ignorability_test().p_value < 0.05:
                return True
        return self._explanations.differ

    def _title(self) -> str:
        name = self.method.replace("_", " ").capitalize()
        return f"{name}: {self.accepted:,} of {self.applicants:,} applicants accepted"

    def _note_on_assumption(self) -> str:
        both, test = self._explanations, self._overidentification
        if both is None:
            return messages.ASSUMES_REGRESSORS
        if test is not None and test.p_value < 0.05:  # the test's own note follows
            return both.side_by_side()
        reading = messages.CANNOT_TELL if self._explanations_disagree() else messages.AGREE
        return f"{both.side_by_side()} {reading}"

    def _notes(self) -> list[str]:
        notes = [note for note in (self._caution, self._doubt) if note]
        if self.accepted < self.applicants:
            notes.append(self._note_on_assumption())
        if self.method in IMPUTING and self.accepted < self.applicants:
            notes.append("These errors treat invented outcomes as observed; prefer .bootstrap().")
        if self.rho is not None and self.converged:
            notes.append(f"Probit scale. rho = {self.rho:.3f} (s.e. {self.rho_se:.3f}).")
        if self._overidentification is not None:
            notes.append(messages.verdict(self._overidentification))
        return notes


def warn_of_assumption(model: RejectModel) -> None:
    """Warn if the data refute the acceptance model, or do not determine the bad rate."""
    both, test = model._explanations, model._overidentification
    if both is None:
        return
    disagree = model._explanations_disagree()
    # The second level is stricter, so that the two tests together give few false alarms.
    if test is not None and test.p_value < (0.05 if disagree else 0.01):
        reading = f"{messages.verdict(test)} {messages.ADVICE}"
    elif disagree:
        reading = messages.CANNOT_TELL
    else:
        return
    warn(f"{messages.DEPENDS} {both.side_by_side()} {reading}")
