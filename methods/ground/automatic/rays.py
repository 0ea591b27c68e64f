"""What lies further off in eight directions, found by walking from ring to ring."""

from __future__ import annotations

import numpy as np

from ....core.arrays import Array, Indices
from ....core.kernel import kernel
from .rings import Ring, extremes

FADING = 20.0
"""Metres over which what a ray has met fades to about a third."""
STEP, STEEPEST = 0.4, 0.5
"""A change of height is a step when it exceeds `STEP` metres plus this slope."""
AVERAGED = 6.0
"""Metres over which values are averaged along a surface."""
GENTLE = 0.1
"""The slope of a fall that does not count."""


def along_rays(ring: Ring) -> list[Array]:
    """The net fall by steps, the first step, and the deepest fall ahead, each summed up over the eight directions."""
    met = np.zeros((3, *ring.dz.shape), np.float32)
    _walk(ring.neighbour, ring.dz, ring.distance, met)
    return [extremes(values) for values in met]


def along_surface(ring: Ring, values: Array) -> Array:
    """The mean of the values ahead as far as the first step, summed up over the eight directions."""
    means = np.zeros(ring.dz.shape, np.float32)
    _average(ring.neighbour, ring.dz, ring.distance, values, means)
    return extremes(means)


@kernel
def _walk(neighbour: Indices, dz: Array, distances: Array, met: Array) -> None:
    """Candidates are visited so that the next one along the ray is already done."""
    count = neighbour.shape[1]
    for octant in range(8):
        for turn in range(count):
            here = count - 1 - turn if octant < 4 else turn
            ahead, fall, distance = neighbour[octant, here], -dz[octant, here], distances[octant, here]
            kept = FADING / (FADING + distance)
            is_step = abs(fall) > STEP + STEEPEST * min(distance, 5.0)
            met[0, octant, here] = kept * met[0, octant, ahead] + (fall if is_step else 0.0)
            met[1, octant, here] = fall if is_step else kept * met[1, octant, ahead]
            met[2, octant, here] = max(kept * met[2, octant, ahead] + fall - GENTLE * distance, 0.0)


@kernel
def _average(neighbour: Indices, dz: Array, distances: Array, values: Array, means: Array) -> None:
    count = neighbour.shape[1]
    for octant in range(8):
        for turn in range(count):
            here = count - 1 - turn if octant < 4 else turn
            ahead, distance = neighbour[octant, here], distances[octant, here]
            joined = distance > 0 and abs(dz[octant, here]) < 0.5 * (STEP + STEEPEST * min(distance, 5.0))
            kept = AVERAGED / (AVERAGED + distance) if joined else 0.0
            means[octant, here] = kept * means[octant, ahead] + (1 - kept) * values[here]
