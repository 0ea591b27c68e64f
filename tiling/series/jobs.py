"""The two kinds of job in a series: learn a site from a sample of its dates, then trace one scene at one site.

Both are functions of plain, picklable arguments, so that they run on threads or on a cluster alike.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np

from ...core import progress
from ...core.arrays import Array, Line, Mask
from ...core.errors import InputError
from ...formats.crs import transform
from ...formats.rasters import Georeference, RasterFile
from ...formats.scenes.pixels import Pixels, read_pixels
from ...formats.scenes.scene import Scene
from ...formats.warping import read_onto, regrid, shifted
from ...methods.registration.matching import Match, Registration, register
from ...methods.series.alignment import Alignment, align, match_view, resembles, stable_baseline
from ...methods.series.baseline import stack_quantile
from ...methods.series.clouds import hidden_in
from ...methods.series.plausibility import plausible, stretches
from ...methods.series.settings import Series
from ...methods.series.view import COLOURS, View, grown, threshold_of
from ...methods.shoreline.extraction import Extraction, Shoreline, extract_shoreline
from ...methods.spatial.polylines import length
from .sites import Site
from .thumbnails import picture

MOST_REFERENCE_BANDS = 7
LEAST_ERROR, UNREGISTERED_ERROR = 0.05, 0.4
"""Cells: the least error of a registered scene's position, and that of another if the series cannot tell."""
OVERCAST = 0.9


@dataclass(frozen=True, eq=False)
class Recipe:
    """Everything that the user chose."""

    series: Series = field(default_factory=Series)
    extraction: Extraction = field(default_factory=Extraction)
    registration: Registration = field(default_factory=Registration)
    reference: RasterFile | None = None
    reference_band: int | None = None
    """If None, the band that matches best."""


@dataclass(frozen=True, eq=False)
class Knowledge:
    """What a site's sample of dates taught."""

    alignment: Alignment
    best: Scene
    anchor: Match | None
    """The shift from the baseline to the user's reference image, if there is one."""


@dataclass(frozen=True, eq=False)
class Tracing:
    """One scene at one site. Coordinates are the site's, with the shift applied."""

    picture: Array
    grid: Georeference
    """Where the picture lies."""
    cloud: float
    """The share of the site that is hidden."""
    reason: str = ""
    """Why there are no lines."""
    match: Match | None = None
    reference: str = ""
    """What the scene was registered on. Empty if it was not."""
    threshold: float = math.nan
    lines: Sequence[Line] = ()
    uncertainties: Sequence[float] = ()
    dropped: Sequence[Line] = ()

    @property
    def shift(self) -> Array:
        """The metres east and north that were added."""
        return self.match.shift if self.match and self.reference else np.zeros(2)

    @property
    def verdict(self) -> str:
        return "applied" if self.reference else "doubtful" if self.match else "none"


def learn_site(recipe: Recipe, job: tuple[Site, Sequence[Scene]]) -> Knowledge | None:
    """The baseline of a site from a sample of its scenes, or None if it has no shore."""
    site, sample = job
    with progress.stage_without_bar():
        # Most sites of a whole scene are all land or all sea, which one band is enough to show.
        shores = [view.shore for _, view in _views(sample, site, ())]
        if not shores or all(
            threshold_of(image) is None for image in (stack_quantile(np.array(shores), 0.25), *shores)
        ):
            return None
        scenes, views = zip(*_views(sample, site, COLOURS))
        alignment = align(views, recipe.registration if recipe.series.register else None)
        if alignment is None:
            return None
        return Knowledge(alignment, scenes[alignment.best], _anchor(recipe, site, alignment))


