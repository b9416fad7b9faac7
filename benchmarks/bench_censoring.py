"""The sharp bounds against the plain indexes."""

import creditlib as cl

from .bench_quality import loans
from .harness import ratio


def run():
    data = loans(1_000_000)
    ratio(
        "bounds / discrimination, 1 million accepted and 1 million rejected",
        lambda: cl.censoring_bounds(*data, applicants=2_000_000),
        lambda: cl.discrimination(*data),
        most=10,
        repeats=5,
    )
