"""Maps of how densely a survey hit the land."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...core.arrays import Array
from ...core.cloud import Cloud
from ...core.grid import Grid
from ...core.settings import Settings, resolution_setting
from ..spatial.cells import cell_count
from .footprint import footprint, max_gap_setting
from .model import Bare
from .resolution import round_resolution
from .surface import pulse_points

BANDS = ("Points per m²", "Pulses per m²", "Ground points per m²")
CELL_SPACINGS = 5
"""An automatic cell is up to this many spacings wide, so that its count is more than chance."""


@dataclass(frozen=True)
class DensitySettings(Settings):
    resolution: float | None = resolution_setting(
        "The side of a cell. Left empty, it is 1 m, or a round size that holds a dozen points or so if that is larger.",
        finest=0.01,
    )
    max_gap: float = max_gap_setting()

    def cell(self, spacing: float) -> float:
        """The resolution for points this far apart."""
        return self.resolution or max(1.0, round_resolution(CELL_SPACINGS * spacing))


def density_maps(cloud: Cloud, grid: Grid, gap: float) -> Array:
    """The images of `BANDS`. A pulse is counted by its first return. Gaps wider than `gap` are NaN, others 0.

    >>> density_maps(Cloud(np.ones((8, 3))), Grid(2.0, 0, 0, 1, 1), 0).ravel().tolist()
    [2.0, 2.0, 0.0]
    """
    counts = [
        cell_count(cloud.xyz[which], grid) for which in (cloud.usable, pulse_points(cloud), Bare.GROUND.of(cloud))
    ]
    return np.where(footprint(cloud.xyz, cloud.usable, grid, gap), np.array(counts) / grid.cell**2, np.nan)
