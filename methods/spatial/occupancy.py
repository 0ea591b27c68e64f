"""Only the cells that hold points, so that memory follows the points and not their bounding box.

Cell edges lie on multiples of the cell size. A cell's key is its column plus `ROW_STEP` times its row.

>>> keys, labels = occupied_cells(np.array([[0.5, 0.5], [1e5, -3.0], [0.9, 0.1]]), 1.0)
>>> labels.tolist(), cell_positions(keys).tolist()
([0, 1, 0], [[0, 0], [100000, -3]])
"""

from __future__ import annotations

import math

import numpy as np

from ...core.arrays import Array, Indices
from ...core.kernel import kernel

ROW_STEP = 2**32
_GOLDEN = -0x61C8864680B583EB
"""2⁶⁴ over the golden ratio, as a signed number: multiplying by it scatters neighbouring keys."""


def occupied_cells(points: Array, cell: float) -> tuple[Indices, Indices]:
    """The keys of the occupied cells, in the order first met, and the place of each point's cell among them."""
    keys, labels = np.empty(len(points), np.int64), np.empty(len(points), np.int64)
    _key(np.require(points, np.float64, ["C", "W"]), float(cell), keys)
    table = np.zeros(2 ** (len(points).bit_length() + 1), np.int32)
    return keys[: _label(keys, table, labels)].copy(), labels


def cell_positions(keys: Indices) -> Indices:
    """(cells, 2): the column and row of each key, counted east and north from the origin."""
    rows = (keys + ROW_STEP // 2) // ROW_STEP
    return np.column_stack([keys - rows * ROW_STEP, rows])


@kernel
def _key(points: Array, cell: float, keys: Indices) -> None:
    for point in range(len(points)):
        keys[point] = math.floor(points[point, 0] / cell) + ROW_STEP * math.floor(points[point, 1] / cell)


@kernel
def _label(keys: Indices, table: Indices, labels: Indices) -> int:
    """Number the distinct keys with a hash table, move them to the front of `keys`, and return how many there are."""
    count, mask = 0, len(table) - 1
    for point in range(len(keys)):
        key = keys[point]
        slot = (((key >> 3) * _GOLDEN >> 32) + (key & 7)) & mask  # Runs of eight columns share a line of the cache.
        while table[slot] and keys[table[slot] - 1] != key:
            slot = (slot + 1) & mask
        if not table[slot]:
            keys[count] = key
            count += 1
            table[slot] = count
        labels[point] = table[slot] - 1
    return count
