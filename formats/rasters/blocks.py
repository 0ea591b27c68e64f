"""Reading a raster that may not fit in memory, block by block."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ...core import progress
from ...core.arrays import Array, Indices
from .georeference import Georeference, Window
from .reading import RasterFile

_BLOCK = 512


def blocks(georeference: Georeference, side: int = _BLOCK) -> list[Window]:
    """Square windows that tile a raster."""
    rows, columns = ([slice(at, min(at + side, size)) for at in range(0, size, side)] for size in georeference.shape)
    return [(down, across) for down in rows for across in columns]


def values_at(raster: RasterFile, bands: list[int], row: Indices, column: Indices) -> Array:
    """(cells, bands), reading only the blocks that hold the cells."""
    values = np.empty((len(row), len(bands)), np.float32)
    for members in _by_block(row, column):
        rows, columns = row[members], column[members]
        window = slice(rows.min(), rows.max() + 1), slice(columns.min(), columns.max() + 1)
        for place, band in enumerate(bands):
            values[members, place] = raster.read(band, window)[rows - rows.min(), columns - columns.min()]
    return values


def _by_block(row: Indices, column: Indices) -> Iterator[Indices]:
    block = row // _BLOCK * 2**32 + column // _BLOCK
    order = np.argsort(block, kind="stable")
    return progress.track(np.split(order, np.flatnonzero(np.diff(block[order])) + 1) if len(order) else [])
