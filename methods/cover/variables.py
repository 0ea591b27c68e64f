"""The 72 LiDAR variables of Buján (2018), section 3.2.6, in the thesis's order."""

from __future__ import annotations

import functools
from collections.abc import Callable, Sequence
from enum import Enum
from typing import NamedTuple

import numpy as np

from ...core import progress
from ...core.arrays import Array, Image
from ...core.cloud import Cloud
from ...core.grid import Grid
from ...core.libraries import lazy
from .stand import Stand, VariableSettings
from .survey import SurveyProfile
from .textures import MEASURES
from .voxels import TYPICAL, Voxels, only, otherwise, patch_gaps, regrid

ndimage = lazy("scipy.ndimage")

OFF_GROUND = 0.7
UNDERSTOREY = 4.0
LOW_OBJECT = 2.5
"""Under this a point has penetrated the canopy, and from this on a single return may be a roof."""
LOW_BUILDING = 2.0
LAYERS = (OFF_GROUND, 1, 2, 3, 4, 6, 8, 12, np.inf)
UPPER = 0.95


class Group(Enum):
    HEIGHT = "Height (1–22)"
    INTENSITY = "Intensity (23–34)"
    RETURNS = "Returns (35–41)"
    ROUGHNESS = "Roughness (42–48)"
    TEXTURE = "Texture (49–72)"


class Variable(NamedTuple):
    name: str
    symbol: str
    """The thesis's."""
    group: Group
    compute: Callable[[Stand], Image]
    """Gives an image on the stand's coarse grid if `coarse`, and otherwise on its fine one."""
    coarse: bool = True

    @property
    def needs_intensity(self) -> bool:
        return "intensity" in self.name


def lidar_variables(
    cloud: Cloud, heights: Array, grid: Grid, profile: SurveyProfile, settings: VariableSettings, names: Sequence[str]
) -> Array:
    """(len(names), rows, columns) on `grid`, from points and their heights above the ground.

    >>> from .survey import profile_survey
    >>> cloud = Cloud(np.array([[0.2, 0.2, 100], [0.4, 0.6, 100], [0.7, 0.3, 103], [0.8, 0.8, 109]]))
    >>> grid, names = Grid.around(cloud.xyz, 1.0), ["height_first", "penetrability"]
    >>> lidar_variables(cloud, cloud.xyz[:, 2] - 100, grid, profile_survey([cloud]), VariableSettings(), names).ravel()
    array([ 9., 50.], dtype=float32)
    """
    stand = Stand(cloud, heights, grid, profile, settings)
    bands = np.empty((len(names), *grid.shape), np.float32)
    for band, name in zip(bands, progress.track(names)):
        variable = catalogue()[name]
        band[:] = regrid(variable.compute(stand), (stand.coarse if variable.coarse else stand.fine).grid, grid)
    return bands


@functools.cache
def catalogue() -> dict[str, Variable]:
    """All the variables by name. Variable n of the thesis is the nth."""
    groups = _height_variables, _intensity_variables, _return_variables, _roughness_variables, _texture_variables
    return {variable.name: variable for group in groups for variable in group()}


def _height_variables() -> list[Variable]:
    variable, bind = functools.partial(_variable, Group.HEIGHT), functools.partial
    return [
        variable("height_first", "nMS_PR", lambda s: s.surface("height"), False),
        variable("height_last", "nMS_UR", lambda s: patch_gaps(_of_later(s, s.fine, s.height, 0)), False),
        variable("height_understorey", "nM_Vm", lambda s: _of_understorey(s, s.height, 1), False),
        variable("elevation_range", "Rg_z", lambda s: _opened(_of_cylinders(s.fine, s.cylinders().drop)), False),
        *(variable(f"density_layer_{n}", f"RDB_{n}", bind(_layer_density, n)) for n in range(1, len(LAYERS))),
        variable("density_off_ground", "RD", lambda s: s.coarse.share(s.height > OFF_GROUND)),
        *(variable(f"height_q{q}", f"Q_{q}-Δz", bind(_height_quantile, q)) for q in (1, 5, 10, 25, 50, 75, 90)),
        variable("skewness", "CA", lambda s: _shape(s, 3, 0)),
        variable("kurtosis", "CC", lambda s: _shape(s, 4, 3)),
    ]


