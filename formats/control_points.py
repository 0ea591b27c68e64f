"""Control points: places of known height, from a layer or a table."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..core import progress
from ..core.arrays import Array
from ..core.errors import InputError
from .crs import same_crs, transform, units_at
from .features import Features, plain_values
from .rasters import RasterFile
from .table_crs import table_crs
from .tables import Table


@dataclass(frozen=True, eq=False)
class ControlPoints:
    """`xy` are in a terrain model's CRS and `heights` in metres. Names and covers are text, if there are any."""

    xy: Array
    heights: Array
    names: list[str] | None = None
    covers: list[str] | None = None


def control_points(
    source: Features | Table, model: RasterFile, crs: str = "", z_field: str = "", cover_field: str = ""
) -> ControlPoints:
    """The points for checking `model`. A table is in `crs`, or else as `table_crs` finds.

    Heights are in `z_field`, or else the geometry's Z, or else a column with a usual name. Their unit is the one in
    that column's name, or else the model's, unless the points have another CRS.
    """
    if isinstance(source, Table):
        table, geometries = source, None
    elif source.kind in ("point", "table") and len(source):
        table, geometries, crs = _as_table(source), source.geometries if source.kind == "point" else None, source.crs
    else:
        raise InputError(f"{source.name} holds no points: give control points or a terrain model as REFERENCE.")
    xy = table.xy() if geometries is None else geometries
    if geometries is None:
        crs = table_crs(table, xy, model, crs)
    unit = model.units.z if same_crs(crs, model.crs) else units_at(crs, *np.nanmedian(xy[:, :2], axis=0)).z
    if not z_field and xy.shape[1] > 2 and np.nan_to_num(xy[:, 2]).any():
        heights = xy[:, 2] * unit
    else:
        column = _named(table, z_field) if z_field else table.require("z")
        heights = table.numbers(column, allow_missing=True) * table.metres_per_unit(column, unit)
    if missing := int(np.isnan(heights).sum()):
        progress.warn(f"{missing} control point(s) have no height and are left out.")
    columns = table.find("name"), _named(table, cover_field) if cover_field else table.find("cover")
    names, covers = (None if column is None else table.texts(column) for column in columns)
    return ControlPoints(transform(xy[:, :2], crs, model.crs), heights, names, covers)


def _named(table: Table, name: str) -> int:
    names = [column.lower() for column in table.names]
    if name.lower() not in names:
        raise InputError(f"{table.source} has no column '{name}': choose one of {', '.join(table.names[:12])}.")
    return names.index(name.lower())


def _as_table(features: Features) -> Table:
    """A layer's fields as text, so that they are found and read as a table's columns are."""
    columns = {
        name: ["" if value is None else str(value) for value in plain_values(column)[1]]
        for name, column in features.columns.items()
    }
    if features.kind == "point":  # With one known name, no other column is taken for the height by its position.
        columns.setdefault("x", [str(x) for x in features.geometries[:, 0]])
    return Table(features.name, list(columns), list(columns.values()), np.arange(len(features)) + 1, "\t")
