"""The values of a raster of any size at points, read block by block."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..core import progress
from ..core.arrays import Array, Image
from ..core.grid import Grid
from ..formats.crs import transform
from ..formats.rasters import RasterFile
from ..methods.accuracy.terrain import slope_degrees
from ..methods.spatial.cells import sample
from ..methods.spatial.occupancy import occupied_cells

_BLOCK = 1024
_MARGIN = 2
"""Pixels: one for interpolation, and one for the slope."""


def heights_at(raster: RasterFile, xy: Array, crs: str = "") -> Array:
    """Metres, bilinear between pixel centres; NaN off the data. `xy` are in `crs`, by default the raster's own."""
    return _at(raster, xy, crs, _bilinear) * raster.units.z


def slopes_at(raster: RasterFile, xy: Array, crs: str = "") -> Array:
    """Degrees."""
    unit, size = raster.units.z, raster.georeference.pixel_size
    return _at(raster, xy, crs, lambda image, pixels: _bilinear(slope_degrees(image * unit, *size), pixels))


def classes_at(raster: RasterFile, xy: Array, crs: str = "") -> Array:
    """The value of the pixel that holds each point."""
    return _at(raster, xy, crs, lambda image, pixels: image[pixels[:, 1].astype(int), pixels[:, 0].astype(int)])


def _bilinear(image: Image, pixels: Array) -> Array:
    return sample(image[::-1], Grid(1.0, 0, 0, image.shape[1], image.shape[0]), pixels)


def _at(raster: RasterFile, xy: Array, crs: str, pick: Callable[[Image, Array], Array]) -> Array:
    """`pick(part of the first band, columns and rows in that part)` for the points of each block."""
    pixels = raster.georeference.to_pixels(transform(xy[:, :2], crs, raster.crs))
    size = raster.georeference.shape[::-1]
    inside = np.flatnonzero(((pixels >= 0) & (pixels < size)).all(axis=1))
    blocks = occupied_cells(pixels[inside], _BLOCK)[1]
    values = np.full(len(xy), np.nan)
    for rows in np.split(inside[np.argsort(blocks, kind="stable")], np.cumsum(np.bincount(blocks)))[:-1]:
        progress.check()
        left, top = np.maximum(pixels[rows].min(axis=0).astype(int) - _MARGIN, 0).tolist()
        right, bottom = np.minimum(pixels[rows].max(axis=0).astype(int) + _MARGIN + 1, size).tolist()
        image = raster.read(1, (slice(top, bottom), slice(left, right)), np.float64)
        values[rows] = pick(image, pixels[rows] - (left, top))
    return values
