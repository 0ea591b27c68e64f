"""Running a whole series, and gathering its lines and the fate of each scene."""

from __future__ import annotations

import statistics
from collections.abc import Sequence
from functools import partial
from pathlib import Path

import numpy as np

from ...core import progress
from ...core.arrays import Bounds, Line
from ...core.errors import InputError
from ...core.grid import bounds_of
from ...formats.features import Features
from ...formats.scenes.catalogue import find_scenes
from ...formats.scenes.overrides import Overrides
from ...formats.scenes.scene import Scene, Unusable
from ...formats.warping import bounds_in, overlap
from ..runner import run_jobs
from .learning import Knowledge, Recipe, learn_site
from .result import Fate, SeriesResult
from .sites import Site, footprint, plan_sites, usual_crs
from .thumbnails import Thumbnail
from .tracing import trace_scene

SITES_AT_ONCE, SITES_AT_ONCE_ON_CLUSTER = 4, 32
"""Only this many sites are learned and held at a time, which bounds the memory."""
MOST_UNLIKE = 16
"""Scenes whose pixels are more times finer or coarser than the usual ones cannot be compared with them."""


def shoreline_series(
    source: Path | str,
    recipe: Recipe | None = None,
    overrides: Overrides | None = None,
    *,
    area: tuple[Bounds, str] | None = None,
    guide: Features | None = None,
    crs: str = "",
    scheduler: str = "",
) -> SeriesResult:
    """The registered, dated shorelines of every scene under a folder. A bad scene is noted and the rest go on.

    Only `area`, a box and its CRS, is read; or else the surroundings of `guide`, the lines near which the shore is
    sought. `crs` serves for scenes that have none.
    """
    recipe = recipe or Recipe()
    with progress.stage(0.0, 0.05):
        scenes, unusable = find_scenes(source, overrides, crs)
    if recipe.reference:  # it may lie among the scenes
        scenes = [
            s for s in scenes if Path(s.bands[s.shore_band].path) != Path(recipe.reference.source).absolute()
        ] or scenes
    if not scenes:
        why = f"{unusable[0].name}: {unusable[0].reason}" if unusable else "Choose the folder that holds the images."
        raise InputError(f"No usable satellite scene was found in {source}. {why}")
    own_crs, working_crs = usual_crs(scenes)
    fates, misfits = _placed(scenes, working_crs)
    guides = guide.to_crs(working_crs).parts() if guide else []
    bounds = bounds_in(area[0], area[1] or own_crs, working_crs) if area else _reach(guides, recipe) if guides else None
    sites = plan_sites([fate.scene for fate in fates], [fate.bounds for fate in fates], working_crs, bounds)
    sites = [site for site in sites if not guides or any(overlap(site.core, _reach([g], recipe)) for g in guides)]
    progress.note(f"Found {len(scenes)} scenes from {scenes[0].time:%Y-%m-%d} to {scenes[-1].time:%Y-%m-%d}.")

    at_once = SITES_AT_ONCE_ON_CLUSTER if scheduler else SITES_AT_ONCE
    for first in range(0, len(sites), at_once):
        batch = dict(enumerate(sites[first : first + at_once], first))
        with progress.stage(0.05 + 0.95 * first / len(sites), 0.05 + 0.95 * (first + len(batch)) / len(sites)):
            with progress.stage(0.0, 0.4):
                learned = _learn(recipe, batch, fates, scheduler)
            with progress.stage(0.4, 1.0):
                _trace(recipe, sites, learned, guides, fates, scheduler)
    reference = recipe.reference.name if recipe.reference and recipe.series.register else ""
    return SeriesResult(fates, unusable + misfits, own_crs, working_crs, reference)


def _placed(scenes: Sequence[Scene], crs: str) -> tuple[list[Fate], list[Unusable]]:
    """The scenes that can share a series in this CRS, and those that cannot."""
    fates, unusable = [], []
    for scene in scenes:
        try:
            fates.append(Fate(scene, footprint(scene, crs)))
        except InputError as error:
            unusable.append(Unusable(scene.name, str(error)))
    pixels = {fate: max(fate.scene.georeference.pixel_size) for fate in fates}
    usual = statistics.median_high(pixels.values())
    odd = [fate for fate in fates if not 1 / MOST_UNLIKE <= pixels[fate] / usual <= MOST_UNLIKE]
    reason = "Its pixels are {:.3g} m and most scenes' are {:.3g} m: put it in a series of its own."
    unusable += [Unusable(fate.scene.name, reason.format(pixels[fate], usual)) for fate in odd]
    return [fate for fate in fates if fate not in odd], unusable


def _reach(guides: Sequence[Line], recipe: Recipe) -> Bounds:
    buffer = recipe.extraction.buffer + 1
    return bounds_of(np.concatenate([*(line - buffer for line in guides), *(line + buffer for line in guides)]))


def _learn(recipe: Recipe, sites: dict[int, Site], fates: Sequence[Fate], scheduler: str) -> dict[int, Knowledge]:
    numbers, jobs = list(sites), []
    for site in sites.values():
        spread = np.linspace(0, len(site.scenes) - 1, min(recipe.series.sample_size, len(site.scenes)))
        jobs.append((site, [fates[site.scenes[round(place)]].scene for place in spread]))
    learned = {}
    for place, outcome in run_jobs(partial(learn_site, recipe), jobs, scheduler):
        if outcome.value:
            learned[numbers[place]] = outcome.value
        elif outcome.error:
            for scene in sites[numbers[place]].scenes:
                fates[scene].errors[numbers[place]] = outcome.error
    return learned


def _trace(
    recipe: Recipe,
    sites: Sequence[Site],
    learned: dict[int, Knowledge],
    guides: Sequence[Line],
    fates: Sequence[Fate],
    scheduler: str,
) -> None:
    pairs = [(number, fates[scene]) for number in sorted(learned) for scene in sites[number].scenes]
    jobs = [(fate.scene, learned[number], guides) for number, fate in pairs]
    whole = bounds_of(np.reshape([site.core for site in sites], (-1, 2)))
    for place, outcome in run_jobs(partial(trace_scene, recipe), jobs, scheduler):
        number, fate = pairs[place]
        if outcome.value is None:
            fate.errors[number] = outcome.error
            continue
        (fate.tracings[number], picture), site = outcome.value, sites[number]
        fate.thumbnail = fate.thumbnail or Thumbnail(overlap(whole, fate.bounds) or whole, site.grid.transform[1])
        fate.thumbnail.paste(picture, site.core)
