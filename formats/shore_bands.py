"""The band of one raster in which to look for shores, and the other bands that help."""

from __future__ import annotations

from dataclasses import dataclass

from ..core.arrays import Image
from ..core.errors import InputError
from .fill import without_zero_fill
from .rasters import Georeference, RasterFile, Window
from .scenes.images import stacked_bands
from .scenes.scene import BY_CONTRAST, sensor_in

HELPERS = ("blue", "red", "nir")


@dataclass(frozen=True, eq=False)
class ShoreBands:
    """Pixels with NaN for no data, also where the file only has zeros."""

    image: Image
    number: int
    role: str
    """The band's colour, such as "swir1", if that can be told."""
    helpers: dict[str, Image]
    georeference: Georeference


def band_roles(raster: RasterFile) -> dict[str, int]:
    """The number of the band of each colour, as far as the bands' names or their count tell."""
    try:
        bands = stacked_bands(raster.source, sensor_in(raster.name))
    except InputError:  # A format that scenes do not come in.
        names = [name.strip().lower() for name in raster.band_names]
        return {role: names.index(role) + 1 for role in BY_CONTRAST if role in names}
    return {role: bands[role].number for role in BY_CONTRAST if role in bands}


def read_shore_bands(
    raster: RasterFile, band: int | None = None, window: Window | None = None, *, helpers: bool = False
) -> ShoreBands:
    """Read `band`, or else the one that best tells water from land: SWIR1, SWIR2, near infrared, and so on."""
    roles = band_roles(raster)
    band = band or next(iter(roles.values()), min(raster.band_count, 5))
    role = next((role for role, number in roles.items() if number == band), "")
    useful = helpers and role in ("swir1", "swir2", "nir")
    others = {
        name: without_zero_fill(raster.read(roles[name], window))
        for name in HELPERS
        if useful and name in roles and name != role
    }
    where = raster.georeference.cropped(window) if window else raster.georeference
    return ShoreBands(without_zero_fill(raster.read(band, window)), band, role, others, where)
