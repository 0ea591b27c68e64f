"""The automatic ground filter, from a cloud to a verdict on each point."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

import numpy as np

from ....core.arrays import Array, Mask
from ....core.cloud import Cloud
from ....core.progress import stage, track
from ....core.settings import Settings, setting
from ..pipeline import GroundFilter, GroundOptions, Verdict
from .fallback import plain_ground
from .features import Scene
from .network import Model, probability
from .points import Ground
from .surfaces import above_trend

POINTS_AT_ONCE = 2**15
SPIKE_AREA, SPIKE_HEIGHT, SPIKE_ROUGHNESSES = 30.0, 1.5, 3.0
"""A spike covers fewer square metres than this, and is higher than this in metres and in the terrain's roughness."""
PLAIN_CHANCE = 0.6
"""The probability of ground given to what only the plain rule accepts."""
ROOF_FALL, ROOF_BELIEF = 2.0, 0.75
"""A roof stands this many metres over its border, and less than this share of it was taken for ground."""
RULED_OUT = np.float32(-8)
"""Log odds."""


@dataclass(frozen=True)
class AutomaticSettings(Settings):
    threshold: float = setting(
        0.5,
        "Least probability of ground",
        "Raise it for fewer but surer ground points; lower it to keep more of rough or broken ground.",
        low=0.01,
        high=0.99,
        advanced=True,
    )

    @property
    def reach(self) -> float:
        return 48.0


def automatic_filter(model: Model) -> GroundFilter:
    """The filter that uses this model. `formats.ground_model.shipped_filter` gives the one that Terramar comes with.

    It finds low noise itself: to a test made beforehand, the few ground points under a dense canopy look like noise.
    """
    find = partial(find_ground, model=model)
    return GroundFilter("classifyground", "Automatic", AutomaticSettings, find, GroundOptions(low_outliers=False))


def find_ground(cloud: Cloud, settings: AutomaticSettings, model: Model) -> Verdict:
    """Judge last returns, or points without return numbers. Confidence is the probability of the answer given."""
    with stage(0, 0.8):
        ground = _judge_candidates(Scene(cloud), model)
    with stage(0.8, 1):
        chance = _judge_points(ground, model)
    low = ground.far_below()
    plain = plain_ground(ground.candidates, ground.rise) & ~low
    chance[plain] = np.maximum(chance[plain], PLAIN_CHANCE)
    found = chance >= settings.threshold
    return Verdict(found, np.where(found, chance, 1 - chance), low & ~found)


def _judge_candidates(scene: Scene, model: Model) -> Ground:
    shape = scene.shape_features()
    odds = model.stages[0](shape)
    for network in track(model.stages[1:]):
        odds = network(shape, scene.belief_features(odds))
    return Ground(scene, np.where(_spikes(scene, odds) | _roofs(scene, odds), RULED_OUT, odds))


def _spikes(scene: Scene, odds: Array) -> Mask:
    """Scraps of supposed ground that stand out of even terrain, such as a low roof seen between high ones.

    They are too few for a network to mind, but each would raise a mound in a terrain model.
    """
    height, roughness, *_ = above_trend(scene.candidates, odds > 0, 8.0)
    sloping = scene.segments[1]
    scrap = np.expm1(sloping.size()) * sloping.mean(odds > 0) < SPIKE_AREA
    return scrap & (height > np.maximum(SPIKE_HEIGHT, SPIKE_ROUGHNESSES * roughness))


def _roofs(scene: Scene, odds: Array) -> Mask:
    """Surfaces that stand on walls and are only partly believed, such as a large roof cut by the edge of the data."""
    sloping, steep = (
        (segments.falls()[0] > ROOF_FALL) & (segments.whole_mean(odds > 0) < ROOF_BELIEF)
        for segments in scene.segments[1:3]
    )
    return sloping | steep


def _judge_points(ground: Ground, model: Model) -> Array:
    chance = np.zeros(len(ground.rise), np.float32)
    within_reach = ground.within_reach()
    for start in track(range(0, len(within_reach), POINTS_AT_ONCE)):
        points = within_reach[start : start + POINTS_AT_ONCE]
        chance[points] = probability(model.points(*ground.point_features(points)))
    return chance
