"""Figures for chapter 4."""

from collections.abc import Mapping

from matplotlib.axes import Axes

from .. import _checks as check
from .._errors import InputError, listing
from ..models.base import FittedModel
from .style import GREY, INK, axes_or_new, plain, styled


@styled
def estimates(
    models: Mapping[str, FittedModel],
    term: str,
    ax: Axes | None = None,
    *,
    truth: float | None = None,
) -> Axes:
    """One coefficient with its 95% interval under each model, against the ``truth`` if known."""
    ax = axes_or_new(ax)
    for row, (name, model) in enumerate(check.models(models).items()):
        if term not in model.params:
            raise InputError(f"{name} has no term {term!r}. Use {listing(model.params.index)}.")
        estimate, lower, upper = model.confint().loc[term]
        ax.plot([lower, upper], [row, row], "-", color=INK)
        ax.plot(estimate, row, "o", color=INK)
        where = ax.get_yaxis_transform()
        ax.text(0.02, row - 0.16, plain(name), transform=where, fontsize=8.5)
    if truth is not None:
        ax.axvline(truth, color=GREY, linewidth=4, alpha=0.4, label="truth")
        ax.legend(loc="lower right", bbox_to_anchor=(1, 0.98))
    ax.set(title=plain(term), xlabel="Estimate and 95% interval", yticks=range(len(models)))
    ax.set(ylim=(len(models) - 0.5, -0.7), yticklabels=[])
    return ax
