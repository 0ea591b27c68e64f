"""A simulated airborne LiDAR survey whose truth is known: a scanner flown in strips over a random landscape."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...core import cloud as asprs
from ...core.arrays import Array
from ...core.cloud import Cloud
from ...core.progress import advance
from .survey_scene import REFLECTANCE, SHRUB, TREES, Scene
from .survey_settings import STEEP_FOREST, SurveySettings
from .survey_terrain import rotate

__all__ = ["STEEP_FOREST", "Survey", "SurveySettings", "simulate_survey"]

CLEARANCE = 600.0
"""The aircraft's height above the highest ground."""
SWATH, STRIP_SPACING, SPEED = 400.0, 310.0, 60.0
START_TIME = 3.0e8
DEAD_ZONE = 1.3
"""The sensor cannot tell apart two echoes that are closer than this."""
GRASS_HEIGHT = 0.15
"""Echoes from lower plants count as ground, as they do in surveys."""
SHRUB_PENETRATION, CROP_PENETRATION = 0.35, 0.4


@dataclass(frozen=True, eq=False)
class Survey:
    """A survey of the square from (0, 0) to (size, size), in metres."""

    cloud: Cloud
    """The points in the order they were measured, unclassified."""
    classes: Array
    """Their true ASPRS classes: 1 car, 2 ground and roads, 3–5 vegetation, 6 building, 7 noise, 9 water, 17 bridge."""
    scene: Scene
    flying_height: float

    @property
    def labelled(self) -> Cloud:
        """The cloud with its true classes."""
        return replace(self.cloud, classification=self.classes)

    def terrain(self, x: Array, y: Array) -> Array:
        """The true height of the bare earth, also under buildings and bridges; on the lake, that of the water."""
        return self.scene.canvas.interpolate(self.scene.terrain.height, x, y)

    def cover(self, x: Array, y: Array) -> Array:
        """1 paved, 2 track, 3 bare, 4 low vegetation, 5 shrub, 6 trees, 7 mixed, 8 building; 0 water.

        Roads and tracks keep their class under trees and cars.
        """
        return self.scene.canvas.value(self.scene.cover, x, y)


def simulate_survey(settings: SurveySettings | None = None) -> Survey:
    """Make a landscape and scan it. The landscape depends on the seed, but not on the density or the sensor's noise.

    >>> survey = simulate_survey(SurveySettings(size=60, density=2, height_noise=0))
    >>> x, y, z = survey.cloud.xyz[survey.classes == 2].T
    >>> bool(np.abs(z - survey.terrain(x, y)).max() <= GRASS_HEIGHT)
    True
    """
    settings = settings or SurveySettings()
    random = np.random.default_rng(settings.seed)
    scene = Scene(settings, random)
    advance(0.4)
    gaps = np.exp(0.6 * scene.canvas.field(2.5) + 0.5 * scene.canvas.field(12) - 0.3)
    pulses = _fly(settings, float(scene.terrain.height.max()) + CLEARANCE, random)
    echoes = _echoes(scene, pulses, settings.penetration * scene.canvas.value(gaps, pulses.x, pulses.y))
    advance(0.7)
    _add_low_noise(echoes, pulses, settings.low_noise, random)
    cloud, classes = _record(echoes, pulses, settings, random)
    return Survey(cloud, classes, scene, pulses.altitude)


@dataclass
class _Pulses:
    """Where each pulse first meets the landscape, and how far east and north it moves for each metre that it falls."""

    x: Array
    y: Array
    east: Array
    north: Array
    angle: Array
    time: Array
    strip: Array
    altitude: float


@dataclass
class _Echoes:
    """A row for each pulse, and a column for each thing that it may hit, from the top down."""

    z: Array
    heard: Array
    classes: Array
    strength: Array
    fall: Array
    """How far the pulse has fallen since it met the landscape."""


