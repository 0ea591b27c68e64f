"""Small dense networks.

They multiply with a kernel of their own, because NumPy's products start threads that fight those of the tiles.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate

import numpy as np

from ....core import progress
from ....core.arrays import Array
from ....core.errors import InputError
from ....core.kernel import vectorised_kernel

BLOCK = 4096
"""Columns evaluated at a time."""
STRIP = 256
"""Columns multiplied at a time, so that they stay in the processor's nearest cache."""


@dataclass(frozen=True, eq=False)
class Network:
    """Layers of float32 weights (outputs, inputs) and biases, with rectifiers between them and one output."""

    weights: Sequence[Array]
    biases: Sequence[Array]

    def __call__(self, *tables: Array) -> Array:
        """The log odds of ground for each column of the tables, whose rows together are the inputs."""
        odds = np.empty(tables[0].shape[1], np.float32)
        for start in range(0, len(odds), BLOCK):
            progress.check()
            count = min(BLOCK, len(odds) - start)
            values = self._layer(0, tables, start, count)
            for layer in range(1, len(self.weights)):
                values = self._layer(layer, [np.maximum(values, 0, out=values)], 0, count)
            odds[start : start + count] = values[0]
        return odds

    def _layer(self, layer: int, tables: Sequence[Array], start: int, count: int) -> Array:
        weights, offsets = self.weights[layer], [0, *accumulate(len(table) for table in tables)]
        if offsets[-1] != weights.shape[1]:
            raise InputError("The ground model was trained on other features: reinstall Terramar, or train it again.")
        sums = np.empty((len(weights), count), np.float32)
        sums[:] = self.biases[layer][:, None]
        for table, offset in zip(tables, offsets):
            _add_products(weights, offset, table, start, sums)
        return sums


@dataclass(frozen=True, eq=False)
class Model:
    """The networks that judge the candidates in turn, and the one that then judges each point."""

    stages: Sequence[Network]
    points: Network


def tabulate(features: Sequence[Array]) -> Array:
    """(features, n) float32, with large values shrunk much as by a logarithm, so that centimetres and metres count."""
    table = np.empty((len(features), len(features[0])), np.float32)
    for row, values in zip(table, features):
        _shrink(np.ascontiguousarray(values, np.float32), row)
    return table


def probability(odds: Array) -> Array:
    """From log odds."""
    return 1 / (1 + np.exp(-odds.clip(-30, 30)))


@vectorised_kernel
def _shrink(values: Array, shrunk: Array) -> None:
    for i in range(len(values)):
        root = np.sqrt(abs(values[i]) + np.float32(0.2))
        shrunk[i] = values[i] / (root * np.sqrt(root))


@vectorised_kernel
def _add_products(weights: Array, offset: int, table: Array, first: int, sums: Array) -> None:
    """sums += weights[:, offset:] @ table[:, first:], as far as `table` has rows and `sums` has columns.

    Eight rows are taken at once, and columns are numbered without a sign, so that the inner loop is vectorised.
    """
    last = len(table) - 1
    w = np.zeros(8, np.float32)
    for start in range(0, sums.shape[1], STRIP):
        begin, width = np.uint64(start), np.uint64(min(STRIP, sums.shape[1] - start))
        source = np.uint64(first + start)
        for a in range(0, len(table), 8):
            b, c, d, e = min(a + 1, last), min(a + 2, last), min(a + 3, last), min(a + 4, last)
            f, g, h = min(a + 5, last), min(a + 6, last), min(a + 7, last)
            for output in range(len(sums)):
                for k in range(8):
                    w[k] = weights[output, offset + a + k] if a + k <= last else 0
                w0, w1, w2, w3, w4, w5, w6, w7 = w[0], w[1], w[2], w[3], w[4], w[5], w[6], w[7]
                for j in range(width):
                    i = source + j
                    sums[output, begin + j] += (
                        w0 * table[a, i] + w1 * table[b, i] + w2 * table[c, i] + w3 * table[d, i]
                        + w4 * table[e, i] + w5 * table[f, i] + w6 * table[g, i] + w7 * table[h, i]
                    )  # fmt: skip
