"""The usual methods in practice: ignore the rejects, reweight the loans, or impute outcomes."""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.special import expit

from .._equal_bins import equal_bins
from .._errors import FitError
from .._inputs.checks import Array
from ..models.fitting import Fit, column_sizes, fit_glm
from .sample import Estimate, Sample
from .sandwich import hc3, leverage, model_based_terms, sandwich, too_few_loans


def accepted_only(sample: Sample) -> Estimate:
    fit = fit_glm(sample.x[sample.accepted], sample.is_bad[sample.accepted])
    return Estimate(fit.params, fit.cov)


def _pd(sample: Sample, estimate: Estimate) -> Array:
    return expit(sample.x.to_numpy() @ estimate.params)


def accepted_only_pd(sample: Sample) -> Array:
    """Every applicant's PD under the logit of the accepted loans."""
    return _pd(sample, accepted_only(sample))


def fit_to_shares(x: pd.DataFrame, share_bad: Array, weight: Array | float = 1.0) -> Fit:
    """The logit in which each row counts as this share of a bad loan, and the rest as good."""
    is_bad = np.repeat([True, False], len(x))
    counts = np.concatenate([weight * share_bad, weight * (1 - share_bad)])
    return fit_glm(pd.concat([x, x]), is_bad, counts)


def _with_imputed(sample: Sample, share_bad: Array) -> Estimate:
    """Fit to everyone, with this share of a bad loan in place of each reject's outcome."""
    fit = fit_to_shares(sample.x, np.where(sample.accepted, sample.is_bad, share_bad).astype(float))
    return Estimate(fit.params, fit.cov)


def extrapolation(sample: Sample, threshold: float = 0.5) -> Estimate:
    """Call a reject bad if the accepted-only model gives a PD above the threshold."""
    return _with_imputed(sample, accepted_only_pd(sample) > threshold)


def fuzzy_extrapolation(sample: Sample) -> Estimate:
    """Count a reject as bad with its PD. The estimate and its error are those of accepted_only."""
    first = accepted_only(sample)
    return replace(_with_imputed(sample, _pd(sample, first)), cov=first.cov)


def reclassification(sample: Sample, threshold: float = 0.5) -> Estimate:
    """Repeat the hard extrapolation until no reject changes its label."""
    labels = accepted_only_pd(sample) > threshold
    for step in range(1, 101):
        estimate = _with_imputed(sample, labels)
        labels, before = _pd(sample, estimate) > threshold, labels
        if (labels == before)[~sample.accepted].all():
            return replace(estimate, extras={"iterations": step})
    raise FitError("Reclassification did not converge in 100 rounds. Try another threshold.")


def parcelling(sample: Sample, prudence: float = 2.0, bins: int = 10) -> Estimate:
    """In each score band, give the rejects a multiple of the accepted loans' bad rate."""
    score, seen = accepted_only_pd(sample), sample.accepted
    _, highest = equal_bins(score[seen], bins, small_bins=False)
    band = np.searchsorted(highest[:-1], score)
    rate = np.bincount(band[seen], sample.is_bad[seen]) / np.bincount(band[seen])
    return _with_imputed(sample, np.minimum(prudence * rate, 1)[band])


def reweighting(sample: Sample) -> Estimate:
    """Weight each accepted loan by one over its fitted chance of acceptance, given x alone."""
    seen, y = sample.accepted, sample.is_bad
    acceptance = sample.fit_acceptance("logit")
    w = expit(sample.z.to_numpy() @ acceptance.params)
    beta = fit_glm(sample.x[seen], y[seen], 1 / w[seen]).params
    fitted, size = expit(sample.x.to_numpy() @ beta), column_sizes(sample.x.to_numpy())
    x, z = sample.x.to_numpy() / size, sample.z.to_numpy() / column_sizes(sample.z.to_numpy())
    # Stack the equations of both logits, so that the errors allow for the estimated weights.
    weight = np.divide(1, w, out=np.zeros_like(w), where=seen)
    g_x, g_z = x * (weight * (y - fitted))[:, None], z * (seen - w)[:, None]
    information = weight * fitted * (1 - fitted)
    jacobian = np.block(
        [
            [(x.T * information) @ x, (g_x.T * (1 - w)) @ z],
            [np.zeros((z.shape[1], x.shape[1])), (z.T * (w * (1 - w))) @ z],
        ]
    )
    h = leverage(x, information)
    g = np.block([[hc3(g_x, h), g_z], [model_based_terms(x, weight, fitted, h), 0 * g_z]])
    extras = {
        **sample.acceptance_fit(acceptance.params, acceptance.cov),
        "weights": weight[seen] / weight.sum(),
    }
    cov = sandwich(jacobian, g)[: len(beta), : len(beta)] / np.outer(size, size)
    caution = too_few_loans(weight[seen], y[seen], len(beta) - 1)
    return Estimate(beta, np.full_like(cov, np.nan) if caution else cov, extras, caution)
