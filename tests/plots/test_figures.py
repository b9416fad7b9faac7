"""Figures show the numbers that they claim to, and users' text as text."""

import matplotlib as mpl
import numpy as np
import pytest
from pytest import approx
from scipy.stats import gaussian_kde

import creditlib as cl
from creditlib.plots.svg import figure_html

ODD = ["$a_b$", "<script>alert(1)</script>", "_x"]


def test_the_areas_under_the_drawn_curves_are_the_indexes(german):
    result = cl.discrimination(german.default, german.duration)
    x, y = cl.plots.roc(result).lines[0].get_data()
    assert np.trapezoid(y, x) == approx(result.auc)
    x, y = cl.plots.lorenz(result).lines[0].get_data()
    assert 1 - 2 * np.trapezoid(y, x) == approx(result.gini)
    x, y = cl.plots.cap(result).lines[0].get_data()
    assert (2 * np.trapezoid(y, x) - 1) / 0.7 == approx(result.gini)
    assert max(cl.plots.chi_square(result).lines[0].get_ydata()) == approx(result.kr)
    assert np.ptp(cl.plots.ks(result).collections[0].get_segments()[0][:, 1]) == approx(result.ks)


def test_the_smooth_is_the_log_odds_of_the_average_loan(german):
    model = cl.gplm("default ~ duration", german, smooth="age", bandwidth=15)
    average = german.head(2).assign(duration=german.duration.mean(), age=[30, 50])
    assert cl.plots.smooth(model, at=[30, 50]).lines[0].get_ydata() == approx(
        model.score(average).values
    )
    with pytest.raises(cl.InputError, match="exactly 2"):
        cl.plots.surface(model)


@pytest.mark.filterwarnings("ignore:Some cohorts are too close")
def test_names_stay_text(german):
    german["group"] = np.resize(ODD, len(german))
    model = cl.logit("default ~ duration", german)
    cohorts = cl.score_cohorts(model, german, by="group", draws=100, seed=0)
    for ax in [
        cl.plots.roc(dict.fromkeys(ODD, cl.discrimination(german.default, german.duration))),
        cl.plots.estimates(dict.fromkeys(ODD, model), "duration"),
        cl.plots.empirical_logits(
            german.default, german.duration, models=dict.fromkeys(ODD, model)
        ),
        cl.plots.serf(cohorts.serf()),
        cl.plots.rank_probabilities(cohorts.rank_probabilities(seed=0)),
    ]:
        html = figure_html(ax.figure)
        assert "<script>" not in html and "&lt;script&gt;alert(1)" in html
        assert ">$a_b$<" in html and "_x<" in html
    assert "<script>" not in cohorts._repr_html_()


def test_drawing_leaves_the_users_settings_alone():
    before = dict(mpl.rcParams)
    cl.plots.bells(cl.binormal(1, 0.1))
    assert dict(mpl.rcParams) == before


def test_densities_equal_scipys_and_weights_are_repeated_rows(german):
    n = np.random.default_rng(0).integers(0, 4, len(german))
    line = cl.plots.densities(german.default, german.age, weights=n).lines[1]
    expected = gaussian_kde(german.age.repeat(n * german.default))(line.get_xdata())
    np.testing.assert_allclose(line.get_ydata(), expected)


def test_the_outlines_enclose_half_and_nine_tenths_of_a_class():
    rng = np.random.default_rng(0)
    default = np.arange(20_000) % 2
    x, y = rng.normal(3 * default, 1), rng.normal(0, 1 + 9 * default)
    outlines = cl.plots.scatter_contours(default, x, y).collections
    for outcome, contours in enumerate(outlines):
        points = np.column_stack([x, y])[default == outcome]
        inside = [path.contains_points(points).mean() for path in contours.get_paths()]
        assert inside == approx([0.9, 0.5], abs=0.01)
    assert len(outlines) == 2
    with pytest.raises(cl.InputError, match="too often the same"):
        cl.plots.scatter_contours(default, x, default)
    with pytest.raises(cl.InputError, match="too skewed"):
        cl.plots.scatter_contours(default, x, np.exp(y))


def test_the_shaded_overlap_is_one_minus_ks():
    x, y = cl.plots.overlap(1.5).collections[0].get_paths()[0].vertices.T
    assert abs(np.trapezoid(y, x)) == approx(1 - cl.binormal(1.5, 0.1).ks, abs=1e-3)


@pytest.mark.parametrize("sees_cause", [False, True])
def test_acceptance_has_one_cause_in_the_diagram(sees_cause):
    texts = cl.plots.officer(sees_cause=sees_cause).texts
    names = {text.get_position(): text.get_text() for text in texts if text.get_text()}
    arrows = [(names[a.get_position()], names[a.xy]) for a in texts if not a.get_text()]
    causes = [start for start, end in arrows if end == "accepted"]
    assert causes == ["hidden u" if sees_cause else "default y"]