def _intensity_variables() -> list[Variable]:
    variable, bind = functools.partial(_variable, Group.INTENSITY), functools.partial
    return [
        variable("intensity_first", "I_PR", lambda s: s.surface("intensity"), False),
        variable("intensity_last", "I_UR", lambda s: patch_gaps(_of_later(s, s.fine, s.intensity(), TYPICAL)), False),
        variable("intensity_understorey", "I_Vm", lambda s: _of_understorey(s, s.intensity(), TYPICAL), False),
        variable("intensity_difference", "I_D", lambda s: np.subtract(*_extremes(s, s.intensity()))),
        variable("intensity_deviation", "Std_I", lambda s: patch_gaps(s.coarse.deviation(s.intensity()))),
        variable("intensity_variation", "CV_I", lambda s: _variation(s, s.intensity())),
        *(variable(f"intensity_q{q}", f"Q_{q}-I", bind(_intensity_quantile, q)) for q in (10, 25, 50, 75, 90)),
        variable("intensity_sum", "DWCRS", _reflection_sum),
    ]


def _return_variables() -> list[Variable]:
    variable = functools.partial(_variable, Group.RETURNS)
    return [
        variable("return_difference", "MS_D", _return_difference, False),
        variable("normalized_difference", "nD_Δz", _normalized_difference),
        variable("penetrability", "PNT", lambda s: patch_gaps(100 * s.coarse.share(s.height < LOW_OBJECT))),
        variable("return_ratio", "RR", lambda s: 100 * s.coarse.count(~s.last) / np.maximum(s.coarse.count(s.last), 1)),
        variable("ground_ratio", "RT", lambda s: s.coarse.share(s.last & (~s.first | (s.height < LOW_BUILDING)))),
        variable("vegetation_ratio", "RV", lambda s: s.coarse.share(~s.last | (s.single & _over_roofs(s)))),
        variable(
            "building_ratio", "RE", lambda s: s.coarse.share(s.single & (s.height >= LOW_OBJECT) & ~_over_roofs(s))
        ),
    ]


def _roughness_variables() -> list[Variable]:
    variable = functools.partial(_variable, Group.ROUGHNESS)
    return [
        variable(
            "elevation_deviation", "Std_z", lambda s: _of_cylinders(s.fine, s.cylinders().deviation, UPPER), False
        ),
        variable("height_deviation", "Std_Δz>0.7", _height_deviation, False),
        variable("slope", "P", lambda s: _of_cylinders(s.coarse, s.cylinders().slope, UPPER)),
        variable("elevation_variation", "CV_z", lambda s: patch_gaps(_variation(s, s.z))),
        variable("normal_angle", "N_z", lambda s: _of_cylinders(s.coarse, s.cylinders().tilt)),
        variable("plane_rms", "RMS_DN", lambda s: patch_gaps(np.sqrt(s.coarse.mean(s.cylinders().residual ** 2)))),
        variable("plane_distance", "D_N", lambda s: _of_cylinders(s.coarse, s.cylinders().residual, UPPER)),
    ]


def _texture_variables() -> list[Variable]:
    symbols = "μ", "σ²", "Con", "Dis", "Hom", "Ent", "S-M", "Cor"
    return [
        Variable(
            f"texture_{of}_{measure}", f"T{letter}_{symbol}", Group.TEXTURE, functools.partial(_texture, of, n), False
        )
        for of, letter in (("intensity", "I"), ("elevation", "Z"), ("height", "Δz"))
        for n, (measure, symbol) in enumerate(zip(MEASURES, symbols))
    ]


def _variable(group: Group, name: str, symbol: str, compute: Callable[[Stand], Image], coarse: bool = True) -> Variable:
    return Variable(name, symbol, group, compute, coarse)


