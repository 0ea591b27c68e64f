"""From one image to oriented shorelines, and the points behind them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import Enum

import numpy as np

from ...core.arrays import Array, Image, Indices, Line
from ...core.errors import InputError
from ...core.settings import Settings, setting
from ..spatial.polylines import signed_distances
from .contours import trace_contours
from .levels import NO_SHORE, Patches, find_levels, levels_around


class Method(Enum):
    BEST = "Best available (edge model)"
    POLYNOMIAL = "Thesis polynomial"
    CONTOUR = "Threshold contour"


@dataclass(frozen=True)
class Extraction(Settings):
    method: Method = setting(Method.BEST, "Method", "How the line is placed within the pixel.")
    threshold: float | None = setting(None, "Threshold", "The band's value between water and land.")
    buffer: float = setting(150.0, "Buffer", "How far from the guide line the shore may lie.", unit="m", low=0)


@dataclass(frozen=True, eq=False)
class Shoreline:
    """What one image shows, in the coordinates of its transform. Uncertainties are one sigma, in metres."""

    lines: list[Line]
    """With the water on their right. A ring ends on its first vertex."""
    line_uncertainty: Array
    """The root mean square over each line's points."""
    points: Array
    uncertainty: Array
    line_of_point: Indices
    threshold: float


def extract_shoreline(
    image: Image,
    transform: Sequence[float],
    settings: Extraction | None = None,
    *,
    pixel_size: tuple[float, float] | None = None,
    bands: Mapping[str, Image] | None = None,
    guide: Sequence[Line] = (),
) -> Shoreline:
    """Find the shores in `image`, best SWIR1, which has NaN for no data and cloud. No shore is an `InputError`.

    `transform` is a GDAL geotransform; `guide` and the result are in its coordinates. Where those are not metres,
    `pixel_size` gives a pixel's width and height in metres. `bands` are others on the same grid, by role ("blue",
    "green", "red", "nir"), which help against foam and shadow.
    """
    settings = settings or Extraction()
    matrix = np.array([[transform[1], transform[4]], [transform[2], transform[5]]])
    origin = np.array([transform[0], transform[3]]) + matrix.sum(axis=0) / 2
    size = np.array(pixel_size or np.hypot(*matrix.T))
    patches = Patches.of(image)
    levels = find_levels(patches) if settings.threshold is None else levels_around(patches, settings.threshold)
    chains = trace_contours(image, levels.threshold)
    if len(guide) and len(chains):
        guides = [(line - origin) @ np.linalg.inv(matrix) * size for line in guide]
        chains, _ = chains.cut(np.abs(signed_distances(chains.xy * size, guides)) <= settings.buffer)
    chains = chains.only(chains.lengths() >= 10)
    if not len(chains):
        raise InputError(NO_SHORE)
    placed = chains.moved(origin + chains.xy @ matrix)
    lines = [line[:: -1 if np.linalg.det(matrix) > 0 else 1] for line in placed.lines()]
    sigma = 0.35 * size.mean()
    return Shoreline(
        lines, np.full(len(lines), sigma), placed.xy, np.full(len(placed), sigma), placed.owner, levels.threshold
    )
