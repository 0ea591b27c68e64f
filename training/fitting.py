"""Fitting one network: weighted cross-entropy, Adam with decoupled weight decay, and a cosine schedule."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy.linalg import block_diag

from terramar.core.arrays import Array
from terramar.methods.ground.automatic.network import Network, probability

BATCH = 512
RATE = 4e-3
DECAY = 0.3
WARM_UP = 100
NOISE = 0.1
"""Standard deviations added to the inputs, so that no site is learnt by heart."""


def fit_network(
    rows: Array, ground: Array, weight: Array, hidden: tuple[int, ...], steps: int, random: np.random.Generator
) -> Network:
    """Learn `ground` from shrunk `rows` (examples, features), which are standardised in place."""
    weight = (weight / weight.mean() / BATCH).astype(np.float32)
    some = rows[:: 1 + len(rows) // 50_000]
    mean, spread = some.mean(axis=0), some.std(axis=0) + np.float32(0.02)
    rows -= mean
    rows /= spread
    sizes = [rows.shape[1], *hidden, 1]
    first = [random.normal(0, inputs**-0.5, (inputs, outputs)) for inputs, outputs in zip(sizes, sizes[1:])]
    values = [array.astype(np.float32) for array in first + [np.zeros(size) for size in sizes[1:]]]
    weights, biases = values[: len(first)], values[len(first) :]
    momenta, squares = [np.zeros_like(array) for array in values], [np.zeros_like(array) for array in values]
    noise = random.normal(0, NOISE, (40 * BATCH, rows.shape[1])).astype(np.float32)
    for step, batch in enumerate(_batches(len(rows), steps, random), 1):
        rate = RATE * min(step / WARM_UP, 1) * (1 + float(np.cos(np.pi * step / steps))) / 2
        start = random.integers(len(noise) - BATCH)
        gradients = _gradients(
            weights, biases, rows.take(batch, axis=0) + noise[start : start + BATCH], ground[batch], weight[batch]
        )
        for value, gradient, momentum, square in zip(values, gradients, momenta, squares):
            gradient += 1e-12  # Keeps the averages of dead units out of the slow subnormal numbers.
            momentum += 0.1 * (gradient - momentum)
            square += 0.01 * (gradient * gradient - square)
            value -= rate * (momentum / (np.sqrt(square) + 1e-7) + (DECAY * value if value.ndim == 2 else 0))
    weights[0] = weights[0] / spread[:, None]
    biases[0] = biases[0] - mean @ weights[0]
    return Network([np.ascontiguousarray(array.T) for array in weights], biases)


def averaged(networks: Sequence[Network]) -> Network:
    """One wide network that gives the mean of their log odds, which errs less than any of them."""
    first, *middle, last = zip(*(network.weights for network in networks))
    *hidden, output = zip(*(network.biases for network in networks))
    weights = [np.vstack(first), *(block_diag(*layers) for layers in middle), np.hstack(last) / len(networks)]
    return Network(weights, [*map(np.concatenate, hidden), np.mean(output, axis=0)])


def _batches(count: int, steps: int, random: np.random.Generator) -> Array:
    """(steps, BATCH) row numbers: all rows in a random order, again and again."""
    rounds = [random.permutation(count) for _ in range(1 + steps * BATCH // count)]
    return np.concatenate(rounds)[: steps * BATCH].reshape(steps, BATCH)


def _gradients(weights: list[Array], biases: list[Array], rows: Array, ground: Array, weight: Array) -> list[Array]:
    """Of the mean loss, for the weights and then the biases."""
    inputs = [rows]
    for matrix, bias in zip(weights[:-1], biases):
        inputs.append(np.maximum(inputs[-1] @ matrix + bias, 0))
    error = (probability(inputs[-1] @ weights[-1] + biases[-1]) - ground[:, None]) * weight[:, None]
    of_weights, of_biases = [], []
    for layer in reversed(range(len(weights))):
        of_weights.append(inputs[layer].T @ error)
        of_biases.append(error.sum(axis=0))
        if layer:
            error = (error @ weights[layer].T) * (inputs[layer] > 0)
    return of_weights[::-1] + of_biases[::-1]