def _of_later(stand: Stand, voxels: Voxels, values: Array, share: float) -> Image:
    """A quantile of the returns after the first, or of first returns where there are no others."""
    return otherwise(voxels.quantile(only(~stand.first, values), share), voxels.quantile(values, share))


def _of_understorey(stand: Stand, values: Array, share: float) -> Image:
    return patch_gaps(stand.fine.quantile(only(stand.height < UNDERSTOREY, values), share))


def _of_cylinders(voxels: Voxels, values: Array, share: float = TYPICAL) -> Image:
    return patch_gaps(voxels.quantile(values, share))


def _or_zero(image: Image, voxels: Voxels) -> Image:
    """Zero where a cell has points, but none that the statistic takes."""
    return otherwise(image, 0 * voxels.count())


def _opened(image: Image) -> Image:
    """A 3 × 3 opening among the cells with data, which wipes out the thin outlines of buildings."""
    gaps = np.isnan(image)
    eroded = ndimage.minimum_filter(np.where(gaps, np.inf, image), 3)
    return only(~gaps, ndimage.maximum_filter(np.where(gaps, -np.inf, eroded), 3))


def _layer_density(layer: int, stand: Stand) -> Image:
    inside = (stand.height > LAYERS[layer - 1]) & (stand.height <= LAYERS[layer])
    return stand.coarse.count(inside) / np.maximum(stand.coarse.count(stand.height > OFF_GROUND), 1)


def _height_quantile(percent: int, stand: Stand) -> Image:
    return _or_zero(stand.coarse.quantile(only(stand.height > OFF_GROUND, stand.height), percent / 100), stand.coarse)


def _shape(stand: Stand, order: int, normal: float) -> Image:
    """Equations 3.2 and 3.3, without the points near the voxel's floor. Elevations that do not vary give 0."""
    voxels = stand.coarse
    z = only(stand.z >= voxels.at_points(voxels.quantile(stand.z, 0)) + OFF_GROUND, stand.z)
    variance = voxels.moment(z, 2)
    return _or_zero(voxels.moment(z, order) / only(variance > 1e-12, variance) ** (order / 2) - normal, voxels)


def _intensity_quantile(percent: int, stand: Stand) -> Image:
    return stand.coarse.quantile(stand.intensity(), percent / 100)


def _extremes(stand: Stand, values: Array) -> tuple[Image, Image]:
    """The greatest value among first returns and the least among the others."""
    return stand.coarse.quantile(only(stand.first, values), 1), _of_later(stand, stand.coarse, values, 0)


def _variation(stand: Stand, values: Array) -> Image:
    """Equations 3.4 and 3.12. A mean of zero gives 0."""
    mean = stand.coarse.mean(values)
    return stand.coarse.deviation(values) / np.where(mean == 0, np.inf, mean)


def _reflection_sum(stand: Stand) -> Image:
    """Equation 3.5, in which the voxel's own density cancels its number of points."""
    return stand.coarse.mean(stand.intensity()) * stand.profile.density * stand.coarse.grid.cell**2


def _return_difference(stand: Stand) -> Image:
    return stand.surface("elevation") - patch_gaps(stand.fine.quantile(only(stand.last | ~stand.first, stand.z), 0))


def _normalized_difference(stand: Stand) -> Image:
    """Equation 3.6. On the ground it would be a ratio of noise, so there it is 0."""
    top, bottom = _extremes(stand, np.maximum(stand.height, 0))
    return _opened(_or_zero((top - bottom) / only(top > OFF_GROUND, top + bottom), stand.coarse))


def _over_roofs(stand: Stand) -> Array:
    return stand.height > stand.settings.building_height


def _height_deviation(stand: Stand) -> Image:
    deviation = stand.fine.deviation(only(stand.height >= OFF_GROUND, stand.height))
    return otherwise(deviation, patch_gaps(0 * stand.fine.count()))


def _texture(surface: str, measure: int, stand: Stand) -> Image:
    return stand.textures(surface)[measure]
