"""Rasters in, through GDAL, and GeoTIFFs out."""

from .georeference import Georeference, Window
from .reading import RasterFile
from .writing import Classes, RasterWriter, check_raster_name, raster_writer, write_raster
from .zero_fill import as_terrain, without_zero_fill

__all__ = [
    "Classes",
    "Georeference",
    "RasterFile",
    "RasterWriter",
    "Window",
    "as_terrain",
    "check_raster_name",
    "raster_writer",
    "without_zero_fill",
    "write_raster",
]
