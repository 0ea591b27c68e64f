"""Small pictures of scenes, cheap enough to keep for hundreds of dates."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...core.arrays import Array, Bounds, Mask
from ...formats.extents import north_up_grid
from ...formats.rasters import Georeference
from ...methods.series.view import View

SIDE = 420
BLANK, HIDDEN = 0, 128
"""A picture's bytes: 0 is no-data, 1 to 127 are brightness, and 128 is added where cloud or shadow was found."""
_WHITE = 0.5


class Picture(NamedTuple):
    """The shore band of one scene at one site, as bytes."""

    bytes: Array
    grid: Georeference

    @classmethod
    def of(cls, view: View, hidden: Mask, grid: Georeference) -> Picture:
        brightness = 1 + (HIDDEN - 2) * np.clip((view.shore + 0.01) / _WHITE, 0, 1) ** 0.7
        return cls(np.nan_to_num(brightness + HIDDEN * hidden, nan=BLANK).astype(np.uint8), grid)


class Thumbnail:
    """One scene's picture, put together from those of its sites."""

    def __init__(self, bounds: Bounds, cell: float) -> None:
        west, south, east, north = bounds
        self.grid = north_up_grid(bounds, max(cell, max(east - west, north - south) / SIDE), "", (west, north))
        self.bytes = np.full(self.grid.shape, BLANK, np.uint8)

    def paste(self, picture: Picture, core: Bounds) -> None:
        rows, columns = self.grid.window_around(core)
        centres = np.stack(np.meshgrid(np.r_[columns], np.r_[rows]), axis=-1) + 0.5
        source = np.floor(picture.grid.to_pixels(self.grid.to_map(centres))).astype(int)
        column, row = np.moveaxis(np.clip(source, 0, np.array(picture.grid.shape[::-1]) - 1), -1, 0)
        np.maximum(self.bytes[rows, columns], picture.bytes[row, column], out=self.bytes[rows, columns])
