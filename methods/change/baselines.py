"""A baseline found from the shorelines themselves: their median course, joined across gaps.

`groups` numbers the date of each line, so that each date has one say however many pieces it comes in.
"""

from __future__ import annotations

import heapq
from collections.abc import Sequence
from typing import Any, NamedTuple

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
SHORTEST = STEP / 10
LEAST_VERTICES = 40


class Soundings(NamedTuple):
    """Each date's nearest line along a normal from each station: (stations, dates), NaN where there is none."""

    offset: Array
    agreement: Array
    """1 where that line has its right side the way the normal points, and −1 where not."""


def sound(stations: Array, normals: Array, span: Any, lines: Sequence[Line], groups: Indices) -> Soundings:
    """Look along each normal between two offsets: `span` is a pair of numbers, or of arrays with one for each."""
    start, end = (np.broadcast_to(offset, len(stations)) for offset in span)
    probes = np.stack([stations + offset[:, None] * normals for offset in (start, end)], axis=1)
    with progress.stage_without_bar():
        met = polylines.crossings(list(probes), lines)
    shape = len(stations), int(groups.max(initial=0)) + 1
    cell, along = met.cutter * shape[1] + groups[met.line], met.along + start[met.cutter]
    chosen = least_of_each(cell, np.abs(along))
    offset, agreement = np.full(shape, np.nan), np.full(shape, np.nan)
    offset.flat[cell[chosen]] = along[chosen]
    agreement.flat[cell[chosen]] = 2.0 * met.rightward[chosen] - 1
    return Soundings(offset, agreement)


def sample_of_dates(lines: Sequence[Line], groups: Indices) -> tuple[list[Line], Indices]:
    """The lines of at most `MOST_DATES` groups, first and last included, numbered afresh."""
    present = np.unique(groups)
    kept = present[np.linspace(0, len(present) - 1, min(len(present), MOST_DATES)).round().astype(int)]
    which = np.flatnonzero(np.isin(groups, kept))
    return [lines[index] for index in which], np.searchsorted(kept, groups[which])


def median_course(lines: Sequence[Line], groups: Indices) -> list[Line]:
    """Lines down the middle of the shorelines, longest first."""
    longest = np.bincount(groups, [polylines.length(line) for line in lines]).max()
    # The lengths above suit a coast. A pocket beach or a pond is enlarged until they suit it too.
    scale = max(LEAST_VERTICES * STEP / longest, 1.0)
    lines = [line * scale for line in lines]
    even = sorted((polylines.resample(line, STEP) for line in lines), key=len, reverse=True)
    reach = _reach(even[:3], lines, groups)
    courses = _joined(_cover(even, reach), reach)
    for _ in progress.track(range(2)):
        courses = _joined(_recentred(courses, reach, lines, groups), reach) or courses
    return [course / scale for course in sorted(courses, key=len, reverse=True)]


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
        beacons = spatial.cKDTree(polylines.resample(piece, reach))
        near = np.unique(tree.sparse_distance_matrix(beacons, 1.12 * reach, output_type="ndarray")["i"])
        near = near[free[near]]
        if polylines.length(piece) > SHORTEST:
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
    courses = sorted(courses, key=len, reverse=True)
    normals = [_normals(course) for course in courses]
    offset = sound(np.concatenate(courses), np.concatenate(normals), (-reach, reach), lines, groups).offset
    support = np.isfinite(offset).sum(axis=1)
    kept = support >= max(LEAST_SUPPORT * np.quantile(support, 0.9), 1)
    repeated = _repeated(courses, reach, lines, groups)
    splits = np.cumsum([len(course) for course in courses])[:-1]
    median, slack = np.nan_to_num(rows.median(offset)), np.nan_to_num(rows.spread(offset)) / 2
    parts = (np.split(values, splits) for values in (median, slack, kept, repeated))
    moved = []
    for course, normal, shift, play, seen, twice in zip(courses, normals, *parts):
        centred = course + normal * ndimage.median_filter(shift, 5, mode="nearest")[:, None]
        centred = _closed_like(_eased(_closed_like(centred, course), play, reach), course)
        wanted = ndimage.grey_closing(seen, 7, mode="nearest") & ~ndimage.grey_closing(twice, 7, mode="nearest")
        moved += [polylines.smooth(polylines.resample(centred[first:end], STEP), STEP) for first, end in _runs(wanted)]
    return [line for line in moved if polylines.length(line) > SHORTEST]


def _eased(line: Line, play: Array, reach: float) -> Line:
    """Straighten the kinks of a median, by no more than the `play` between the shorelines there."""
    straightened = polylines.smooth(line, reach)
    normals, play = polylines.normals(straightened), ndimage.gaussian_filter1d(play, reach / STEP, mode="nearest")
    return line + normals * np.clip(((straightened - line) * normals).sum(axis=1), -play, play)[:, None]


def _closed_like(line: Line, model: Line) -> Line:
    """The line, closed exactly if `model` is a ring."""
    return np.vstack([line[:-1], line[:1]]) if polylines.is_ring(model) else line


def _repeated(courses: list[Line], reach: float, lines: Sequence[Line], groups: Indices) -> Mask:
    """The vertices that lie on the same shore as a longer course, only as it was on other dates.

    Two shores, such as the sides of a spit, are there together: most dates have a line at each.
    """
    points = np.concatenate(courses)
    owner = np.repeat(np.arange(len(courses)), [len(course) for course in courses])
    tree, across = spatial.cKDTree(points), np.full(points.shape, np.nan)
    for vertex in np.flatnonzero(owner > 0):
        progress.check()
        near = np.array(tree.query_ball_point(points[vertex], min(4 * reach, SEARCH)))
        near = near[owner[near] < owner[vertex]]
        if len(near):
            other = near[np.hypot(*(points[near] - points[vertex]).T).argmin()]
            at_an_end = owner[other - 1] != owner[other] or owner[other + 1] != owner[other]
            if not at_an_end or polylines.is_ring(courses[owner[other]]):
                across[vertex] = points[other] - points[vertex]
    beside, repeated = np.flatnonzero(np.isfinite(across[:, 0])), np.zeros(len(points), bool)
    here, there = (
        sound(start, polylines.unit(across[beside]), (-reach, reach), lines, groups).offset
        for start in (points[beside], points[beside] + across[beside])
    )
    both = np.abs(there + np.hypot(*across[beside].T)[:, None] - here) > 1
    repeated[beside] = 2 * both.sum(axis=1) <= np.isfinite(here).sum(axis=1)
    return repeated
