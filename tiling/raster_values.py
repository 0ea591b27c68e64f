"""The values of a raster of any size at points and under shapes, read block by block."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..core import progress
from ..core.arrays import Array, Image, Indices
from ..core.errors import InputError
from ..core.grid import Grid
from ..formats.crs import transform
from ..formats.features import Features
from ..formats.rasters import Georeference, RasterFile
from ..formats.rasters.blocks import blocks, values_at
from ..formats.zones import cells_under
from ..methods.accuracy.terrain import slope_degrees
from ..methods.spatial.cells import sample
from ..methods.spatial.occupancy import occupied_cells

_BLOCK = 1024
_MARGIN = 2
"""Pixels: one for interpolation, and one for the slope."""


def heights_at(raster: RasterFile, xy: Array, crs: str = "") -> Array:
    """Metres, bilinear between pixel centres; NaN off the data. `xy` are in `crs`, by default the raster's own."""
    return _at(raster, xy, crs, _bilinear) * raster.units.z


def slopes_at(raster: RasterFile, xy: Array) -> Array:
    """The slope in degrees at points in the raster's own CRS."""
    unit, size = raster.units.z, raster.georeference.pixel_size
    return _at(raster, xy, "", lambda image, pixels: _bilinear(slope_degrees(image * unit, *size), pixels))


def classes_at(raster: RasterFile, xy: Array, crs: str = "") -> Array:
    """The value of the pixel that holds each point."""
    return _at(raster, xy, crs, lambda image, pixels: image[pixels[:, 1].astype(int), pixels[:, 0].astype(int)])


def classes_on(raster: RasterFile, place: Georeference, step: int = 1) -> Image:
    """The raster's value at the centre of every `step`th cell of another one."""
    rows, columns = (np.arange(0, size, step) + 0.5 for size in place.shape)
    image = np.empty((len(rows), len(columns)), np.float32)
    for down, across in progress.track(blocks(Georeference(place.transform, (len(rows), len(columns))))):
        pixels = np.stack(np.meshgrid(columns[across], rows[down]), axis=-1)
        xy = place.to_map(pixels.reshape(-1, 2))
        image[down, across] = classes_at(raster, xy, place.crs).reshape(pixels.shape[:2])
    return image


def labelled_values(
    raster: RasterFile,
    bands: list[int],
    features: Features,
    codes: Array,
    choose: Callable[[Array], Indices] | None = None,
) -> tuple[Array, Array]:
    """(samples, bands) and the class, for each cell with data under a feature that has a class.

    `choose` takes the classes of all those cells and picks the ones to read.
    """
    if features.kind == "table":
        raise InputError(f"{features.name} has no geometry: choose points or polygons, or a table with x and y.")
    row, column, feature = cells_under(features, raster.georeference)
    kept = np.flatnonzero(np.isfinite(codes[feature]))
    kept = kept[choose(codes[feature[kept]])] if choose else kept
    values = values_at(raster, bands, row[kept], column[kept])
    known = np.isfinite(values).any(axis=1)
    if not known.any():
        raise InputError(f"No sample of {features.name} lies on {raster.name}: check that both have the right CRS.")
    if lost := len(features) - len(np.unique(feature)) + np.count_nonzero(~known) * (features.kind == "point"):
        progress.warn(f"{lost:,} of the samples lie outside {raster.name} or on no data, and are left out.")
    return values[known], codes[feature[kept[known]]].astype(np.int64)


def _bilinear(image: Image, pixels: Array) -> Array:
    return sample(image[::-1], Grid(1.0, 0, 0, image.shape[1], image.shape[0]), pixels)


def _at(raster: RasterFile, xy: Array, crs: str, pick: Callable[[Image, Array], Array]) -> Array:
    """`pick(part of the first band, columns and rows in that part)` for the points of each block."""
    pixels = raster.georeference.to_pixels(transform(xy[:, :2], crs, raster.crs))
    size = raster.georeference.shape[::-1]
    inside = np.flatnonzero(((pixels >= 0) & (pixels < size)).all(axis=1))
    block = occupied_cells(pixels[inside], _BLOCK)[1]
    values = np.full(len(xy), np.nan)
    for rows in np.split(inside[np.argsort(block, kind="stable")], np.cumsum(np.bincount(block)))[:-1]:
        progress.check()
        left, top = np.maximum(pixels[rows].min(axis=0).astype(int) - _MARGIN, 0).tolist()
        right, bottom = np.minimum(pixels[rows].max(axis=0).astype(int) + _MARGIN + 1, size).tolist()
        image = raster.read(1, (slice(top, bottom), slice(left, right)), np.float64)
        values[rows] = pick(image, pixels[rows] - (left, top))
    return values
