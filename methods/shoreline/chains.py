"""Many polylines in one array, so that a scene with thousands of lakes is handled without a loop over them.

Coordinates are in pixels: x is the column, y the row, and a pixel's centre is a whole number.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...core.arrays import Array, Indices, Line, Mask


@dataclass(frozen=True, eq=False)
class Chains:
    """Polylines end to end. Seen as an image, with row 0 on top, each runs with the water on its right.

    >>> square = Chains(np.array([[0.0, 0], [2, 0], [2, 2], [0, 2]]), np.array([4]), np.array([True]))
    >>> square.lengths().tolist(), square.areas().tolist(), len(square.resampled(0.5))
    ([8.0], [4.0], 16)
    """

    xy: Array
    sizes: Indices
    """The number of vertices in each chain."""
    closed: Mask
    """Which chains are rings. A ring does not repeat its first vertex."""

    def __len__(self) -> int:
        return len(self.xy)

    @cached_property
    def owner(self) -> Indices:
        """The chain of each vertex."""
        return np.repeat(np.arange(len(self.sizes)), self.sizes)

    @cached_property
    def starts(self) -> Indices:
        return np.cumsum(self.sizes) - self.sizes

    def neighbour(self, steps: int) -> Indices:
        """The vertex `steps` further on from each one: round a ring, but no further than an open chain's end."""
        start, size = self.starts[self.owner], self.sizes[self.owner]
        place = np.arange(len(self)) - start + steps
        return start + np.where(self.closed[self.owner], place % size, np.clip(place, 0, size - 1))

    def total(self, values: Array) -> Array:
        """The sum over each chain of one value a vertex."""
        return np.bincount(self.owner, values, len(self.sizes))

    def steps(self) -> Array:
        """The distance from each vertex to the next."""
        return np.hypot(*(self.xy[self.neighbour(1)] - self.xy).T)

    def lengths(self) -> Array:
        return self.total(self.steps())

    def areas(self) -> Array:
        """The area of each ring: positive for a lake, negative for an island."""
        ahead = self.xy[self.neighbour(1)]
        return self.total(self.xy[:, 0] * ahead[:, 1] - self.xy[:, 1] * ahead[:, 0]) / 2

    def normals(self, span: int = 1) -> Array:
        """Unit vectors towards the water, square to the chord from `span` vertices behind to as many ahead."""
        chord = self.xy[self.neighbour(span)] - self.xy[self.neighbour(-span)]
        return np.column_stack([-chord[:, 1], chord[:, 0]]) / np.maximum(np.hypot(*chord.T), 1e-12)[:, None]

    def average(self, values: Array, deviation: float) -> Array:
        """A Gaussian running mean along the chains, whose deviation is counted in vertices."""
        offsets = np.arange(-int(2.5 * deviation + 0.5), int(2.5 * deviation + 0.5) + 1)
        weights = np.exp(-0.5 * (offsets / max(deviation, 1e-9)) ** 2)
        return sum(weight * values[self.neighbour(k)] for k, weight in zip(offsets, weights / weights.sum()))

    def moved(self, xy: Array) -> Chains:
        return replace(self, xy=xy)

    def resampled(self, spacing: float) -> Chains:
        """The same chains with evenly spread vertices, about `spacing` apart."""
        steps, lengths = self.steps(), self.lengths()
        intervals = np.maximum(np.rint(lengths / spacing).astype(int), np.where(self.closed, 4, 1))
        even = Chains(np.empty((int((intervals + ~self.closed).sum()), 2)), intervals + ~self.closed, self.closed)
        travelled = np.cumsum(steps) - steps
        place = np.arange(len(even)) - even.starts[even.owner]
        wanted = travelled[self.starts][even.owner] + place * (lengths / intervals)[even.owner]
        first, last = self.starts[even.owner], (self.starts + self.sizes - 1)[even.owner]
        before = np.clip(np.searchsorted(travelled, wanted, "right") - 1, first, last)
        share = np.clip((wanted - travelled[before]) / np.maximum(steps[before], 1e-12), 0, 1)[:, None]
        return even.moved(self.xy[before] * (1 - share) + self.xy[self.neighbour(1)[before]] * share)

    def only(self, which: Mask) -> Chains:
        """The chosen chains, whole."""
        return Chains(self.xy[which[self.owner]], self.sizes[which], self.closed[which])

    def cut(self, keep: Mask) -> tuple[Chains, Indices]:
        """The unbroken runs of kept vertices, and where each of their vertices was before."""
        index = np.arange(len(self))
        start, size = self.starts[self.owner], self.sizes[self.owner]
        first_gap = np.zeros(len(self.sizes), int)
        gaps = np.flatnonzero(~keep & self.closed[self.owner])
        opened, first = np.unique(self.owner[gaps], return_index=True)
        first_gap[opened] = gaps[first] - self.starts[opened]
        order = start + (index - start + first_gap[self.owner]) % size  # An opened ring starts at a gap.
        kept = keep[order]
        heads = np.flatnonzero((kept & ((index == start) | ~np.roll(kept, 1)))[kept])
        source = order[kept]
        whole = self.closed & (self.total(~keep) == 0)
        return Chains(self.xy[source], np.diff(heads, append=len(source)), whole[self.owner[source[heads]]]), source

    def lines(self) -> list[Line]:
        """One array a chain. A ring ends on its first vertex."""
        pieces = np.split(self.xy, self.starts[1:])
        return [np.vstack([piece, piece[:1]]) if ring else piece for piece, ring in zip(pieces, self.closed)]
