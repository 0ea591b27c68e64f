"""The algorithm, in QGIS, on real images whose georeferencing was spoilt by a known amount."""

import numpy as np
import pytest
from osgeo import gdal
from scene_files import write_image
from support import Refused, qgis_process

from terramar.formats.crs import transform
from terramar.formats.features import Features
from terramar.formats.rasters import RasterFile
from terramar.formats.vectors import read_features, write_features

SHIFT = (41.0, -17.5)


@pytest.fixture(scope="module")
def photo(data):
    return RasterFile(next(data.glob("coast/naip_lakes_5m/*.tif")))


@pytest.fixture
def scene(photo, tmp_path):
    """The photograph's middle as a 30 m scene in counts, with a border of unflagged zeros, misplaced by SHIFT."""
    bands = np.array([photo.read(band)[61:661, 104:824].reshape(100, 6, 120, 6).mean(axis=(1, 3)) for band in (1, 4)])
    bands[:, :, :12] = 0
    west, north = photo.georeference.to_map([104, 61]) - SHIFT
    values, where = np.nan_to_num(bands * 40).astype(np.uint16), (west, 30, 0, north, 0, -30)
    return write_image(tmp_path / "escena año.tif", values, where, photo.crs, bands=["red", "nir"])


def test_against_a_finer_photograph_moves_only_the_georeferencing(run, photo, scene):
    results = run(
        "georegister",
        INPUT=scene,
        BAND=2,
        REFERENCE=photo.source,
        REFERENCE_BAND=4,
        OUTPUT="moved.tif",
        REPORT="r.html",
    )
    assert (results["DX"], results["DY"]) == pytest.approx(SHIFT, abs=0.3)
    assert results["CONFIDENCE"] > 0.8 and results["ERROR"] < 0.3
    before, after = RasterFile(scene), RasterFile(results["OUTPUT"])
    assert after.georeference.centre == pytest.approx(np.add(before.georeference.centre, SHIFT), abs=0.3)
    assert after.band_names == ["red", "nir"] and (after.read(2) == before.read(2)).all()
    assert "escena año.tif" in (scene.parent / "r.html").read_text()


def test_the_reference_may_be_the_coarser_and_nothing_need_be_written(photo, scene):
    results = qgis_process("georegister", INPUT=photo.source, REFERENCE=scene)
    assert (-results["DX"], -results["DY"]) == pytest.approx(SHIFT, abs=0.3)


@pytest.mark.parametrize("crs", ["EPSG:4269", "EPSG:3857", "EPSG:2266"])
def test_either_image_in_another_crs(run, photo, scene, crs):
    gdal.Warp("photo.tif", photo.source, dstSRS=crs, resampleAlg="cubic", errorThreshold=0)
    results = run("georegister", INPUT=scene, REFERENCE="photo.tif")
    assert (results["DX"], results["DY"]) == pytest.approx(SHIFT, abs=0.5)

    moved = RasterFile(run("georegister", INPUT="photo.tif", REFERENCE=scene, OUTPUT="moved.tif")["OUTPUT"])
    start, end = transform(
        np.array([RasterFile("photo.tif").georeference.centre, moved.georeference.centre]), crs, photo.crs
    )
    assert start - end == pytest.approx(SHIFT, abs=0.5)


def test_a_layer_in_another_crs_moves_with_the_image(run, photo, scene):
    line = np.array([[487_000.0, 5_208_000], [487_500, 5_207_000]])
    write_features("line.gpkg", Features("line", [[line]], {"name": ["shore"]}, photo.crs).to_crs("EPSG:4269"))
    run("georegister", INPUT=scene, REFERENCE=photo.source, LAYER="line.gpkg", MOVED_LAYER="moved.gpkg")
    moved = read_features("moved.gpkg")
    assert moved.columns["name"] == ["shore"]
    assert moved.to_crs(photo.crs).vertices() == pytest.approx(line + SHIFT, abs=0.3)


def test_two_real_dates_with_cloud_and_no_data_agree_both_ways(run, data):
    first, second = sorted(data.glob("coast/arosics_S2_pair/*.jp2"))
    for name, source in (("first.tif", first), ("second.tif", second)):
        gdal.Translate(name, str(source), projWin=[338_000, 5_858_000, 350_000, 5_848_000])
    forth = run("georegister", INPUT="second.tif", REFERENCE="first.tif")
    back = run("georegister", INPUT="first.tif", REFERENCE="second.tif")
    assert 15 < np.hypot(forth["DX"], forth["DY"]) < 25
    assert (forth["DX"], forth["DY"]) == pytest.approx((-back["DX"], -back["DY"]), abs=0.3)


def test_bad_matches_and_bad_input_leave_nothing(run, data, photo, scene, tmp_path):
    mirrored = write_image(tmp_path / "other.tif", photo.read()[::-1].copy(), photo.georeference.transform, photo.crs)
    elsewhere = write_image(tmp_path / "far.tif", photo.read()[:50], (400_000, 5, 0, 5_000_000, 0, -5), photo.crs)
    for parameters, message in [
        ({"REFERENCE": mirrored}, "does not match"),
        ({"REFERENCE": elsewhere}, "do not overlap"),
        ({"REFERENCE": data / "coast/olinda_L7/L7_ETMs.tif"}, "do not overlap"),
        ({"REFERENCE": photo.source, "MAX_SHIFT": 20}, "over the limit"),
        ({"REFERENCE": photo.source, "BAND": 3}, "no band 3"),
        ({"REFERENCE": photo.source, "MOVED_LAYER": "a.gpkg"}, "no layer"),
        ({"REFERENCE": "missing.tif"}, "no file"),
    ]:
        with pytest.raises(Refused, match=message):
            run("georegister", INPUT=scene, OUTPUT="moved.tif", **parameters)
    assert not (tmp_path / "moved.tif").exists()
