"""From one image to oriented shorelines, and the points behind them.

A threshold gives rough contours. Those that are not shores are screened out, one of three methods places the rest
within the pixel, and the points are cleaned into lines.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ...core import progress
from ...core.arrays import Array, Image, Indices, Line
from ...core.errors import InputError
from ...core.parallel import parallel_map
from ..spatial.polylines import unit
from .calibration import BiasModel, window_moments
from .chains import Chains
from .cleaning import long_enough, outside_loops, smoothed, within_buffer, without_spikes
from .contours import trace_contours
from .edgefit import fit_edges
from .levels import NO_SHORE, Levels, NoShoreError, Patches, find_levels, levels_around, water_is_bright
from .polynomial import fit_polynomials
from .profiles import across, edge_width, pixels_at, unit_of
from .screening import true_shores, without_foam
from .settings import Extraction, Method
from .thresholds import NO_CROSSING, split_by

SHORTEST = 10
"""Pixels: the default for the shortest line."""
BATCH = 40_000
"""Vertices refined together. Each batch learns its own blur and sand, so a whole scene adapts region by region."""


@dataclass(frozen=True, eq=False)
class Shoreline:
    """What one image shows, in the coordinates of its transform. Uncertainties are one sigma, in metres."""

    lines: list[Line]
    """With the water on their right. A ring ends on its first vertex."""
    line_uncertainty: Array
    """The root mean square over each line's points."""
    line_length: Array
    """In metres."""
    points: Array
    uncertainty: Array
    seaward: Array
    """(points, 2): unit vectors towards the water, east and north."""
    line_of_point: Indices
    threshold: float


@dataclass(frozen=True, eq=False)
class _Frame:
    """Between pixels, whose centres are whole numbers, and the map."""

    origin: Array
    matrix: Array
    size: Array
    """A pixel's width and height in metres."""

    @classmethod
    def of(cls, transform: Sequence[float], pixel_size: tuple[float, float] | None) -> _Frame:
        matrix = np.array([[transform[1], transform[4]], [transform[2], transform[5]]], float)
        origin = np.array([transform[0], transform[3]]) + matrix.sum(axis=0) / 2
        return cls(origin, matrix, np.array(pixel_size or np.hypot(*matrix.T)))

    def to_pixels(self, xy: Array) -> Array:
        return (xy[:, :2] - self.origin) @ np.linalg.inv(self.matrix)

    def to_map(self, chains: Chains) -> Chains:
        return chains.moved(self.origin + chains.xy @ self.matrix)

    def metres_across(self, chains: Chains) -> Array:
        """The metres that a line moves when each vertex moves one pixel along its normal."""
        return 1 / np.maximum(np.hypot(*(chains.normals() / self.size).T), 1 / self.size.max())


@dataclass(frozen=True, eq=False)
class _Rough:
    """An image whose water is dark, and its contours."""

    image: Image
    levels: Levels
    contours: Chains
    edge_width: float


def extract_shoreline(
    image: Image,
    transform: Sequence[float],
    settings: Extraction | None = None,
    *,
    pixel_size: tuple[float, float] | None = None,
    bands: Mapping[str, Image] | None = None,
    guide: Sequence[Line] = (),
    calibration: BiasModel | None = None,
) -> Shoreline:
    """Find the shores in `image`, best SWIR1, which has NaN for no data and cloud. Raises `NoShoreError`.

    `transform` is a GDAL geotransform; `guide` and the result are in its coordinates. Where those are not metres,
    `pixel_size` gives a pixel's width and height in metres. `bands` are others on the same grid, by colour: "blue" or
    "green" helps against foam, and "nir" against shadow and dark plants.

    >>> image = np.tile([0.3] * 19 + [0.3, 0.09, 0.02] + [0.02] * 18, (40, 1))  # Column 20 is a quarter land.
    >>> shore = extract_shoreline(image, (0, 30, 0, 1200, 0, -30))
    >>> len(shore.lines), round(float(shore.points[:, 0].mean()) / 30, 1)
    (1, 20.2)
    """
    settings, frame = settings or Extraction(), _Frame.of(transform, pixel_size)
    guide = [frame.to_pixels(line) for line in guide]
    with progress.stage(0.0, 0.3):
        patches = Patches.of(image)
        bright = water_is_bright(patches, settings.water)
        sign, bands = (-1, {}) if bright else (1, bands or {})
        levels = _levels(-patches if bright else patches, settings, sign)
        rough = _trace(-image if bright else image, levels, settings, frame, guide)
        if settings.method is Method.BEST:
            rough = _defoamed(rough, bands, settings, frame, guide)
    with progress.stage(0.3, 0.95):
        refine = partial(_refine, rough, settings, frame, bands.get("nir"))
        parts = list(parallel_map(refine, rough.contours.batches(BATCH)))
    chains, deviation = Chains.joined([part[0] for part in parts]), np.concatenate([part[1] for part in parts])
    if calibration and len(chains):
        chains = _corrected(chains, image, calibration, frame)
    chains, deviation = _cleaned(chains, deviation, settings, frame, guide)
    return _on_map(chains, deviation, settings, frame, sign * levels.threshold)


def _levels(patches: Patches, settings: Extraction, sign: int) -> Levels:
    if settings.threshold is not None:
        return levels_around(patches, sign * settings.threshold)
    levels = find_levels(patches)
    threshold = split_by(settings.threshold_rule, patches.pixel, levels.threshold).threshold
    if math.isnan(threshold):
        raise InputError(NO_CROSSING)
    return replace(levels, threshold=threshold)


