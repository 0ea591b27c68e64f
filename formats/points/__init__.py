"""Point clouds in and out: LAS, LAZ, COPC, tables and vector layers, and what PDAL reads where it is installed.

>>> points = open_points("tile.laz")                                       # doctest: +SKIP
>>> cloud = points.load("classification")                                  # doctest: +SKIP
>>> save_points("ground.laz", points, keep=cloud.classification == 2)      # doctest: +SKIP
"""

from .reading import open_points, points_from_cloud, points_from_features
from .source import PointSource
from .writing import POINT_SUFFIXES, check_point_name, save_points

__all__ = [
    "POINT_SUFFIXES",
    "PointSource",
    "check_point_name",
    "open_points",
    "points_from_cloud",
    "points_from_features",
    "save_points",
]
