"""Small dense networks, evaluated with matrix products."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ....core import progress
from ....core.arrays import Array
from ....core.kernel import vectorised_kernel

BLOCK = 1024
"""Columns evaluated at a time, so that they stay in the processor's cache."""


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
            values = np.concatenate([table[:, start : start + BLOCK] for table in tables])
            for layer, (weights, biases) in enumerate(zip(self.weights, self.biases)):
                values = weights @ (np.maximum(values, 0, out=values) if layer else values)
                values += biases[:, None]
            odds[start : start + BLOCK] = values[0]
        return odds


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
