"""How a place usually looks under a clear sky, and how far its shore moves."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...core import progress
from ...core.arrays import Array, Image, Mask
from ...core.libraries import lazy
from .view import View, threshold_of

ndimage = lazy("scipy.ndimage")

QUORUM = 3
"""With fewer views of a cell than this, nothing is known about what is usual there."""
TRIMMED_FROM = 5
"""From this many views of a cell, the most seaward and the most landward shore are not trusted."""
SPECK = 12
"""Cells. Smaller patches of water or land have no shore worth following."""
FAR = 1e4
"""Metres: the distance to a shore that is not in sight."""


@dataclass(frozen=True, eq=False)
class Baseline:
    """Images on the views' grid. NaN marks cells that were never seen clear."""

    cell: float
    shore: Image
    """The median of the shore band."""
    haze: Image
    """The lower quartile of the haze index. It is 0 where there are too few views."""
    threshold: float
    views: Array
    """The number of clear views of each cell."""
    least_inland: Image
    """Metres from the shore on the dates when the water came furthest in. Negative is in the water."""
    most_inland: Image
    """The same on the dates when the water was furthest out."""

    def always_land(self, margin: float) -> Mask:
        return self.least_inland > margin

    def always_water(self, margin: float) -> Mask:
        return self.most_inland < -margin


def compose(views: Sequence[View], hidden: Sequence[Mask]) -> Baseline | None:
    """The baseline of registered views, without the cells that are `hidden` in each. None if it has no shore."""
    shores = np.stack([np.where(mask, np.nan, view.shore) for view, mask in zip(views, hidden)])
    count = np.isfinite(shores).sum(axis=0)
    shore = stack_quantile(shores, 0.5)
    threshold = threshold_of(shore)
    if threshold is None:
        return None
    cell = views[0].cell
    inland = np.sort([_inland(image, threshold, cell) for image in progress.track(shores)], axis=0)
    trim = (count >= TRIMMED_FROM).astype(int)
    least, most = _ranked(inland, trim), _ranked(inland, np.maximum(count - 1 - trim, 0))
    return Baseline(cell, shore, usual_haze(views), threshold, count, least, most)


def usual_haze(views: Sequence[View]) -> Image:
    """Cloud only ever raises the index, so a low quantile is clear even where most dates are not."""
    hazes = np.array([view.haze for view in views if view.haze is not None], np.float32)
    if len(hazes) < QUORUM:
        return np.zeros(views[0].shore.shape, np.float32)
    return np.where(np.isfinite(hazes).sum(axis=0) >= QUORUM, stack_quantile(hazes, 0.25), 0).astype(np.float32)


def stack_quantile(stack: Array, share: float) -> Image:
    """The quantile of each cell over a stack of images, without NaN. Far quicker than `np.nanquantile`."""
    progress.check()
    place = share * np.maximum(np.isfinite(stack).sum(axis=0) - 1, 0)
    ordered = np.sort(stack, axis=0)
    low, high = _ranked(ordered, np.floor(place).astype(int)), _ranked(ordered, np.ceil(place).astype(int))
    return (low + (high - low) * (place % 1)).astype(np.float32)


def _ranked(ordered: Array, rank: Array) -> Image:
    return np.take_along_axis(ordered, rank[None], axis=0)[0]


def _inland(shore: Image, threshold: float, cell: float) -> Image:
    """The signed distance from each cell to the shore of one view."""
    known = np.isfinite(shore)
    water = _without_specks(shore < threshold)
    land = _without_specks(known & ~water)
    to_water, to_land = (
        (ndimage.distance_transform_edt(~side) - 0.5) * cell if side.any() else FAR for side in (water, land)
    )
    return np.where(known, np.where(land, to_water, -to_land), np.nan).astype(np.float32)


def _without_specks(mask: Mask) -> Mask:
    labels, _ = ndimage.label(mask, np.ones((3, 3)))
    return mask & (np.bincount(labels.ravel()) >= SPECK)[labels]
