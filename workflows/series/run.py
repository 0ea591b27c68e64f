"""Running a whole series, and gathering its lines and the fate of each scene."""

from __future__ import annotations

import statistics
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from ...core import progress
from ...core.arrays import Bounds, Line
from ...core.errors import InputError
from ...core.grid import bounds_of
from ...formats.extents import bounds_in, enclosing, overlap, with_margin
from ...formats.features import Features
from ...formats.scenes.catalogue import find_scenes
from ...formats.scenes.overrides import Overrides
from ...formats.scenes.scene import Scene, Unusable
from ...tiling.runner import run_jobs
from .learning import Knowledge, Recipe, learn_site
from .result import Fate, SeriesResult
from .sites import Site, plan_sites, usual_crs
from .thumbnails import Thumbnail
from .tracing import trace_scene

SITES_AT_ONCE, SITES_AT_ONCE_ON_CLUSTER = 4, 32
"""Only this many sites are learned and held at a time, which bounds the memory."""
MOST_UNLIKE = 16
"""Scenes whose pixels are over this many times finer or coarser than the usual ones cannot be compared with them."""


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
    if not scenes:
        why = f"{unusable[0].name}: {unusable[0].reason}" if unusable else "Choose the folder that holds the images."
        raise InputError(f"No usable satellite scene was found in {source}. {why}")
    scenes = [scene for scene in scenes if not _is_reference(scene, recipe)] or scenes
    own_crs, working_crs = usual_crs(scenes)
    fates, misfits = _placed(scenes, working_crs)
    guides = guide.to_crs(working_crs).parts() if guide else []
    bounds = bounds_in(area[0], area[1] or own_crs, working_crs) if area else None
    sites = _sites(fates, working_crs, bounds, guides, recipe.extraction.buffer)
    progress.note(f"Found {len(scenes)} scenes from {scenes[0].time:%Y-%m-%d} to {scenes[-1].time:%Y-%m-%d}.")

    with progress.stage(0.05, 1.0):
        _Work(recipe, fates, sites, guides, scheduler).do()
    reference = recipe.reference.name if recipe.reference and recipe.series.register else ""
    return SeriesResult(fates, unusable + misfits, own_crs, working_crs, reference)


def _is_reference(scene: Scene, recipe: Recipe) -> bool:
    """The reference image may lie in the folder, with a date in its name."""
    path = Path(scene.bands[scene.shore_band].path)
    return recipe.reference is not None and path == Path(recipe.reference.source).absolute()


def _placed(scenes: Sequence[Scene], crs: str) -> tuple[list[Fate], list[Unusable]]:
    """The scenes that can share a series in this CRS, and those that cannot."""
    fates, unusable = [], []
    for scene in scenes:
        try:
            fates.append(Fate(scene, bounds_in(scene.georeference.bounds, scene.georeference.crs, crs)))
        except InputError as error:
            unusable.append(Unusable(scene.name, str(error)))
    pixels = {fate: max(fate.scene.georeference.pixel_size) for fate in fates}
    usual = statistics.median_high(pixels.values())
    odd = [fate for fate in fates if not 1 / MOST_UNLIKE <= pixels[fate] / usual <= MOST_UNLIKE]
    reason = "Its pixels are {:.3g} m and most scenes' are {:.3g} m: put it in a series of its own."
    unusable += [Unusable(fate.scene.name, reason.format(pixels[fate], usual)) for fate in odd]
    return [fate for fate in fates if fate not in odd], unusable


def _sites(fates: Sequence[Fate], crs: str, area: Bounds | None, guides: Sequence[Line], buffer: float) -> list[Site]:
    """The sites that cover the area, or else all the scenes. With guide lines, only those near one."""
    scenes, footprints = [fate.scene for fate in fates], [fate.bounds for fate in fates]
    if not guides:
        return plan_sites(scenes, footprints, crs, area)
    near = [with_margin(bounds_of(line), buffer + 1) for line in guides]  # The metre keeps a box from being flat.
    sites = plan_sites(scenes, footprints, crs, area or enclosing(near))
    return [site for site in sites if any(overlap(site.core, box) for box in near)]


@dataclass(frozen=True, eq=False)
class _Work:
    """Has the jobs done, and enters their outcomes in `fates`."""

    recipe: Recipe
    fates: Sequence[Fate]
    sites: Sequence[Site]
    guides: Sequence[Line]
    scheduler: str

    def do(self) -> None:
        at_once = SITES_AT_ONCE_ON_CLUSTER if self.scheduler else SITES_AT_ONCE
        for first in range(0, len(self.sites), at_once):
            batch = self.sites[first : first + at_once]
            with progress.stage(first / len(self.sites), (first + len(batch)) / len(self.sites)):
                with progress.stage(0.0, 0.4):
                    learned = self._learn(batch)
                with progress.stage(0.4, 1.0):
                    self._trace(learned)

    def _learn(self, sites: Sequence[Site]) -> list[Knowledge]:
        """What is known of those of the sites that have a shore."""
        jobs, learned = [(site, self._sample(site)) for site in sites], []
        for place, outcome in run_jobs(partial(learn_site, self.recipe), jobs, self.scheduler):
            if outcome.value:
                learned.append(outcome.value)
            elif outcome.error:
                for scene in sites[place].scenes:
                    self.fates[scene].errors[sites[place].number] = outcome.error
        return sorted(learned, key=lambda knowledge: knowledge.site.number)

    def _sample(self, site: Site) -> list[Scene]:
        """Some of a site's scenes, spread evenly over the series."""
        spread = np.linspace(0, len(site.scenes) - 1, min(self.recipe.series.sample_size, len(site.scenes)))
        return [self.fates[site.scenes[round(place)]].scene for place in spread]

    def _trace(self, learned: Sequence[Knowledge]) -> None:
        pairs = [(self.fates[scene], knowledge) for knowledge in learned for scene in knowledge.site.scenes]
        jobs = [(fate.scene, knowledge, self.guides) for fate, knowledge in pairs]
        whole = enclosing([site.core for site in self.sites])
        for place, outcome in run_jobs(partial(trace_scene, self.recipe), jobs, self.scheduler):
            fate, knowledge = pairs[place]
            site = knowledge.site
            if outcome.value is None:
                fate.errors[site.number] = outcome.error
                continue
            fate.tracings[site.number], picture = outcome.value
            fate.thumbnail = fate.thumbnail or Thumbnail(overlap(whole, fate.bounds) or whole, site.cell)
            fate.thumbnail.paste(picture, site.core)
