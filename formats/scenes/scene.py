"""What is known about a scene before any pixel is read."""

from __future__ import annotations

import re
from collections.abc import Container
from dataclasses import dataclass, field
from datetime import datetime

from ..rasters import Georeference
from .quality import Quality

_TM = {"1": "blue", "2": "green", "3": "red", "4": "nir", "5": "swir1", "7": "swir2"}
_OLI = {"2": "blue", "3": "green", "4": "red", "5": "nir", "6": "swir1", "7": "swir2"}
_MSI = {"2": "blue", "3": "green", "4": "red", "8": "nir", "11": "swir1", "12": "swir2"}
_MSS = {"1": "green", "2": "red", "4": "nir"}
SENSOR_BANDS = {"L4": _TM, "L5": _TM, "L7": _TM, "L8": _OLI, "L9": _OLI, "S2": _MSI, "MSS": _MSS}
"""The colour of each sensor's numbered bands."""
INFRARED, VISIBLE = ("swir1", "swir2", "nir"), ("red", "green", "blue")
BY_CONTRAST = (*INFRARED, *VISIBLE)
"""The colours in the order in which they tell water from land, best first."""
VISIBLE_DOUBT = (
    "In visible light, shallows and foam look like land and dark land like water, so the shore may be false."
)

_SENSOR = re.compile(
    r"(?<![a-z0-9])(?:l(?:[ctoe]0?|andsat[ _-]?)?([45789])(?![0-9])"
    r"|(?:s2[a-d]?|sentinel[ _-]?2[a-d]?|t\d\d[a-z]{3})(?![a-z0-9]))",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Band:
    """One band of a file. Reflectance is `gain` × value + `offset`."""

    path: str
    number: int = 1
    gain: float = 1.0
    offset: float = 0.0
    fill: float | None = None
    """A value that means no data although the file may not say so."""


@dataclass(frozen=True)
class Scene:
    """One acquisition."""

    name: str
    sensor: str
    """A key of `SENSOR_BANDS`, or empty if it is not known."""
    time: datetime
    """In UTC."""
    bands: dict[str, Band]
    """By colour where that is known, and by number."""
    quality: Band | None = None
    scheme: Quality = Quality.NONE
    resolution: float = 0.0
    """The sensor's pixel in metres, where the files were resampled to a finer one."""
    band: str = ""
    """The key of the band to find the shore in. If empty, it is the best one present."""
    georeference: Georeference = field(default_factory=lambda: Georeference((0, 1, 0, 0, 0, 1), (0, 0)))
    """That band's, once the catalogue has opened it."""

    @property
    def shore_band(self) -> str:
        return self.band or next((colour for colour in BY_CONTRAST if colour in self.bands), list(self.bands)[-1])

    @property
    def shore_colour(self) -> str:
        """The colour of the shore band, even if it was chosen by number. Empty if it is not known."""
        band = self.bands[self.shore_band]
        return next((colour for colour in BY_CONTRAST if self.bands.get(colour) == band), "")


@dataclass(frozen=True)
class Unusable:
    """Something that looks like a scene but cannot be used."""

    name: str
    reason: str


def with_colours(numbered: dict[str, Band], sensor: str) -> dict[str, Band]:
    """A sensor's bands by number, and by colour too."""
    colours = SENSOR_BANDS.get(sensor, {})
    return {**numbered, **{colours[number]: band for number, band in numbered.items() if number in colours}}


def extra_colours(available: Container[str]) -> list[str]:
    """The colours worth reading beside the shore band, to tell cloud, shade and foam by. Green stands in for blue."""
    return [colour for colour in ("blue" if "blue" in available else "green", "red", "nir") if colour in available]


def sensor_in(text: str) -> str:
    """The sensor that a name mentions, or an empty string.

    >>> [sensor_in(name) for name in ("LC08_L2SP_098084", "Landsat7", "T56HLH_20220104_B11", "beach_2020")]
    ['L8', 'L7', 'S2', '']
    """
    found = _SENSOR.search(text)
    return "" if not found else f"L{found[1]}" if found[1] else "S2"
