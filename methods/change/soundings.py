"""Where the shorelines of each date lie, seen along the normals of a baseline."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...core import progress
from ...core.arrays import Array, Indices, Line
from ..spatial import polylines
from .positions import least_of_each

MOST_DATES = 60
"""An evenly spread sample of this many dates fixes a baseline well enough."""


class Soundings(NamedTuple):
    """Each date's nearest line along a normal from each station: (stations, dates), NaN where there is none."""

    offset: Array
    agreement: Array
    """1 where that line has its right side the way the normal points, and −1 where not."""


class Sounder(NamedTuple):
    """Shorelines to look for. Each date has one say, however many pieces it comes in."""

    lines: Sequence[Line]
    date: Indices
    """Of each line, numbered from 0."""

    @classmethod
    def of(cls, lines: Sequence[Line], groups: Indices) -> Sounder:
        """From the lines of at most `MOST_DATES` groups, first and last included."""
        present = np.unique(groups)
        kept = present[np.linspace(0, len(present) - 1, min(len(present), MOST_DATES)).round().astype(int)]
        which = np.flatnonzero(np.isin(groups, kept))
        return cls([lines[index] for index in which], np.searchsorted(kept, groups[which]))

    def sound(self, stations: Array, normals: Array, start: Array | float, end: Array | float) -> Soundings:
        """Look along each normal between two offsets, which may differ from station to station."""
        start, end = np.broadcast_to(start, len(stations)), np.broadcast_to(end, len(stations))
        probes = np.stack([stations + offset[:, None] * normals for offset in (start, end)], axis=1)
        with progress.stage_without_bar():
            met = polylines.crossings(list(probes), self.lines)
        shape = len(stations), int(self.date.max(initial=0)) + 1
        cell, along = met.cutter * shape[1] + self.date[met.line], met.along + start[met.cutter]
        chosen = least_of_each(cell, np.abs(along))
        offset, agreement = np.full(shape, np.nan), np.full(shape, np.nan)
        offset.flat[cell[chosen]] = along[chosen]
        agreement.flat[cell[chosen]] = 2.0 * met.rightward[chosen] - 1
        return Soundings(offset, agreement)
