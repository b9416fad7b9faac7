"""The likelihood-ratio test when the larger model is a GPLM."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.special import expit
from scipy.stats import chi2

import creditlib as cl
from creditlib.models import linearised, p_values

pytestmark = pytest.mark.filterwarnings("ignore:The (windows around|bandwidth search)")


def simulated(rows, bend=0.0, seed=0):
    rng = np.random.default_rng(seed)
    loans = pd.DataFrame(rng.uniform(-2, 2, (rows, 3)), columns=["t", "u", "x"]).round(1)
    index = 0.5 * loans.x + 0.3 * loans.t + bend * loans.t**2 - 0.5
    return loans.assign(default=rng.random(rows) < expit(index))


def pair(loans, **options):
    return cl.logit("default ~ x + t", loans), cl.gplm("default ~ x", loans, smooth="t", **options)


def test_a_fit_that_is_flatter_than_the_line_is_no_evidence_against_it():
    line, flat = pair(simulated(500), bandwidth=20)
    test = cl.likelihood_ratio_test(line, flat, bootstrap=9, seed=0)
    assert test.df < 0 and test.statistic < 0
    assert test.p_value == cl.compare_models({"line": line, "flat": flat})["p-value"]["flat"] == 1
    assert test.bootstrap_p_value > 0.05


def test_the_bootstrap_searches_again_for_every_sample():
    loans = simulated(300, bend=0.3)
    line, curve = pair(loans)
    rng, gains, bandwidths = np.random.default_rng(3), [], set()
    for _ in range(6):
        small, large = pair(loans.assign(default=rng.binomial(1, line.predict(loans))))
        gains.append(small.aic - large.aic + 2 * (curve.df_model - line.df_model))
        bandwidths.add(large.bandwidth["t"])
    assert len(bandwidths) > 1
    assert p_values.bootstrap_gains(line, curve, 6, 3) == approx(gains)


def test_with_a_window_for_each_value_the_p_value_is_the_chi_square_laws():
    loans = simulated(600).assign(t=lambda table: table.t.round())
    test = cl.likelihood_ratio_test(*pair(loans, bandwidth=0.5))
    assert test.df == approx(3)
    assert test.p_value == approx(chi2.sf(test.statistic, 3), abs=0.034)  # 3 s.e. of 2,000 draws


def test_the_far_tail_of_a_chi_square_is_continued():
    draws = chi2.ppf(np.linspace(0, 1, 20_001)[1:-1], 4)
    assert linearised.p_value(40, draws - 2 * 4, 4) == approx(chi2.sf(40, 4), rel=0.01)


@pytest.mark.parametrize("method", ["speckman", "backfitting", "modified_backfitting"])
def test_the_condensed_matrices_have_the_traces_of_the_fit(method):
    loans = simulated(400, bend=0.3)
    model = cl.gplm("default ~ x + u", loans, smooth="t", bandwidth=1, method=method)
    full, mu = p_values._specification(model), model.predict(loans).values
    cells = linearised.Cells(full.t, mu * (1 - mu), np.array([0.01]))
    (r,) = linearised._hat_matrices(full, cells.condensed(full.x), cells)
    assert np.trace(r) == approx(model.df_model)
    assert np.trace(2 * r - r.T @ r) == approx(400 - model.df_resid_variance)


def test_the_p_value_allows_for_the_search_and_is_the_same_everywhere():
    line, curve = pair(loans := simulated(700, bend=0.25))
    test = cl.likelihood_ratio_test(line, curve)
    given = cl.likelihood_ratio_test(*pair(loans, bandwidth=curve.bandwidth))
    assert given.statistic == approx(test.statistic)
    assert given.p_value < test.p_value < 0.05
    assert test.p_value == cl.compare_models({"a": line, "b": curve})["p-value"]["b"]
    assert "choice of bandwidth" in repr(test) and "choice" not in repr(given)


def test_weights_are_repeated_rows():
    loans = simulated(400).assign(n=np.random.default_rng(1).integers(1, 3, 400))
    ours = cl.likelihood_ratio_test(
        cl.logit("default ~ x + t", loans, weights="n"),
        cl.gplm("default ~ x", loans, smooth="t", bandwidth=0.7, weights="n"),
    )
    theirs = cl.likelihood_ratio_test(*pair(loans.loc[loans.index.repeat(loans.n)], bandwidth=0.7))
    assert ours.p_value == approx(theirs.p_value, abs=0.01)


def test_one_more_term_in_a_gplm_is_tested_as_in_a_logit():
    loans = simulated(600)
    small, large = (
        cl.gplm(f"default ~ {terms}", loans, smooth="t", bandwidth=1) for terms in ("x", "x + u")
    )
    test = cl.likelihood_ratio_test(small, large)
    assert test.p_value == approx(chi2.sf(test.statistic, 1), abs=0.034)
    assert cl.likelihood_ratio_test(small, small).p_value == 1


def test_windows_with_few_defaults_get_no_p_value_and_no_verdict():
    line, rough = pair(simulated(150), bandwidth=0.2)
    test = cl.likelihood_ratio_test(line, rough)
    assert np.isnan(test.p_value)
    assert "bootstrap=" in repr(test) and "reject" not in repr(test)
    assert "reject" in repr(cl.likelihood_ratio_test(line, rough, bootstrap=3, seed=0))
    with pytest.warns(cl.CreditWarning, match="'rough' has no p-value.*bootstrap="):
        assert cl.compare_models({"line": line, "rough": rough})["p-value"].isna().all()


def test_more_windows_than_cells_get_no_p_value(monkeypatch):
    monkeypatch.setattr(linearised, "MOST_CELLS", 5)
    assert np.isnan(cl.likelihood_ratio_test(*pair(simulated(500), bandwidth=1)).p_value)
