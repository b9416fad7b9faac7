"""Legends that write each name next to its curve (direct labels)."""

from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import Collection, LineCollection, PathCollection, PolyCollection
from matplotlib.colors import to_hex, to_rgb, to_rgba_array
from matplotlib.legend import Legend
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, Rectangle
from matplotlib.path import Path
from matplotlib.text import Text
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import Affine2D
from scipy.optimize import isotonic_regression

from .._errors import InputError
from .._inputs.checks import Array
from .placement import SIDES, Spot, along, beside, filled, inside
from .style import GREY, MUTED, styled

NO_POINTS = np.empty((0, 2))


def _is_area(artist: Any) -> bool:
    return isinstance(artist, Patch | PolyCollection)


def _colour(artist: Any) -> str:
    is_line = isinstance(artist, Line2D | LineCollection)
    colours = to_rgba_array(artist.get_color() if is_line else artist.get_facecolor())
    colour = to_hex(tuple(colours[0])) if len(colours) else GREY
    faint = colour == GREY or np.mean(to_rgb(colour)) > 0.75
    return MUTED if faint else colour


class CurveLabels(Legend):
    """Names on the curves, placed when the figure is drawn and so after its limits are set.

    All go into an ordinary legend's box if one of them finds no room, or if the legend is given a
    title, a place or colours of its own.
    """

    def __init__(self, ax: Axes, handles: list[Any], labels: list[str]) -> None:
        super().__init__(ax, handles, labels)
        self.set_in_layout(False)
        self._ax, self._named = ax, list(zip(handles, labels, strict=True))
        self._placed_by_hand, self._text_colour = False, mpl.rcParams["text.color"]

    def set_loc(self, loc: Any = None) -> None:
        self._placed_by_hand = True
        super().set_loc(loc)

    def set_bbox_to_anchor(self, bbox: Any, transform: Any = None) -> None:
        self._placed_by_hand = True
        super().set_bbox_to_anchor(bbox, transform)

    @property
    def _is_customised(self) -> bool:
        recoloured = any(text.get_color() != self._text_colour for text in self.get_texts())
        return self._placed_by_hand or recoloured or bool(self.get_title().get_text())

    def remove(self) -> None:
        self._ax.legend_ = None

    @property
    def _to_points(self) -> Affine2D:
        return Affine2D().scale(72 / self._ax.figure.dpi)

    def _paths(self, artist: Any) -> list[Path]:
        paths = artist.get_paths() if isinstance(artist, Collection) else [artist.get_path()]
        return [(artist.get_transform() + self._to_points).transform_path(p) for p in paths]

    def _trace(self, artist: Any, frame: Array) -> Array:
        """The visible points that an artist covers: its line, its markers or its area."""
        if isinstance(artist, PathCollection):
            offsets = np.asarray(artist.get_offsets())
            points = (artist.get_offset_transform() + self._to_points).transform(offsets)
        elif _is_area(artist):
            grid = filled(frame[0], frame[1], step=4)
            paths = self._paths(artist)
            within = [grid[path.contains_points(grid)] for path in paths]
            points = np.vstack(
                [NO_POINTS, *within, *(along(np.asarray(p.vertices)) for p in paths)]
            )
        else:
            lines = [np.asarray(path.vertices) for path in self._paths(artist)]
            joined = not isinstance(artist, Line2D) or artist.get_linestyle() != "None"
            points = np.vstack([NO_POINTS, *(map(along, lines) if joined else lines)])
        points = points[((points >= frame[0] - 1) & (points <= frame[1] + 1)).all(axis=1)]
        if isinstance(artist, Line2D) and len(points) < 300 and artist.get_marker() != "None":
            reach = artist.get_markersize() / 2
            points = (points[:, None] + reach * SIDES).reshape(-1, 2)
        return points[:: 1 + len(points) // 1500]

    def _spots(self, halves: list[Array], frame: Array, renderer: Any) -> list[Spot | None] | None:
        """A place for each label, with None for a curve that is outside the axes."""
        ax, spots = self._ax, []
        drawn = [*ax.lines, *ax.collections, *ax.patches]
        # A label may stand on a pale shading, but on nothing else.
        solid = [a for a in drawn if not _is_area(a) or (a.get_alpha() or 1) > 0.5]
        traces = {artist: self._trace(artist, frame) for artist in solid}
        boxes = [text.get_window_extent(renderer) for text in ax.texts if text.get_text()]
        taken = [filled(*box.transformed(self._to_points).get_points()) for box in boxes]
        for (artist, _), half in zip(self._named, halves, strict=True):
            own = traces[artist] if artist in traces else self._trace(artist, frame)
            others = np.vstack(
                [NO_POINTS, *taken, *(t for a, t in traces.items() if a is not artist)]
            )
            spot = None
            if len(own):
                if artist not in traces:
                    spot = inside(self._paths(artist)[0], half, others, frame)
                if not (spot := spot or beside(own, half, others, frame)):
                    return None
                taken.append(filled(spot.centre - half, spot.centre + half))
            spots.append(spot)
        return spots

    def draw(self, renderer: Any) -> None:
        if not self.get_visible():
            return
        to_page, texts = self._to_points.inverted(), []
        for (artist, _), entry in zip(self._named, self.get_texts(), strict=True):
            text = Text(text=entry.get_text(), color=_colour(artist), size=entry.get_fontsize())
            text.set(figure=self._ax.figure, transform=to_page, verticalalignment="center")
            texts.append(text)
        boxes = [text.get_window_extent(renderer).transformed(self._to_points) for text in texts]
        halves = [np.array(box.size) / 2 for box in boxes]
        frame = self._ax.bbox.transformed(self._to_points).get_points()
        spots = None if self._is_customised else self._spots(halves, frame, renderer)
        if spots is None:
            super().draw(renderer)
            return
        for text, half, spot in zip(texts, halves, spots, strict=True):
            if spot is None:
                continue
            # Fix the edge next to the curve, since a browser's font may be narrower than ours.
            edge = spot.centre - spot.side * half
            align = {-1: "right", 0: "center", 1: "left"}[spot.side[0]]
            text.set(position=(edge[0], spot.centre[1]), horizontalalignment=align)
            text.draw(renderer)
            if spot.leader is not None:
                x, y = np.transpose([spot.leader, edge - 1.5 * spot.side])
                line = Line2D(x, y, color=text.get_color(), linestyle="-", linewidth=0.6)
                line.set(figure=self._ax.figure, transform=to_page)
                line.draw(renderer)


class EndLabels(CurveLabels):
    """Names at the right ends of curves."""

    def _spots(self, halves: list[Array], frame: Array, renderer: Any) -> list[Spot | None] | None:
        ends = np.array([np.asarray(self._paths(line)[0].vertices)[-1] for line, _ in self._named])
        if not np.isfinite(ends).all():
            return None
        # The nearest heights that are in order and a line of text apart.
        spacing = 10.5 * np.arange(len(ends))
        order = np.argsort(-ends[:, 1], kind="stable")
        fitted = isotonic_regression(ends[order, 1] + spacing, increasing=False).x
        heights = np.empty(len(ends))
        heights[order] = np.clip(fitted, frame[0, 1] + spacing[-1], frame[1, 1]) - spacing
        lefts = ends[:, 0] + 9
        if (
            spacing[-1] > np.ptp(frame[:, 1])
            or max(lefts + 2 * np.array(halves)[:, 0]) > frame[1, 0] + 12
        ):
            return None
        return [
            Spot(np.array([left + half[0], height]), np.array([1, 0]), end + (2, 0))
            for left, height, half, end in zip(lefts, heights, halves, ends, strict=True)
        ]


class _TicksUpTo(MaxNLocator):
    """Ticks that stop where the curves do, and leave the room for their names empty."""

    def __init__(self, end: float) -> None:
        super().__init__(2, steps=[1, 2, 2.5, 5, 10])
        self.end = end

    def tick_values(self, vmin: float, vmax: float) -> Any:
        low, high = min(vmin, vmax), min(max(vmin, vmax), self.end)
        ticks = np.array(super().tick_values(low, high))
        return ticks[ticks <= high + 1e-9 * (high - low)]


def _can_be_labelled(handle: Any, ax: Axes) -> bool:
    """Only the first bar of a histogram has its label, and an empty line has no position."""
    if isinstance(handle, Line2D):
        return len(handle.get_path()) > 0
    if isinstance(handle, Rectangle):
        return not any(handle in bars for bars in ax.containers)
    return isinstance(handle, LineCollection | PathCollection | PolyCollection | Patch)


@styled
def label_curves(ax: Axes) -> Axes:
    """Write the name of each labelled line, set of points or shaded area next to it.

    Use it instead of ``ax.legend()``. It draws an ordinary legend if the axes are too crowded, are
    twin axes, or hold bars or error bars.

    Parameters
    ----------
    ax
        The axes of one panel.

    Returns
    -------
    matplotlib.axes.Axes
        The same axes.

    Examples
    --------
    >>> import creditlib as cl
    >>> ax = cl.plots.panels()
    >>> lines = ax.plot([[1, 3], [2, 2], [4, 1]], label=["up", "down"])
    >>> ax = cl.plots.label_curves(ax)
    """
    if not isinstance(ax, Axes):
        raise InputError(
            f"label_curves takes one Axes, not a {type(ax).__name__}. Call it for each panel."
        )
    handles, labels = ax.get_legend_handles_labels()
    overlaid = sum(other.bbox.bounds == ax.bbox.bounds for other in ax.figure.axes) > 1
    if handles and (overlaid or not all(_can_be_labelled(handle, ax) for handle in handles)):
        ax.legend()
    elif handles:
        ax.legend_ = CurveLabels(ax, handles, labels)
    return ax


def label_ends(ax: Axes, lines: list[Line2D]) -> Axes:
    """Make room to the right of these lines, and name them there."""
    labels = [str(line.get_label()) for line in lines]
    if any(handle not in lines for handle in ax.get_legend_handles_labels()[0]):
        ax.legend()  # the axes held named curves already
        return ax
    x = np.asarray(lines[0].get_xdata(), float)
    if (span := np.ptp(x)) > 0:
        room = min(0.03 + 0.025 * max(map(len, labels)), 0.5)  # as a share of the axes
        ax.xaxis.set_major_locator(_TicksUpTo(x.max()))
        ax.set_xlim(x.min(), x.min() + span / (1 - room))
        ax.grid(False, axis="y")
    ax.legend_ = EndLabels(ax, lines, labels)
    return ax
