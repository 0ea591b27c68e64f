"""A forest and a raster of variables of any size: its training samples, and its verdict on each cell."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

import numpy as np

from ...core.arrays import Array, Image
from ...core.errors import InputError
from ...core.parallel import parallel_map
from ...formats.features import Features
from ...formats.labels import class_codes, stratum_names
from ...formats.rasters import RasterFile, Window
from ...formats.rasters.blocks import blocks
from ...methods.cover.forest import Forest, ForestSettings, thinned
from ...tiling.raster_values import labelled_values


def training_samples(
    raster: RasterFile, features: Features, field: str | None, settings: ForestSettings
) -> tuple[Array, Array, dict[int, str]]:
    """(samples, bands), each sample's class, and the names of the classes."""
    codes, names = class_codes(features, field, stratum_names(features))
    bands = list(range(1, raster.band_count + 1))
    return *labelled_values(raster, bands, features, codes, partial(thinned, settings=settings)), names


def band_names(raster: RasterFile) -> list[str]:
    return [name or f"Band {number}" for number, name in enumerate(raster.band_names, 1)]


def classified_blocks(raster: RasterFile, forest: Forest) -> Iterator[tuple[Window, Image, Array]]:
    """Each block's window, classes and votes. A raster that lacks the forest's variables is refused at once."""
    bands = _matching_bands(raster, forest)

    def classify(window: Window) -> tuple[Window, Image, Array]:
        return window, *forest.classify(np.stack([raster.read(band, window) for band in bands]))

    return parallel_map(classify, blocks(raster.georeference, 256))


def _matching_bands(raster: RasterFile, forest: Forest) -> list[int]:
    names, wanted = band_names(raster), list(forest.variables)
    unnamed = not any(raster.band_names) or wanted == [f"Band {number + 1}" for number in range(len(wanted))]
    if names == wanted or (unnamed and len(names) == len(wanted)):
        return list(range(1, len(names) + 1))
    if unnamed:
        raise InputError(
            f"The forest needs {len(wanted)} bands and {raster.name} has {len(names)}: choose another raster."
        )
    if missing := [name for name in wanted if names.count(name) != 1]:
        raise InputError(
            f"{raster.name} lacks {len(missing)} of the forest's {len(wanted)} bands ({', '.join(missing[:5])}"
            f"{'…' * (len(missing) > 5)}): make it with the variables that the forest was trained on."
        )
    return [names.index(name) + 1 for name in wanted]
