"""Which side of a line the sea is on, as the user says or as the data suggest."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from enum import Enum
from typing import NamedTuple

import numpy as np

from ...core.arrays import Array, Line
from ..spatial import polylines
from . import rows
from .baselines import LEAST_REACH
from .positions import SeaAt
from .soundings import Soundings

Heights = Callable[[Array], Array]
"""The values at (n, 2) points of a raster that is lower on the sea than on land."""

CLEAR_MAJORITY = 0.6
"""The mean of votes of 1 and −1 that counts as agreement: four to one."""
ALL_ONE_WAY = 0.95
"""Lines that agree this well were given their direction on purpose."""
BAY_TURN, ISLAND_TURN = 30.0, 270.0
"""Degrees by which a shore must turn to be taken for either."""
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
_POINTS = ("north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west")


class Side(NamedTuple):
    """Where the sea lies from one baseline."""

    is_right: bool
    reason: str = ""
    """Why, if the side was inferred."""
    doubtful: bool = False

    def explanation(self, normals: Array) -> str:
        """What to tell the user about a line with these right-hand normals."""
        point = compass_point(normals if self.is_right else -normals)
        lies = f" The sea is taken to lie to the {point}." if point else ""
        return f"{self.reason}{lies} If that is wrong, land and sea are swapped: set SEA_SIDE."


def compass_point(directions: Array) -> str:
    """Where unit vectors point on the whole, such as "north-east". Empty if they disagree."""
    east, north = directions.mean(axis=0)
    return _POINTS[round(np.degrees(np.arctan2(east, north)) / 45) % 8] if np.hypot(east, north) > 0.5 else ""


def sea_end_note(seaward: Sequence[Line], sea_at: SeaAt) -> str:
    """What to tell the user about given transects, once they run from land to sea."""
    point = compass_point(polylines.unit(np.array([line[-1] - line[0] for line in seaward])))
    where = {
        SeaAt.END: "at the end of each transect",
        SeaAt.START: "at the start of each transect",
        SeaAt.FOUND: "at the end that was found for each transect",
    }[sea_at]
    lies = f", to the {point}" if point else ""
    return f"The sea is taken to lie {where}{lies}. If that is wrong, land and sea are swapped: set SEA_AT."


class Evidence(NamedTuple):
    """What can show the sea's side of one baseline."""

    origins: Array
    normals: Array
    shorelines: Soundings
    heights: Heights | None
    oriented: bool
    """Whether the shorelines are known to have the water on their right."""

    @property
    def agreement(self) -> float:
        """From 1 if all the shorelines run the baseline's way, to −1 if none does."""
        offset = self.shorelines.offset
        return _vote(self.shorelines.agreement[np.abs(offset - rows.median(offset)[:, None]) <= LEAST_REACH])


def stated_side(side: SeaSide, normals: Array) -> bool:
    """Whether `side` is to the right of a line with these right-hand normals. Unstated, it is."""
    return bool((normals @ _COMPASS[side]).sum() >= 0) if side in _COMPASS else side is not SeaSide.LEFT


def find_sea(side: SeaSide, place: BaselineAt, evidence: Evidence, own: bool) -> Side:
    """The sea's side of a baseline, from the best evidence. `own` says that it was made from the shorelines."""
    agreement, beside = evidence.agreement, _vote(evidence.shorelines.offset)
    if side is not SeaSide.AUTOMATIC:
        turned = own and agreement < 0 and side not in _COMPASS
        return Side(stated_side(side, evidence.normals) != turned)
    if place in (BaselineAt.ONSHORE, BaselineAt.OFFSHORE) and beside:
        return Side((beside > 0) == (place is BaselineAt.ONSHORE))
    if evidence.heights and (falls := _fall_to_the_right(evidence, evidence.heights)):
        return Side(falls > 0, "The sea is put where the raster is lower.")
    if evidence.oriented and (own or agreement):  # Their own baseline keeps the direction of oriented lines.
        return Side(own or agreement > 0)
    if abs(agreement) >= ALL_ONE_WAY:
        return Side(agreement > 0, "The water is put on the right of the shorelines, as Terramar draws them.", True)
    leftward = np.degrees(np.diff(np.unwrap(np.arctan2(*evidence.normals.T[::-1]))).sum())
    if abs(leftward) > ISLAND_TURN:
        return Side(bool(leftward > 0), "The shore nearly closes, so it is taken for an island.", True)
    if not own and abs(beside) >= CLEAR_MAJORITY:
        return Side(beside > 0, "The shorelines run both ways, so the baseline is taken to be on land.", True)
    if own and abs(leftward) > BAY_TURN:
        return Side(bool(leftward < 0), "The shorelines run both ways, so their curve is taken for a bay.", True)
    return Side(agreement >= 0, "Nothing shows where the sea is, so it is put on the right of most lines.", True)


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


def _fall_to_the_right(evidence: Evidence, heights: Heights) -> float:
    """A vote on whether the right side is lower. A side with no data, as a laser leaves on water, counts as lower."""
    origins, normals, offset = evidence.origins, evidence.normals, evidence.shorelines.offset
    step = len(origins) // MOST_PROBES + 1
    shore = (origins + normals * np.nan_to_num(rows.median(offset))[:, None])[::step]
    across = normals[::step, None] * np.array(PROBE_OFFSETS)[:, None]
    left, right = (np.array([heights(points) for points in shore[:, None] + way * across]) for way in (-1, 1))
    left, right = (np.nan_to_num(values, nan=-1e30) for values in (left, right))
    return _vote(np.sign(left - right))
