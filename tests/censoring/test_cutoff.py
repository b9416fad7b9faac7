import numpy as np
import pytest
from scipy.special import expit

import creditlib as cl
from creditlib._errors import held_warnings


def warns(default, score, refused, **options):
    with held_warnings() as messages:
        cl.censoring_bounds(
            default[~refused], score[~refused], applicants=len(score), rule="cutoff", **options
        )
    return any("do not seem to end at a cut-off" in message for message in messages)


def applicants(seed, size=5000):
    rng = np.random.default_rng(seed)
    risk, other = rng.normal(size=(2, size))
    return rng.random(size) < expit(risk - 2.5), risk, other


@pytest.mark.parametrize("scale", [np.asarray, expit, np.exp, lambda risk: np.round(30 * risk)])
@pytest.mark.parametrize("cutoff", [0, 1, 2])
def test_a_true_cutoff_seldom_warns(scale, cutoff):
    samples = map(applicants, range(40))
    assert sum(warns(bad, scale(risk), risk > cutoff) for bad, risk, _ in samples) <= 2


@pytest.mark.parametrize(
    "refuse",
    [
        lambda risk, other: 0.8 * risk + 0.6 * other > 1,
        lambda risk, other: (risk > 1) & (other < 1.3),
        lambda risk, other: other > 1.5,
    ],
    ids=["an old score", "overrides", "another rule"],
)
def test_loans_that_were_chosen_otherwise_are_noticed(refuse):
    samples = map(applicants, range(40))
    assert sum(warns(bad, risk, refuse(risk, other)) for bad, risk, other in samples) >= 36


def test_the_check_reads_the_direction():
    bad, risk, other = applicants(0)
    assert not warns(bad, -risk, risk > 1, higher="safer")
    assert warns(bad, -risk, other > 1, higher="safer")


def test_a_knock_out_rule_breaks_the_cutoff_bounds_and_the_cures_hold():
    bad, risk, other = applicants(0)
    refused = other > 1.5
    bad |= refused
    true, loans = cl.discrimination(bad, risk).gini, (bad[~refused], risk[~refused])
    with pytest.warns(cl.CreditWarning, match='Use rule="any"'):
        assert true < cl.censoring_bounds(*loans, applicants=5000, rule="cutoff").gini.lower
    for cure in [{"applicants": 5000}, {"reject_scores": risk[refused]}]:
        gini = cl.censoring_bounds(*loans, **cure).gini
        assert gini.lower <= true <= gini.upper


def test_declined_offers_cannot_be_seen_so_the_result_names_them():
    bad, risk, other = applicants(0)
    taken = (risk < 1) & (other < 0.5)
    for rule in ["any", "cutoff"]:
        bounds = cl.censoring_bounds(bad[taken], risk[taken], applicants=5000, rule=rule)
        assert "declined" in repr(bounds)
