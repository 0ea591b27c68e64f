"""Classified rasters of any size, block by block: their areas, their samples, and a forest's verdict on each cell."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..core import progress
from ..core.arrays import Array, Image
from ..core.errors import InputError
from ..core.parallel import parallel_map
from ..formats.features import Features
from ..formats.labels import class_codes, class_names, stratum_names, table_as_points
from ..formats.rasters import Georeference, RasterFile, Window
from ..formats.tables import Table
from ..formats.zones import blocks, cell_area, cells_under, values_at
from ..methods.accuracy.sampling import class_counts, require_classes
from ..methods.cover.forest import Forest, ForestSettings, thinned
from .sampling import classes_at

_MOST_CELLS_COMPARED = 4_000_000


class Samples(NamedTuple):
    mapped: Array
    true: Array
    names: dict[int, str]
    independent: bool
    """Whether they are separate points, rather than all the cells of some areas."""


def class_areas(raster: RasterFile) -> dict[int, float]:
    """Square metres of each class."""
    counts: Counter[int] = Counter()
    for window in progress.track(blocks(raster.georeference, 2048)):
        counts.update(class_counts(raster.read(1, window)))
    require_classes(counts)
    return {code: count * cell_area(raster.georeference) for code, count in sorted(counts.items())}


def classes_on(raster: RasterFile, place: Georeference, step: int = 1) -> Image:
    """The raster's value at the centre of every `step`th cell of another one."""
    rows, columns = (np.arange(0, size, step) + 0.5 for size in place.shape)
    image = np.empty((len(rows), len(columns)), np.float32)
    for down, across in progress.track(blocks(Georeference(place.transform, (len(rows), len(columns))))):
        pixels = np.stack(np.meshgrid(columns[across], rows[down]), axis=-1)
        image[down, across] = classes_at(raster, place.to_map(pixels.reshape(-1, 2)), place.crs).reshape(
            pixels.shape[:2]
        )
    return image


def reference_samples(raster: RasterFile, reference: RasterFile | Features | Table, field: str | None) -> Samples:
    """The class on the map, and the true one, wherever both are known. A large raster is sampled on a lattice."""
    place, names = raster.georeference, class_names(raster)
    if isinstance(reference, RasterFile):
        step = math.ceil(math.sqrt(math.prod(place.shape) / _MOST_CELLS_COMPARED))
        with progress.stage_without_bar():
            mapped, true = classes_on(raster, place, step), classes_on(reference, place, step)
        class_counts(true)
        known = np.isfinite(mapped + true)
        return Samples(mapped[known], true[known], {**class_names(reference), **names}, independent=False)
    features = table_as_points(reference, reference.source) if isinstance(reference, Table) else reference
    codes, names = class_codes(features, field, names)
    values, true = _labelled_values(raster, [1], features, codes)
    return Samples(values[:, 0], true, names, independent=features.kind == "point")


def has_zero_border(raster: RasterFile, samples: Samples) -> bool:
    """Whether a map's zeros stand for no data: they fill a corner, have no name, and the reference has none."""
    rows, columns = raster.georeference.shape
    corners = [(slice(row, row + 1), slice(column, column + 1)) for row in (0, rows - 1) for column in (0, columns - 1)]
    return 0 not in samples.names and 0 not in samples.true and any(raster.read(1, corner) == 0 for corner in corners)


def training_samples(
    raster: RasterFile, features: Features, field: str | None, settings: ForestSettings
) -> tuple[Array, Array, dict[int, str]]:
    """(samples, bands), each sample's class, and the names of the classes."""
    codes, names = class_codes(features, field, stratum_names(features))
    return *_labelled_values(raster, list(range(1, raster.band_count + 1)), features, codes, settings), names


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


def _labelled_values(
    raster: RasterFile, bands: list[int], features: Features, codes: Array, thinning: ForestSettings | None = None
) -> tuple[Array, Array]:
    """(samples, bands) and the class, for each cell with data under a feature that has a class."""
    if features.kind == "table":
        raise InputError(f"{features.name} has no geometry: choose points or polygons, or a table with x and y.")
    row, column, feature = cells_under(features, raster.georeference)
    kept = np.flatnonzero(np.isfinite(codes[feature]))
    kept = kept[thinned(codes[feature[kept]], thinning)] if thinning else kept
    values = values_at(raster, bands, row[kept], column[kept])
    known = np.isfinite(values).any(axis=1)
    if not known.any():
        raise InputError(f"No sample of {features.name} lies on {raster.name}: check that both have the right CRS.")
    if lost := len(features) - len(np.unique(feature)) + np.count_nonzero(~known) * (features.kind == "point"):
        progress.warn(f"{lost:,} of the samples lie outside {raster.name} or on no data, and are left out.")
    return values[known], codes[feature[kept[known]]].astype(np.int64)
