import json
import re

import matplotlib.pyplot as plt
import pytest

import creditlib as cl
from creditlib._results import BUILD_FLAG


def draw(size, word="x"):
    cl.plots.panels().set_title(f"{word} {1 / size:.2f}")


def test_under_a_kernel_the_slider_redraws_and_errors_show():
    slider, picture = cl.explore(draw, size=[0, 1, 2]).children
    assert "x 1.00" in picture.value
    slider.index = 2
    assert "x 0.50" in picture.value
    slider.index = 0
    assert "ZeroDivisionError" in picture.value
    assert plt.get_fignums() == []


def test_the_build_stores_every_frame_and_keeps_text_as_text(monkeypatch):
    monkeypatch.setenv(BUILD_FLAG, "1")
    html = cl.explore(draw, size=[1, 2], word=["a", "</script><b>"]).data
    assert html.count("</script>") == 1
    data = json.loads(re.search(r'json">(.*)</script>', html)[1])
    frames = ["".join(data["lines"][n] for n in frame) for frame in data["frames"]]
    assert "a 0.50" in frames[2]
    assert "&lt;/script&gt;&lt;b&gt; 0.50" in frames[3]


def test_an_error_at_any_grid_point_fails_the_build(monkeypatch):
    monkeypatch.setenv(BUILD_FLAG, "1")
    with pytest.raises(ZeroDivisionError, match="'size': 0"):
        cl.explore(draw, size=[3, 2, 1, 0])


@pytest.mark.parametrize(
    ("function", "grids", "message"),
    [
        (draw, {}, "needs a grid"),
        (draw, {"size": 3}, "two values or more"),
        (lambda size: None, {"size": [1, 2]}, "made 0 figures"),
    ],
)
def test_mistakes_are_named(function, grids, message):
    with pytest.raises(cl.InputError, match=message):
        cl.explore(function, **grids)
