"""Rasters in, through GDAL, and GeoTIFFs out."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from ..core import progress
from ..core.arrays import Array, Bounds, Image
from ..core.errors import InputError, OutputError
from ..core.grid import MAX_CELLS_IN_MEMORY, Grid, bounds_of
from ..core.parallel import thread_count
from .crs import Units, to_wkt, units_at
from .gdal import failures_as, gdal
from .staging import staged

Window = tuple[slice, slice]
"""Rows, then columns, as they would index the whole image."""
Classes = Mapping[int, tuple[str, str]]
"""Each class's code, with its name and its colour as #rrggbb."""

FLOAT_NO_DATA = -9999.0
_USUAL_NO_DATA = (-9999, -32767, -32768, -99999)
"""Values that mean no data even in a file that does not say so."""
_PIXELS_PER_READ = 2**23
_HEIGHT_UNITS = {"metre": 1.0, "foot": 0.3048, "US survey foot": 1200 / 3937}
_HEIGHT_UNIT_NAMES = {**_HEIGHT_UNITS, "m": 1.0, "meter": 1.0, "ft": 0.3048, "feet": 0.3048}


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


class RasterFile:
    """Anything that GDAL opens. `crs` serves only if the file has none. It holds no handle, so threads may share it."""

    def __init__(self, source: Path | str, crs: str = "") -> None:
        self.source = str(source)
        self.name = Path(self.source).name
        self.zero_is_no_data = False
        if not self.source.startswith("/vsi") and ":" not in self.source[2:] and not Path(source).exists():
            raise InputError(f"There is no file {source}: check the path.")
        with self.opened() as dataset:
            bands = [dataset.GetRasterBand(number + 1) for number in range(dataset.RasterCount)]
            if not bands:
                raise InputError(f"{self.name} has no bands of its own: choose one of the layers inside it.")
            shape = dataset.RasterYSize, dataset.RasterXSize
            self.georeference = Georeference(dataset.GetGeoTransform(), shape, dataset.GetProjection() or crs)
            self.band_names: list[str] = [band.GetDescription() for band in bands]
            self.metadata: dict[str, str] = dataset.GetMetadata()
            self.class_names: list[str] = bands[0].GetCategoryNames() or []
            self._height_unit = _HEIGHT_UNIT_NAMES.get(bands[0].GetUnitType())
        if not np.isfinite(self.georeference.transform).all() or np.linalg.det(self.georeference.matrix) == 0:
            raise InputError(f"{self.name} has pixels of no size: mend its georeferencing.")

    @property
    def crs(self) -> str:
        return self.georeference.crs

    @property
    def band_count(self) -> int:
        return len(self.band_names)

    @property
    def units(self) -> Units:
        """As the CRS gives them, with the first band's own unit of height if it names one."""
        units = self.georeference.units
        return replace(units, z=self._height_unit or units.z)

    @contextmanager
    def opened(self) -> Iterator[Any]:
        """The GDAL dataset. GDAL's failures while it is open become `InputError`."""
        with failures_as(self._unreadable):
            dataset = gdal.Open(self.source)
            if dataset is None:
                raise RuntimeError("unknown format")
            yield dataset

    def check_band(self, band: int) -> None:
        if not 1 <= band <= self.band_count:
            raise InputError(f"{self.name} has no band {band}: choose one from 1 to {self.band_count}.")

    def read(self, band: int = 1, window: Window | None = None, dtype: Any = np.float32) -> Image:
        """One band, counted from 1, with its scale and offset applied. No-data, masked and infinite pixels are NaN."""
        self.check_band(band)
        rows, columns = window or (slice(0, self.georeference.shape[0]), slice(0, self.georeference.shape[1]))
        height, width = rows.stop - rows.start, columns.stop - columns.start
        if height * width > MAX_CELLS_IN_MEMORY:
            raise InputError(
                f"{self.name} has {width:,} × {height:,} pixels, and at most {MAX_CELLS_IN_MEMORY:,} are read at once: "
                "clip it to the area of interest."
            )
        image = np.empty((height, width), dtype)
        with self.opened() as dataset:
            source = dataset.GetRasterBand(band)
            step = max(1, _PIXELS_PER_READ // max(width, 1) // 256) * 256
            for top in range(0, height if width else 0, step):
                progress.check()
                _read_into(image[top : top + step], source, int(columns.start), int(rows.start + top))
        if self.zero_is_no_data:
            image[image == 0] = np.nan
        return image

    def files(self) -> list[Path]:
        """Every file that it is read from, such as the tiles of a virtual raster."""
        with self.opened() as dataset:
            return [Path(name) for name in dataset.GetFileList() or []]

    def _unreadable(self, reason: str) -> InputError:
        return InputError(f"{self.name} cannot be read as a raster ({reason}): it may be cut off, so copy it again.")


def _read_into(part: Image, band: Any, left: int, top: int) -> None:
    area = left, top, part.shape[1], part.shape[0]
    band.ReadAsArray(*area, buf_obj=part)
    no_data = band.GetNoDataValue()
    if no_data is not None:
        with np.errstate(over="ignore"):
            stored = np.float32(no_data) if band.DataType == gdal.GDT_Float32 else no_data
            part[part == part.dtype.type(stored)] = np.nan
    elif band.GetMaskFlags() == gdal.GMF_PER_DATASET:  # not alpha, which often mislabels near infrared
        part[band.GetMaskBand().ReadAsArray(*area) == 0] = np.nan
    if np.fmin.reduce(part, axis=None) <= max(_USUAL_NO_DATA):
        part[np.isin(part, _USUAL_NO_DATA)] = np.nan
    if band.DataType in (gdal.GDT_Float32, gdal.GDT_Float64):
        part[np.abs(part) > 1e38] = np.nan
    if (band.GetScale() or 1) != 1 or band.GetOffset():
        part *= band.GetScale() or 1
        part += band.GetOffset() or 0


class RasterWriter:
    """A GeoTIFF being written. What is never written takes no room and reads as no-data."""

    def __init__(self, dataset: Any, dtype: Any, no_data: float | None) -> None:
        self._dataset, self._dtype, self._no_data = dataset, dtype, no_data

    def write(self, values: Array, window: Window | None = None) -> None:
        """Write (rows, columns) or (bands, rows, columns) values, in which NaN is no-data."""
        top, left = (window[0].start, window[1].start) if window else (0, 0)
        for number, image in enumerate(values.reshape(-1, *values.shape[-2:]), start=1):
            progress.check()
            if image.dtype.kind == "f" and self._no_data is not None:
                image = np.where(np.isnan(image), self._no_data, image)
            self._dataset.GetRasterBand(number).WriteArray(image.astype(self._dtype, copy=False), int(left), int(top))
        self._dataset.FlushCache()

    def close(self) -> None:
        self._dataset = None


@contextmanager
def raster_writer(
    path: Path | str,
    georeference: Georeference,
    *,
    bands: Sequence[str] = ("",),
    dtype: Any = np.float32,
    no_data: float | None = math.nan,
    classes: Classes | None = None,
    height_unit: float | None = None,
    metadata: Mapping[str, str] | None = None,
) -> Iterator[RasterWriter]:
    """A tiled, compressed GeoTIFF with the named bands, to fill window by window.

    No-data is -9999 for floats and 0 for integers, unless given; None is none. `classes` become a colour table and
    class names. `height_unit` is the metres in one unit of the values, if they are heights.
    """
    check_raster_name(Path(path))
    floating = np.dtype(dtype).kind == "f"
    if no_data is not None and math.isnan(no_data):
        no_data = FLOAT_NO_DATA if floating else 0
    options = ["TILED=YES", "COMPRESS=DEFLATE", "ZLEVEL=3", "SPARSE_OK=TRUE", "BIGTIFF=IF_SAFER", "INTERLEAVE=BAND"]
    options += [f"PREDICTOR={3 if floating else 2}", f"NUM_THREADS={thread_count()}"]
    kind = gdal.GetDataTypeByName("Byte" if np.dtype(dtype) == np.uint8 else np.dtype(dtype).name)
    with staged(path) as temporary, failures_as(OSError):
        rows, columns = georeference.shape
        dataset = gdal.GetDriverByName("GTiff").Create(str(temporary), columns, rows, len(bands), kind, options)
        dataset.SetGeoTransform(georeference.transform)
        dataset.SetProjection(to_wkt(georeference.crs))
        dataset.SetMetadata(dict(metadata or {}))
        for number, name in enumerate(bands, start=1):
            _describe(dataset.GetRasterBand(number), name, no_data, classes, height_unit)
        writer = RasterWriter(dataset, dtype, no_data)
        del dataset
        try:
            yield writer
        finally:
            writer.close()


def write_raster(path: Path | str, values: Array, georeference: Georeference, **options: Any) -> None:
    """Write a whole image or a stack of them. The options are those of `raster_writer`."""
    options.setdefault("bands", [""] * (len(values) if values.ndim == 3 else 1))
    options.setdefault("dtype", np.float32 if values.dtype.kind == "f" else values.dtype)
    with raster_writer(path, georeference, **options) as writer:
        writer.write(values)


def check_raster_name(path: Path) -> None:
    if path.suffix.lower() not in (".tif", ".tiff"):
        raise OutputError(f"Rasters are written as GeoTIFF: end the name {path.name} with .tif.")


def _describe(band: Any, name: str, no_data: float | None, classes: Classes | None, height_unit: float | None) -> None:
    band.SetDescription(name)
    if no_data is not None:
        band.SetNoDataValue(no_data)
    for unit, metres in _HEIGHT_UNITS.items():
        if height_unit and math.isclose(metres, height_unit, rel_tol=1e-7):
            band.SetUnitType(unit)
    if classes and band.DataType in (gdal.GDT_Byte, gdal.GDT_UInt16):
        colours = gdal.ColorTable()
        for code, (_, colour) in classes.items():
            colours.SetColorEntry(int(code), (*bytes.fromhex(colour[1:]), 255))
        band.SetColorTable(colours)
        band.SetCategoryNames([classes[code][0] if code in classes else "" for code in range(max(classes) + 1)])