def trace_scene(recipe: Recipe, job: tuple[Site, Scene, Knowledge, Sequence[Line]]) -> Tracing:
    """The shorelines of one scene within a site's core. The job ends with the guide lines, in the site's CRS."""
    site, scene, knowledge, guide = job
    baseline, series = knowledge.alignment.baseline, recipe.series
    pixels = read_pixels(scene, site.grid, (*COLOURS, "green"))
    view = _view(pixels, site)
    match = None
    if series.register:
        match = (
            Match(error=0.0, confidence=1.0)
            if scene == knowledge.best
            else match_view(view, baseline, recipe.registration)
        )
    to_baseline = match.shift if match and not match.doubt else np.zeros(2)
    view = view.moved(to_baseline)
    hidden = hidden_in(view, baseline) if series.detect_clouds else view.flagged
    known = np.isfinite(view.shore)
    match, reference = _on_reference(recipe, knowledge, match)
    shift = match.shift if match and reference else np.zeros(2)
    cloud = float(hidden[known].mean()) if known.any() else 0.0
    seen = Tracing(*picture(view, hidden, shifted(site.grid, shift - to_baseline)), cloud, "", match, reference)
    if cloud > OVERCAST or (series.detect_clouds and not resembles(view, hidden, baseline)):
        return replace(seen, cloud=1.0, reason="Cloud hides the shore.")

    # Cloud goes on under the rim of cells that resampling leaves empty beside no-data.
    hidden = hidden | (grown(hidden, 4) & ~known)
    guide = [transform(line - shift, site.grid.crs, pixels.georeference.crs) for line in guide]
    usual_threshold = view.water + view.unit * baseline.threshold
    try:
        found = _extract(
            recipe, scene, _cleared(pixels, hidden, shifted(site.grid, -to_baseline)), guide, usual_threshold
        )
    except InputError:
        return replace(seen, reason="Cloud hides the shore." if cloud > 0.1 else "No shore stands out in it.")

    position = _position_error(knowledge, match if reference else None, view.cell)
    lines, uncertainties, dropped = [], [], []
    for line, uncertainty in zip(found.lines, found.line_uncertainty):
        line = transform(line, pixels.georeference.crs, site.grid.crs) + shift
        true = plausible(site.grid.to_pixels(line - shift + to_baseline), baseline, series.max_departure)
        dropped += stretches(line, ~true)
        for stretch in stretches(line, true):
            parts = _within(stretch, site) if length(stretch) >= series.shortest_stretch else []
            lines += parts
            uncertainties += [math.hypot(uncertainty, position)] * len(parts)
    reason = "" if lines else "Cloud hides the shore." if cloud > 0.1 else "No line in it agrees with the other dates."
    return replace(
        seen, reason=reason, threshold=found.threshold, lines=lines, uncertainties=uncertainties, dropped=dropped
    )


def _view(pixels: Pixels, site: Site) -> View:
    def on_site(image: Array, nearest: bool = False) -> Array:
        return regrid(image, pixels.georeference, site.grid, nearest=nearest)

    colours = {name: on_site(image) for name, image in pixels.colours.items() if name in COLOURS}
    return View.of(on_site(pixels.shore), colours, site.grid.transform[1], on_site(pixels.flagged, True) > 0)


def _views(scenes: Sequence[Scene], site: Site, colours: Sequence[str]) -> list[tuple[Scene, View]]:
    views = []
    for scene in scenes:
        with suppress(InputError):  # The scene's own job will report it.
            views.append((scene, _view(read_pixels(scene, site.grid, colours), site)))
    return views


def _anchor(recipe: Recipe, site: Site, alignment: Alignment) -> Match | None:
    if recipe.reference is None or not recipe.series.register:
        return None
    every = range(1, min(recipe.reference.band_count, MOST_REFERENCE_BANDS) + 1)
    land, cell = stable_baseline(alignment.baseline), alignment.baseline.cell
    matches = [
        register(land, read_onto(recipe.reference, band, site.grid), cell, recipe.registration)
        for band in ([recipe.reference_band] if recipe.reference_band else every)
    ]
    return min(matches, key=lambda match: (bool(match.doubt), match.error))


def _on_reference(recipe: Recipe, knowledge: Knowledge, match: Match | None) -> tuple[Match | None, str]:
    """A match with the baseline carried on to the user's reference, and the name of what it then rests on."""
    anchor = knowledge.anchor
    if match is None or match.doubt:
        return match, ""
    if anchor is None or anchor.doubt or recipe.reference is None:
        return match, knowledge.best.name
    error, confidence = math.hypot(match.error, anchor.error), min(match.confidence, anchor.confidence)
    return Match(match.dx + anchor.dx, match.dy + anchor.dy, error, confidence), recipe.reference.name


def _position_error(knowledge: Knowledge, match: Match | None, cell: float) -> float:
    if match:
        return math.hypot(match.error, LEAST_ERROR * cell)
    return max(knowledge.alignment.scatter or 0.0, UNREGISTERED_ERROR * cell)


def _cleared(pixels: Pixels, hidden: Mask, grid: Georeference) -> Pixels:
    """The scene's own pixels, without those that are hidden on `grid`."""
    gone = regrid(hidden, grid, pixels.georeference, nearest=True) != 0
    return replace(pixels, shore=np.where(gone, np.nan, pixels.shore).astype(np.float32))


def _extract(recipe: Recipe, scene: Scene, pixels: Pixels, guide: Sequence[Line], usual_threshold: float) -> Shoreline:
    settings, where = recipe.extraction, pixels.georeference
    if settings.threshold is None and threshold_of(pixels.shore) is None:
        settings = replace(settings, threshold=usual_threshold)
    return extract_shoreline(
        pixels.shore, where.transform, settings, pixel_size=where.pixel_size, bands=pixels.colours, guide=guide
    )


def _within(line: Line, site: Site) -> list[Line]:
    """The parts of a line in a site's core. Each goes one vertex past it, so that neighbours' lines meet."""
    inside = ((line >= site.core[:2]) & (line < site.core[2:])).all(axis=1)
    return stretches(line, inside | np.append(False, inside[:-1]))
