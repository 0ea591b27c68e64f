"""The best extractor: move a rough contour to where the model of `beach` explains the pixels.

Each of two passes fits the beach in windows some five pixels long, then lets every pixel on the edge say where the
waterline crosses it. Lengths are in pixels, or in units (`profiles.unit_of`): pixels, unless the band was enlarged.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from ...core.arrays import Array, Image
from .beach import Beach, SceneModel, Windows, fit_beaches, learn_scene
from .chains import Chains
from .cleaning import outside_loops, without_spikes
from .levels import Levels
from .profiles import PIXEL_VARIANCE, Profiles, across, edge_response, pixels_at, unit_of

SPACING = 0.5
"""Between vertices, in units."""
VERTICES_PER_STATION = 4
WIDE, NARROW = np.arange(-4.0, 5.0), np.arange(-1.5, 2.1, 0.5)
"""Where the beach is sampled, and where the waterline is, in units."""
FAR_SHIFTS, NEAR_SHIFTS = np.linspace(-1.7, 0.7, 21), np.linspace(-0.6, 0.6, 25)
"""The waterlines tried on the first pass and on the second, in units. A contour errs mostly seaward."""
FIRST_WORTH, LAST_WORTH = 6, 30
"""How many independent windows a scene is worth. Little while the line still has the contour's wiggles."""
OPEN_WATER = 1.8
"""Units offshore from which a pixel sees no land."""
MODEL_ERROR = 0.035
"""No pixel is expected to match the model better than this share of the contrast."""
SAND_TEXTURE = 0.04
MAD = 1.4826
"""The deviation of a normal distribution over its median absolute value."""
APRON = 0.035
"""With this much apron, the sand's level is half inferred and half held to what is seen."""
DAMP_SAND = 0.72
"""The sand at a real waterline is damp, and has about this share of the brightest beaches' level."""
DEEPEST = 0.8
"""Units inland beyond which a pixel says more of the land than of the waterline."""


@dataclass(frozen=True, eq=False)
class _Surroundings:
    """What lies on both sides of the shore, as shares of the contrast."""

    water: Array
    """The level just off each vertex."""
    noise: float
    texture: float
    """The deviation of the hinterland."""
    apron: float
    """How much brighter the water is near the shore than farther out, from foam, shallows and wet sand."""
    brightest: float
    """The level of the land on the brightest tenth of the shore."""

    @classmethod
    def of(cls, image: Image, chains: Chains, levels: Levels, profiles: Profiles, unit: float) -> _Surroundings:
        offshore = profiles.distance / unit - OPEN_WATER
        sea = profiles.usable & (offshore > 0) & (profiles.value < 0.6)
        weight = sea * np.exp(-1.5 * np.abs(offshore))
        total, support = (chains.average(each.sum(axis=1), 4) for each in (profiles.value * weight, weight))
        water = total / (support + 0.02)  # A creek with no open water takes the scene's level, which is 0.
        value = profiles.value - water[:, None]
        inland, ahead = np.where(profiles.usable & (value > 0.3), value, np.nan)[:, 1], chains.neighbour(4)
        peak = chains.average(value[:, 1:5].max(axis=1), 4)
        off_beaches = across(chains, np.array([2.1, 7.0]) * unit, peak >= np.median(peak))
        near, far = levels.share(pixels_at(image, off_beaches)).T
        noise = MAD * _median(np.abs(value[sea]), 0.02)
        return cls(
            water,
            noise,
            MAD * _median(np.abs(inland - inland[ahead]), 0.1) / math.sqrt(2),
            max(_median((near - far)[far < 0.5], 0.0) - 4 * noise / math.sqrt(len(near)), 0.0),
            max(float(np.quantile(peak, 0.9)), 0.5),
        )

    def variance(self, distance: Array, beach: Beach, scene: SceneModel, wander: float) -> Array:
        """How far pixels may stray from the model. The line itself is off by about `wander` units."""
        width, blur = beach.width[:, None], scene.blur
        land, behind = edge_response(-distance, blur), edge_response(-distance - width, blur)
        slope = (edge_response(0.1 - distance, blur) - edge_response(-0.1 - distance, blur)) / 0.2
        front = np.where(beach.width > 0.3 * scene.unit, beach.sand, beach.hinterland)[:, None]
        remoteness = 1 + 0.25 * np.maximum(-distance - width, 0) / scene.unit
        shore = (wander * scene.unit * slope) ** 2 + (SAND_TEXTURE * (land - behind)) ** 2
        water = self.noise**2 + MODEL_ERROR**2 + (self.apron * (1 - land)) ** 2
        return water + front**2 * shore + (self.texture * behind * remoteness) ** 2


def _median(values: Array, default: float) -> float:
    values = values[np.isfinite(values)]
    return float(np.median(values)) if len(values) else default


def fit_edges(image: Image, contour: Chains, levels: Levels, edge_width: float) -> tuple[Chains, Array]:
    """The waterline near `contour`, and the deviation of each vertex's error. `edge_width` is a first guess."""
    unit = unit_of(edge_width)
    chains = contour.resampled(SPACING * unit)
    chains = chains.moved(chains.smooth(1.0))
    scene = SceneModel(unit, math.sqrt(max(edge_width**2 - PIXEL_VARIANCE, 0.02)), 1.0)
    beach = Beach(*np.tile([[0.0], [0.0], [0.0], [1.0], [1.0]], len(chains)))
    chains, beach, scene, _ = _improve(image, chains, levels, beach, scene)

    simple = outside_loops(chains)
    chains, carried = without_spikes(chains.thinned(simple), np.column_stack(beach)[simple], 90)
    if not len(chains):
        return chains, np.empty(0)
    even = chains.resampled(SPACING * unit)
    beach = Beach(*carried[chains.abreast_of(even)].T)
    chains, beach, scene, noise = _improve(image, even.moved(even.fair(1.0)), levels, beach, scene)
    chains, roughness = _restore(chains, noise, scene)
    return chains, _deviation(beach, scene, noise, roughness)


