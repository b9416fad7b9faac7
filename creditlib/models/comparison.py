"""Tests and tables that compare fitted models."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from .._distributions import chi_square_tail
from .._errors import InputError, listing, warn
from .._inputs import checks as check
from .._inputs.checks import Column
from .._inputs.weights import as_counts
from .._results import Result
from . import contract
from .base import design_of, training_of
from .fitting import column_sizes, null_deviance
from .p_values import Model, approximate_p_value, bootstrap_p_value


@dataclass(frozen=True, repr=False)
class HypothesisTest(Result):
    """A test's ``statistic``, its degrees of freedom ``df`` and its ``p_value``.

    It is the result of :func:`likelihood_ratio_test`, :func:`markov_test`,
    :meth:`RejectModel.ignorability_test` and :meth:`RejectModel.overidentification_test`.

    The p-value comes from the chi-square distribution, unless a note under the table says not.
    ``bootstrap_p_value`` is None unless a bootstrap was asked for.
    """

    name: str
    hypothesis: str
    statistic: float
    df: float
    p_value: float
    bootstrap_p_value: float | None = None
    _note: str = field(default="", kw_only=True)

    def summary(self) -> pd.DataFrame:
        """The test in one row."""
        row = {"statistic": self.statistic, "df": self.df, "p-value": self.p_value}
        if self.bootstrap_p_value is not None:
            row["bootstrap p-value"] = self.bootstrap_p_value
        return pd.DataFrame(row, index=["value"])

    def _title(self) -> str:
        return self.name

    def _notes(self) -> list[str]:
        p = self.p_value if self.bootstrap_p_value is None else self.bootstrap_p_value
        verb = "reject" if p < 0.05 else "do not reject"
        verdict = f"At the 5% level the data {verb} the hypothesis that {self.hypothesis}."
        return [note for note in ("" if np.isnan(p) else verdict, self._note) if note]


def _refuse_different_loans(models: Sequence[Model]) -> None:
    for model in models:
        if not (hasattr(model, "deviance") and hasattr(model, "variables")):
            raise InputError(
                f"A {type(model).__name__} has no deviance with known degrees of freedom. Only "
                "logits, probits and GPLMs have one. Compare its PDs on held-out loans, with "
                "compare_scores or misclassification."
            )
        own, first = training_of(model), training_of(models[0])
        same_outcomes = np.array_equal(own.is_bad, first.is_bad)
        if not (same_outcomes and np.array_equal(own.weight, first.weight)):
            raise InputError("The models were fitted to different loans. Fit all to the same rows.")


def _why_not_nested(restricted: Model, full: Model) -> str | None:
    if restricted.link != full.link:
        return f"one is a {restricted.link} and the other a {full.link}"
    design, data = design_of(restricted), training_of(restricted).data
    full_data = training_of(full).data
    # m can be any function of its variables, and so of their logarithms too.
    smooth = [full_data[name].rank().to_numpy() for name in getattr(full, "smooth", [])]
    absorbed = [
        name
        for name, column in data.select_dtypes(["number", "bool"]).items()
        if any(np.array_equal(column.rank(), ranks) for ranks in smooth)
    ]
    if lost := [name for name in getattr(restricted, "smooth", []) if name not in absorbed]:
        return f"only the restricted model is smooth in {listing(lost)}"
    small, large = design.matrix(data).to_numpy(), design_of(full).matrix(full_data).to_numpy()
    small, large = small / column_sizes(small), large / column_sizes(large)
    expressed = np.isclose(large @ np.linalg.lstsq(large, small)[0], small, atol=1e-6).all(axis=0)
    for name in design.variables:
        if name not in absorbed and not expressed[design.positions(name)].all():
            return f"the restricted model has a term in {name!r} that the full one cannot express"
    # A GPLM contains the smaller model even if its bandwidth leaves it fewer parameters.
    if not smooth and restricted.df_resid <= full.df_resid:
        return (
            f"the full one has {full.df_model:.4g} parameters, the other {restricted.df_model:.4g}"
        )
    return None


def likelihood_ratio_test(
    restricted: Model,
    full: Model,
    *,
    resamples: int | None = None,
    seed: int | None = None,
    bootstrap: int = 0,
) -> HypothesisTest:
    """Test a model against a larger one by the fall in deviance.

    Between logits or probits, the p-value comes from the chi-square distribution. For a GPLM that
    rejects too often, so the p-value comes from the normal approximation to the working response,
    in which the smoothing and any bandwidth search are repeated 2,000 times. That p-value is the
    same on every call, and is 1 if the GPLM fits no better; a flat fit can make ``statistic`` and
    ``df`` negative. It is NaN if the smooth part has k parameters and there are fewer than k√k bad
    or good loans, or if the kernel's windows are too many to simulate.

    Samples that choose different bandwidths are compared, there and in the bootstrap, by the fall
    in AIC: ``statistic`` - 2 ``df``.

    Parameters
    ----------
    restricted, full
        Logits, probits or GPLMs that were fitted to the same loans. The full model must contain the
        restricted one.
    resamples, bootstrap
        Under either name, the number of samples for a parametric bootstrap, which draws new
        outcomes and fits both models again, bandwidth search included. By default there is none.
    seed
        The random seed of the bootstrap.

    Returns
    -------
    HypothesisTest
        The fall in deviance as ``statistic``, with ``df``, ``p_value`` and ``bootstrap_p_value``.

    References
    ----------
    Section 2.6, "Is the curve real?".

    Müller (2001), *Estimation and testing in generalized partial linear models: a comparative
    study*.

    Examples
    --------
    Housing has three categories, so it adds two parameters:

    >>> import creditlib as cl
    >>> loans = cl.datasets.german()
    >>> small = cl.logit("default ~ age", loans)
    >>> large = cl.logit("default ~ age + housing", loans)
    >>> test = cl.likelihood_ratio_test(small, large)
    >>> round(test.statistic, 1), test.df, test.p_value < 0.001
    (19.2, 2, True)
    """
    _refuse_different_loans([restricted, full])
    if reason := _why_not_nested(restricted, full):
        raise InputError(
            f"The models are not nested: {reason}. Pass the smaller model first, or compare "
            "them by AIC with compare_models."
        )
    statistic, df = restricted.deviance - full.deviance, restricted.df_resid - full.df_resid
    runs = check.count(*check.one_spelling(0, resamples=resamples, bootstrap=bootstrap), 0)
    p_value, note = approximate_p_value(restricted, full)
    return HypothesisTest(
        "Likelihood-ratio test",
        "the restricted model is enough",
        statistic,
        df,
        p_value,
        bootstrap_p_value(restricted, full, runs, seed) if runs else None,
        _note="" if runs and np.isnan(p_value) else note,
    )


def deviance_table(
    fits: Mapping[str, tuple[float, float]], *, loans: float, defaults: float
) -> pd.DataFrame:
    """AIC, pseudo R² and tests against the first model, from (deviance, df_resid) pairs alone.

    Parameters
    ----------
    fits
        Each model's deviance and residual degrees of freedom, by the model's name.
    loans, defaults
        The number of loans that all the models were fitted to, and how many of them were bad.

    Returns
    -------
    pandas.DataFrame
        Each model's ``deviance``, ``residual df``, ``p-value``, ``AIC`` and ``pseudo R²``. The
        p-values come from the chi-square distribution, and are valid only for a model that contains
        the first.

    References
    ----------
    Section 2.6, "Is the curve real?".

    Müller, Rönz and Härdle, *Semiparametric Credit Scoring*.

    Examples
    --------
    >>> import creditlib as cl
    >>> fits = {"logit": (2399.26, 6118), "X5": (2387.17, 6113.41)}
    >>> table = cl.deviance_table(fits, loans=6180, defaults=372)
    >>> table[["p-value", "AIC"]].round(3)
           p-value      AIC
    logit      NaN  2523.26
    X5       0.026  2520.35
    """
    check.number(defaults, "defaults", 0, check.number(loans, "loans"), ends=False)
    table = pd.DataFrame.from_dict(dict(fits), orient="index", columns=["deviance", "residual df"])
    deviance, df = (check.numbers(table[name], name) for name in table)
    table["p-value"] = chi_square_tail(deviance[0] - deviance, df[0] - df)
    table["AIC"] = deviance + 2 * (loans - df)
    table["pseudo R²"] = 1 - deviance / null_deviance(loans, defaults)
    return table


def compare_models(models: Mapping[str, Model]) -> pd.DataFrame:
    """Compare fitted models by deviance, AIC and likelihood-ratio tests.

    Parameters
    ----------
    models
        Logits, probits or GPLMs that were fitted to the same loans, in a dict by name.

    Returns
    -------
    pandas.DataFrame
        Their :func:`deviance_table`. The p-value is that of :func:`likelihood_ratio_test` against
        the first model. It is NaN for that model and for any model that does not contain it.

    References
    ----------
    Section 2.6, "Is the curve real?".

    Examples
    --------
    The second model contains the first, and the third does not:

    >>> import creditlib as cl
    >>> loans = cl.datasets.german()
    >>> terms = ["duration", "duration + age", "amount"]
    >>> models = {each: cl.logit(f"default ~ {each}", loans) for each in terms}
    >>> table = cl.compare_models(models)
    >>> table[["AIC", "p-value"]].round({"AIC": 1, "p-value": 3})
                       AIC  p-value
    duration        1181.1      NaN
    duration + age  1175.2    0.005
    amount          1203.1      NaN
    """
    first, *_ = fitted = list(contract.by_name(models).values())
    _refuse_different_loans(fitted)
    fits = {name: (model.deviance, model.df_resid) for name, model in models.items()}
    table = deviance_table(fits, loans=first.loans, defaults=first.defaults)
    p_values = np.full(len(fitted), np.nan)
    for row, (name, model) in enumerate(models.items()):
        if row and not _why_not_nested(first, model):
            p_values[row], note = approximate_p_value(first, model)
            if np.isnan(p_values[row]):
                warn(f"{name!r} has no p-value. {note}")
    table["p-value"] = p_values
    return table


def misclassification(
    models: Mapping[str, contract.Model],
    data: pd.DataFrame,
    *,
    thresholds: Sequence[float] = (0.25, 0.5, 0.75),
    weights: Column | None = None,
) -> pd.DataFrame:
    """Count each model's errors when a PD above a threshold predicts default.

    Parameters
    ----------
    models
        A dict of fitted models by name.
    data
        The loans to test them on, with their outcomes.
    thresholds
        The PDs above which a loan is rejected.
    weights
        How many loans each row stands for: values, or the name of a column.

    Returns
    -------
    pandas.DataFrame
        A column for each model. For each threshold, the rows are ``good rejected``,
        ``bad accepted`` and their ``total``.

    References
    ----------
    Section 2.7, "Does it help with new loans?".

    Examples
    --------
    >>> import creditlib as cl
    >>> loans = cl.datasets.german()
    >>> models = {"logit": cl.logit("default ~ duration + age", loans)}
    >>> cl.misclassification(models, loans, thresholds=[0.5])
                             logit
    threshold error
    0.5       good rejected     27
              bad accepted     267
              total            294
    """
    limits, columns = check.probabilities(np.atleast_1d(thresholds), "thresholds"), {}
    for name, model in contract.by_name(models).items():
        loans, is_bad, weight = contract.loans_for(model, data, weights)
        probability = np.asarray(model.predict(loans))
        contract.warn_if_backwards(is_bad, probability, weight)
        rejected = probability > limits[:, None]
        good, bad = (rejected & ~is_bad) @ weight, (~rejected & is_bad) @ weight
        columns[name] = as_counts(np.column_stack([good, bad, good + bad]).ravel())
    kinds = ["good rejected", "bad accepted", "total"]
    rows = pd.MultiIndex.from_product([limits, kinds], names=["threshold", "error"])
    return pd.DataFrame(columns, index=rows)
