"""Images carried on to another grid, which may have another cell size, rotation and CRS, or moved as they are."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ..core import progress
from ..core.arrays import Array, Image
from ..core.errors import InputError
from .crs import same_crs, to_wkt
from .extents import bounds_in
from .gdal import failures_as, gdal
from .rasters import Georeference, RasterFile, Window, check_raster_name, without_zero_fill
from .staging import staged

_REACH = 3
"""The pixels that interpolation looks at on each side."""
_AVERAGED_FROM = 1.9
"""Pixels are averaged if at least this many fit along a cell of the other grid."""
_PIXELS_PER_STRIP = 2**23


def shifted(georeference: Georeference, shift: Array) -> Georeference:
    """The same pixels with `shift`, in the units of the CRS, added to their coordinates."""
    x, a, b, y, c, d = georeference.transform
    return replace(georeference, transform=(x + float(shift[0]), a, b, y + float(shift[1]), c, d))


def source_window(source: Georeference, target: Georeference) -> Window:
    """The pixels of `source` that are needed to fill `target`."""
    return source.window_around(bounds_in(target.bounds, target.crs, source.crs), _REACH)


def regrid(image: Image, source: Georeference, target: Georeference, *, nearest: bool = False) -> Image:
    """An image on another grid: averaged on to larger cells, else interpolated. Cells that it does not fill are NaN."""
    if source == target:
        return image.astype(np.float32)
    if not image.size:
        return np.full(target.shape, np.nan, np.float32)
    method = "near" if nearest else "average" if _ratio(source, target) >= _AVERAGED_FROM else "cubic"
    # Warping the share of each cell that has data too shows which cells lie partly on no-data or over the edge.
    padded = np.pad(image.astype(np.float32), _REACH, constant_values=np.nan)
    around = source.cropped((slice(-_REACH, image.shape[0] + _REACH), slice(-_REACH, image.shape[1] + _REACH)))
    if same_crs(source.crs, target.crs):
        around, target = replace(around, crs=""), replace(target, crs="")
    with failures_as(lambda reason: InputError(f"The images cannot be laid over each other ({reason}).")):
        given, warped = _in_memory(around), _in_memory(target)
        given.GetRasterBand(1).WriteArray(np.nan_to_num(padded, nan=0.0))
        given.GetRasterBand(2).WriteArray(np.isfinite(padded).astype(np.float32))
        # Left to itself, GDAL stretches the kernel by a guessed scale, which can displace the image.
        gdal.Warp(warped, given, options=["-r", method, "-et", "0.001", "-wo", "XSCALE=1", "-wo", "YSCALE=1"])
        values, share = warped.ReadAsArray()
    return values / np.where(np.abs(share - 1) < 0.03, share, np.nan).astype(np.float32)


def read_onto(raster: RasterFile, band: int, target: Georeference) -> Image:
    """One band of a file on another grid. A much finer file is averaged as it is read, so memory follows `target`."""
    rows, columns = source_window(raster.georeference, target)
    factor = max(1, int(_ratio(raster.georeference, target) / 3))
    height, width = (rows.stop - rows.start) // factor, (columns.stop - columns.start) // factor
    image = np.empty((height, width), np.float32)
    step = max(1, _PIXELS_PER_STRIP // max(width * factor**2, 1))
    across = slice(columns.start, columns.start + width * factor)
    for top in range(0, height if width else 0, step):
        down = slice(rows.start + top * factor, rows.start + min(top + step, height) * factor)
        blocks = without_zero_fill(raster.read(band, (down, across))).reshape(-1, factor, width, factor)
        count = np.isfinite(blocks).sum(axis=(1, 3))
        image[top : top + step] = np.nansum(blocks, axis=(1, 3)) / np.where(count > 0.9 * factor**2, count, np.nan)
    x, a, b, y, c, d = raster.georeference.cropped((rows, columns)).transform
    coarse = Georeference((x, a * factor, b * factor, y, c * factor, d * factor), (height, width), raster.crs)
    return regrid(image, coarse, target)


def write_moved(path: Path | str, raster: RasterFile, georeference: Georeference) -> None:
    """Copy a raster to a GeoTIFF with other georeferencing. Its pixels, types, no-data and band names stay."""
    check_raster_name(Path(path))
    watcher = progress.current_watcher()
    options = ["TILED=YES", "COMPRESS=DEFLATE", "ZLEVEL=3", "BIGTIFF=IF_SAFER"]
    with staged(path) as temporary, raster.opened() as source, failures_as(OSError):
        moved = gdal.GetDriverByName("VRT").CreateCopy("", source)
        moved.SetGeoTransform(georeference.transform)
        moved.SetProjection(to_wkt(georeference.crs))
        driver = gdal.GetDriverByName("GTiff")
        try:
            driver.CreateCopy(str(temporary), moved, 0, options, lambda *_: int(not watcher.cancelled()))
        finally:
            del moved  # before the dataset that it points to
            progress.check()


def _ratio(source: Georeference, target: Georeference) -> float:
    """How many source pixels fit along a target cell."""
    return float(np.sqrt(np.prod(target.pixel_size) / np.prod(source.pixel_size)))


def _in_memory(georeference: Georeference) -> Any:
    rows, columns = georeference.shape
    dataset = gdal.GetDriverByName("MEM").Create("", columns, rows, 2, gdal.GDT_Float32)
    dataset.SetGeoTransform(georeference.transform)
    dataset.SetProjection(to_wkt(georeference.crs))
    return dataset
