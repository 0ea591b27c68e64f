"""The step between an image's pixels and the map."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...core.arrays import Array, Bounds
from ...core.grid import Grid, bounds_of
from ..crs import Units, units_at

Window = tuple[slice, slice]
"""Rows, then columns, as they would index the whole image."""


@dataclass(frozen=True)
class Georeference:
    """Where an image lies. Pixel coordinates are (column, row), and (0.5, 0.5) is the first pixel's centre."""

    transform: tuple[float, ...]
    """GDAL's six numbers."""
    shape: tuple[int, int]
    crs: str = ""

    @classmethod
    def of_grid(cls, grid: Grid, crs: str = "", units: Units = Units()) -> Georeference:  # noqa: B008
        """Where a method's grid, which is in metres, lies in a CRS with these units."""
        west, _, _, north = grid.bounds
        transform = (west / units.x, grid.cell / units.x, 0.0, north / units.y, 0.0, -grid.cell / units.y)
        return cls(transform, grid.shape, crs)

    @property
    def matrix(self) -> Array:
        """The 2 × 2 matrix that takes a step in (column, row) to a step in (x, y)."""
        return np.array([self.transform[1:3], self.transform[4:6]])

    def to_map(self, pixels: Array) -> Array:
        return np.asarray(pixels) @ self.matrix.T + self.transform[::3]

    def to_pixels(self, xy: Array) -> Array:
        return (np.asarray(xy) - self.transform[::3]) @ np.linalg.inv(self.matrix).T

    @property
    def bounds(self) -> Bounds:
        rows, columns = self.shape
        return bounds_of(self.to_map(np.array([[0, 0], [columns, 0], [0, rows], [columns, rows]])))

    @property
    def centre(self) -> tuple[float, float]:
        west, south, east, north = self.bounds
        return (west + east) / 2, (south + north) / 2

    @property
    def units(self) -> Units:
        return units_at(self.crs, *self.centre)

    @property
    def pixel_size(self) -> tuple[float, float]:
        """A pixel's width and height in metres."""
        width, height = np.hypot(*self.units.to_metres(self.matrix.T).T)
        return float(width), float(height)

    def window_around(self, bounds: Bounds, margin: int = 0) -> Window:
        """The pixels that cover `bounds`, and `margin` more. It is empty if they miss the image."""
        west, south, east, north = bounds
        corners = self.to_pixels(np.array([[west, south], [west, north], [east, south], [east, north]]))
        left, top = np.clip(np.floor(corners.min(axis=0)) - margin, 0, self.shape[::-1]).astype(int).tolist()
        right, bottom = np.clip(np.ceil(corners.max(axis=0)) + margin, 0, self.shape[::-1]).astype(int).tolist()
        return slice(top, bottom), slice(left, right)

    def cropped(self, window: Window) -> Georeference:
        rows, columns = window
        x, y = self.to_map(np.array([columns.start, rows.start])).tolist()
        _, a, b, _, c, d = self.transform
        return replace(self, transform=(x, a, b, y, c, d), shape=(rows.stop - rows.start, columns.stop - columns.start))
