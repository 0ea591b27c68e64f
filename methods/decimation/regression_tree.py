"""A regression tree (Breiman et al. 1984) on a table of totals with one axis for each factor.

Every observation in a cell of the table has the same levels, so the counts and sums give exactly the tree that the
observations would, however many millions there are.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ...core.arrays import Array, Indices

LEAST_GAIN = 0.01
"""A split must explain this share of the total variance, as in R's rpart."""
DEEPEST = 4


@dataclass(frozen=True)
class Node:
    """The observations whose factor `axis` has one of `levels`, among those of the parent. The root has no axis."""

    count: int
    mean: float
    axis: int = -1
    levels: tuple[int, ...] = ()
    children: tuple[Node, ...] = ()


def regression_tree(counts: Array, sums: Array, total_squares: float, ordered: Sequence[bool]) -> Node:
    """`total_squares` is the sum of squared deviations from the mean. An `ordered` factor is only cut in two runs.

    >>> tree = regression_tree(np.ones(3), np.array([1.0, 9.0, 1.0]), 42.7, [False])
    >>> [(child.levels, child.mean) for child in tree.children]
    [((0, 2), 1.0), ((1,), 9.0)]
    """

    def grow(counts: Array, sums: Array, axis: int, levels: Indices, depth: int) -> Node:
        gain, cut_axis, sides = max(_splits(counts, sums, ordered), key=lambda split: split[0], default=(0, 0, ()))
        children = []
        if depth < DEEPEST and gain > LEAST_GAIN * total_squares:
            for side in sides:
                chosen = np.isin(np.indices(counts.shape, sparse=True)[cut_axis], side)
                children.append(grow(counts * chosen, sums * chosen, cut_axis, side, depth + 1))
        mean = float(sums.sum() / counts.sum())
        return Node(int(counts.sum()), mean, axis, tuple(sorted(levels.tolist())), tuple(children))

    return grow(counts, sums, -1, np.empty(0, int), 0)


def _splits(counts: Array, sums: Array, ordered: Sequence[bool]) -> Iterator[tuple[float, int, Sequence[Indices]]]:
    """Each factor's best cut: the fall in squared error, the factor's axis, and the levels on either side."""
    for axis, keeps_order in enumerate(ordered):
        others = tuple(other for other in range(counts.ndim) if other != axis)
        count, total = counts.sum(axis=others), sums.sum(axis=others)
        levels = np.flatnonzero(count)
        if len(levels) < 2:
            continue
        if not keeps_order:  # The best subset is always a run of the levels sorted by their means.
            levels = levels[np.argsort(total[levels] / count[levels], kind="stable")]
        left, left_total = np.cumsum(count[levels])[:-1], np.cumsum(total[levels])[:-1]
        right, right_total = count.sum() - left, total.sum() - left_total
        gains = left * (right / count.sum()) * (left_total / left - right_total / right) ** 2
        yield float(gains.max()), axis, np.split(levels, [np.argmax(gains) + 1])
