"""A simulation that cannot fit in memory is refused before it starts."""

import tracemalloc

import pandas as pd
import pytest

import creditlib as cl
from creditlib._inputs import memory as _memory

COHORT = pd.DataFrame({"default_rate": [0.1], "mean_pd": [0.1], "sd_pd": [0.02], "loans": [500]})
LOAN = {"exposure": 1, "lgd": 1, "correlation": 0.1}
SIMULATIONS = [
    ("scenarios", lambda n: cl.simulate_losses(0.02, **LOAN, scenarios=n, seed=0)),
    ("applicants", lambda n: cl.simulate_applicants(n, seed=0)),
    ("applicants", lambda n: cl.simulate_censoring(runs=1, applicants=n, seed=0)),
    ("loans", lambda n: cl.simulate_portfolio(n, seed=0)),
    ("draws", lambda n: cl.score_cohorts_from_summary(COHORT, draws=n, seed=0)),
]


@pytest.mark.parametrize(("name", "simulate"), SIMULATIONS)
def test_only_what_cannot_fit_is_refused(name, simulate, monkeypatch):
    pytest.raises(cl.InputError, simulate, 10**15).match(f"{name} is 1,000,.* GB of memory")
    simulate(1000)  # so that no import is counted
    with monkeypatch.context() as patch:
        patch.setattr(_memory, "_fits", lambda size: True)  # nor the memory that the check asks for
        tracemalloc.start()
        simulate(50_000)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
    monkeypatch.setattr(_memory, "_installed", lambda: peak)
    simulate(50_000)
    monkeypatch.setattr(_memory, "_installed", lambda: peak // 20)
    pytest.raises(cl.InputError, simulate, 50_000).match("too little")


def test_without_knowing_the_memory(monkeypatch):
    monkeypatch.delattr("os.sysconf", raising=False)
    with pytest.raises(cl.InputError, match="too little"):
        cl.simulate_losses(0.02, **LOAN, scenarios=10**16)
