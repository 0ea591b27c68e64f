"""Which band of a plain image is which: by the bands' own names, or else by their count."""

from __future__ import annotations

import re
from typing import Any

from ..gdal import gdal
from ..rasters.alpha import data_bands
from .quality import Quality
from .scene import BY_CONTRAST, Band, with_colours
from .sentinel import BAND_ORDER

MASKS = {
    "qa_pixel": Quality.COLLECTION_2,
    "bqa": Quality.AUTOMATIC,
    "scl": Quality.SCENE_CLASSES,
    "qa60": Quality.QA60,
    "cloud": Quality.NONZERO,
    "mask": Quality.NONZERO,
}
"""The names of quality bands, and how each is read."""
_ALIASES = {"swir": "swir1", "swir16": "swir1", "swir22": "swir2", "nir08": "nir"}
LABEL = rf"(?:(?:sr_|st_)?b(?:and)?[ _]?0?(?P<number>\d\d?a?)|(?P<word>{'|'.join([*MASKS, *_ALIASES, *BY_CONTRAST])}))"
"""A band's name, such as SR_B6, B8A or swir1."""

_COLOUR_STACKS = {
    3: ("red", "green", "blue"),
    4: ("blue", "green", "red", "nir"),
    5: ("blue", "green", "red", "nir", "swir1"),
    6: ("blue", "green", "red", "nir", "swir1", "swir2"),
}
_AERIAL_STACK = ("red", "green", "blue", "nir")
_LANDSAT_STACK = ("1", "2", "3", "4", "5", "6", "7")
_SENTINEL_STACKS = {
    10: ("2", "3", "4", "5", "6", "7", "8", "8a", "11", "12"),
    12: tuple(number for number in BAND_ORDER if number != "10"),
}


def key_of(label: re.Match[str]) -> str:
    """The band's number, its colour or its kind of mask, from a match of `LABEL`."""
    name = (label["number"] or label["word"]).lower()
    return _ALIASES.get(name, name)


def stacked_bands(dataset: Any, path: str, sensor: str) -> dict[str, Band]:
    """The bands of an open GDAL dataset by their place in it, and by colour or kind of mask where that can be told."""
    sources = data_bands(dataset)
    bands = [Band(path, n, source.GetScale() or 1.0, source.GetOffset() or 0.0) for n, source in enumerate(sources, 1)]
    labels = [re.fullmatch(LABEL, source.GetDescription().strip(), re.IGNORECASE) for source in sources]
    named = {key_of(label): band for label, band in zip(labels, bands) if label}
    sensor = sensor or ("S2" if len(bands) >= 10 or {"8", "11"} <= set(named) else "")

    if not set(with_colours(named, sensor)) & set(BY_CONTRAST):
        stack = [band for band in bands if band not in map(named.get, MASKS)]
        if len(stack) == len(_AERIAL_STACK) and sources[0].GetColorInterpretation() == gdal.GCI_RedBand:
            named.update(zip(_AERIAL_STACK, stack))
        elif len(stack) in _COLOUR_STACKS:
            named.update(zip(_COLOUR_STACKS[len(stack)], stack))
        elif len(stack) >= len(_LANDSAT_STACK):
            numbers = _SENTINEL_STACKS.get(len(stack), BAND_ORDER) if sensor == "S2" else _LANDSAT_STACK
            named, sensor = {**dict(zip(numbers, stack)), **named}, sensor or "L8"
    known = {key: band for key, band in with_colours(named, sensor).items() if not key[0].isdigit()}
    return {**{str(band.number): band for band in bands}, **known}
