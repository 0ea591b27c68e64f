"""Contours by marching squares. After one comparison of every pixel, the work follows the length of the contours."""

from __future__ import annotations

import numpy as np

from ...core import progress
from ...core.arrays import Array, Image, Indices
from .chains import Chains

CORNERS = np.array([[0, 0], [1, 0], [1, 1], [0, 1]])
"""The x and y of a square's four pixels, clockwise from the top left. Side k runs from corner k to the next."""
STRIP = 256
"""Rows compared at a time."""


def trace_contours(image: Image, level: float) -> Chains:
    """Where the image crosses `level`, with the lower side on the right. Contours end at NaN and at the image's edge.

    >>> pond = np.ones((5, 5))
    >>> pond[2, 2] = 0
    >>> trace_contours(pond, 0.5).areas().tolist()
    [0.5]
    """
    level = float(np.asarray(level, np.result_type(image, np.float32)))  # As the comparisons will round it.
    squares = _crossed_squares(image, level)
    corners = squares[:, None, :] + CORNERS
    values = image[corners[..., 1], corners[..., 0]].astype(float) - level
    known = np.isfinite(values).all(axis=1)
    corners, values = corners[known], values[known]

    high = values >= 0
    entries, exits = ~high & np.roll(high, -1, axis=1), high & ~np.roll(high, -1, axis=1)
    square, side_in = np.nonzero(entries)
    # On a saddle, the mean of the four pixels says which two of them are joined.
    saddle_side = (side_in + np.where(values.mean(axis=1)[square] >= 0, 3, 1)) % 4
    side_out = np.where(exits.sum(axis=1)[square] == 2, saddle_side, exits.argmax(axis=1)[square])

    def crossing(side: Indices) -> tuple[Indices, Array]:
        """A number for that side which both of its squares agree on, and the point where the contour crosses it."""
        here, there = corners[square, side], corners[square, (side + 1) % 4]
        low, high = values[square, side], values[square, (side + 1) % 4]
        middle = here + there
        return middle[:, 1] * 2 * image.shape[1] + middle[:, 0], here + (there - here) * (low / (low - high))[:, None]

    (tails, tail_xy), (heads, head_xy) = crossing(side_in), crossing(side_out)
    _, first, vertex = np.unique(np.concatenate([tails, heads]), return_index=True, return_inverse=True)
    following = np.full(len(first), -1)
    following[vertex[: len(tails)]] = vertex[len(tails) :]
    return _link(np.vstack([tail_xy, head_xy])[first], following)


def _crossed_squares(image: Image, level: float) -> Indices:
    """The x and y of the top left pixel of every square that has corners on both sides of the level."""
    found = [np.empty((0, 2), np.int64)]
    for top in range(0, len(image) - 1, STRIP):
        progress.check()
        low = image[top : top + STRIP + 1] < level
        first = low[:-1, :-1]
        mixed = (first != low[:-1, 1:]) | (first != low[1:, :-1]) | (first != low[1:, 1:])
        row, column = np.divmod(np.flatnonzero(mixed), max(mixed.shape[1], 1))
        found.append(np.column_stack([column, row + top]))
    return np.vstack(found)


def _link(xy: Array, following: Indices) -> Chains:
    """Walk from each vertex to the one that follows it: first the open chains from their starts, then the rings."""
    is_start = np.ones(len(xy), bool)
    is_start[following[following >= 0]] = False
    ahead, seen = following.tolist(), [False] * len(xy) + [True]
    order: list[int] = []
    ends, closed = [0], []
    for vertex in [*np.flatnonzero(is_start).tolist(), *range(len(xy))]:
        if seen[vertex]:
            continue
        progress.check()
        while not seen[vertex]:
            seen[vertex] = True
            order.append(vertex)
            vertex = ahead[vertex]
        ends.append(len(order))
        closed.append(vertex >= 0)
    return Chains(xy[order], np.diff(ends), np.array(closed, bool))
