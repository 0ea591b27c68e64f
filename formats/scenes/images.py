"""Plain images with a date in the name: one file a scene, or one file a band."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace

from ...core.errors import InputError
from ..gdal import gdal
from .files import folder_of, is_raster, name_of, open_image, stem_of
from .landsat import SURFACE_GAIN, SURFACE_OFFSET
from .names import Clock
from .quality import Quality
from .scene import BY_CONTRAST, Band, Scene, sensor_in, with_colours
from .sentinel import BAND_ORDER, QUANTIFICATION, guessed_offset

_SCHEMES = {
    "qa_pixel": Quality.COLLECTION_2,
    "bqa": Quality.AUTOMATIC,
    "scl": Quality.SCENE_CLASSES,
    "qa60": Quality.QA60,
    "cloud": Quality.NONZERO,
    "mask": Quality.NONZERO,
}
_ALIASES = {"swir": "swir1", "swir16": "swir1", "swir22": "swir2", "nir08": "nir"}
_LABEL = rf"(?:(?:sr_|st_)?b(?:and)?[ _]?0?(\d\d?a?)|({'|'.join([*_SCHEMES, *_ALIASES, *BY_CONTRAST])}))"
_BAND_FILE = re.compile(rf"(?:(.*?)[-_. ])?{_LABEL}(?:_\d\dm)?", re.IGNORECASE)
_STACKS = {
    3: ("red", "green", "blue"),
    4: ("blue", "green", "red", "nir"),
    5: ("blue", "green", "red", "nir", "swir1"),
    6: ("blue", "green", "red", "nir", "swir1", "swir2"),
}
_MISSION_STACKS = {
    7: ("1", "2", "3", "4", "5", "6", "7"),
    10: ("2", "3", "4", "5", "6", "7", "8", "8a", "11", "12"),
    12: tuple(number for number in BAND_ORDER if number != "10"),
    13: BAND_ORDER,
}


def image_groups(paths: Sequence[str]) -> dict[tuple[str, str], dict[str, str]]:
    """Images by folder and scene name, and then by the band that ends each file's name, which may be none."""
    groups: dict[tuple[str, str], dict[str, str]] = {}
    for path in filter(is_raster, paths):
        found = _BAND_FILE.fullmatch(stem_of(path))
        name, key = (found[1] or "", _key(found[2] or found[3])) if found else (stem_of(path), "")
        groups.setdefault((folder_of(path), name), {}).setdefault(key, path)
    # A product's other layers, such as QA_RADSAT, are not scenes of their own.
    products = {(folder, name) for (folder, name), files in groups.items() if "" not in files and sensor_in(name)}
    return {
        (folder, name): files
        for (folder, name), files in groups.items()
        if not any((folder, name[: gap.start()]) in products for gap in re.finditer("_", name))
    }


def image_scene(folder: str, name: str, files: dict[str, str], sensor: str, clock: Clock) -> Scene:
    """A scene whose bands are known from the files' names, else from the bands' own names, else from their count."""
    try:
        time = clock.time_in(name)
    except InputError:
        if "" in files:
            raise
        name = f"{name_of(folder)} {name}".strip()
        time = clock.time_in(name)

    sensor = sensor or sensor_in(name)
    bands = stacked_bands(files[""], sensor) if "" in files else {}
    for key, path in files.items():
        if key:
            bands.update(with_colours({key: stacked_bands(path, sensor)["1"]}, sensor))
    mask = next((key for key in _SCHEMES if key in bands), "")
    quality = bands.get(mask)
    bands = {key: band for key, band in bands.items() if key not in _SCHEMES and band != quality}
    if not bands:
        raise InputError("It is a cloud mask with no image beside it.")

    scene = Scene(name, sensor, time, bands, quality, _SCHEMES.get(mask, Quality.NONE))
    return _with_mission_scaling(scene)


def _key(label: str) -> str:
    return _ALIASES.get(label.lower(), label.lower())


def stacked_bands(path: str, sensor: str) -> dict[str, Band]:
    """A file's bands by their place in it, and by colour or kind of mask where that can be told."""
    with open_image(path) as image:
        sources = [image.GetRasterBand(number + 1) for number in range(image.RasterCount)]
        bands = [Band(path, n, s.GetScale() or 1.0, s.GetOffset() or 0.0) for n, s in enumerate(sources, 1)]
        labels = [re.fullmatch(_LABEL, source.GetDescription().strip(), re.IGNORECASE) for source in sources]
        red_first = sources[0].GetColorInterpretation() == gdal.GCI_RedBand

    named = {_key(label[1] or label[2]): band for label, band in zip(labels, bands) if label}
    sensor = sensor or ("S2" if len(bands) >= 10 or {"8", "11"} <= set(named) else "")
    if not set(with_colours(named, sensor)) & set(BY_CONTRAST):
        stack = [band for band in bands if band not in map(named.get, _SCHEMES)]
        if len(stack) in _STACKS:
            colours = (*_STACKS[3], "nir") if red_first and len(stack) == 4 else _STACKS[len(stack)]
            named.update(zip(colours, stack))
        elif len(stack) > 6:
            numbers = _MISSION_STACKS.get(len(stack), BAND_ORDER) if sensor == "S2" else _MISSION_STACKS[7]
            named, sensor = {**dict(zip(numbers, stack)), **named}, sensor or "L8"
    known = {key: band for key, band in with_colours(named, sensor).items() if not key[0].isdigit()}
    return {**{str(band.number): band for band in bands}, **known}


def _with_mission_scaling(scene: Scene) -> Scene:
    """Bands that were downloaded without their metadata still have their mission's scaling."""
    band = scene.bands[scene.shore_band]
    with open_image(band.path) as image:
        as_delivered = image.GetRasterBand(band.number).DataType == gdal.GDT_UInt16 and band.gain == 1
    if as_delivered and scene.sensor == "S2":
        gain, offset = 1 / QUANTIFICATION, guessed_offset(band, scene.time)
    elif as_delivered and re.search(r"L[CET]0\d_L2S[PR]_", scene.name):
        gain, offset = SURFACE_GAIN, SURFACE_OFFSET
    else:
        return scene
    return replace(scene, bands={k: replace(b, gain=gain, offset=offset, fill=0) for k, b in scene.bands.items()})