def _shortest(settings: Extraction, frame: _Frame) -> float:
    return SHORTEST * float(frame.size.mean()) if settings.min_length is None else settings.min_length


def _trace(image: Image, levels: Levels, settings: Extraction, frame: _Frame, guide: Sequence[Line]) -> _Rough:
    contours = trace_contours(image, levels.threshold)
    contours, _ = contours.cut(within_buffer(contours, guide, settings.buffer + 2 * frame.size.max(), frame.size))
    contours = contours.only(long_enough(contours, 0.8 * _shortest(settings, frame), frame.size))
    if not len(contours):
        raise _no_shore(settings, guide)
    return _Rough(image, levels, contours, edge_width(image, contours, levels))


def _defoamed(
    rough: _Rough, bands: Mapping[str, Image], settings: Extraction, frame: _Frame, guide: Sequence[Line]
) -> _Rough:
    image = without_foam(rough.image, rough.contours, rough.levels, rough.edge_width, bands)
    if image is rough.image:
        return rough
    try:
        return _trace(image, _levels(Patches.of(image), settings, 1), settings, frame, guide)
    except InputError:  # The land was as white as the foam.
        return rough


def _refine(
    rough: _Rough, settings: Extraction, frame: _Frame, nir: Image | None, contours: Chains
) -> tuple[Chains, Array]:
    """Screen some of the contours and place them. Deviations are in pixels."""
    image, levels, scale = rough.image, rough.levels, unit_of(rough.edge_width)
    if settings.screen:
        even = contours.resampled(scale / 2)
        true = true_shores(image, even, levels, scale, nir)
        contours, _ = contours.cut(true[even.abreast_of(contours)])
        contours = contours.only(long_enough(contours, 0.8 * _shortest(settings, frame), frame.size))
    if not len(contours):
        return contours, np.empty(0)
    if settings.method is Method.BEST:
        return fit_edges(image, contours, levels, rough.edge_width)
    if settings.method is Method.POLYNOMIAL:
        return fit_polynomials(image, contours, levels.threshold, settings.window, settings.degree)
    return contours, _contour_deviation(rough, contours, scale)


def _contour_deviation(rough: _Rough, contours: Chains, scale: float) -> Array:
    """A contour errs by as much as its threshold misses the local half-way level, and by its interpolation."""
    values = pixels_at(rough.image, across(contours, np.arange(-2.0, 3) * scale))
    land, water = np.fmax.reduce(values, axis=1), np.fmin.reduce(values, axis=1)
    missed = ((land + water) / 2 - rough.levels.threshold) / np.maximum(land - water, rough.levels.contrast / 2)
    return np.hypot(contours.average(np.nan_to_num(missed), 2) * 3 * rough.edge_width, 0.15 * scale)


def _corrected(chains: Chains, image: Image, calibration: BiasModel, frame: _Frame) -> Chains:
    moments = window_moments(image, chains.xy)
    if not calibration.knows(moments):
        raise InputError(
            "The image's values along the shore are unlike those that the calibration was fitted on: "
            "use the same band in the same units, or calibrate again."
        )
    error = chains.average(calibration.predict(moments), 2) / frame.metres_across(chains)
    return chains.moved(chains.xy - chains.normals(2) * error[:, None])


def _cleaned(
    chains: Chains, deviation: Array, settings: Extraction, frame: _Frame, guide: Sequence[Line]
) -> tuple[Chains, Array]:
    chains, kept = chains.cut(np.isfinite(deviation) & within_buffer(chains, guide, settings.buffer, frame.size))
    simple = outside_loops(chains)
    chains, deviation = without_spikes(chains.thinned(simple), deviation[kept][simple], settings.min_angle)
    long = long_enough(chains, _shortest(settings, frame), frame.size)
    if not long.any():
        raise _no_shore(settings, guide)
    return chains.only(long), deviation[long[chains.owner]]


def _no_shore(settings: Extraction, guide: Sequence[Line]) -> NoShoreError:
    if len(guide):
        return NoShoreError(
            f"No shore was found within {settings.buffer:g} m of the guide line: move the line, or widen the buffer."
        )
    if settings.threshold is not None:
        return NoShoreError(f"No shore was found at the threshold {settings.threshold:g}: give another, or none.")
    return NoShoreError(NO_SHORE)


def _on_map(chains: Chains, deviation: Array, settings: Extraction, frame: _Frame, threshold: float) -> Shoreline:
    smoothing = settings.smoothing
    if smoothing is None:
        smoothing = frame.size.mean() / 2 if settings.method is Method.POLYNOMIAL else 0
    drawn = smoothed(chains, smoothing, frame.size)
    mirrored = np.linalg.det(frame.matrix) > 0
    lines = [line[::-1] if mirrored else line for line in frame.to_map(drawn).lines()]
    uncertainty = deviation * frame.metres_across(chains)
    return Shoreline(
        lines,
        np.sqrt(chains.total(uncertainty**2) / chains.sizes),
        drawn.moved(drawn.xy * frame.size).lengths(),
        frame.to_map(chains).xy,
        uncertainty,
        unit(chains.normals(2) / frame.size @ unit(frame.matrix)),
        chains.owner,
        threshold,
    )
