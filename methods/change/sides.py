"""Which side of a line the sea is on, as the user says or as the data suggest."""

from __future__ import annotations

from collections.abc import Callable
from enum import Enum
from typing import NamedTuple

import numpy as np

from ...core.arrays import Array
from ..spatial import polylines
from . import rows
from .baselines import LEAST_REACH, Soundings

Heights = Callable[[Array], Array]
"""The values at (n, 2) points of a raster that is lower on the sea than on land."""

CLEAR_MAJORITY = 0.6
"""The mean of votes of 1 and −1 that counts as agreement: four to one."""
ALL_ONE_WAY = 0.95
"""Lines that agree this well were given their direction on purpose."""
PROBE_OFFSETS = (10.0, 30.0, 60.0, 100.0)
"""The metres to each side of the shore at which a raster is compared."""
MOST_PROBES = 50


class SeaSide(Enum):
    AUTOMATIC = "Find it"
    RIGHT = "To the right of the line"
    LEFT = "To the left of the line"
    NORTH = "To the north"
    EAST = "To the east"
    SOUTH = "To the south"
    WEST = "To the west"


class BaselineAt(Enum):
    AUTOMATIC = "Find it from the shorelines"
    ONSHORE = "On land"
    OFFSHORE = "At sea"
    ON_THE_SHORE = "Along the shore"


_COMPASS = {SeaSide.NORTH: (0, 1), SeaSide.EAST: (1, 0), SeaSide.SOUTH: (0, -1), SeaSide.WEST: (-1, 0)}


class Side(NamedTuple):
    is_right: bool
    reason: str = ""
    """What the user should be told, if the side was inferred."""
    doubtful: bool = False


def stated_side(side: SeaSide, normals: Array) -> bool:
    """Whether `side` is to the right of a line with these right-hand normals. Unstated, it is."""
    return bool((normals @ _COMPASS[side]).sum() >= 0) if side in _COMPASS else side is not SeaSide.LEFT


def find_sea(
    side: SeaSide,
    place: BaselineAt,
    origins: Array,
    normals: Array,
    shorelines: Soundings,
    heights: Heights | None,
    own: bool,
) -> Side:
    """The sea's side of a baseline, from the best evidence. `own` says that it was made from the shorelines."""
    near = np.abs(shorelines.offset - rows.median(shorelines.offset)[:, None]) <= LEAST_REACH
    agreement = _vote(shorelines.agreement[near])
    beside = _vote(shorelines.offset)
    if side is not SeaSide.AUTOMATIC:
        turned = own and agreement < 0 and side not in _COMPASS
        return Side(stated_side(side, normals) != turned)
    if place in (BaselineAt.ONSHORE, BaselineAt.OFFSHORE) and beside:
        return Side((beside > 0) == (place is BaselineAt.ONSHORE))
    if heights and (falls := _fall_to_the_right(origins, normals, shorelines.offset, heights)):
        return Side(falls > 0, "Transects point to where the raster is lower.")
    off_the_shore = not own and abs(beside) >= CLEAR_MAJORITY
    if abs(agreement) >= ALL_ONE_WAY:
        at_sea = off_the_shore and (beside > 0) != (agreement > 0)
        reason = "Transects point to the right of the shorelines, the side on which Terramar's lines have the water."
        return Side(agreement > 0, reason + " That puts the baseline at sea." * at_sea, at_sea)
    if len(origins) > 8 and np.hypot(*(origins[0] - origins[-1])) < polylines.length(origins) / 4:
        anticlockwise = polylines.cross(origins[:-1] - origins[0], origins[1:] - origins[0]).sum() > 0
        return Side(bool(anticlockwise), "The shore nearly closes, so transects point outward as from an island.", True)
    if off_the_shore:
        return Side(beside > 0, "The shorelines run both ways, so transects point away from the baseline.", True)
    return Side(agreement >= 0, "Nothing shows where the sea is, so transects point to the right of most lines.", True)


def find_place(place: BaselineAt, seaward_offset: Array) -> BaselineAt:
    """Where a baseline lies, if that was not given. With no shoreline in sight it is taken to be on land."""
    if place is not BaselineAt.AUTOMATIC:
        return place
    vote = _vote(seaward_offset)
    if vote >= CLEAR_MAJORITY or np.isnan(seaward_offset).all():
        return BaselineAt.ONSHORE
    return BaselineAt.OFFSHORE if vote <= -CLEAR_MAJORITY else BaselineAt.ON_THE_SHORE


def _vote(values: Array) -> float:
    """From −1 if all that are known are negative, to 1 if all are positive."""
    return float(np.nan_to_num(rows.mean(np.sign(values.ravel().round(3)))))


def _fall_to_the_right(origins: Array, normals: Array, offset: Array, heights: Heights) -> float:
    """A vote on whether the right side is lower. A side with no data, as a laser leaves on water, counts as lower."""
    step = len(origins) // MOST_PROBES + 1
    shore = (origins + normals * np.nan_to_num(rows.median(offset))[:, None])[::step]
    across = normals[::step, None] * np.array(PROBE_OFFSETS)[:, None]
    left, right = (np.array([heights(points) for points in shore[:, None] + way * across]) for way in (-1, 1))
    left, right = (np.nan_to_num(values, nan=-1e30) for values in (left, right))
    return _vote(np.sign(left - right))
