"""Between an image's pixels and the map."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...core.arrays import Array
from ..spatial.polylines import unit
from .chains import Chains


@dataclass(frozen=True, eq=False)
class PixelFrame:
    """A GDAL geotransform for pixel coordinates in which centres are whole numbers, as in `Chains`."""

    origin: Array
    matrix: Array
    size: Array
    """A pixel's width and height in metres."""

    @classmethod
    def of(cls, transform: Sequence[float], pixel_size: tuple[float, float] | None) -> PixelFrame:
        matrix = np.array([[transform[1], transform[4]], [transform[2], transform[5]]], float)
        origin = np.array([transform[0], transform[3]]) + matrix.sum(axis=0) / 2
        return cls(origin, matrix, np.array(pixel_size or np.hypot(*matrix.T)))

    def to_pixels(self, xy: Array) -> Array:
        return (xy[:, :2] - self.origin) @ np.linalg.inv(self.matrix)

    def to_map(self, chains: Chains) -> Chains:
        return chains.moved(self.origin + chains.xy @ self.matrix)

    def metres_across(self, chains: Chains) -> Array:
        """The metres that a line moves when each vertex moves one pixel along its normal."""
        return 1 / np.maximum(np.hypot(*(chains.normals() / self.size).T), 1 / self.size.max())

    def seaward(self, chains: Chains) -> Array:
        """Unit vectors towards the water, east and north."""
        return unit(chains.normals(2) / self.size @ unit(self.matrix))

    @property
    def mirrored(self) -> bool:
        """Whether the map shows the image as in a mirror, which swaps a line's left and right."""
        return bool(np.linalg.det(self.matrix) > 0)
