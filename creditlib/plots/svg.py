"""A figure as inline SVG for a web page, with a description for screen readers."""

import re
from html import escape
from io import StringIO
from uuid import uuid4

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .._results import building_book

_made = 0


def unique_name() -> str:
    """An element id: repeatable in the book build, and unique across kernels elsewhere."""
    global _made
    _made += 1
    return f"cl{_made}" if building_book() else f"cl{uuid4().hex[:10]}"


def svg_lines(figure: Figure, name: str) -> list[str]:
    """The drawing, one element per line, so that an explorer's frames can share lines."""
    buffer = StringIO()
    with mpl.rc_context({"svg.fonttype": "none", "svg.hashsalt": name, "savefig.bbox": None}):
        figure.savefig(buffer, format="svg")
    body = buffer.getvalue().split("</metadata>")[1].rsplit("</svg>")[0]
    body = re.sub(r"<style.*?</style>", "", body, flags=re.DOTALL)  # it would style the whole page
    body = re.sub(r'<g id="[^"]*"', "<g", body)
    body = re.sub(r' d="[^"]*"', lambda m: re.sub(r"(\.\d\d)\d+", r"\1", m[0]), body)
    body = re.sub(r"font-family: [^;\"]*;? ?", "", body)
    return [" ".join(line.split()) for line in re.split(r"(?<=>)\s*\n\s*(?=<)", body)]


def _describe(ax: Axes) -> str:
    parts = [ax.get_title("left") or ax.get_title()]
    if ax.get_xlabel():
        parts.append(" against ".join(filter(None, [ax.get_ylabel(), ax.get_xlabel()])))
    if legend := ax.get_legend():
        parts.append("Shown: " + "; ".join(text.get_text() for text in legend.get_texts()))
    if ax.texts:
        parts.append("Marked: " + "; ".join(" ".join(t.get_text().split()) for t in ax.texts))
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
        f'{height:g}" style="flex:1 1 {0.9 * width:g}px;max-width:{1.5 * width:g}px;'
        f'min-width:0;aspect-ratio:{width / height:.4f};background:#fff">'
        f'<use href="#{name}"/></svg>'
        for i, text in enumerate(texts)
    )
    return (
        '<div class="cl-figure tex2jax_ignore mathjax_ignore" style="display:flex;flex-wrap:wrap;'
        'justify-content:center;align-items:start;background:#fff;border-radius:6px;padding:4px">'
        '<svg aria-hidden="true" width="0" height="0" style="position:absolute"><defs>'
        f'<g id="{name}" stroke-linejoin="round" fill="#000" '
        f'font-family="DejaVu Sans,Verdana,sans-serif">{drawing}</g></defs></svg>{windows}</div>'
    )
