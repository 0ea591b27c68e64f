"""What the networks see of the candidates. Each feature is one value a candidate, and none depends on the datum.

Any change here or in the modules that this one calls needs new weights: run `scripts/train-ground`.
"""

from __future__ import annotations

import numpy as np

from ....core.arrays import Array
from ....core.cloud import Cloud
from .candidates import Candidates
from .network import probability, tabulate
from .rays import along_rays, along_surface
from .rings import Ring, extremes
from .segments import Segments
from .surfaces import above_openings, above_trend, anywhere_near, local_means


class Scene:
    """A cloud's candidates, with what is known of them before any is believed to be ground."""

    def __init__(self, cloud: Cloud) -> None:
        self.candidates = Candidates(cloud)
        self.ring = ring = Ring(self.candidates, np.ones(len(self.candidates), bool))
        run = np.minimum(ring.distance, 4)
        joined = [np.abs(ring.dz) < step + slope * run for step, slope in ((0.15, 0.1), (0.25, 0.3), (0.3, 0.65))]
        smooth = np.maximum(np.abs(ring.overshoot), np.abs(ring.levelled)) < 0.15 + 0.1 * run
        self.segments = [Segments(ring, links) for links in (*joined, smooth & (np.abs(ring.dz) < 1.2 * run))]
        self.returns = self._returns()

    def shape_features(self) -> Array:
        """The features that come from the points alone."""
        candidates, z = self.candidates, self.candidates.z
        low = Ring(candidates, candidates.least(z, 3.0))
        trend = above_trend(candidates, low.members, 6.0)
        lowest = Ring(candidates, candidates.least(trend[0], 8.0))
        openings = above_openings(candidates, z, 2.0, (1, 3, 5, 9)) + above_openings(candidates, z, 4.0, (7, 13))
        features = self.returns + self.ring.detail() + low.outline() + lowest.outline() + trend + openings
        features += above_openings(candidates, trend[0], 2.0, (1, 3, 7)) + along_rays(self.ring)
        everyone = np.ones(len(z), np.float32)
        roughness, slope = np.minimum(self.ring.roughness, 1), np.minimum(self.ring.slope, 1)
        features += local_means(candidates, 8.0, everyone, roughness, roughness < 0.1)
        features += [self.segments[1].mean(roughness), self.segments[1].mean(slope)]
        for segments in self.segments:
            features += [segments.size(), *segments.border(everyone), segments.mean(np.minimum(openings[-2], 5))]
        return tabulate(features)

    def belief_features(self, odds: Array) -> Array:
        """The features that come from an earlier verdict, given as the log odds that each candidate is ground."""
        candidates, belief = self.candidates, probability(odds)
        likely = Ring(candidates, odds > 0)
        surest = Ring(candidates, candidates.least(-odds, 4.0) & (odds > -1))
        features = [belief, odds / 4, likely.around(belief).mean(axis=0), *extremes(self.ring.around(belief))]
        features += along_surface(self.ring, belief)
        features += likely.detail() + surest.outline() + along_rays(likely)
        features += above_trend(candidates, belief**2, 3.0) + above_trend(candidates, belief**2, 8.0)
        bumps = np.minimum(np.abs(likely.height), 1)
        features += local_means(candidates, 5.0, belief, bumps, np.minimum(likely.slope, 1))
        features += local_means(candidates, 8.0, np.ones_like(belief), belief)
        for segments in self.segments:
            features += [segments.mean(belief), *segments.border(belief)]
        return tabulate(features)

    def _returns(self) -> list[Array]:
        """Whether the pulse had come through something, and how full and deep the cell is, here and in the ring."""
        candidates = self.candidates
        later = ~candidates.cloud.first_return[candidates.index]
        numbered = anywhere_near(candidates, later)
        later &= anywhere_near(candidates, ~later)  # Some files give every point the same return number.
        count = np.bincount(candidates.of_point)
        depth = np.bincount(candidates.of_point, candidates.cloud.xyz[:, 2]) / count - candidates.z
        own = [values.astype(np.float32) for values in (later, np.log(np.minimum(count, 16)), depth)]
        return [numbered, *own, *(self.ring.around(values).mean(axis=0) for values in own)]
