"""Zeros that stand for no-data although the file does not say so: scene borders and Landsat 7's gaps."""

from __future__ import annotations

import numpy as np

from ..core.arrays import Image
from ..core.libraries import lazy

ndimage = lazy("scipy.ndimage")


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
    data = ~zero & np.isfinite(image)
    patches = ndimage.maximum_filter(ndimage.minimum_filter(zero, 2), 2, origin=-1)
    beside = np.abs(image[ndimage.maximum_filter(patches, 3) & data])
    if data.any() and (not beside.size or np.quantile(beside, 0.98) < 0.4 * np.quantile(np.abs(image[data]), 0.9)):
        return image
    return np.where(zero, np.nan, image).astype(image.dtype)
