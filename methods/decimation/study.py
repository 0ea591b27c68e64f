"""How sparse a survey may be: terrain errors by method, density and resolution. Buján (2018), section 2.2.4.2.

The cloud is thinned by each method to each density, and its ground is gridded at each resolution. Every such terrain
is compared with that of the full cloud at the finest resolution, at the centres of the latter's cells.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...core import progress
from ...core.arrays import Array
from ...core.cloud import Cloud
from ...core.errors import InputError
from ...core.grid import Grid
from ...core.lists import listed
from ...core.parallel import parallel_map
from ...core.settings import Settings, seed_setting, setting
from ..accuracy.terrain import Factor, HeightErrors
from ..spatial.cells import sample
from ..spatial.density import mean_spacing
from ..terrain.conditions import conditions
from ..terrain.model import Bare, Interpolation, TerrainSettings, interpolate, require_ground, terrain_model
from .lottery import tickets
from .regression_tree import Node, regression_tree
from .thinning import DecimationSettings, Thinning, decimate

MOST_PLACES = 50_000
"""The terrains are compared at no more cells than this, drawn at random."""
MOST_LEVELS = 16


@dataclass(frozen=True)
class StudySettings(Settings):
    tolerance: float = setting(
        0.25, "Tolerance", "The error that 95 % of the terrain must stay within.", unit="m", low=0.001, high=100
    )
    densities: str = setting(
        "16 8 4 2 1 0.5 0.25 0.1 0.05 0.025 0.01",
        "Densities",
        "The densities to try, with spaces between them. Those that the cloud does not exceed are skipped.",
        unit="points/m²",
    )
    resolutions: str = setting(
        "1 2 5 10 15 30",
        "Resolutions",
        "The cell sizes to try, with spaces between them. The finest is that of the reference terrain.",
        unit="m",
    )
    interpolation: Interpolation = setting(
        Interpolation.SPLINE, "Interpolation", "How terrains are made. The thesis took cell means.", advanced=True
    )
    seed: int = seed_setting()

    def __post_init__(self) -> None:
        super().__post_init__()
        self.numbers("densities")
        self.numbers("resolutions")

    def numbers(self, name: str) -> list[float]:
        """One of the lists, in rising order."""
        text = getattr(self, name)
        try:
            values = sorted({float(word) for word in listed(text)})
        except ValueError:
            values = []
        if not 0 < len(values) <= MOST_LEVELS or not all(0.001 <= value <= 10_000 for value in values):
            raise InputError(
                f"{name.upper()} is '{text[:60]}': give 1 to {MOST_LEVELS} numbers from 0.001 to 10000, like '2 0.5'."
            )
        return values


@dataclass(frozen=True, eq=False)
class Study:
    """`residuals` are (methods, densities, resolutions, places), and NaN where a thinned cloud had no ground left."""

    settings: StudySettings
    original_density: float
    densities: list[float]
    resolutions: list[float]
    residuals: Array
    conditions: list[Factor]

    @cached_property
    def errors(self) -> dict[tuple[Thinning, float, float], HeightErrors]:
        """By method, density and resolution."""
        cases = list(itertools.product(Thinning, self.densities, self.resolutions))
        rows = self.residuals.reshape(len(cases), -1)
        return {case: HeightErrors.of(row) for case, row in zip(progress.track(cases), rows)}

    def lowest_density(self, method: Thinning = Thinning.PPC, resolution: float | None = None) -> float | None:
        """The lowest density whose Q95, like that of every higher one, is within the tolerance; None if none is."""
        lowest = None
        for density in reversed(self.densities):
            if not self.errors[method, density, resolution or self.resolutions[0]].q95 <= self.settings.tolerance:
                break
            lowest = density
        return lowest

    @property
    def factors(self) -> list[Factor]:
        """The three factors of the experiment, whose levels run along the first axes, then the conditions."""
        varied = {
            "Method": [method.short for method in Thinning],
            "Density": [f"{density:g}" for density in self.densities],
            "Resolution": [f"{resolution:g}" for resolution in self.resolutions],
        }
        return [Factor(title, names, np.arange(len(names))) for title, names in varied.items()] + self.conditions

    def effects(self) -> dict[str, dict[str, float]]:
        """Q68.3 at each level of each factor, over all levels of the others."""
        effects: dict[str, dict[str, float]] = {factor.title: {} for factor in self.factors}
        for axis, factor in enumerate(self.factors):
            for level, name in enumerate(factor.names):
                progress.check()
                part = self.residuals.compress(factor.level == level, min(axis, 3))
                if np.isfinite(part).any():
                    effects[factor.title][name] = typical_error(part)
        return effects

    def tree(self) -> Node:
        """The regression tree of the absolute error. A node's axis is a place in `factors`."""
        shape = [len(factor.names) for factor in self.conditions]
        group = np.ravel_multi_index([factor.level for factor in self.conditions], shape)
        counts, sums = np.zeros((2, *self.residuals.shape[:3], math.prod(shape)))
        squares = 0.0
        for case in np.ndindex(*self.residuals.shape[:3]):
            known = np.isfinite(self.residuals[case])
            sizes = abs(self.residuals[case][known]).astype(np.float64)
            counts[case] = np.bincount(group[known], None, counts.shape[3])
            sums[case] = np.bincount(group[known], sizes, counts.shape[3])
            squares += float(np.square(sizes).sum())
        table = *self.residuals.shape[:3], *shape
        ordered = [factor.title not in ("Method", "Cover") for factor in self.factors]
        squares -= sums.sum() ** 2 / counts.sum()
        return regression_tree(counts.reshape(table), sums.reshape(table), squares, ordered)


