"""Finding a free position for a label in a figure. All lengths are in points, on the page."""

from dataclasses import dataclass

import numpy as np
from matplotlib.path import Path

from .._inputs.checks import Array

#: The eight sides and corners of a point at which a label can stand.
SIDES = np.array([(0, 1), (-1, 1), (1, 1), (1, 0), (1, -1), (0, -1), (-1, -1), (-1, 0)])
#: Distances from a curve, in order of preference. Beyond the first, a line must lead to the label.
OFFSETS = (3, 12, 24, 40)
#: The least distance to anything else, and the distance beyond which more is no better.
MIN_CLEARANCE, ENOUGH_CLEARANCE = 1.8, 9


@dataclass(frozen=True)
class Spot:
    """A label's centre, the side of its curve that it is on, and the point to lead a line to."""

    centre: Array
    side: Array
    leader: Array | None = None


def along(vertices: Array) -> Array:
    """Points about two apart on a line, so that no label fits between them."""
    vertices = vertices[np.isfinite(vertices).all(axis=1)]
    if len(vertices) < 2:
        return vertices
    distance = np.append(0, np.hypot(*np.diff(vertices, axis=0).T).cumsum())
    steps = np.linspace(0, distance[-1], min(int(distance[-1] / 2) + 2, 3000))
    return np.column_stack([np.interp(steps, distance, axis) for axis in vertices.T])


def filled(low: Array, high: Array, step: float = 3) -> Array:
    """A grid of points that covers a rectangle."""
    x, y = (np.linspace(a, b, int((b - a) / step) + 2) for a, b in zip(low, high, strict=True))
    return np.stack(np.meshgrid(x, y), axis=-1).reshape(-1, 2)


def _clearance(centres: Array, half: Array, points: Array) -> Array:
    """How far each box is from the nearest of the points."""
    across = np.maximum(np.abs(centres[:, :1] - points[:, 0]) - half[0], 0)
    up = np.maximum(np.abs(centres[:, 1:] - points[:, 1]) - half[1], 0)
    return np.sqrt((across**2 + up**2).min(axis=1, initial=np.inf))


def _within(centres: Array, half: Array, frame: Array) -> Array:
    return ((centres - half >= frame[0]) & (centres + half <= frame[1])).all(axis=1)


def beside(own: Array, half: Array, others: Array, frame: Array) -> Spot | None:
    """The best place next to the points ``own`` for a box of twice the size ``half``.

    It touches nothing, is away from the ``others``, and is near the middle of the curve.
    """
    position = np.linspace(0, 1, min(len(own), 31))
    anchors = np.repeat(own[(position * (len(own) - 1)).astype(int)], len(SIDES), axis=0)
    sides = np.tile(SIDES, (len(position), 1))
    off_centre = np.repeat(np.abs(position - 0.5), len(SIDES))
    for offset in OFFSETS:
        centres = anchors + sides * (half + offset / np.hypot(*sides.T)[:, None])
        clearance = _clearance(centres, half, others)
        free = _within(centres, half, frame) & (clearance > offset / 8 + 2 * MIN_CLEARANCE)
        free &= _clearance(centres, half, own) > MIN_CLEARANCE
        if free.any():
            rating = np.minimum(clearance, ENOUGH_CLEARANCE) - 6 * off_centre
            best = np.where(free, rating, -np.inf).argmax()
            leader = None if offset == OFFSETS[0] else anchors[best]
            return Spot(centres[best], sides[best], leader)
    return None


def inside(outline: Path, half: Array, others: Array, frame: Array) -> Spot | None:
    """The position within an area where a box is farthest from all else, if the box fits."""
    centres = filled(frame[0], frame[1], step=4)
    for corner in SIDES:
        centres = centres[outline.contains_points(centres + corner * half)]
    centres = centres[_within(centres, half, frame)]
    obstacles = np.vstack([others, along(np.asarray(outline.vertices))])
    clearance = _clearance(centres, half, obstacles)
    if not (clearance > MIN_CLEARANCE / 2).any():
        return None
    return Spot(centres[clearance.argmax()], np.zeros(2))
