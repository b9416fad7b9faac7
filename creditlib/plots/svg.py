"""A figure as inline SVG for a web page, with a description for screen readers."""

import re
from html import escape
from io import StringIO
from uuid import uuid4

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .._results import building_book
from .style import THEMED

_made = 0


def unique_name() -> str:
    """An element id: repeatable in the book build, and unique across kernels elsewhere."""
    global _made
    _made += 1
    return f"cl{_made}" if building_book() else f"cl{uuid4().hex[:10]}"


def themed(colour: str) -> str:
    """One of the book's colours as a CSS variable, with the colour itself as its default.

    >>> themed("#d55e00"), themed("#123456")
    ('var(--cl-bad,#d55e00)', '#123456')
    """
    return f"var(--cl-{THEMED[colour]},{colour})" if colour in THEMED else colour


def _restyled(tag: re.Match[str]) -> str:
    """One tag in the page's font and colours, without the digits that nobody can see."""
    text = re.sub(r'^<g id="[^"]*"', "<g", tag[0])
    text = re.sub(r"font-family: [^;\"]*;? ?", "", text)
    text = re.sub(r' transform="rotate\(-0 [^"]*"', "", text)
    text = re.sub(r"(\d\d\.\d\d?)\d*", r"\1", text)
    text = re.sub(r"(fill|stroke): (#\w{6})", lambda m: f"{m[1]}:{themed(m[2])}", text)
    return text.replace(": ", ":").replace("; ", ";")


def svg_lines(figure: Figure, name: str) -> list[str]:
    """The drawing, one element per line, so that an explorer's frames can share lines."""
    buffer = StringIO()
    with mpl.rc_context({"svg.fonttype": "none", "svg.hashsalt": name, "savefig.bbox": None}):
        figure.savefig(buffer, format="svg")
    body = buffer.getvalue().split("</metadata>")[1].rsplit("</svg>")[0]
    body = re.sub(r"<style.*?</style>", "", body, flags=re.DOTALL)  # it would style the whole page
    body = re.sub(r"<!--.*?-->", "", body, flags=re.DOTALL)
    body = re.sub(r"<[^>]*>", _restyled, body)
    return [" ".join(line.split()) for line in re.split(r"(?<=>)\s*\n\s*(?=<)", body)]


def _describe(ax: Axes) -> str:
    parts = [ax.get_title("left") or ax.get_title()]
    if ax.get_xlabel():
        parts.append(" against ".join(filter(None, [ax.get_ylabel(), ax.get_xlabel()])))
    if legend := ax.get_legend():
        parts.append("Shown: " + "; ".join(text.get_text() for text in legend.get_texts()))
    if marks := [" ".join(text.get_text().split()) for text in ax.texts if text.get_text()]:
        parts.append("Marked: " + "; ".join(marks))
    return ". ".join(filter(None, parts)).replace(r"\$", "$")


def descriptions(figure: Figure) -> list[str]:
    """Alt text for each panel, from its title, axis labels, legend and annotations."""
    count = getattr(figure, "panel_count", 1)
    texts: list[list[str]] = [[] for _ in range(count)]
    for ax in figure.axes:
        texts[int(ax.get_position().intervalx.mean() * count)].append(_describe(ax))
    return [". ".join(filter(None, panel)) or "Figure" for panel in texts]


def figure_html(figure: Figure, name: str | None = None, drawing: str | None = None) -> str:
    """Hold the drawing once, and show each panel through a window of its own that can wrap."""
    name = name or unique_name()
    drawing = "".join(svg_lines(figure, name)) if drawing is None else drawing
    texts = descriptions(figure)
    width, height = figure.get_size_inches() * 72 / (len(texts), 1)
    windows = "".join(
        f'<svg role="img" aria-label="{escape(text)}" viewBox="{i * width:g} 0 {width:g} '
        f'{height:g}" style="flex:1 1 {width:g}px;max-width:{1.6 * width:g}px;'
        f'min-width:0;aspect-ratio:{width / height:.4f}">'
        f'<use href="#{name}"/></svg>'
        for i, text in enumerate(texts)
    )
    return (
        '<div class="cl-figure tex2jax_ignore mathjax_ignore" style="display:flex;flex-wrap:wrap;'
        f'justify-content:center;align-items:start;background:{themed("#ffffff")}">'
        '<svg aria-hidden="true" width="0" height="0" style="position:absolute"><defs>'
        f'<g id="{name}" stroke-linejoin="round" style="fill:{themed("#000000")};'
        f'font-family:Inter,DejaVu Sans,Verdana,sans-serif">{drawing}</g></defs></svg>'
        f"{windows}</div>"
    )
