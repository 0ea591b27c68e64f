"""An alpha band is a mask, wherever images are read."""

import numpy as np
import pytest
from osgeo import gdal
from scene_files import write_image

from terramar.formats.rasters import RasterFile
from terramar.formats.scenes.catalogue import find_scenes
from terramar.formats.scenes.pixels import read_pixels
from terramar.formats.shore_bands import read_shore_bands

ALPHA = np.tile([0] * 5 + [255] * 15, (20, 1))


def with_last_band_called_alpha(folder, count, last):
    """Each band before the last holds its own number."""
    bands = np.array([*(np.full((20, 20), number + 1) for number in range(count)), last], np.uint8)
    plain = write_image(folder / "plain" / "a.tif", bands)
    path = folder / "beach_20200131.tif"
    gdal.Translate(str(path), str(plain), options=f"-colorinterp_{count + 1} alpha")
    return path


@pytest.mark.parametrize(("count", "shore"), [(1, 1), (3, 1), (4, 4), (6, 5)])
def test_alpha_is_not_counted_and_transparent_pixels_are_no_data(tmp_path, count, shore):
    path = with_last_band_called_alpha(tmp_path, count, ALPHA)
    expected = np.where(ALPHA, shore, np.nan)
    assert RasterFile(path).band_count == count
    np.testing.assert_array_equal(read_shore_bands(RasterFile(path)).shore, expected)
    np.testing.assert_array_equal(RasterFile(path).read(shore, (slice(2, 9), slice(3, 8))), expected[2:9, 3:8])
    (scene,), _ = find_scenes(path)
    np.testing.assert_array_equal(read_pixels(scene, scene.georeference).shore, expected)


def test_near_infrared_that_is_called_alpha_stays_data(tmp_path):
    raster = RasterFile(with_last_band_called_alpha(tmp_path, 3, np.arange(400).reshape(20, 20) % 256))
    assert raster.band_count == 4
    assert np.isfinite(raster.read(1)).all()


def test_segment_leaves_out_alpha_and_what_it_hides(run, tmp_path):
    found = run("segment", INPUT=with_last_band_called_alpha(tmp_path, 3, ALPHA), WEIGHTS="1,1,1", OUTPUT="s.tif")
    assert found["SEGMENT_COUNT"] * found["MEAN_AREA"] == pytest.approx(20 * 15 * 30**2)
