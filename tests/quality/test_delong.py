"""Each loan's placement, against its definition by pairs."""

import numpy as np
import pytest
from pytest import approx

from creditlib._counts import tabulate
from creditlib.quality.delong import loan_placements


@pytest.mark.parametrize(("higher", "sign"), [("riskier", 1), ("safer", -1)])
def test_a_placement_is_the_share_of_pairs_in_the_right_order(higher, sign):
    rng = np.random.default_rng(0)
    is_bad, score = rng.random(50) < 0.3, rng.integers(8, size=50).astype(float)
    in_right_order = (1 + sign * np.sign(np.subtract.outer(score[is_bad], score[~is_bad]))) / 2
    if_bad, if_good = loan_placements(tabulate(is_bad, score, higher), score)
    assert if_bad[is_bad] == approx(in_right_order.mean(axis=1))
    assert if_good[~is_bad] == approx(in_right_order.mean(axis=0))
