"""Small dense networks, and the tables of features that they read.

They multiply with a kernel of their own, because NumPy's products start threads that fight those of the tiles.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ....core import progress
from ....core.arrays import Array, Indices
from ....core.errors import InputError
from ....core.kernel import vectorised_kernel

STRIP = 256
"""Columns multiplied at a time, so that they stay in the processor's nearest cache."""
BLOCK = 32 * STRIP
"""Columns taken through the layers at a time."""
TILE = 4
"""Weights are taken in squares of this side, which fit the processor's registers."""
CACHE_LINE = 64
"""Bytes."""


@dataclass(frozen=True, eq=False)
class Table:
    """Some columns of features. Each of `groups` is a float32 array (features, n).

    A network sees large values shrunk much as by a logarithm, so that both centimetres and metres count.
    """

    groups: Sequence[Array]
    columns: Indices

    @classmethod
    def of(cls, features: Sequence[Array]) -> Table:
        """All columns of these features, each of them (n,) or several together as (k, n)."""
        groups = [np.atleast_2d(np.ascontiguousarray(values, np.float32)) for values in features]
        return cls(groups, np.arange(groups[0].shape[1]))

    def __getitem__(self, which: Indices | slice) -> Table:
        return Table(self.groups, self.columns[which])


def shrunk(*tables: Table) -> Array:
    """(columns, features): the tables as a network sees them."""
    strips = _strips(tables)
    return strips.transpose(0, 2, 1).reshape(-1, strips.shape[1])[: len(tables[0].columns), : _height(tables)]


@dataclass(frozen=True, eq=False)
class Network:
    """Layers of float32 weights (outputs, inputs) and biases, with rectifiers between them and one output."""

    weights: Sequence[Array]
    biases: Sequence[Array]

    def __call__(self, *tables: Table) -> Array:
        """The log odds of ground for each column of the tables, whose features together are the inputs."""
        if _height(tables) != self.weights[0].shape[1]:
            raise InputError("The ground model was trained on other features: reinstall Terramar, or train it again.")
        odds = np.empty(len(tables[0].columns), np.float32)
        for start in range(0, len(odds), BLOCK):
            progress.check()
            block = odds[start : start + BLOCK]
            values = _strips([table[start : start + BLOCK] for table in tables])
            for depth, (weights, biases) in enumerate(self._tiled, 1):
                inputs, values = values, _empty_strips(len(values), len(weights))
                _layer(weights, biases, inputs, depth < len(self.weights), values)
            block[:] = values[:, 0].ravel()[: len(block)]
        return odds

    @cached_property
    def _tiled(self) -> list[list[Array]]:
        """Each layer's weights and biases, filled out with zeros to whole tiles."""
        layers = zip(self.weights, self.biases)
        return [[np.pad(array, [(0, -size % TILE) for size in array.shape]) for array in layer] for layer in layers]


@dataclass(frozen=True, eq=False)
class Model:
    """The networks that judge the candidates in turn, and the one that then judges each point."""

    stages: Sequence[Network]
    points: Network


def probability(odds: Array) -> Array:
    """From log odds."""
    return 1 / (1 + np.exp(-odds.clip(-30, 30)))


def leaning(odds: Array) -> Array:
    """Log odds as a feature, which tells near certainty from certainty where a probability does not."""
    return odds.clip(-6, 6) / 4


def _height(tables: Sequence[Table]) -> int:
    return sum(len(group) for table in tables for group in table.groups)


def _strips(tables: Sequence[Table]) -> Array:
    """(strips, features, STRIP) shrunk values, filled out to whole strips and tiles."""
    height, row = _height(tables), 0
    strips = _empty_strips(math.ceil(len(tables[0].columns) / STRIP), TILE * math.ceil(height / TILE))
    strips[:, height:] = 0
    for table in tables:
        columns = np.resize(table.columns, (len(strips), STRIP)).astype(np.uint32)
        for group in table.groups:
            _shrink(group, columns, row, strips)
            row += len(group)
    return strips


def _empty_strips(count: int, height: int) -> Array:
    """They begin on a line of the processor's cache, which makes the products nearly twice as fast."""
    size = count * height * STRIP
    room = np.empty(size + CACHE_LINE, np.float32)
    return room[-room.ctypes.data % CACHE_LINE // room.itemsize :][:size].reshape(count, height, STRIP)


@vectorised_kernel
def _shrink(group: Array, columns: Indices, row: int, strips: Array) -> None:
    for feature in range(len(group)):
        for strip in range(len(strips)):
            source, values = group[feature], strips[strip, row + feature]
            for i in range(STRIP):
                values[i] = source[columns[strip, i]]
            for i in range(STRIP):
                root = np.sqrt(abs(values[i]) + np.float32(0.2))
                values[i] /= root * np.sqrt(root)


@vectorised_kernel
def _layer(w: Array, biases: Array, inputs: Array, rectify: bool, outputs: Array) -> None:
    """outputs = w @ inputs + biases, strip by strip. Rows lie a fixed step apart, so that the loops vectorise."""
    for strip in range(len(inputs)):
        values, results = inputs[strip].ravel(), outputs[strip].ravel()
        for r in range(0, len(w), TILE):
            sums = results[r * STRIP :]
            for k in range(TILE):
                for i in range(STRIP):
                    sums[k * STRIP + i] = biases[r + k]
            for c in range(0, w.shape[1], TILE):
                x = values[c * STRIP :]
                a0, a1, a2, a3 = w[r, c], w[r, c + 1], w[r, c + 2], w[r, c + 3]
                b0, b1, b2, b3 = w[r + 1, c], w[r + 1, c + 1], w[r + 1, c + 2], w[r + 1, c + 3]
                c0, c1, c2, c3 = w[r + 2, c], w[r + 2, c + 1], w[r + 2, c + 2], w[r + 2, c + 3]
                d0, d1, d2, d3 = w[r + 3, c], w[r + 3, c + 1], w[r + 3, c + 2], w[r + 3, c + 3]
                for i in range(STRIP):
                    x0, x1, x2, x3 = x[i], x[i + STRIP], x[i + 2 * STRIP], x[i + 3 * STRIP]
                    sums[i] += a0 * x0 + a1 * x1 + a2 * x2 + a3 * x3
                    sums[i + STRIP] += b0 * x0 + b1 * x1 + b2 * x2 + b3 * x3
                    sums[i + 2 * STRIP] += c0 * x0 + c1 * x1 + c2 * x2 + c3 * x3
                    sums[i + 3 * STRIP] += d0 * x0 + d1 * x1 + d2 * x2 + d3 * x3
            if rectify:
                for i in range(TILE * STRIP):
                    sums[i] = max(sums[i], np.float32(0))
