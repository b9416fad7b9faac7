"""A report as HTML: a fragment for a notebook, or a page that needs no other file."""

import re
import warnings
from collections.abc import Callable
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from .._results import notes_of
from ..assessment.checks import feature_checks, lights
from ..plots.style import PanelFigure, add_panels, styled
from ..plots.svg import figure_html
from ..scorecards.binning.woe import lookup_of
from ..scorecards.formats.record import fingerprint, record
from ..scorecards.scorecard import is_rounded, points_by_bin
from .words import assumed, decimals, exact_percent, label, p_value, percent, with_counts


def figure_of(*panels: Callable[..., object]) -> PanelFigure:
    """A row of panels, drawn without pyplot so that it is neither left open nor shown twice."""
    figure = PanelFigure()
    for draw, ax in zip(panels, add_panels(figure, len(panels)), strict=True):
        draw(ax=ax)
    return figure


def _decimals(value: float, places: int = 3) -> str:
    return decimals(value, places).replace("-", "−")


def _score(value: Any, is_pd: bool) -> str:
    """A score as the user would write it, to six digits; a PD in per cent."""
    if not isinstance(value, float):
        return label(value)
    if is_pd:
        return f"{100 * value:#.2g}%" if 0 < value < 0.001 else f"{value:.2%}"
    return f"{value:z,.0f}" if abs(value) >= 1e5 else f"{value:z,.6g}"


def _pd_band(band: str) -> str:
    """A band of PDs in per cent.

    >>> _pd_band("5e-05 to < 0.034")
    '0.005% to < 3.4%'
    """
    return re.sub(r"\d[\d.e-]*", lambda x: f"{100 * float(x[0]):.12g}%", band).replace(">=", "≥")


def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("creditlib.reports"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "assumed": assumed,
        "bin": lambda name: re.sub("^>= ", "≥ ", label(name)),
        "count": "{:,.0f}".format,
        "decimals": _decimals,
        "exact_percent": exact_percent,
        "fingerprint": lambda card: fingerprint(record(card, strict=False)),
        "label": label,
        "p": lambda p: "< 0.001" if p < 0.001 else _decimals(p),
        "p_value": p_value,
        "pd_band": _pd_band,
        "percent": percent,
        "score": _score,
        "signed": lambda value: f"{value:+z.1f}".replace("-", "−"),
        "with_counts": with_counts,
    }
    environment.globals |= {
        "feature_limits": feature_checks,
        "is_rounded": is_rounded,
        "limits": lights,
        "lookup_of": lookup_of,
        "notes_of": notes_of,
        "points_by_bin": points_by_bin,
    }
    return environment


@styled
def render(
    body: str,
    figures: Callable[[], dict[str, PanelFigure]],
    context: dict[str, Any],
    *,
    standalone: bool,
) -> str:
    """Fill a template. Only the figures go in unescaped: matplotlib has escaped their text."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently")  # the browser sets the text
        drawings = {
            name: Markup(figure_html(figure, f"figure-{name}" if standalone else None))
            for name, figure in figures().items()
        }
    template = _environment().get_template("page.html" if standalone else body)
    return template.render(context, body=body, figures=drawings, standalone=standalone)
