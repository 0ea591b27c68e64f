"""Cast transects from land to sea, square to a baseline or to the shorelines themselves."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...core import progress
from ...core.arrays import Array, Indices, Line
from ...core.errors import InputError
from ...core.libraries import lazy
from ...core.settings import Settings, setting
from ..spatial import polylines
from . import rows
from .baselines import SEARCH, median_course, sample_of_dates, sound
from .sides import BaselineAt, Heights, SeaSide, find_place, find_sea
from .untangling import cut_at_crossings, fan_out

ndimage = lazy("scipy.ndimage")

MAX_TRANSECTS = 500_000
PLAIN_LENGTH = 300.0
"""Metres, where no shorelines say how long transects must be."""
MARGIN = 75.0
"""Metres by which an automatic transect passes the outermost shorelines."""
BASELINE_SEARCH = 2000.0
"""How far from a given baseline, in metres, shorelines are looked for."""


@dataclass(frozen=True)
class TransectSettings(Settings):
    spacing: float = setting(50.0, "Spacing", "The distance between transects.", unit="m", low=0.1, high=100_000)
    length: float | None = setting(
        None,
        "Length",
        "Of each transect, from the baseline or centred on the shore. Left empty, each spans the shorelines.",
        unit="m",
        low=1,
        high=100_000,
    )
    smoothing: float = setting(
        200.0,
        "Smoothing",
        "The length of shore whose mean direction a transect is square to. 0 follows every bend.",
        unit="m",
        low=0,
        high=100_000,
    )
    sea_side: SeaSide = setting(
        SeaSide.AUTOMATIC,
        "Sea side",
        "Right and left are seen along the baseline, or along most of the shorelines if there is none.",
    )
    baseline_at: BaselineAt = setting(
        BaselineAt.AUTOMATIC,
        "Where the baseline lies",
        "Transects run from a baseline on land, up to one at sea, and across one along the shore.",
    )


@dataclass(frozen=True, eq=False)
class Transects:
    """In order along each baseline, with the sea on the right."""

    lines: Array
    """(n, 2, 2): the landward and the seaward end of each."""
    baselines: list[Line]
    baseline: Indices
    chainage: Array
    """Metres along that baseline."""

    @property
    def azimuth(self) -> Array:
        """The seaward direction, in degrees clockwise from grid north."""
        return np.degrees(np.arctan2(*(self.lines[:, 1] - self.lines[:, 0]).T)) % 360


class _Row(NamedTuple):
    """The transects of one baseline. Their ends are given in metres seaward of it."""

    chainage: Array
    origins: Array
    headings: Array
    landward: Array
    seaward: Array


def cast_transects(
    shorelines: Sequence[Line] = (),
    settings: TransectSettings | None = None,
    *,
    baselines: Sequence[Line] = (),
    groups: Indices | None = None,
    heights: Heights | None = None,
) -> Transects:
    """Transects that do not cross each other. `groups` numbers the date of each shoreline.

    >>> shore = np.array([[0.0, 0.0], [0.0, 100.0]])
    >>> cast_transects([shore], TransectSettings(length=80)).lines.round().astype(int).tolist()[1]
    [[-40, 50], [40, 50]]
    """
    settings = settings or TransectSettings()
    lines, groups = sample_of_dates(shorelines, np.arange(len(shorelines)) if groups is None else groups)
    courses, reach = _courses(baselines, lines, groups, settings)
    place = settings.baseline_at if len(baselines) else BaselineAt.ON_THE_SHORE
    cast, reasons = [], {}
    for index, course in enumerate(progress.track(courses)):
        _, origins, normals = _stations(course, settings)
        found = sound(origins, normals, (-reach, reach), lines, groups)
        side = find_sea(settings.sea_side, place, origins, normals, found, heights, own=not len(baselines))
        reasons[side.reason] = side.doubtful
        courses[index] = course if side.is_right else course[::-1]
        lies = find_place(place, found.offset if side.is_right else -found.offset)
        cast.append(_cast_row(courses[index], lies, reach, lines, groups, settings))
    for reason in filter(None, reasons):
        (progress.warn if reasons[reason] else progress.note)(f"{reason} If they point inland, set SEA_SIDE.")
    chainage, origins, headings, landward, seaward = (np.concatenate(column) for column in zip(*cast))
    number = np.repeat(np.arange(len(cast)), [len(row.chainage) for row in cast])
    return Transects(cut_at_crossings(origins, headings, landward, seaward, courses), courses, number, chainage)


def _courses(
    baselines: Sequence[Line], lines: Sequence[Line], groups: Indices, settings: TransectSettings
) -> tuple[list[Line], float]:
    """The baselines to cast from, and how far from them to look for shorelines."""
    courses, reach = [line for line in baselines if polylines.length(line) > 0], BASELINE_SEARCH
    if not len(baselines) and sum(map(polylines.length, lines)) > 0:
        with progress.stage_without_bar():
            courses, spread = median_course(lines, groups)
        least = min(max(map(polylines.length, courses), default=0), 4 * settings.spacing)
        courses, reach = [line for line in courses if polylines.length(line) >= least], 2 * spread
    if not courses:
        raise InputError("There is no line to cast transects from: give shorelines or a baseline of some length.")
    count = sum(map(polylines.length, courses)) / settings.spacing
    if count > MAX_TRANSECTS:
        raise InputError(
            f"A spacing of {settings.spacing:g} m makes {count:,.0f} transects, and the limit is {MAX_TRANSECTS:,}: "
            "choose a wider spacing."
        )
    return courses, reach


def _stations(course: Line, settings: TransectSettings) -> tuple[Array, Array, Array]:
    """The chainage, place and right-hand normal of each transect. What is left over is shared by both ends."""
    total = polylines.length(course)
    gaps = int(total / settings.spacing + 1e-6)
    if polylines.is_ring(course):
        gaps = max(round(total / settings.spacing) - 1, 0)
    chainage = max(total - gaps * settings.spacing, 0) / 2 + np.arange(gaps + 1) * settings.spacing
    # A Gaussian of this deviation has the spread of a plain mean over `smoothing` metres.
    normals = polylines.normals_at(course, chainage, settings.smoothing / np.sqrt(12))
    return chainage, polylines.points_at(course, chainage), normals


def _cast_row(
    course: Line, place: BaselineAt, reach: float, lines: Sequence[Line], groups: Indices, settings: TransectSettings
) -> _Row:
    chainage, origins, normals = _stations(course, settings)
    behind = {BaselineAt.ONSHORE: 0.0, BaselineAt.OFFSHORE: 1.0}.get(place, 0.5)
    ends = np.outer([-behind, 1 - behind], np.full(len(chainage), settings.length or PLAIN_LENGTH))
    if settings.length is None:
        span = -reach if behind > 0 else -MARGIN, reach if behind < 1 else MARGIN
        offset = sound(origins, normals, span, lines, groups).offset
        offset[np.abs(offset - rows.median(offset)[:, None]) > SEARCH] = np.nan
        if np.isfinite(offset).any():
            ends = np.array([-_extent(-offset, behind > 0), _extent(offset, behind < 1)])
    return _Row(chainage, origins, fan_out(origins, normals, *ends), *ends)


def _extent(offset: Array, leaves_baseline: bool) -> Array:
    """How far transects must go the positive way to pass all but stray lines, at their own or a nearby station."""
    farthest = rows.quantile(offset, 0.98)
    known = np.flatnonzero(np.isfinite(farthest))
    farthest = ndimage.maximum_filter1d(np.interp(np.arange(len(offset)), known, farthest[known]), 5)
    needed = np.ceil(np.maximum(farthest, 0) + MARGIN)
    return needed if leaves_baseline else np.where(farthest > 0, needed, 0.0)
