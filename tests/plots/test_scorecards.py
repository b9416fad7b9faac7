"""The figures of chapter 6 show their results' numbers, and fit their panel."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import beta

from creditlib.assessment.calibration import calibration
from creditlib.assessment.profit import profit_curve
from creditlib.assessment.stability import stability
from creditlib.plots import panels
from creditlib.plots import scorecards as plots
from creditlib.scorecards.binning.building import binning

NAMES = ["WORKING FOR A MULTINATIONAL COMPANY ABROAD", r"$\nonsense$ to $5", "_other\nline"]


def assert_fits(ax):
    """Every visible text is inside the first of two panels, and no row names overlap."""
    ax.figure.canvas.draw()
    box, figure = ax.get_tightbbox(), ax.figure.bbox
    assert box.x0 >= 0 and box.x1 <= figure.x1 / 2 and box.y0 >= 0 and box.y1 <= figure.y1
    names = [label.get_window_extent() for label in ax.get_yticklabels()]
    assert not any(one.overlaps(other) for one, other in zip(names, names[1:], strict=False))


def test_reliability():
    grades = pd.Categorical(list("AAAACCCC"), list("ABC"), ordered=True)
    result = calibration([0, 0, 0, 0, 0, 1, 1, 1], [0.1] * 4 + [0.5] * 4, grades=grades)
    ax = plots.reliability(result, panels(2)[0])
    np.testing.assert_allclose(ax.lines[-1].get_xydata(), [[0.1, 0], [0.5, 0.75]])
    none, three = (segment[:, 1] for segment in ax.collections[0].get_segments())
    assert none[0] == 0 and list(three) == pytest.approx(beta.interval(0.95, 3.5, 1.5))
    assert_fits(ax)


def test_weight_of_evidence_with_awkward_names():
    values = pd.Series(np.repeat(NAMES, 4), name=NAMES[0])
    result = binning([0, 0, 0, 0, 0, 0, 1, 1, 0, 1, 1, 1], values)
    ax = plots.weight_of_evidence(result, panels(2)[0])
    assert [bar.get_width() for bar in ax.patches] == list(result.table.woe)
    assert [bool(bar.get_hatch()) for bar in ax.patches] == [True, False, False]
    assert_fits(ax)


def test_weight_of_evidence_of_a_single_bin():
    ax = plots.weight_of_evidence(binning([0, 1], [5, 5]))
    assert [label.get_text() for label in ax.get_yticklabels()] == ["any value"]


def test_profit_keeps_the_peak_of_a_long_curve():
    rng = np.random.default_rng(0)
    score = rng.random(20_000)
    result = profit_curve(rng.random(20_000) < score, score, margin=0.2, lgd=0.5, exposure=1e5)
    ax = plots.profit(result, panels(2)[0])
    curve, peak = ax.lines[1:]
    assert curve.get_ydata().max() == result.profit and len(curve.get_ydata()) < 500
    assert peak.get_xydata().tolist() == [[result.accepted, result.profit]]
    assert_fits(ax)
    nobody = profit_curve([0, 1, 1], [1, 1, 2], margin=0.1, lgd=0.5)
    assert plots.profit(nobody).get_title("left") == "Best to accept nobody"


def test_stability_marks_empty_bins():
    ax = plots.stability(stability(NAMES * 2, NAMES[1:]), panels(2)[0])
    assert [bar.get_width() for bar in ax.patches] == [1 / 3] * 3 + [0.5, 0, 0.5]
    assert ax.get_yticklabels()[1].get_text().endswith(": empty")
    assert_fits(ax)


def test_stability_of_many_bins_shows_the_largest_changes_and_says_so():
    levels = [f"branch {i}" for i in range(60)]
    ax = plots.stability(stability(levels, levels + ["branch 59"] * 9), panels(2)[0])
    assert "branch 59" in [label.get_text() for label in ax.get_yticklabels()]
    assert "of 60 bins" in ax.get_xlabel()
    assert_fits(ax)
