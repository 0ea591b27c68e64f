"""Segments: candidates joined without a step. However wide a roof is, its whole border falls away."""

from __future__ import annotations

import numpy as np

from ....core import progress
from ....core.arrays import Array, Indices, Mask
from ....core.kernel import kernel
from .rings import Ring

LARGEST = 20_000.0
"""Square metres. Larger segments are all alike, so that it does not matter where a tile cuts them."""
TALLEST = 4.0
"""Metres. A higher wall says no more."""


class Segments:
    """The connected parts of the graph that joins each candidate to its ring wherever `joined` is true."""

    def __init__(self, ring: Ring, joined: Mask) -> None:
        progress.check()
        self.ring = ring
        self.label = np.arange(joined.shape[1])
        _connect(ring.neighbour, joined, self.label)
        self.count = np.bincount(self.label)

    def mean(self, values: Array) -> Array:
        """For each candidate, the mean of the values over its segment."""
        return (np.bincount(self.label, values) / self.count).astype(np.float32)[self.label]

    def size(self) -> Array:
        """The logarithm of each segment's rough area."""
        area = np.bincount(self.label, np.minimum(self.ring.spacing, 5) ** 2 / 2)
        return np.log1p(np.minimum(area, LARGEST), dtype=np.float32)[self.label]

    def border(self, weights: Array) -> list[Array]:
        """The share of the border that falls, its mean fall and its length, counting neighbours by their weights."""
        sums = np.zeros((3, len(self.count)))
        _sum_borders(self.ring.neighbour, self.ring.dz, weights, self.label, sums)
        length, falling, fall = sums
        summaries = falling / (length + 0.5), fall / (length + 0.5), length / self.count
        return [summary.astype(np.float32)[self.label] for summary in summaries]


@kernel
def _connect(neighbour: Indices, joined: Mask, parent: Indices) -> None:
    """Union-find in which a parent always precedes its child. `parent` ends as labels counted from 0."""
    for here in range(len(parent)):
        for octant in range(8):
            if joined[octant, here]:
                a, b = here, np.int64(neighbour[octant, here])
                while parent[a] != parent[b]:
                    if parent[a] < parent[b]:
                        a, b = b, a
                    above = parent[a]
                    parent[a] = parent[b]
                    a = above
    labels = 0
    for here in range(len(parent)):
        if parent[here] == here:
            parent[here] = labels
            labels += 1
        else:
            parent[here] = parent[parent[here]]


@kernel
def _sum_borders(neighbour: Indices, dz: Array, weights: Array, label: Indices, sums: Array) -> None:
    for here in range(len(label)):
        for octant in range(8):
            other = neighbour[octant, here]
            if label[other] != label[here]:
                fall = min(max(-dz[octant, here], -TALLEST), TALLEST)
                sums[0, label[here]] += weights[other]
                sums[1, label[here]] += weights[other] if fall > 0 else -weights[other]
                sums[2, label[here]] += weights[other] * fall
