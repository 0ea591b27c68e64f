"""What the networks see of the candidates. Each feature is one value a candidate, and none depends on the datum.

Any change here or in the modules that this one calls needs new weights: run `scripts/train-ground`.
"""

from __future__ import annotations

import numpy as np

from ....core.arrays import Array, Mask
from ....core.cloud import Cloud
from .candidates import Candidates
from .network import Table, leaning, probability
from .rays import along_rays, along_surface
from .rings import Ring, extremes
from .segments import PIECE, Segments
from .surfaces import above_openings, above_trend, anywhere_near, local_means

LINKS = ((0.15, 0.1), (0.25, 0.3), (0.3, 0.65))
"""The step in metres and the slope up to which neighbours join a segment: level, sloping and steep."""
LONGEST_LINK = 4.0
"""Metres. A longer link is allowed no more, lest a roof join the ground across a shadow."""
STEEPEST_SMOOTH = 1.2
"""The slope up to which neighbours that lie in one plane join a segment of a fourth kind."""
FULL_CELL = 16
"""More points than this in a cell say no more."""


class Scene:
    """A cloud's candidates, with what is known of them before any is believed to be ground."""

    def __init__(self, cloud: Cloud) -> None:
        self.candidates = Candidates(cloud)
        self.ring = Ring(self.candidates, np.ones(len(self.candidates), bool))
        _, block = self.candidates.coarse(PIECE)
        self.segments = [Segments(self.ring, links, block) for links in _links(self.ring)]
        _, self.sloping, self.steep, _ = self.segments
        self.returns = self._returns()

    def shape_features(self) -> Table:
        """The table of the features that come from the points alone."""
        candidates, ring, z = self.candidates, self.ring, self.candidates.z
        everyone, low = np.ones(len(z), np.float32), candidates.least(z, 3.0)
        trend = above_trend(candidates, low, 6.0)
        openings = above_openings(candidates, z, 2.0, (1, 3, 5, 9)) + above_openings(candidates, z, 4.0, (7, 13))
        roughness, slope = np.minimum(ring.roughness, 1), np.minimum(ring.slope, 1)

        features = self.returns + ring.detail() + Ring(candidates, low).outline()
        features += Ring(candidates, candidates.least(trend[0], 8.0)).outline() + trend + openings
        features += above_openings(candidates, trend[0], 2.0, (1, 3, 7)) + along_rays(ring)
        features += above_trend(candidates, candidates.least(z, 12.0), 12.0)[:3]
        features += local_means(candidates, 8.0, everyone, roughness, roughness < 0.1)
        features += [self.sloping.mean(roughness), self.sloping.mean(slope)]
        features += self.sloping.perched() + self.steep.perched()
        for segments in self.segments:
            features += [segments.size(), *segments.border(everyone), segments.mean(np.minimum(openings[-2], 5))]
        return Table.of(features)

    def belief_features(self, odds: Array) -> Table:
        """The table of the features that come from an earlier verdict: the log odds that each candidate is ground."""
        candidates, belief = self.candidates, probability(odds)
        features = [belief, leaning(odds), extremes(self.ring.around(belief)), along_surface(self.ring, belief)]
        features += self._against(Ring(candidates, odds > 0), belief)
        features += Ring(candidates, candidates.least(-odds, 4.0) & (odds > -1)).outline()
        features += above_trend(candidates, belief**2, 3.0) + above_trend(candidates, belief**2, 8.0)
        features += local_means(candidates, 8.0, np.ones_like(belief), belief)
        for segments in self.segments:
            features += [segments.mean(belief), *segments.border(belief)]
        return Table.of(features)

    def _against(self, ground: Ring, belief: Array) -> list[Array]:
        """How each candidate stands to the likely ground, and how bumpy and steep that ground is nearby."""
        bumps, slope = np.minimum(np.abs(ground.height), 1), np.minimum(ground.slope, 1)
        nearby = [ground.mean(belief), *local_means(self.candidates, 5.0, belief, bumps, slope)]
        return nearby + ground.detail() + along_rays(ground)

    def _returns(self) -> list[Array]:
        """Whether the pulse had come through something, and how full and deep the cell is, here and in the ring."""
        candidates = self.candidates
        later = candidates.cloud.return_number[candidates.index] > 1
        numbered = anywhere_near(candidates, later) & anywhere_near(candidates, ~later)
        later &= numbered  # Some files give every point the same return number.
        own = [later, np.log(np.minimum(candidates.count, FULL_CELL)), candidates.depth]
        return [numbered, *own, *map(self.ring.mean, own)]


def _links(ring: Ring) -> list[Mask]:
    """For each kind of segment, which neighbours are joined."""
    rise, run = np.abs(ring.dz), np.minimum(ring.distance, LONGEST_LINK)
    step, slope = LINKS[0]
    smooth = np.maximum(np.abs(ring.overshoot()), np.abs(ring.levelled())) < step + slope * run
    return [rise < step + slope * run for step, slope in LINKS] + [smooth & (rise < STEEPEST_SMOOTH * run)]
