"""Haralick's textures from grey-level co-occurrence in a moving window. Buján (2018), section 3.2.6.5."""

from __future__ import annotations

import math

import numpy as np

from ....core.arrays import Array, Image
from ....core.kernel import kernel
from ....core.parallel import in_blocks

MEASURES = ("mean", "variance", "contrast", "dissimilarity", "homogeneity", "entropy", "second_moment", "correlation")
_MEAN, _VARIANCE, _CONTRAST, _DISSIMILARITY, _HOMOGENEITY, _ENTROPY, _SECOND_MOMENT, _CORRELATION = range(8)
_DIRECTIONS = ((0, 1), (1, 1), (1, 0), (1, -1))


def grey_levels(image: Image, low: float, high: float, levels: int) -> Array:
    """The image in `levels` equal steps from `low` to `high`, numbered from 0. No data becomes -1."""
    steps = np.clip(np.floor((image - low) / max(high - low, 1e-9) * levels), 0, levels - 1)
    return np.where(np.isnan(steps), -1, steps).astype(np.int16)


def textures(grey: Array, window: int = 3) -> Array:
    """(8, rows, columns): the `MEASURES` of each cell's window, averaged over the four directions.

    Each direction has its own symmetric matrix, of the pairs of adjacent cells that lie in the window and have data.
    Entropy is in natural units, and a uniform window has a correlation of 1.

    >>> float(textures(np.array([[0, 2, 0]], np.int16))[MEASURES.index("contrast"), 0, 1])
    4.0
    """
    result = np.full((len(MEASURES), *grey.shape), np.nan, np.float32)
    logarithms = np.log(np.maximum(np.arange(2 * window**2 + 1), 1))
    rows = max(1, 400_000 // (window**2 * grey.shape[1]))
    in_blocks(_measure_rows, len(grey), grey, window // 2, int(grey.max()) + 1, logarithms, result, size=rows)
    return result


@kernel
def _measure_rows(start: int, stop: int, grey: Array, half: int, levels: int, logarithms: Array, result: Array) -> None:
    pairs = np.empty(((2 * half + 1) ** 2, 2), np.int64)
    matrix = np.zeros((levels, levels), np.int64)
    sums = np.zeros(len(result))
    for row in range(start, stop):
        top, bottom = max(row - half, 0), min(row + half + 1, grey.shape[0])
        for column in range(grey.shape[1]):
            if grey[row, column] < 0:
                continue
            left, right = max(column - half, 0), min(column + half + 1, grey.shape[1])
            directions = 0
            for down, across in _DIRECTIONS:
                count = 0
                for r in range(top, bottom - down):
                    for c in range(max(left, left - across), min(right, right - across)):
                        pairs[count, 0], pairs[count, 1] = grey[r, c], grey[r + down, c + across]
                        count += min(pairs[count, 0], pairs[count, 1]) >= 0
                if count:
                    _add_measures(pairs, count, matrix, logarithms, sums)
                    directions += 1
            for measure in range(len(sums)):
                result[measure, row, column] = sums[measure] / directions
                sums[measure] = 0.0


@kernel
def _add_measures(pairs: Array, count: int, matrix: Array, logarithms: Array, sums: Array) -> None:
    """Add the measures of one matrix to `sums`. Going by pairs skips its empty cells. `matrix` is left at zero."""
    total = squares = products = 0
    for pair in range(count):
        i, j = pairs[pair, 0], pairs[pair, 1]
        matrix[i, j] += 1
        matrix[j, i] += 1
        total, squares, products = total + i + j, squares + i * i + j * j, products + 2 * i * j
    entries = 2 * count
    spread = entries * squares - total * total
    sums[_MEAN] += total / entries
    sums[_VARIANCE] += spread / entries**2
    sums[_CORRELATION] += (entries * products - total * total) / spread if spread else 1.0
    for pair in range(count):
        i, j = pairs[pair, 0], pairs[pair, 1]
        sums[_CONTRAST] += (i - j) ** 2 / count
        sums[_DISSIMILARITY] += math.fabs(i - j) / count
        sums[_HOMOGENEITY] += 1 / (1 + (i - j) ** 2) / count
        sums[_ENTROPY] += (logarithms[entries] - logarithms[matrix[i, j]]) / count
        sums[_SECOND_MOMENT] += matrix[i, j] / entries / count
    for pair in range(count):
        matrix[pairs[pair, 0], pairs[pair, 1]] = matrix[pairs[pair, 1], pairs[pair, 0]] = 0
