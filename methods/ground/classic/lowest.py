"""What the five filters share: they choose among the lowest point of each cell, and the other points follow."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from ....core.arrays import Image, Indices, Mask, Points
from ....core.cloud import Cloud
from ....core.grid import Grid
from ....core.progress import stage
from ....core.settings import Settings, setting
from ...spatial.cells import lowest_point
from ...spatial.tin import Tin
from ..sparse import cell_for
from .densification import densify
from .quadratic import heights_above

HOLE_DISTANCE = 1.0
HOLE_ANGLE = 12.0
"""Holes close from their rims by points this near the ground's TIN, in metres and degrees."""
HOLE_REACH = 20.0
"""The buffer, in metres, that closing holes and the final surface add to a filter's own."""
EDGE_CELLS = 4
"""How many cells beyond its hull the ground's slope is continued."""


class Lowest(NamedTuple):
    """The lowest point of each cell that has one."""

    xyz: Points
    rows: Indices
    """Where each stood in the cloud."""
    by_cell: Indices
    """An image of the row of `xyz` in each cell, or -1."""

    @classmethod
    def of(cls, xyz: Points, cell: float) -> Lowest:
        index = lowest_point(xyz, Grid.around(xyz, cell))
        rows = index[index >= 0]
        index[index >= 0] = np.arange(len(rows))
        return cls(xyz[rows], rows, index)

    @property
    def image(self) -> Image:
        return np.append(self.xyz[:, 2], np.nan)[self.by_cell]


@dataclass(frozen=True)
class CellFilter(Settings):
    """The settings that the five filters share. Each adds its own, and its rule as `choose`."""

    tolerance: float = setting(
        0.3,
        "Tolerance",
        "Points this near the surface through the chosen points are ground too. With 0, only the chosen points are.",
        unit="m",
        low=0,
        high=10,
        sweep=(0.15, 0.3, 0.45, 0.6),
    )
    cell: float = setting(
        1.0,
        "Cell size",
        "The filter chooses among the lowest point of each cell.",
        unit="m",
        low=0.1,
        high=50,
        advanced=True,
    )

    def choose(self, lowest: Lowest) -> Mask:
        """Which of the lowest points are ground. At least one is."""
        raise NotImplementedError


@dataclass(frozen=True)
class WindowFilter(CellFilter):
    """One whose rule compares points within windows, and so cuts holes in hilltops and terraces."""

    close_holes: bool = setting(
        True,
        "Close holes",
        "Give back the points that continue the ground smoothly, where the windows cut off hilltops and cliff edges.",
        advanced=True,
    )


def window_setting(default: float, label: str, sweep: Sequence[float]) -> Any:
    """The `max_window` field."""
    return setting(default, label, "Wider than the largest building.", unit="m", low=1, high=500, sweep=sweep)


def doublings(first: float, limit: float) -> list[float]:
    """`first`, twice that and so on, up to `limit`."""
    return [first * 2**times for times in range(math.floor(math.log2(limit / first) + 1e-9) + 1)]


def find_ground(cloud: Cloud, settings: CellFilter) -> Mask:
    """Run the filter that `settings` belong to."""
    settings = replace(settings, cell=cell_for(cloud.xyz, settings.cell))
    lowest = Lowest.of(cloud.xyz, settings.cell)
    with stage(0, 0.5):
        chosen = settings.choose(lowest)
    if isinstance(settings, WindowFilter) and settings.close_holes:
        with stage(0.5, 0.8):
            chosen = densify(lowest.xyz, chosen, HOLE_DISTANCE, HOLE_ANGLE, mirror=True)
    with stage(0.8, 1):
        ground = _near_surface(cloud.xyz, lowest.xyz[chosen], settings)
    ground[lowest.rows[chosen]] = True
    return ground


def _near_surface(xyz: Points, ground: Points, settings: CellFilter) -> Mask:
    heights = xyz[:, 2] - Tin(ground).interpolate(xyz)
    outside = np.isnan(heights)
    heights[outside] = heights_above(ground, xyz[outside], EDGE_CELLS * settings.cell)
    return np.abs(heights) < settings.tolerance
