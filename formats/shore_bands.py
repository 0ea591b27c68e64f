"""The band of one raster in which to look for shores, and the colours that tell cloud, shade and foam."""

from __future__ import annotations

from dataclasses import dataclass

from ..core import progress
from ..core.arrays import Image
from .rasters import Georeference, RasterFile, Window, without_zero_fill
from .scenes.scene import BY_CONTRAST, INFRARED, VISIBLE, VISIBLE_DOUBT, extra_colours, sensor_in
from .scenes.stacks import stacked_bands


@dataclass(frozen=True, eq=False)
class ShoreBands:
    """Pixels with NaN for no data, also where the file only has zeros."""

    georeference: Georeference
    shore: Image
    colours: dict[str, Image]
    number: int
    """The shore band's place in the file."""
    colour: str
    """The shore band's colour, such as "swir1". Empty if it cannot be told."""
    doubt: str = ""
    """A warning, if that colour is not fit for shores."""


def read_shore_bands(
    raster: RasterFile, band: int | None = None, window: Window | None = None, *, with_colours: bool = False
) -> ShoreBands:
    """Read `band`, or else the one that best tells water from land: SWIR1, SWIR2, near infrared, and so on.

    Other colours are read only beside an infrared band.
    """
    numbers = _band_of_each_colour(raster)
    band = band or next(iter(numbers.values()), raster.band_count)
    colour = next((name for name, number in numbers.items() if number == band), "")
    extra = extra_colours(numbers) if with_colours and colour in INFRARED else []

    def read(number: int) -> Image:
        return without_zero_fill(raster.read(number, window))

    where = raster.georeference.cropped(window) if window else raster.georeference
    if doubt := _doubt(raster.name, numbers, colour):
        progress.warn(doubt)
    colours = {name: read(numbers[name]) for name in extra if name != colour}
    return ShoreBands(where, read(band), colours, band, colour, doubt)


def _doubt(name: str, numbers: dict[str, int], colour: str) -> str:
    if colour not in VISIBLE:
        return ""
    if numbers.keys() & INFRARED:
        return f"Band {numbers[colour]} seems to be {colour}. {VISIBLE_DOUBT} Leave BAND empty to use infrared."
    return f"{name} seems to have no infrared band. {VISIBLE_DOUBT} Use an image with infrared if you can."


def _band_of_each_colour(raster: RasterFile) -> dict[str, int]:
    """The best colour comes first."""
    with raster.opened() as dataset:
        bands = stacked_bands(dataset, raster.source, sensor_in(raster.name))
    return {colour: bands[colour].number for colour in BY_CONTRAST if colour in bands}
