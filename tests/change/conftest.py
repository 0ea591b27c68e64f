"""A straight shore that runs north, with the sea to the east, so that every true position is known."""

import numpy as np
import pytest

from terramar.formats.features import Features
from terramar.formats.vectors import read_features, write_features


class Shore:
    crs = "EPSG:32630"
    origin = np.array([730_000.0, 4_380_000.0])

    def __init__(self, folder):
        self.folder = folder

    def line(self, x, south=0.0, north=1000.0):
        """A line `x` metres seaward of the origin. `x` may be a function of the distance north."""
        y = np.linspace(south, north, 41)
        return self.origin + np.column_stack([x(y) if callable(x) else np.full(len(y), x), y])

    def transect(self, y, start=-200.0, end=200.0):
        return self.origin + np.array([[start, y], [end, y]])

    def save(self, name, geometries, /, crs=crs, kind="line", **columns):
        parts = [[geometry] if isinstance(geometry, np.ndarray) else geometry for geometry in geometries]
        layer = Features(kind, parts, columns, self.crs if crs else "").to_crs(crs)
        write_features(self.folder / name, layer)
        return self.folder / name

    def transects(self, name="transects.gpkg", **options):
        return self.save(name, [self.transect(y) for y in range(0, 1001, 100)], **options)

    def read(self, name):
        """The columns of a layer, with numbers as arrays, and its parts in metres from the origin."""
        layer = read_features(self.folder / name).to_crs(self.crs)
        numeric = {
            name: np.array(values, float)
            for name, values in layer.columns.items()
            if all(value is None or isinstance(value, (int, float)) for value in values)
        }
        return {**layer.columns, **numeric, "parts": [part - self.origin for part in layer.parts()]}


@pytest.fixture
def shore(tmp_path):
    return Shore(tmp_path)
