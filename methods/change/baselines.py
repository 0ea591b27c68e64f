"""A baseline found from the shorelines themselves: their median course, joined across gaps.

`groups` numbers the date of each line, so that each date has one say however many pieces it comes in.
"""

from __future__ import annotations

import heapq
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...core import progress
from ...core.arrays import Array, Indices, Line, Mask
from ...core.libraries import lazy
from ..spatial import polylines
from . import rows
from .positions import least_of_each

ndimage = lazy("scipy.ndimage")
spatial = lazy("scipy.spatial")

MOST_DATES = 60
"""An evenly spread sample of this many dates fixes the course well enough."""
SEARCH = 1000.0
"""How far from the longest lines, in metres, the other dates are looked for."""
LEAST_REACH = 100.0
LEAST_SUPPORT = 0.2
"""Shore that is seen on less than this share of the usual number of dates is taken for stray lines."""
STEP = 20.0
"""Metres between the vertices of a baseline."""


class Soundings(NamedTuple):
    """Each date's nearest line along a normal from each station: (stations, dates), NaN where there is none."""

    offset: Array
    agreement: Array
    """1 where that line has its right side the way the normal points, and −1 where not."""


def sound(
    stations: Array, normals: Array, span: tuple[float, float], lines: Sequence[Line], groups: Indices
) -> Soundings:
    """Look along each normal between the two offsets of `span`."""
    probes = np.stack([stations + offset * normals for offset in span], axis=1)
    with progress.stage_without_bar():
        met = polylines.crossings(list(probes), lines)
    shape = len(stations), int(groups.max(initial=0)) + 1
    cell = met.cutter * shape[1] + groups[met.line]
    chosen = least_of_each(cell, np.abs(met.along + span[0]))
    offset, agreement = np.full(shape, np.nan), np.full(shape, np.nan)
    offset.flat[cell[chosen]] = met.along[chosen] + span[0]
    agreement.flat[cell[chosen]] = 2.0 * met.rightward[chosen] - 1
    return Soundings(offset, agreement)


def sample_of_dates(lines: Sequence[Line], groups: Indices) -> tuple[list[Line], Indices]:
    """The lines of at most `MOST_DATES` groups, first and last included, numbered afresh."""
    present = np.unique(groups)
    kept = present[np.linspace(0, len(present) - 1, min(len(present), MOST_DATES)).round().astype(int)]
    which = np.flatnonzero(np.isin(groups, kept))
    return [lines[index] for index in which], np.searchsorted(kept, groups[which])


def median_course(lines: Sequence[Line], groups: Indices) -> tuple[list[Line], float]:
    """Lines down the middle of the shorelines, longest first, and how far to each side the shorelines may lie."""
    even = sorted((polylines.resample(line, STEP) for line in lines), key=len, reverse=True)
    reach = _reach(even[:3], lines, groups)
    courses = _joined(_cover(even, reach), reach)
    for _ in progress.track(range(2)):
        courses = _recentred(courses, reach, lines, groups) or courses
    return sorted(courses, key=len, reverse=True), reach


def _normals(course: Line) -> Array:
    return polylines.normals(polylines.smooth(course, 3 * STEP))


def _reach(longest: list[Line], lines: Sequence[Line], groups: Indices) -> float:
    normals = np.concatenate([_normals(line) for line in longest])
    offset = sound(np.concatenate(longest)[::3], normals[::3], (-SEARCH, SEARCH), lines, groups).offset
    farthest = rows.quantile(rows.quantile(np.abs(offset), 0.75), 0.75)
    return float(np.clip(2 * np.nan_to_num(farthest), LEAST_REACH, SEARCH / 2))


def _runs(flags: Mask, start: int = 0) -> list[tuple[int, int]]:
    """Where each run of two or more true values starts and stops."""
    edges = start + np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2)
    return [(first, stop) for first, stop in edges.tolist() if stop - first > 1]


def _cover(lines: list[Line], reach: float) -> list[Line]:
    """Take the longest piece of line that no piece taken so far runs beside, until none is left."""
    points = np.concatenate(lines)
    tree, free = spatial.cKDTree(points), np.ones(len(points), bool)
    stops = np.cumsum([len(line) for line in lines]).tolist()
    queue = [(-len(line), stop - len(line), stop) for line, stop in zip(lines, stops)]
    taken = []
    while queue:
        progress.check()
        _, start, stop = heapq.heappop(queue)
        if not free[start:stop].all():
            for first, end in _runs(free[start:stop], start):
                heapq.heappush(queue, (first - end, first, end))
            continue
        piece = polylines.smooth(points[start:stop], STEP)
        near = np.unique(np.concatenate(tree.query_ball_point(polylines.resample(piece, reach / 2), 1.1 * reach)))
        near = near.astype(int)[free[near.astype(int)]]
        if polylines.length(piece) > STEP / 10:
            found = polylines.nearest(points[near], [piece])
            free[near[(np.abs(found.distance) <= reach) & ~found.beyond_end]] = False
            taken.append(piece)
    return taken


def _joined(pieces: list[Line], reach: float) -> list[Line]:
    """Join pieces whose ends are near and point at each other, the nearest first."""
    if not pieces:
        return []
    ends = np.array([piece[at] for piece in pieces for at in (0, -1)])
    outward = polylines.unit(ends - [point for piece in pieces for point in (piece[:6][-1], piece[-6:][0])])
    pairs = spatial.cKDTree(ends).query_pairs(1.5 * reach, output_type="ndarray")
    pairs = pairs[(outward[pairs[:, 0]] * outward[pairs[:, 1]]).sum(axis=1) < -0.3]
    partner = {end: end ^ 1 for end in range(len(ends)) if polylines.is_ring(pieces[end // 2])}
    for a, b in pairs[np.argsort(np.hypot(*(ends[pairs[:, 0]] - ends[pairs[:, 1]]).T), kind="stable")].tolist():
        if a not in partner and b not in partner:
            partner[a], partner[b] = b, a
    courses, used = [], set()
    # Open chains start from a loose end; what is left after them are rings.
    for start in sorted(range(len(ends)), key=lambda end: end in partner):
        chain, end = [], start
        while end >= 0 and end // 2 not in used:
            used.add(end // 2)
            chain.append(pieces[end // 2][:: -1 if end % 2 else 1])
            end = partner.get(end ^ 1, -1)
        if chain:
            courses.append(polylines.resample(np.vstack([*chain, chain[0][: int(end == start)]]), STEP))
    return courses


def _recentred(courses: list[Line], reach: float, lines: Sequence[Line], groups: Indices) -> list[Line]:
    """Move each vertex to the median shoreline, and drop the stretches that few dates support."""
    if not courses:
        return []
    normals = [_normals(course) for course in courses]
    offset = sound(np.concatenate(courses), np.concatenate(normals), (-reach, reach), lines, groups).offset
    support = np.isfinite(offset).sum(axis=1)
    needed = max(LEAST_SUPPORT * np.quantile(support, 0.9), 1)
    splits = np.cumsum([len(course) for course in courses])[:-1]
    moved = []
    for course, normal, shift, count in zip(
        courses, normals, np.split(np.nan_to_num(rows.median(offset)), splits), np.split(support, splits)
    ):
        centred = course + normal * ndimage.median_filter(shift, 5, mode="nearest")[:, None]
        if polylines.is_ring(course):
            centred[-1] = centred[0]
        kept = ndimage.grey_closing(count, 7, mode="nearest") >= needed
        moved += [polylines.smooth(polylines.resample(centred[first:stop], STEP), STEP) for first, stop in _runs(kept)]
    return moved