def typical_error(residuals: Array) -> float:
    """Q68.3 alone, which is quick enough for millions of residuals."""
    return float(np.quantile(abs(residuals[np.isfinite(residuals)]), 0.683))


def density_study(sites: Sequence[Cloud], density: float, settings: StudySettings) -> Study:
    """Run the experiment on a classified cloud, or on patches of a survey, whose mean density is `density`."""
    densities = [wanted for wanted in settings.numbers("densities") if wanted < density]
    resolutions = settings.numbers("resolutions")
    grounds = [int(Bare.GROUND.of(site).sum()) for site in sites]
    require_ground(max(grounds, default=0))
    if not densities:
        raise InputError(f"This cloud has only {density:.3g} points/m²: give DENSITIES that are lower than that.")
    sites = [site for site, ground in zip(sites, grounds) if ground >= 3]
    residuals, found = [], []
    for number, site in enumerate(sites):
        with progress.stage(number / len(sites), (number + 1) / len(sites)):
            places = _reference(site, resolutions[0], round(MOST_PLACES * len(site) / sum(map(len, sites))), settings)
            cases = [DecimationSettings(d, method, settings.seed, density) for method in Thinning for d in densities]
            residuals.append(_trials(site, cases, places, resolutions, settings.interpolation))
            found.append(conditions(site, places))
    levels = np.concatenate([[factor.level for factor in factors] for factors in found], axis=1)
    land = (levels >= 0).all(axis=0)  # Where nothing returned, as on water, the reference is only a guess.
    joined = [Factor(factor.title, factor.names, level[land]) for factor, level in zip(found[0], levels)]
    table = np.concatenate(residuals, axis=-1).compress(land, axis=-1)
    table = table.reshape(len(Thinning), len(densities), len(resolutions), land.sum())
    if np.isnan(table).all():
        raise InputError("No thinned cloud kept any ground points: use a larger cloud or higher DENSITIES.")
    return Study(settings, density, densities, resolutions, table, joined)


def _reference(site: Cloud, resolution: float, count: int, settings: StudySettings) -> Array:
    """(n, 3): cell centres of the full cloud's terrain."""
    grid = Grid.around(site.xyz, resolution)
    heights = terrain_model(site, grid, TerrainSettings(resolution, method=settings.interpolation)).ravel()
    cells = np.flatnonzero(np.isfinite(heights))
    cells = np.sort(cells[np.argsort(tickets(settings.seed, cells))[: max(count, 1)]])
    return np.column_stack([grid.centres()[cells], heights[cells]])


def _trials(
    site: Cloud, cases: list[DecimationSettings], places: Array, resolutions: list[float], method: Interpolation
) -> Array:
    """(cases, resolutions, places): the residuals of the terrains of the thinned clouds."""
    grids = [Grid.around(places, resolution) for resolution in resolutions]
    is_ground = Bare.GROUND.of(site)

    def trial(case: DecimationSettings) -> Array:
        ground = site.xyz[decimate(site, case) & is_ground]
        if not len(ground):
            return np.full((len(grids), len(places)), np.nan)
        settings = TerrainSettings(method=method).measured(mean_spacing(ground))
        return np.array([sample(interpolate(ground, grid, settings), grid, places) - places[:, 2] for grid in grids])

    return np.array(list(parallel_map(trial, cases)), np.float32)
