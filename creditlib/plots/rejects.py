"""Figures for chapter 4."""

from collections.abc import Mapping

from matplotlib.axes import Axes

from .._errors import InputError, listing
from ..models import contract
from .style import GREY, INK, axes_or_new, plain, styled


@styled
def estimates(
    models: Mapping[str, contract.Model],
    term: str,
    ax: Axes | None = None,
    *,
    truth: float | None = None,
) -> Axes:
    """One coefficient with its 95% interval under each model, against the ``truth`` if known.

    A scorecard's coefficient gets no interval: its standard error ignores that the bins were
    fitted too.
    """
    ax = axes_or_new(ax)
    for row, (name, model) in enumerate(contract.by_name(models).items()):
        params = dict(getattr(model, "params", {}))
        if term not in params:
            cure = f"Use {listing(params)}." if params else "It has no coefficients; leave it out."
            raise InputError(f"{name} has no term {term!r}. {cure}")
        if hasattr(model, "confint"):
            ax.plot(model.confint().loc[term, ["lower", "upper"]].values, [row, row], "-", c=INK)
        else:
            name = f"{name} (no interval)"
        ax.plot(params[term], row, "o", color=INK)
        where = ax.get_yaxis_transform()
        ax.text(0.02, row - 0.16, plain(name), transform=where, fontsize=8.5)
    if truth is not None:
        ax.axvline(truth, color=GREY, linewidth=4, alpha=0.4, label="truth")
        ax.legend(loc="lower right", bbox_to_anchor=(1, 0.98))
    ax.set(title=plain(term), xlabel="Estimate and 95% interval", yticks=range(len(models)))
    ax.set(ylim=(len(models) - 0.5, -0.7), yticklabels=[])
    return ax
