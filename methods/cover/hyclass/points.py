"""ASPRS classes for the points, from the map of their cover."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ....core import cloud as asprs
from ....core.arrays import Array, Image
from ....core.cloud import Cloud
from ....core.grid import Grid
from ....core.libraries import lazy
from ....core.settings import Settings, setting
from ..classes import BARE, BUILDING, PAVED, TRACK
from .roofs import SAME_SURFACE

ndimage = lazy("scipy.ndimage")

PLINTH = 0.5
"""Points lower than this are not taken for a wall."""
VEHICLE_TOP = 2.5
_RECLASSIFIED = (
    0,
    asprs.UNCLASSIFIED,
    asprs.LOW_VEGETATION,
    asprs.MEDIUM_VEGETATION,
    asprs.HIGH_VEGETATION,
    asprs.BUILDING,
)


@dataclass(frozen=True)
class VegetationLayers(Settings):
    medium_vegetation: float = setting(
        0.5, "Medium vegetation from", "Classified points: lower plants are class 3.", unit="m", low=0, advanced=True
    )
    high_vegetation: float = setting(
        1.5,
        "High vegetation from",
        "Classified points: taller plants are class 5. ASPRS sets no height; this is that of France's LiDAR HD.",
        unit="m",
        low=0,
        advanced=True,
    )


def point_classes(
    cloud: Cloud, heights: Array, cover: Array, height: Image, grid: Grid, layers: VegetationLayers
) -> Array:
    """Buildings become 6, plants 3 to 5, and cars and the like 1. Ground, noise, water and other classes stay.

    `cover` and its `height` lie on `grid`. Points outside it stay as they are.
    """
    row, column = grid.locate(cloud.xyz)
    inside = (row >= 0) & (row < grid.rows) & (column >= 0) & (column < grid.columns)
    cell = row[inside], column[inside]
    above, last = heights[inside], cloud.last_return[inside]
    roof = ndimage.maximum_filter(np.where(cover == BUILDING, height, -np.inf), 3)[cell]
    wall = (above < roof + SAME_SURFACE) & (last | (above > roof - 2 * SAME_SURFACE))
    built = (above > PLINTH) & ((cover[cell] == BUILDING) & (last | (above < roof + 2 * SAME_SURFACE)) | wall)
    sealed = np.isin(cover[cell], (PAVED, TRACK, BARE, BUILDING)) & (above < VEHICLE_TOP) & (last | (above < PLINTH))
    found = np.select(
        [built, sealed, above >= layers.high_vegetation, above >= layers.medium_vegetation],
        [asprs.BUILDING, asprs.UNCLASSIFIED, asprs.HIGH_VEGETATION, asprs.MEDIUM_VEGETATION],
        asprs.LOW_VEGETATION,
    )
    classes = np.array(cloud.classification)
    free = np.isin(classes, _RECLASSIFIED) & ~cloud.withheld & np.isfinite(heights)
    classes[inside & free] = found[free[inside]]
    return classes
