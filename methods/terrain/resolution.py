"""The cell size that suits a point spacing, and the settings that every raster of heights shares."""

from __future__ import annotations

import dataclasses
import math
from dataclasses import dataclass
from typing import ClassVar, TypeVar

from ...core.settings import Settings, resolution_setting, setting
from .footprint import gap_to_fill, max_gap_setting

R = TypeVar("R", bound="RasterSettings")

ROUND_SIZES = (1, 2, 2.5, 5)
"""Times a power of ten. They divide the side of any ordinary survey tile."""
FINEST = 0.1


def round_resolution(widest: float) -> float:
    """The largest round cell size that is no wider than this.

    >>> round_resolution(0.34), round_resolution(1.2), round_resolution(3.2)
    (0.25, 1.0, 2.5)
    """
    widest = max(widest, FINEST)
    power = 10.0 ** math.floor(math.log10(widest))
    return round(power * max(size for size in ROUND_SIZES if size * power <= widest), 6)


@dataclass(frozen=True)
class RasterSettings(Settings):
    WIDEST: ClassVar[float] = 0.85
    """The widest automatic cell, in spacings. Wider ones lose as much as the spline gains over a TIN."""

    resolution: float | None = resolution_setting(
        "The side of a cell. Left empty, it is a round size that suits the spacing of the points."
    )
    max_gap: float = max_gap_setting()
    spacing: float | None = setting(
        None,
        "Point spacing",
        "The mean distance between the points used. Left empty, it is measured. Give the same value to separate "
        "runs whose rasters must match along their edges.",
        unit="m",
        low=0.001,
        high=10_000,
        advanced=True,
    )

    def measured(self: R, spacing: float) -> R:
        """These settings with what was left automatic worked out from a whole survey's spacing."""
        spacing = self.spacing or min(max(spacing, 0.001), 10_000)
        return dataclasses.replace(
            self, spacing=spacing, resolution=self.resolution or round_resolution(self.WIDEST * spacing)
        )

    @property
    def cell(self) -> float:
        """The resolution, once it is measured."""
        return self.resolution or round_resolution(self.WIDEST * (self.spacing or 1.0))

    @property
    def gap(self) -> float:
        """The widest gap that is filled."""
        return gap_to_fill(self.max_gap, self.spacing)

    @property
    def reach(self) -> float:
        """The margin of points that a chunk needs."""
        return gap_to_fill(self.gap, self.cell) + 2 * self.cell
