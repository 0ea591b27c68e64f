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
from .scene import Band, Scene, sensor_in, with_colours
from .sentinel import QUANTIFICATION, guessed_offset
from .stacks import LABEL, MASKS, key_of, stacked_bands

_BAND_FILE = re.compile(rf"(?:(?P<scene>.*?)[-_. ])?{LABEL}(?:_\d\dm)?", re.IGNORECASE)


def image_groups(paths: Sequence[str]) -> dict[tuple[str, str], dict[str, str]]:
    """Images by folder and scene name, and then by the band that ends each file's name, which may be none."""
    groups: dict[tuple[str, str], dict[str, str]] = {}
    for path in filter(is_raster, paths):
        found = _BAND_FILE.fullmatch(stem_of(path))
        name, key = (found["scene"] or "", key_of(found)) if found else (stem_of(path), "")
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
    bands = _bands_in(files[""], sensor) if "" in files else {}
    for key, path in files.items():
        if key:
            bands.update(with_colours({key: _bands_in(path, sensor)["1"]}, sensor))
    mask = next((key for key in MASKS if key in bands), "")
    quality = bands.get(mask)
    bands = {key: band for key, band in bands.items() if key not in MASKS and band != quality}
    if not bands:
        raise InputError("It is a cloud mask with no image beside it.")

    scene = Scene(name, sensor, time, bands, quality, MASKS.get(mask, Quality.NONE))
    return _with_mission_scaling(scene)


def _bands_in(path: str, sensor: str) -> dict[str, Band]:
    with open_image(path) as image:
        return stacked_bands(image, path, sensor)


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
    bands = {key: replace(band, gain=gain, offset=offset, fill=0) for key, band in scene.bands.items()}
    return replace(scene, bands=bands)
