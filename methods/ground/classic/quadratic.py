"""A surface through scattered points: at each place, a quadratic fitted to the nearest of them."""

from __future__ import annotations

import math

import numpy as np

from ....core.arrays import Array, Points
from ....core.kernel import kernel
from ....core.parallel import in_blocks
from ...spatial.neighbours import Tree, build_tree, find_nearest
from ..cholesky import solve

NEIGHBOURS = 12
DAMPING = (0.0, 1e-4, 1e-4, 0.05, 0.05, 0.05)
"""Holds back the terms 1, x, y, x², xy and y², so that few or aligned points give a plane or a level."""
TERMS = len(DAMPING)
_NEXT_TO_NOTHING = 1e-9


def heights_above(known: Points, places: Points, radius: float = math.inf) -> Array:
    """The height of each place above the surface through the `known` points within `radius`; NaN if there is none.

    A known point at the place itself counts only if it is alone: `heights_above(known, known)` is a cross-validation.

    >>> known = np.array([[0.0, 0, 0], [1, 0, 1], [0, 1, 0], [1, 1, 1]])
    >>> heights_above(known, np.array([[0.5, 0.5, 2.0]])).round(2).tolist()
    [1.5]
    """
    heights = np.empty(len(places))
    in_blocks(_fit, len(places), build_tree(known), known, places, float(radius), heights, size=20_000)
    return heights


@kernel
def _fit(start: int, stop: int, tree: Tree, known: Points, places: Points, radius: float, heights: Array) -> None:
    found, squared = np.empty(NEIGHBOURS, np.int64), np.empty(NEIGHBOURS)
    normal, quadratic, terms = np.empty((TERMS, TERMS)), np.empty(TERMS), np.ones(TERMS)
    for place in range(start, stop):
        count = find_nearest(tree, places[place, 0], places[place, 1], radius, found, squared)
        scale = math.sqrt(squared[max(count - 1, 0)]) + _NEXT_TO_NOTHING
        for row in range(TERMS):
            normal[row, :row], normal[row, row], quadratic[row] = 0.0, DAMPING[row], 0.0
        for i in range(count):
            x, y = (known[found[i], 0] - places[place, 0]) / scale, (known[found[i], 1] - places[place, 1]) / scale
            terms[1], terms[2], terms[3], terms[4], terms[5] = x, y, x * x, x * y, y * y
            weight = 1 / (0.1 + x * x + y * y) ** 2 if squared[i] > 0 else _NEXT_TO_NOTHING
            for row in range(TERMS):
                quadratic[row] += weight * terms[row] * (places[place, 2] - known[found[i], 2])
                for column in range(row + 1):
                    normal[row, column] += weight * terms[row] * terms[column]
        solve(normal, quadratic, TERMS)
        heights[place] = quadratic[0] if count else math.nan
