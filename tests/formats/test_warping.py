"""A ramp has a known value everywhere, so it shows any displacement."""

import numpy as np
import pytest

from terramar.formats.crs import transform
from terramar.formats.rasters import Georeference, RasterFile, write_raster
from terramar.formats.warping import read_onto, regrid

TARGET = Georeference((730_107, 30, 0, 4_379_889, 0, -30), (20, 20), "EPSG:32630")


def ramp(grid):
    """Metres east plus metres north of a corner, at the centre of each cell."""
    centres = grid.to_map(np.indices(grid.shape)[::-1].reshape(2, -1).T + 0.5)
    return (transform(centres, grid.crs, TARGET.crs) - (730_000, 4_379_000)).sum(axis=1).reshape(grid.shape)


@pytest.mark.parametrize("pixel", [2, 10, 20, 23, 26, 30, 34, 45])
def test_no_pixel_size_displaces_the_image(tmp_path, pixel):
    source = Georeference((730_000, pixel, 0, 4_380_000, 0, -pixel), (900 // pixel,) * 2, TARGET.crs)
    write_raster(tmp_path / "ramp.tif", ramp(source), source)
    error = read_onto(RasterFile(tmp_path / "ramp.tif"), 1, TARGET) - ramp(TARGET)
    assert abs(error.mean()) < 0.2 and error.std() < 1.2


def test_a_rotated_grid_in_degrees():
    source = Georeference((-0.335, 3e-4, 4e-5, 39.545, 3e-5, -3e-4), (70, 70), "EPSG:4326")
    assert regrid(ramp(source), source, TARGET) == pytest.approx(ramp(TARGET), abs=0.2)


def test_cells_that_are_partly_empty_have_no_value():
    source = Georeference((730_107, 10, 0, 4_379_889, 0, -10), (60, 31), TARGET.crs)
    image = np.ones(source.shape)
    image[4, 4] = np.nan
    known = np.isfinite(regrid(image, source, TARGET))
    assert known[:, :10].sum() == 199 and not known[1, 1] and not known[:, 10:].any()