def _improve(
    image: Image, chains: Chains, levels: Levels, beach: Beach, scene: SceneModel
) -> tuple[Chains, Beach, SceneModel, Array]:
    """One pass. Also returns the variance that the pixels' own scatter gives each vertex."""
    first, unit = scene.widths is None, scene.unit
    stagger = (chains.place[:, None] % 2 - 0.5) * (unit - 1) / 2  # So that long steps leave no distance unseen.
    profiles = Profiles.of(image, chains, levels, WIDE * unit + stagger)
    around = _Surroundings.of(image, chains, levels, profiles, unit)
    weight = profiles.usable / around.variance(profiles.distance, beach, scene, 0.2 if first else 0.08)
    is_station = chains.place % VERTICES_PER_STATION == 0
    stations = Chains(chains.xy[is_station], chains.total(is_station).astype(int), chains.closed)
    station = np.cumsum(is_station) - 1
    windows = Windows.along(stations, station, profiles.distance / unit, profiles.value - around.water[:, None], weight)

    shifts = FAR_SHIFTS if first else NEAR_SHIFTS
    scene = _learn(windows, shifts, scene, around)
    fitted = np.column_stack(fit_beaches(windows, stations, shifts, scene))
    beach = Beach(*chains.average(fitted[station], 1.5).T)
    shift, noise = _place(Profiles.of(image, chains, levels, NARROW * unit), chains, beach, scene, around)
    return chains.moved(chains.xy + chains.normals(2) * shift[:, None]), beach, scene, noise


def _learn(windows: Windows, shifts: Array, scene: SceneModel, around: _Surroundings) -> SceneModel:
    """Learn the scene's model, searching widely at first and then near the last answer.

    Sand brighter than any that is seen is inferred from the shape of the edge. Foam and wet sand change that shape in
    the same way, so the more apron a shore has, the more the sand is held to what is seen.
    """
    if scene.widths is None:
        widths, worth = max(scene.edge_width, 0.4) * np.geomspace(0.72, 1.7, 9), FIRST_WORTH
        sands = np.geomspace(0.4, 2.2, 12) * around.brightest
    else:
        widths, worth = scene.edge_width * np.geomspace(0.78, 1.25, 11), LAST_WORTH
        sands = scene.sand * np.geomspace(0.6, 1.7, 13)
    learned = learn_scene(windows, shifts, scene.unit, widths, sands, around.brightest, worth)
    doubt = 1 - 1 / (1 + (around.apron / APRON) ** 4)
    excess = doubt * math.log(learned.sand / (DAMP_SAND * around.brightest))
    if excess < 0.02:
        return learned
    held = learn_scene(windows, shifts, scene.unit, widths, np.array([learned.sand / math.exp(excess)]), 1.0, worth)
    return replace(held, sand_doubt=math.hypot(learned.sand_doubt, excess))


def _place(
    profiles: Profiles, chains: Chains, beach: Beach, scene: SceneModel, around: _Surroundings
) -> tuple[Array, Array]:
    """Each vertex's shift and its variance, by Gauss–Newton steps on the few pixels that the waterline crosses."""
    unit, normal, shift = scene.unit, chains.normals(2), beach.shift
    value = profiles.value - around.water[:, None]
    nearness = 0.8 * profiles.usable * np.exp(-0.5 * (profiles.aside / 0.25) ** 2)
    for _ in range(3):
        distance = profiles.distance - shift[:, None]
        ashore, here, afloat = (beach.reading(distance + step, scene.blur, normal) for step in (-0.15, 0, 0.15))
        slope = np.maximum(ashore - afloat, 0) / 0.3
        weight = nearness * (distance > -DEEPEST * unit) / around.variance(distance, beach, scene, 0)
        information = chains.average((weight * slope**2).sum(axis=1), 0.9) + 4 / unit**2
        pull = chains.average((weight * slope * (value - here)).sum(axis=1), 0.9)
        shift = shift + np.clip(pull / information, -0.4 * unit, 0.4 * unit)
    return shift, 1 / information


def _restore(chains: Chains, noise: Array, scene: SceneModel) -> tuple[Chains, Array]:
    """Keep the small bends that stand above the noise (a Wiener filter), and give back what blur took from them.

    Also returns the mean square of the small bends.
    """
    chains = chains.moved(chains.smooth(0.6))
    trend = chains.fair(4.0)
    detail = chains.xy - trend
    roughness = chains.average((detail * chains.normals(2)).sum(axis=1) ** 2, 6)
    chains = chains.moved(trend + detail * np.clip(1 - 0.25 * noise / (roughness + 1e-9), 0, 1)[:, None])
    rounding = math.hypot(scene.edge_width / (SPACING * scene.unit), 0.7)
    return chains.moved(chains.xy + 1.2 * (chains.xy - chains.smooth(rounding))), roughness


def _deviation(beach: Beach, scene: SceneModel, noise: Array, roughness: Array) -> Array:
    """The error of the beach's fit, of the pixels, of unseen bends, and of the sand's level on narrow beaches.

    The first two count the same pixels, so neither counts in full. The weights make about 95 % of errors fall within
    two deviations on simulated beaches and on real lakes.
    """
    narrow = np.interp(beach.width / scene.unit, [0, 0.3, 1, 2.2], [0, 1, 1, 0])
    sand = narrow * scene.unit * math.hypot(0.04, 0.3 * scene.sand_doubt)
    return np.sqrt(0.7 * beach.variance + 0.45 * noise + 0.08 * roughness + sand**2)
