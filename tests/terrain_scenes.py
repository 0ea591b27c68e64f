"""Clouds on known surfaces, and an independent reading of the rasters made from them."""

import numpy as np
from osgeo import gdal

from terramar.core.cloud import Cloud
from terramar.formats.points import points_from_cloud, save_points

FOOT = 0.3048
CORNER = np.array([500_000.0, 4_700_000.0])
METRES, FEET = "EPSG:25829", "EPSG:2992"


def plane(xy):
    x, y = (xy[:, :2] - CORNER).T
    return 800 + 0.4 * x - 0.3 * y


def hills(xy):
    x, y = (xy[:, :2] - CORNER).T
    return plane(xy) + 3 * np.sin(x / 9) * np.cos(y / 13)


def ground(surface=plane, side=60, density=2, noise=0.0, seed=0):
    """Ground points at random places."""
    random = np.random.default_rng(seed)
    xy = CORNER + random.uniform(0, side, (int(side**2 * density), 2)).round(3)
    xyz = np.column_stack([xy, surface(xy) + random.normal(0, noise, len(xy))])
    return Cloud(xyz, classification=np.full(len(xy), 2, np.uint8))


def from_centre(xy, centre):
    return np.hypot(*(xy[:, :2] - CORNER - centre).T)


def write_cloud(path, cloud, crs=METRES):
    """Save a cloud that is in metres, in the unit of `crs`."""
    unit = FOOT if crs == FEET else 1
    save_points(path, points_from_cloud(Cloud(cloud.xyz / unit, **cloud.given()), crs))
    return path


def read_cells(path, band=1):
    """The centre and value of every cell, by GDAL alone. No-data is NaN."""
    dataset = gdal.Open(str(path))
    west, width, _, north, _, height = dataset.GetGeoTransform()
    values = dataset.GetRasterBand(band).ReadAsArray().astype(float)
    values[values == dataset.GetRasterBand(band).GetNoDataValue()] = np.nan
    rows, columns = np.indices(values.shape).reshape(2, -1) + 0.5
    return np.column_stack([west + columns * width, north + rows * height]), values.ravel()
