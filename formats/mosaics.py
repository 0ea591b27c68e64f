"""Many tiles as one layer: GDAL's virtual rasters (.vrt) and QGIS's virtual point clouds (.vpc)."""

from __future__ import annotations

import json
import os
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from ..core.errors import InputError
from .crs import to_wkt, transform
from .gdal import failures_as, gdal
from .manifest import TileFacts
from .staging import staged

_ATTRIBUTES = ("Intensity", "ReturnNumber", "NumberOfReturns", "Classification")


def write_vrt(path: Path, tiles: Sequence[Path]) -> None:
    """A mosaic of rasters on one grid, which lie in folders below it."""
    with staged(path) as temporary, failures_as(OSError):
        mosaic = gdal.BuildVRT("", [str(tile) for tile in tiles], resolution="highest")
        first = gdal.Open(str(tiles[0]))
        _describe_like(mosaic.GetRasterBand(1), first.GetRasterBand(1))
        text = mosaic.GetMetadata("xml:VRT")[0]
        folder = gdal.EscapeString(f"{path.absolute().parent}{os.sep}", scheme=gdal.CPLES_XML_BUT_QUOTES)
        temporary.write_text(text.replace(f'relativeToVRT="0">{folder}', 'relativeToVRT="1">'), "utf-8")


def write_vpc(path: Path, tiles: Mapping[Path, tuple[int, TileFacts]]) -> None:
    """List clouds that lie in folders below `path`, each with its number of points and its extent."""
    items = [_item(tile.relative_to(path.parent), count, facts) for tile, (count, facts) in tiles.items()]
    with staged(path) as temporary:
        temporary.write_text(json.dumps({"type": "FeatureCollection", "features": items}, indent=1))


def read_vpc(path: Path) -> list[Path]:
    """The files that a virtual point cloud lists."""
    try:
        items = json.loads(path.read_text("utf-8-sig"))["features"]
        links = [str((item["assets"].get("data") or next(iter(item["assets"].values())))["href"]) for item in items]
    except (ValueError, LookupError, TypeError, AttributeError, StopIteration, RecursionError) as error:
        raise InputError(f"{path.name} is not a virtual point cloud: give a .vpc file or a folder of tiles.") from error
    if remote := [link for link in links if "://" in link]:
        raise InputError(f"{path.name} lists the remote tile {remote[0]}: download the tiles, and give their folder.")
    return [Path(os.path.normpath(path.absolute().parent / link)) for link in links]


def _describe_like(band: Any, model: Any) -> None:
    """GDAL leaves these out of a mosaic."""
    band.SetDescription(model.GetDescription())
    band.SetUnitType(model.GetUnitType())
    band.SetCategoryNames(model.GetCategoryNames() or [])


def _item(link: Path, count: int, facts: TileFacts) -> dict[str, Any]:
    west, south, low, east, north, high = facts.box
    ring = degrees = np.array([[west, south], [east, south], [east, north], [west, north], [west, south]])
    with suppress(InputError):  # a local CRS has no degrees
        degrees = transform(ring, facts.crs, "EPSG:4326")
    properties = {
        "datetime": "1970-01-01T00:00:00Z",  # STAC requires one, and the date of the flight is unknown
        "pc:count": count,
        "pc:type": "lidar",
        "pc:encoding": "?",
        "pc:schemas": [{"name": name, "size": 1 + (name == "Intensity"), "type": "unsigned"} for name in _ATTRIBUTES],
        "proj:bbox": list(facts.box),
        "proj:geometry": {"type": "Polygon", "coordinates": [ring.tolist()]},
        "proj:wkt2": to_wkt(facts.crs),
    }
    return {
        "type": "Feature",
        "stac_version": "1.0.0",
        "id": link.stem,
        "bbox": [*degrees.min(axis=0).tolist(), low, *degrees.max(axis=0).tolist(), high],
        "geometry": {"type": "Polygon", "coordinates": [degrees.tolist()]},
        "properties": properties,
        "links": [],
        "assets": {"data": {"href": f"./{link.as_posix()}", "roles": ["data"]}},
    }
