"""The density of a cloud of any size, which every one of its chunks must share."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

from ..core.arrays import Mask
from ..core.cloud import Cloud
from ..methods.spatial.density import LEAST_AREA, point_areas
from .chunks import Chunk, Chunks


@dataclass(frozen=True)
class Coverage:
    """So many points over so many square metres. Coverages of tiles add up to that of their survey."""

    points: int = 0
    area: float = 0.0

    def __add__(self, other: Coverage) -> Coverage:
        return Coverage(self.points + other.points, self.area + other.area)

    @property
    def density(self) -> float:
        """Rounded, so that the order in which the area was summed leaves no trace."""
        return float(f"{self.points / max(self.area, LEAST_AREA):.6g}")

    @property
    def spacing(self) -> float:
        return 1 / math.sqrt(self.density or 1)


def coverage(chunks: Chunks, which: Callable[[Cloud], Mask] | None = None) -> Coverage:
    """How many of the points `which` chooses, and the area that they cover."""

    def measure(chunk: Chunk) -> Coverage:
        points = chunk.cloud.xyz.compress(chunk.core if which is None else chunk.core & which(chunk.cloud), axis=0)
        return Coverage(len(points), float(point_areas(points).sum()))

    return sum(chunks.map(measure), Coverage())
