"""Zeros that stand for no-data although the file does not say so: scene borders and Landsat 7's gaps."""

from __future__ import annotations

import numpy as np

from ..core.arrays import Image
from ..core.libraries import lazy

ndimage = lazy("scipy.ndimage")

_SAMPLE, _STRIP = 2**20, 6
"""A larger image is judged on this many pixels, in strips of this many rows."""


def without_zero_fill(image: Image) -> Image:
    """The image with its zeros as NaN, if they cut straight into bright ground.

    Water that is truly black fades into the land through mixed pixels, and stays.

    >>> without_zero_fill(np.array([[0.0, 0, 90, 100]] * 3))[0].tolist()
    [nan, nan, 90.0, 100.0]
    >>> without_zero_fill(np.array([[0.0, 0, 9, 100]] * 3))[0].tolist()
    [0.0, 0.0, 9.0, 100.0]
    """
    zero = image == 0
    if not zero.any():
        return image
    sample = image
    if image.size > _SAMPLE:
        rows = np.flatnonzero(zero.any(axis=1))
        starts = rows[np.linspace(0, len(rows) - 1, max(1, _SAMPLE // (_STRIP * image.shape[1]))).astype(int)]
        gap = np.full((1, image.shape[1]), np.nan, image.dtype)
        sample = np.vstack([part for start in starts for part in (image[max(start - 2, 0) :][:_STRIP], gap)])
    return np.where(zero, image.dtype.type(np.nan), image) if _cut_by_zeros(sample) else image


def _cut_by_zeros(image: Image) -> bool:
    zero = image == 0
    data = ~zero & np.isfinite(image)
    patches = ndimage.maximum_filter(ndimage.minimum_filter(zero, 2), 2, origin=-1)
    beside = np.abs(image[ndimage.maximum_filter(patches, 3) & data])
    if not data.any() or not beside.size:
        return not data.any()
    return bool(np.quantile(beside, 0.98) >= 0.4 * np.quantile(np.abs(image[data]), 0.9))
