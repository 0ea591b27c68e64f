"""Making and filling the NaNs of arrays and images."""

from __future__ import annotations

import math

import numpy as np

from ....core.arrays import Array, Image, Mask
from ....core.kernel import kernel
from ....core.parallel import in_blocks
from .quantiles import quantile_of


def only(which: Mask, values: Array) -> Array:
    """The values that `which` picks, and NaN for the others."""
    return np.where(which, values, np.nan)


def otherwise(image: Image, fallback: Image | float) -> Image:
    """The image, with `fallback` in its gaps."""
    return np.where(np.isnan(image), fallback, image)


def patch_gaps(image: Image) -> Image:
    """A copy in which each NaN takes the median of the values among its eight neighbours."""
    patched = np.array(image, float, order="C")
    in_blocks(_patch_rows, len(image), patched.copy(), patched, size=200)
    return patched


@kernel
def _patch_rows(start: int, stop: int, image: Image, patched: Image) -> None:
    scratch = np.empty(9)
    for row in range(start, stop):
        for column in range(image.shape[1]):
            if math.isnan(image[row, column]):
                count = 0
                for r in range(max(row - 1, 0), min(row + 2, image.shape[0])):
                    for c in range(max(column - 1, 0), min(column + 2, image.shape[1])):
                        scratch[count] = image[r, c]
                        count += not math.isnan(image[r, c])
                patched[row, column] = quantile_of(scratch, count, 0.5)
