"""Keep transects from crossing in bays and round capes.

A transect is an origin, a unit heading, and the distances from the origin to its landward (≤ 0) and seaward ends.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...core import progress
from ...core.arrays import Array, Line
from ..spatial import polylines

MOST_SKEW = np.radians(25)
"""How far a transect may be turned from square. Distances along it then read at most 10 % long."""
ROUNDS = 200
CLEARANCE = 0.98
"""The share of the way to a crossing that a cut transect keeps."""


def fan_out(origins: Array, normals: Array, landward: Array, seaward: Array) -> Array:
    """Headings in which neighbours that would cross have been turned towards each other's direction."""
    square = np.unwrap(np.arctan2(normals[:, 1], normals[:, 0]))
    angle, steps = square.copy(), np.diff(origins, axis=0)
    for _ in range(ROUNDS):
        progress.check()
        headings = np.column_stack([np.cos(angle), np.sin(angle)])
        turn = polylines.cross(headings[:-1], headings[1:])
        turn[turn == 0] = np.nan
        own, next_ = polylines.cross(steps, headings[1:]) / turn, polylines.cross(steps, headings[:-1]) / turn
        meet = (landward[:-1] <= own) & (own <= seaward[:-1]) & (landward[1:] <= next_) & (next_ <= seaward[1:])
        if not meet.any():
            break
        pull = np.where(meet, np.diff(angle) / 8, 0.0)
        angle = np.clip(angle + np.diff(pull, prepend=0, append=0), square - MOST_SKEW, square + MOST_SKEW)
    return headings


def room(origins: Array, normals: Array, reach: float, baselines: Sequence[Line]) -> Array:
    """(2, n): how far each transect may go landward (< 0) and seaward, which is half way to the next baseline."""
    with progress.stage_without_bar():
        met = polylines.crossings(
            list(np.stack([origins - 2 * reach * normals, origins + 2 * reach * normals], 1)), baselines
        )
    offset = met.along - 2 * reach
    other = np.abs(offset) > 1e-3
    free = np.full((2, len(origins)), float(reach))
    np.minimum.at(free, (1 * (offset[other] > 0), met.cutter[other]), CLEARANCE * np.abs(offset[other]) / 2)
    return free * [[-1], [1]]


def cut_at_crossings(origins: Array, headings: Array, landward: Array, seaward: Array) -> Array:
    """The (n, 2, 2) ends of transects that stop short of each other.

    Picture them growing from their origins at one speed: each stops where it meets one that got there first.
    """
    reach = np.column_stack([-landward, seaward])

    def ends() -> Array:
        return origins[:, None] + (reach * [-1, 1])[..., None] * headings[:, None]

    with progress.stage_without_bar():
        met = polylines.crossings(list(ends()), list(ends()))
    first, second = met.line, met.cutter
    gap = origins[second] - origins[first]
    turn = polylines.cross(headings[first], headings[second])
    offsets = np.column_stack([polylines.cross(gap, headings[second]), polylines.cross(gap, headings[first])])
    offsets /= np.where(turn == 0, np.nan, turn)[:, None]
    later = np.flatnonzero(np.abs(offsets[:, 1]) >= np.abs(offsets[:, 0]) - 1e-6)
    for count, pair in enumerate(later[np.argsort(np.abs(offsets[later, 1]), kind="stable")].tolist()):
        if count % 10_000 == 0:
            progress.check()
        there, here = offsets[pair].tolist()
        if reach[first[pair], int(there > 0)] >= abs(there) - 1e-6:
            side = second[pair], int(here > 0)
            reach[side] = min(reach[side], CLEARANCE * abs(here))
    return ends()
