"""Small pictures of scenes, cheap enough to keep for hundreds of dates."""

from __future__ import annotations

import numpy as np

from ...core.arrays import Array, Bounds, Mask
from ...formats.rasters import Georeference
from ...formats.warping import north_up_grid
from ...methods.series.view import View

SIDE = 420
BLANK, HIDDEN = 0, 128
"""A picture's bytes: 0 is no-data, 1 to 127 are brightness, and 128 is added where cloud or shadow was found."""
_WHITE = 0.5


def picture(view: View, hidden: Mask, grid: Georeference) -> tuple[Array, Georeference]:
    """The shore band as bytes, with the grid that they lie on."""
    brightness = 1 + (HIDDEN - 2) * np.clip((view.shore + 0.01) / _WHITE, 0, 1) ** 0.7
    return np.nan_to_num(brightness + HIDDEN * hidden, nan=BLANK).astype(np.uint8), grid


class Thumbnail:
    """One scene's picture, put together from those of its sites."""

    def __init__(self, bounds: Bounds, cell: float) -> None:
        west, south, east, north = bounds
        self.grid = north_up_grid(bounds, max(cell, max(east - west, north - south) / SIDE), "", (west, north))
        self.bytes = np.full(self.grid.shape, BLANK, np.uint8)

    def paste(self, picture: Array, grid: Georeference, core: Bounds) -> None:
        rows, columns = self.grid.window_around(core)
        centres = np.stack(np.meshgrid(np.r_[columns], np.r_[rows]), axis=-1) + 0.5
        source = np.floor(grid.to_pixels(self.grid.to_map(centres))).astype(int)
        column, row = np.moveaxis(np.clip(source, 0, np.array(grid.shape[::-1]) - 1), -1, 0)
        np.maximum(self.bytes[rows, columns], picture[row, column], out=self.bytes[rows, columns])