def _fly(settings: SurveySettings, altitude: float, random: np.random.Generator) -> _Pulses:
    """Overlapping strips, flown to and fro on a random heading, each swept by a zigzag mirror."""
    heading, half = random.uniform(0, np.pi), settings.size / 2
    extent = half * (abs(np.cos(heading)) + abs(np.sin(heading)))
    lines = np.arange(-extent - random.uniform(0, SWATH / 2), extent + SWATH / 2, STRIP_SPACING)
    side = np.linspace(-half, half, 50)
    probes = rotate(side[None, :], side[:, None], -heading)[1].reshape(-1, 1)
    step = np.sqrt((np.abs(probes - lines) < SWATH / 2).sum(axis=1).mean() / settings.density)
    sweep = (np.arange(int(SWATH / step)) + 0.5) / int(SWATH / step)

    strips = []
    for number, line in enumerate(lines):
        sweeps = np.arange(int(2 * extent / step) + 1)[:, None]
        aside = (sweep - 0.5) * SWATH
        aside = aside[np.abs(line + aside) < extent]
        aside = np.where(sweeps % 2, aside[::-1], aside)
        flown = (sweeps + 0.5 + np.where(sweeps % 2, -aside, aside) / SWATH) * step
        x, y = rotate((flown - extent) * (-1) ** number, line + aside, heading)
        x, y = (axis + half + random.normal(0, 0.12 * step, axis.shape) for axis in (x, y))
        inside = (np.minimum(x, y) >= 0) & (np.maximum(x, y) < settings.size)
        time = START_TIME + 300 * number + flown[inside] / SPEED
        strips.append((x[inside], y[inside], aside[inside] / CLEARANCE, time, np.full(len(time), number + 1)))
    x, y, lean, time, strip = (np.concatenate(column) for column in zip(*strips))
    east, north = rotate(0 * lean, lean, heading)
    return _Pulses(x, y, east, north, np.degrees(np.arctan(lean)) * (-1.0) ** strip, time, strip, altitude)


def _echoes(scene: Scene, pulses: _Pulses, penetration: Array) -> _Echoes:
    """Follow each pulse through up to three layers of crown, then the undergrowth, to the hard surface."""
    canvas, random, count = scene.canvas, scene.canvas.random, len(pulses.x)
    top, base = (canvas.value(image, pulses.x, pulses.y) for image in (scene.crown_top, scene.crown_base))
    wooded = np.isfinite(top)
    below = canvas.interpolate(scene.terrain.height, pulses.x, pulses.y)
    top, base = np.where(wooded, top, below), np.where(wooded, base, below)
    fall = (top - np.fmax(canvas.value(scene.solid, pulses.x, pulses.y), below)) * wooded
    x, y = pulses.x + pulses.east * fall, pulses.y + pulses.north * fall
    ground = canvas.interpolate(scene.terrain.height, x, y)
    hard, kind, strength = _hard_surface(scene, pulses, x, y, ground)

    depth = np.sort(np.column_stack([random.exponential(0.05, count), random.random((count, 2)) ** 1.4]), axis=1)
    crown = top[:, None] - np.minimum(depth, 1) * (top - base)[:, None]
    through_crown = ~wooded | (random.random(count) < penetration)
    in_crown = wooded[:, None] & (random.random((count, 3)) < (1, 0.6, 0.4)) & (crown > hard[:, None] + 0.5)
    in_crown[:, 0] &= ~through_crown | (random.random(count) < 0.85)

    plants = canvas.value(scene.undergrowth, x, y) * (kind == asprs.GROUND)
    plant = plants * (1 - 0.75 * random.random(count) ** 2)
    through_plants = random.random(count) < np.where(plants > 0.7, SHRUB_PENETRATION, CROP_PENETRATION)
    in_plants = through_crown & (plants > 0) & (~through_plants | (plant > DEAD_ZONE))
    reflected = (kind != asprs.WATER) | (random.random(count) < 0.1 * np.exp(-((pulses.angle / 3) ** 2)))
    on_surface = through_crown & (through_plants | (plants == 0)) & reflected

    z = np.column_stack([crown, ground + plant, hard])
    layers = np.array([asprs.GROUND, asprs.LOW_VEGETATION, asprs.MEDIUM_VEGETATION, asprs.HIGH_VEGETATION], np.uint8)
    above = np.column_stack([np.maximum(crown - below[:, None], 1), plant])
    classes = np.column_stack([layers[np.searchsorted([GRASS_HEIGHT, 0.7, 4], above)], kind])
    leaves = REFLECTANCE[TREES] * random.uniform(0.6, 1.3, (count, 3))
    stems = np.where(plants > 0.7, REFLECTANCE[SHRUB] * random.uniform(0.7, 1.25, count), strength)
    heard = np.column_stack([in_crown, in_plants, on_surface])
    falls = np.column_stack([top[:, None] - crown, fall, fall])
    return _Echoes(z, heard, classes, np.column_stack([leaves, stems, strength]), falls)


