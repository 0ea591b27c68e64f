"""The CRS of a table of places, which cannot name its own."""

from __future__ import annotations

import numpy as np

from ..core import progress
from ..core.arrays import Array
from ..core.errors import InputError
from .crs import same_crs
from .rasters import RasterFile
from .tables import Table


def table_crs(table: Table, xy: Array, raster: RasterFile, given: str = "") -> str:
    """The CRS of places `xy` that should lie on `raster`: the one given, or empty for the raster's own.

    Degrees that miss a projected raster are WGS 84 if the columns say longitude and latitude, and else refused.
    """
    corners = np.reshape(raster.georeference.bounds, (2, 2))
    if not raster.crs or not same_crs(given, raster.crs) or _could_be_degrees(corners) or not _could_be_degrees(xy):
        return given
    if ((xy >= corners[0]) & (xy <= corners[1])).all(axis=1).any():
        return given
    x_name, y_name = (table.names[table.require(axis)].lower() for axis in "xy")
    if "lat" in y_name and ("lon" in x_name or "lng" in x_name):
        progress.note(f"{table.source} has longitudes and latitudes, which are taken as EPSG:4326. CRS sets another.")
        return "EPSG:4326"
    raise InputError(
        f"The places of {table.source} miss {raster.name} and look like degrees: set CRS=EPSG:4326, with the "
        "longitude as x."
    )


def _could_be_degrees(xy: Array) -> bool:
    return bool((np.abs(xy) <= 360).all())
