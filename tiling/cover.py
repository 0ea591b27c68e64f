"""Land cover, LiDAR variables and corrected intensity for a cloud of any size.

>>> chunks = Chunks(open_points("survey.laz"), *ATTRIBUTES)         # doctest: +SKIP
>>> save_cover("cover.tif", chunks, fit_cover(chunks.patches()))    # doctest: +SKIP
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ..core import progress
from ..core.arrays import Array
from ..core.cloud import GROUND, Cloud
from ..core.errors import InputError
from ..core.grid import Grid
from ..core.settings import Settings, setting
from ..formats.ground_model import shipped_filter
from ..formats.rasters import Georeference, raster_writer
from ..methods.cover.classes import BUILDING, COVERS
from ..methods.cover.hyclass.classifier import HyClass, Mapped
from ..methods.cover.hyclass.criteria import HyClassSettings
from ..methods.cover.hyclass.footprints import Footprints
from ..methods.cover.hyclass.points import VegetationLayers
from ..methods.cover.intensity import IntensitySettings
from ..methods.cover.survey import SurveyProfile, profile_survey
from ..methods.cover.variables import VariableSettings, catalogue, lidar_variables
from ..methods.terrain.surface import height_above_ground
from .chunks import Chunks

ATTRIBUTES = (
    "classification",
    "withheld",
    "return_number",
    "number_of_returns",
    "intensity",
    "scan_angle",
    "point_source_id",
)
"""What the functions here need of the points."""
GROUND_REACH = 40.0
"""The buffer in which the ground is found and spanned under roofs."""
_CELLS_IN_PART, _VALUES_IN_PART = 2**21, 2**25
_AREA_IN_PART = 600_000
"""Square metres. The ground filter's memory follows the area."""
_LEAST_GROUND = 3
_FINEST_CELL = 0.1
"""In point spacings."""


@dataclass(frozen=True)
class GroundSource(Settings):
    find_ground: bool = setting(
        False,
        "Find the ground anew",
        "Otherwise class 2 is taken as the ground, and the automatic filter runs only where there is none.",
        advanced=True,
    )

    def applied(self, cloud: Cloud) -> Cloud:
        """The cloud with its ground in class 2."""
        if not self.find_ground and np.count_nonzero(cloud.classification == GROUND) >= _LEAST_GROUND:
            return cloud
        progress.note("Finding the ground with the automatic filter.")
        with progress.stage_without_bar():
            return replace(cloud, classification=shipped_filter().classify(cloud).classes)


@dataclass(frozen=True)
class CoverModel:
    """How one survey is mapped. It pickles, so that workers can map its tiles alike."""

    hyclass: HyClass
    ground: GroundSource

    @property
    def cell(self) -> float:
        return self.hyclass.cell

    @property
    def reach(self) -> float:
        return max(self.hyclass.reach, GROUND_REACH)

    def map(self, cloud: Cloud, grid: Grid, vegetation: VegetationLayers | None = None) -> Mapped:
        """Map `grid` from the points within `reach` of it, classified or not."""
        return self.hyclass.map(self.ground.applied(cloud), grid, vegetation)


@dataclass(frozen=True)
class CoverResults:
    areas: dict[int, float]
    """Square metres of each cover."""
    footprints: Footprints
    classes: Array | None


def fit_cover(
    patches: Sequence[Cloud],
    settings: HyClassSettings | None = None,
    ground: GroundSource | None = None,
    intensity: IntensitySettings | None = None,
) -> CoverModel:
    """Work out a survey's cell size and thresholds from `Chunks.patches`, and warn of covers that it cannot tell."""
    ground = ground or GroundSource()
    with progress.stage(0.0, 0.5):
        grounded = [ground.applied(patch) for patch in progress.track(patches)]
    _require_ground(sum(int(np.count_nonzero(patch.classification == GROUND)) for patch in grounded))
    with progress.stage(0.5, 1.0):
        hyclass = HyClass.fit(grounded, settings, intensity)
    for limit in hyclass.limits():
        progress.warn(limit)
    return CoverModel(hyclass, ground)