def _hard_surface(scene: Scene, pulses: _Pulses, x: Array, y: Array, ground: Array) -> tuple[Array, Array, Array]:
    """The height, class and brightness of what stops each pulse. Some slanting pulses hit walls."""
    canvas, random = scene.canvas, scene.canvas.random
    kind = canvas.value(scene.kind, x, y)
    hard = np.fmax(canvas.value(scene.solid, x, y), ground)
    facade = (kind == asprs.BUILDING) & (canvas.value(scene.kind, x - 2 * pulses.east, y - 2 * pulses.north) != kind)
    wall = facade & (random.random(len(x)) < 0.7)
    hard = np.where(wall, ground + (hard - ground) * random.uniform(0.15, 1, len(x)), hard)
    south, east = (canvas.value(slope, x, y) for slope in np.gradient(scene.terrain.height, canvas.grid.cell))
    facing = (1 + east * pulses.east - south * pulses.north) / np.sqrt(1 + east**2 + south**2)
    incidence = np.where(kind == asprs.GROUND, np.clip(facing, 0.3, None), 1) * np.cos(np.radians(pulses.angle))
    return hard, kind, canvas.value(scene.reflectance, x, y) * incidence


def _add_low_noise(echoes: _Echoes, pulses: _Pulses, share: float, random: np.random.Generator) -> None:
    """Delay some echoes from the ground, as a second reflection does: most alone, a third in small clusters."""
    on_ground = np.flatnonzero(echoes.heard[:, -1] & (echoes.classes[:, -1] == asprs.GROUND))
    count = min(round(share * len(pulses.x)), len(on_ground) // 20)
    groups = [np.array([pulse]) for pulse in random.choice(on_ground, count - count // 3, replace=False)]
    for centre in random.choice(on_ground, count // 15, replace=False):
        distance = np.hypot(pulses.x[on_ground] - pulses.x[centre], pulses.y[on_ground] - pulses.y[centre])
        groups.append(random.choice(on_ground[np.argpartition(distance, 12)[:12]], 5, replace=False))
    for group in groups:
        echoes.z[group, -1] -= 2.5 + random.exponential(8) + random.uniform(0, 0.5, len(group))
        echoes.classes[group, -1] = asprs.LOW_NOISE
        echoes.strength[group, -1] *= 0.3


def _record(
    echoes: _Echoes, pulses: _Pulses, settings: SurveySettings, random: np.random.Generator
) -> tuple[Cloud, Array]:
    """Drop the echoes that the sensor cannot separate, share each pulse's energy among the rest, and number them."""
    previous = np.full(len(pulses.x), np.inf)
    for heard, z in zip(echoes.heard.T, echoes.z.T):
        heard &= z < previous - DEAD_ZONE
        previous = np.where(heard, z, previous)
    pulse, layer = np.nonzero(echoes.heard)
    returns = echoes.heard.sum(axis=1, dtype=np.uint8)[pulse]
    z, classes = echoes.z[pulse, layer], echoes.classes[pulse, layer]
    fall = echoes.fall[pulse, layer]
    x, y = pulses.x[pulse] + pulses.east[pulse] * fall, pulses.y[pulse] + pulses.north[pulse] * fall
    distance = (pulses.altitude - z) / np.cos(np.radians(pulses.angle[pulse]))
    intensity = echoes.strength[pulse, layer] * returns**-0.6 * (np.median(distance) / distance) ** 2
    cloud = Cloud(
        np.column_stack([x, y, z + random.normal(0, settings.height_noise, len(z))]),
        classification=np.full(len(z), asprs.UNCLASSIFIED, np.uint8),
        return_number=np.cumsum(echoes.heard, axis=1, dtype=np.uint8)[pulse, layer],
        number_of_returns=returns,
        intensity=np.clip(intensity * random.normal(1, 0.08, len(z)), 1, 255).astype(np.uint16),
        scan_angle=pulses.angle[pulse].astype(np.float32),
        gps_time=pulses.time[pulse],
        point_source_id=pulses.strip[pulse].astype(np.uint16),
    )
    inside = (np.minimum(x, y) >= 0) & (np.maximum(x, y) < settings.size)
    return cloud[inside], classes[inside]
