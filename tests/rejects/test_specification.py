import numpy as np
import pandas as pd
import pytest
from scipy.special import expit

import creditlib as cl

FORMULA = "default ~ x1 + x2"


def applicants(curvature=0.0, size=20_000):
    rng = np.random.default_rng(0)
    data = pd.DataFrame(rng.normal(size=(size, 3)), columns=["x1", "x2", "strict"])
    score = 0.8 * data.x1 + 0.6 * data.x2
    data["default"] = rng.random(size) < expit(-2 + score + curvature * score**2)
    return data.assign(
        below_cutoff=score < 0.5, likely=rng.random(size) < expit(1 - 2 * score - data.strict)
    )


def accepted_only(data, accepted):
    return cl.reject_inference(FORMULA, data, accepted=accepted, method="accepted_only")


def test_pds_beyond_a_strict_cutoff_are_called_extrapolated():
    data = applicants()
    rejects = f"{(~data.below_cutoff).sum():,} rejects lie beyond every accepted loan"
    with pytest.warns(cl.CreditWarning, match=rejects):
        assert "extrapolated" in repr(accepted_only(data, "below_cutoff"))
    with pytest.warns(cl.CreditWarning, match=rejects):
        cl.reject_sensitivity(FORMULA, data, accepted="below_cutoff", odds_ratios=[1, 2])


def test_a_wrong_shape_that_moves_the_bad_rate_is_named():
    right, curved = applicants(), applicants(curvature=-0.25)
    model = accepted_only(right, "likely")
    assert model.predict(right).mean() == pytest.approx(right.default.mean(), rel=0.05)
    with pytest.warns(cl.CreditWarning, match="link test"):
        model = accepted_only(curved, "likely")
    assert model.predict(curved).mean() > 1.05 * curved.default.mean()


def test_the_probit_names_terms_that_its_acceptance_model_lacks():
    options = {"accepted": "likely", "method": "bivariate_probit", "acceptance": "strict"}
    with pytest.warns(cl.CreditWarning) as caught:
        cl.reject_inference(FORMULA, applicants(size=3000), **options)
    assert any("some of 'x1', 'x2'" in str(each.message) for each in caught)


def test_counts_of_applicants_show_the_same_cutoff():
    data = applicants().round({"x1": 0, "x2": 0}).assign(taken=lambda d: d.x1 < 2)
    counts = data.value_counts(["x1", "x2", "default", "taken"]).reset_index()
    with pytest.warns(cl.CreditWarning, match=f"of the {(~data.taken).sum():,} rejects lie beyond"):
        cl.reject_sensitivity(FORMULA, counts, accepted="taken", odds_ratios=[1], weights="count")


@pytest.mark.parametrize("method", ["accepted_only", "reweighting"])
def test_a_few_overrides_do_not_hide_a_cutoff(method):
    data = applicants()
    data["taken"] = data.below_cutoff | (data.index % 100 == 0)
    with pytest.warns(cl.CreditWarning) as caught:
        cl.reject_inference(FORMULA, data, accepted="taken", method=method)
    assert any("a cut-off with few overrides" in str(each.message) for each in caught)


@pytest.mark.parametrize("cutoff", [0.5, 2])
def test_many_overrides_need_no_warning(cutoff):
    data = applicants()
    data["taken"] = (0.8 * data.x1 + 0.6 * data.x2 < cutoff) | (data.index % 3 == 0)
    assert "overrides" not in repr(accepted_only(data, "taken"))
