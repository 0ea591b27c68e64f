"""The work on one tile, as it runs on a thread here or on a worker elsewhere."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ...core import progress
from ...core.arrays import Array, Bounds
from ...core.cloud import Cloud
from ...formats.points import PointSource, save_points
from ...tiling.chunks import Chunks, pages_of
from ...tiling.pages import Page
from .. import cover
from .products import Product
from .tiles import Tile, overlaps

_MIXERS = np.array([0x9E3779B97F4A7C15, 0xC2B2AE3D27D4EB4F, 0x165667B19E3779F9], np.uint64)


@dataclass(frozen=True)
class Lending:
    """Copy the points that other tiles need into a small file, so that each neighbour need not read the whole tile."""

    tile: Tile
    boxes: Array
    path: Path

    def run(self) -> None:
        source = self.tile.open()
        keep = np.zeros(len(source), bool)
        for page in pages_of(source, ()):
            for box in self.boxes[overlaps(self.boxes, np.array(page.bounds))]:
                keep[page.first + page.rows_inside(box)] = True
        if keep.any():
            save_points(self.path, source, keep=keep)


@dataclass(frozen=True)
class Making:
    """Make a tile's products, with its neighbours' points in the buffer."""

    tile: Tile
    area: Bounds
    reach: float
    lent: list[Path]
    products: dict[Path, Product]

    def run(self) -> None:
        source = self.tile.open()
        attributes = sorted({name for product in self.products.values() for name in product.attributes})
        with progress.stage(0.0, 0.2):
            chunks = Chunks(source, *attributes, borrowed=self._borrowed(source, attributes))
        for done, (path, product) in enumerate(self.products.items()):
            with progress.stage(0.2 + 0.8 * done / len(self.products), 0.2 + 0.8 * (done + 1) / len(self.products)):
                product.make(path, chunks, self.area)

    def _borrowed(self, source: PointSource, attributes: list[str]) -> Iterator[Page]:
        """Tiles that were delivered with a buffer repeat each other's points, and those are not taken twice."""
        buffered, taken = _grown(self.area, self.reach), np.empty(0, np.uint64)
        files = (pages_of(self.tile.open(path), attributes) for path in self.lent if path.exists())
        lent = [[page.subset(rows) for page in pages if len(rows := page.rows_inside(buffered))] for pages in files]
        if any(len(page.rows_inside(_grown(self.tile.bounds, 1e-6))) for pages in lent for page in pages):
            taken = np.concatenate([_fingerprints(page) for page in pages_of(source, ())])
        for pages in lent:
            prints = [_fingerprints(page) for page in pages]
            known = np.sort(np.append(taken, np.uint64(0)))
            for page, marks in zip(pages, prints):
                new = np.flatnonzero(known[np.searchsorted(known, marks) % len(known)] != marks)
                if len(new):
                    yield replace(page.subset(new), first=-1)
            taken = np.concatenate([taken, *prints])


def cover_patches(tile: Tile, points: int) -> list[Cloud]:
    return Chunks(tile.open(), *cover.ATTRIBUTES).patches(points)


def _grown(bounds: Bounds, margin: float) -> Bounds:
    west, south, east, north = bounds
    return west - margin, south - margin, east + margin, north + margin


def _fingerprints(page: Page) -> Array:
    """One number for each position, to a tenth of a millimetre."""
    mixed = np.round(page.cloud().xyz * 1e4).astype(np.int64).view(np.uint64) * _MIXERS
    return np.bitwise_xor.reduce(mixed, axis=1)