def save_cover(
    path: Path | str,
    chunks: Chunks,
    model: CoverModel,
    grid: Grid | None = None,
    *,
    footprints: bool = False,
    vegetation: VegetationLayers | None = None,
) -> CoverResults:
    """Write the map as a GeoTIFF, by default on the grid around the points. `vegetation` asks for classified points."""
    grid, counts = grid or chunks.grid(model.cell), np.zeros(len(COVERS) + 1, np.int64)
    buildings = Footprints(grid)
    with progress.stage_without_bar():
        classes = chunks.per_point(lambda cloud: cloud.classification, 0) if vegetation else None
    parts = chunks.per_cell(lambda cloud, part: model.map(cloud, part, vegetation), grid, model.reach, _cells(grid))
    with raster_writer(path, _place(grid, chunks), bands=["cover"], dtype=np.uint8, classes=COVERS) as writer:
        for part, mapped in parts:
            writer.write(mapped.cover, grid.window(part))
            counts += np.bincount(mapped.cover.ravel(), minlength=len(counts))
            if footprints:
                buildings.add(part, mapped.cover == BUILDING, mapped.height)
            if classes is not None and mapped.classes is not None:
                chunk = chunks.fetch(part.bounds, model.reach)
                classes[chunk.index[chunk.core]] = mapped.classes[chunk.core]
    return CoverResults({cover: float(counts[cover] * grid.cell**2) for cover in COVERS}, buildings, classes)


def save_variables(
    path: Path | str,
    chunks: Chunks,
    names: Sequence[str],
    profile: SurveyProfile,
    settings: VariableSettings,
    ground: GroundSource,
) -> None:
    """Write the named variables as the bands of a GeoTIFF. `profile` is `profile_survey(chunks.patches())`."""
    if not profile.has_intensity and any(catalogue()[name].needs_intensity for name in names):
        progress.warn("The cloud has no intensity, so the bands that need it hold no data.")
    if not profile.has_returns:
        progress.warn("The cloud has one return a pulse, so the variables that compare returns say little.")

    def variables(cloud: Cloud, part: Grid) -> tuple[Array, int]:
        cloud = ground.applied(cloud)
        bands = lidar_variables(cloud, height_above_ground(cloud), part, profile, settings, names)
        return bands, int(np.count_nonzero(cloud.classification == GROUND))

    grid, ground_points = chunks.grid(settings.cell(profile)), 0
    if grid.cell < (finest := _FINEST_CELL / math.sqrt(profile.density)):
        raise InputError(
            f"Cells of {grid.cell:g} m make {grid.columns:,} × {grid.rows:,} cells, nearly all without a point: "
            f"set RESOLUTION to {finest:.2g} m or more."
        )
    cells = _cells(grid, len(names))
    with raster_writer(path, _place(grid, chunks), bands=names) as writer:
        for part, (bands, count) in chunks.per_cell(variables, grid, max(settings.reach(profile), GROUND_REACH), cells):
            writer.write(bands, grid.window(part))
            ground_points += count
        _require_ground(ground_points)


def normalized_intensity(chunks: Chunks, settings: IntensitySettings) -> tuple[Array, SurveyProfile]:
    """Each point's intensity from 0 to 255. Noise and withheld points are only rescaled."""
    with progress.stage(0.0, 0.3):
        profile = profile_survey(chunks.patches(), settings)
    if not profile.has_intensity:
        raise InputError(f"Every point of {chunks.source.name} has the same intensity: choose a cloud that records it.")

    def normalized(cloud: Cloud) -> Array:
        values = profile.radiometry.rescaled(cloud.intensity)
        values[cloud.usable] = profile.radiometry.normalized(cloud[cloud.usable])
        return np.round(values).astype(np.uint16)

    with progress.stage(0.3, 1.0):
        return chunks.per_point(normalized, profile.radiometry.reach), profile


def _cells(grid: Grid, bands: int = 1) -> int:
    """The most cells that are worked on at once."""
    return math.ceil(min(_CELLS_IN_PART, _VALUES_IN_PART / bands, max(_AREA_IN_PART / grid.cell**2, 64**2)))


def _place(grid: Grid, chunks: Chunks) -> Georeference:
    return Georeference.of_grid(grid, chunks.source.crs, chunks.source.units)


def _require_ground(points: int) -> None:
    if points < _LEAST_GROUND:
        raise InputError(
            f"Heights need {_LEAST_GROUND} ground points, and this cloud has {points}: use a larger cloud."
        )
